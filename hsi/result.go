package hsi

import (
	"fmt"
	"slices"

	"gohsi/hsi/internal/affinity"
	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/table"
	"gohsi/hsi/internal/task"
)

// A Result is a classification, with the scores behind it.
type Result struct {
	// Labels is the class map. Pixels outside the graph have class 0.
	Labels *Labels
	// Unreached counts the pixels of the graph that no label reaches: their best
	// score is below 1e-30. They have class 0 too.
	Unreached int
	// Uncertain counts the pixels that [MinConfidence] left as class 0.
	Uncertain int

	train   *Labels
	nodes   affinity.Nodes
	classes []int
	scores  solve.Block // nodes × classes
	notices []string
	cell    string
	made    func() *Provenance
}

// newResult makes the map in values, which has room for every pixel.
func newResult(graph *Graph, train *Labels, classes []int, scores solve.Block, values []int) *Result {
	r := &Result{train: train, nodes: graph.nodes, classes: classes, scores: scores, notices: graph.notices}
	copy(values, train.values)
	for node, pixel := range graph.nodes.Pixels {
		if values[pixel] != 0 {
			continue
		}
		if winner := solve.Winner(scores.Row(node)); winner >= 0 {
			values[pixel] = classes[winner]
		} else {
			r.Unreached++
		}
	}
	cube := graph.features.cube
	r.Labels = train.withValues(values)
	r.Labels.result = r
	r.Labels.synthetic = train.synthetic || cube.synthetic
	if cube.name != "" {
		r.Labels.name = cube.name
	}
	if cube.data.Geo != nil {
		r.Labels.meta.Geo = cube.data.Geo
	}
	return r
}

// noteTroubles gives each result its notices, and tells the user of the worst.
func noteTroubles(t *task.Task, results []*Result) {
	said, worst := t.Notices(), results[0]
	for _, r := range results {
		r.notices = mergeNotices(r.notices, said)
		if r.Unreached > 0 {
			r.notices = append(r.notices, r.unreachedNotice())
		}
		if r.hasCollapsed() {
			r.notices = append(r.notices, collapsedNotice)
			t.Noticef(collapsedNotice)
		}
		if r.Unreached > worst.Unreached {
			worst = r
		}
	}
	if worst.Unreached > 0 {
		t.Noticef("%s", worst.unreachedNotice())
	}
}

const collapsedNotice = "every unlabelled pixel got the same class; a graph that ties all pixels alike does that, so try a lower σ² or α"

// hasCollapsed says whether one class took all the unlabelled pixels, and they
// are too many for that to be chance.
func (r *Result) hasCollapsed() bool {
	const many = 50
	only, count := 0, 0
	for pixel, class := range r.Labels.values {
		if class == 0 || r.train.values[pixel] != 0 {
			continue
		}
		if count > 0 && class != only {
			return false
		}
		only, count = class, count+1
	}
	return count >= many
}

func (r *Result) unreachedNotice() string {
	return fmt.Sprintf("%s of %s pixels are unreached, and get class 0: no label gives them a score above %g; raise σ² or α, or label pixels nearer to them",
		table.Thousands(r.Unreached), table.Thousands(len(r.nodes.Pixels)), solve.Unreached)
}

// Classes returns the classes of the training labels, in rising order.
func (r *Result) Classes() []int { return slices.Clone(r.classes) }

// Notices returns what the steps that led to the result had to say.
func (r *Result) Notices() []string { return slices.Clone(r.notices) }

// Scores returns F, with a band for each of [Result.Classes]. Pixels outside
// the graph score 0.
func (r *Result) Scores() *Cube {
	bands := len(r.classes)
	values := make(raster.Slice[float64], r.nodes.Rows*r.nodes.Cols*bands)
	for node, pixel := range r.nodes.Pixels {
		copy(values[pixel*bands:], r.scores.Row(node))
	}
	data := &raster.Raster{Rows: r.nodes.Rows, Cols: r.nodes.Cols, Bands: bands, Values: values}
	data.Geo = r.Labels.meta.Geo
	for _, class := range r.classes {
		data.BandNames = append(data.BandNames, r.Labels.Name(class))
	}
	return &Cube{origin: r.Labels.origin, data: data}
}

// scoresFor returns the scores with a column for each of the given classes,
// and an empty block if r is nil.
func (r *Result) scoresFor(classes []int) solve.Block {
	if r == nil {
		return solve.Block{}
	}
	scores := solve.NewBlock(r.scores.Rows(), len(classes))
	for to, class := range classes {
		if from, ok := slices.BinarySearch(r.classes, class); ok {
			for node := range scores.Rows() {
				scores.Row(node)[to] = r.scores.Row(node)[from]
			}
		}
	}
	return scores
}

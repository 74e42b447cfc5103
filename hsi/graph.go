package hsi

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gohsi/hsi/internal/affinity"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
)

type graphSettings struct {
	sigma2 float64
	mask   *Labels
	masked bool // Mask was given, even if with nil
	memory int64
	wiring wiring
	blend  *blend

	approximate       bool
	sampledNeighbours int
	samplingSeed      uint64 // the call's seed, unless a Tuning brings its own
}

var defaultGraphSettings = graphSettings{sigma2: 20, samplingSeed: defaultSeed}

// Sigma2 sets σ² of the position kernel, in square pixels; the default is 20.
// The other kernels' bandwidths follow from it, so that max‖Δ‖² / σ² is the
// same for all of them.
func Sigma2(sigma2 float64) GraphOption { return setter(func(s *settings) { s.sigma2 = sigma2 }) }

// Mask keeps only the pixels where mask is not 0 in the graph. The paper
// passes its ground truth here.
func Mask(mask *Labels) GraphOption {
	return setter(func(s *settings) { s.mask, s.masked = mask, true })
}

// Memory sets the bytes that the whole process may hold while the graph is
// built and used, as in Memory(2 << 30). What does not fit is recomputed when it
// is needed: slower, with the same result. Only if many label sets leave no room
// to factorise can a near tie fall the other way, and a notice then says so. The
// default, 0, allows three quarters of what is free, and stores at most 3 GiB of
// the kernels.
func Memory(bytes int64) GraphOption { return setter(func(s *settings) { s.memory = bytes }) }

func (s graphSettings) check() error {
	switch {
	case !(s.sigma2 > 0) || math.IsInf(s.sigma2, 0):
		return fmt.Errorf("σ² is %g, but it must be a positive number", s.sigma2)
	case s.memory < 0:
		return fmt.Errorf("the memory budget is %d bytes, but it must be positive, or 0 for the default", s.memory)
	case s.approximate && (s.sampledNeighbours < 1 || s.sampledNeighbours > 1024):
		return fmt.Errorf("the approximate mode has %d neighbours, but it takes from 1 to 1024; 32 is a good number", s.sampledNeighbours)
	case s.masked && s.mask == nil:
		return errNil("the mask")
	}
	return s.checkWiring()
}

// A Graph ties each pair of pixels by how alike a kernel finds them. It is
// built once, and serves any number of label sets.
type Graph struct {
	features *Features
	kernel   Kernel
	made     *settings // what it was built with, but for the features and the kernel
	nodes    affinity.Nodes
	budget   affinity.Budget
	edges    edges
	notices  []string

	builder *affinity.Builder
	sum     *affinity.Graph // nil unless the edges are a kernel's own values
	parts   []graphPart
	// edgesFor, if set, replaces edges: they depend on the labels.
	edgesFor func(*task.Task, solve.LabelSet) (edges, error)
}

// edges is the matrix W, in any form and up to any scale.
type edges interface {
	// Operator returns W for one solve, with row sums that are right to the
	// given relative tolerance.
	Operator(t *task.Task, tolerance float64) (solve.Operator, error)
	// Matrix returns all of W, for the closed form.
	Matrix(t *task.Task) (solve.Block, error)
}

// BuildGraph computes a kernel over the image's valid pixels, or over those of
// a [Mask]. It never needs the n × n matrix: see the graph's display for how
// each term is held.
func BuildGraph(features *Features, kernel Kernel, options ...GraphOption) (*Graph, error) {
	s := configure(options)
	return buildGraph(s.start(), features, kernel, s)
}

func buildGraph(t *task.Task, features *Features, kernel Kernel, s *settings) (_ *Graph, err error) {
	defer wrap(&err, "build graph")
	builder, err := newBuilder(features, s.graphSettings)
	if err != nil {
		return nil, err
	}
	if s.mask != nil {
		noteElsewhere(t, "the mask and the cube", s.mask, features.cube)
	}
	builder.Neighbours, builder.Seed = s.sampledNeighbours, s.samplingSeed
	return graphFrom(t, builder, features, kernel, s)
}

// newBuilder checks the settings, and picks the nodes.
func newBuilder(features *Features, s graphSettings) (*affinity.Builder, error) {
	if features == nil || features.spectra == nil {
		return nil, errNil("the value given as features")
	}
	if err := s.check(); err != nil {
		return nil, err
	}
	if err := s.checkMask(features.cube); err != nil {
		return nil, err
	}
	grid := features.spectra.Grid
	nodes := affinity.Nodes{Rows: grid.Rows, Cols: grid.Cols}
	for pixel, valid := range grid.Valid {
		if valid && (s.mask == nil || s.mask.values[pixel] != 0) {
			nodes.Pixels = append(nodes.Pixels, pixel)
		}
	}
	if count := len(nodes.Pixels); count < 2 && s.mask != nil {
		return nil, fmt.Errorf("the mask keeps %d of the pixels that hold data, but a graph needs at least 2", count)
	} else if count < 2 {
		return nil, errors.New("only 1 pixel holds data, but a graph needs at least 2")
	}
	return &affinity.Builder{Nodes: nodes, Sigma2: s.sigma2, Budget: affinity.Budget(s.memory)}, nil
}

func graphFrom(t *task.Task, builder *affinity.Builder, features *Features, kernel Kernel, s *settings) (*Graph, error) {
	terms, err := kernel.resolve(t, features)
	if err != nil {
		return nil, err
	}
	g := &Graph{features: features, kernel: kernel, made: s, nodes: builder.Nodes, budget: builder.Budget, builder: builder}
	if err := g.wire(t, terms); err != nil {
		return nil, err
	}
	g.notices = mergeNotices(features.notices, t.Notices())
	return g, nil
}

// Reweight returns the graph of another kernel on the same pixels, with the
// same σ². Terms that differ from the graph's only in weight are shared, not
// computed again. The result is what [BuildGraph] would give, bit for bit.
func Reweight(graph *Graph, kernel Kernel, options ...CallOption) (*Graph, error) {
	return reweight(configure(options).start(), graph, kernel)
}

func reweight(t *task.Task, graph *Graph, kernel Kernel) (_ *Graph, err error) {
	defer wrap(&err, "reweight")
	if err := graph.check(); err != nil {
		return nil, err
	}
	return graphFrom(t, graph.builder, graph.features, kernel, graph.made)
}

func (g *Graph) check() error {
	if g == nil || g.builder == nil {
		return errNil("the graph")
	}
	return nil
}

func (g *Graph) checkHasTerms() error {
	if err := g.check(); err != nil || g.sum != nil {
		return err
	}
	return errors.New("the graph keeps only some edges or blends several graphs, so it is not a sum of kernel terms")
}

// Nodes is the number of pixels in the graph.
func (g *Graph) Nodes() int { return len(g.nodes.Pixels) }

// node returns the node at a pixel, or an error that says why there is none.
func (g *Graph) node(pixel int) (int, error) {
	node, ok := g.nodes.Find(pixel)
	if ok {
		return node, nil
	}
	reason := "is outside the graph's mask"
	if !g.features.spectra.Valid[pixel] {
		reason = "holds NaN or no-data"
	}
	return 0, fmt.Errorf("row %d, column %d %s", pixel/g.nodes.Cols, pixel%g.nodes.Cols, reason)
}

// A termImage is a value for each pixel under one term, with its weight
// applied. Pixels outside the graph have NaN.
type termImage struct {
	name   string
	values []float64
}

func (g *Graph) termImages(of func(affinity.Term) ([]float64, error)) ([]termImage, error) {
	if err := g.checkHasTerms(); err != nil {
		return nil, err
	}
	var images []termImage
	for _, term := range g.sum.Terms {
		values, err := of(term)
		if err != nil {
			return nil, err
		}
		image := termImage{term.Name, slices.Repeat([]float64{math.NaN()}, g.nodes.Rows*g.nodes.Cols)}
		for node, pixel := range g.nodes.Pixels {
			image.values[pixel] = values[node]
		}
		images = append(images, image)
	}
	return images, nil
}

// affinities returns one pixel's row of W under each term.
func (g *Graph) affinities(t *task.Task, pixel int) ([]termImage, error) {
	return g.termImages(func(term affinity.Term) ([]float64, error) {
		node, err := g.node(pixel)
		if err != nil {
			return nil, err
		}
		return term.Row(t, node)
	})
}

// termDegrees returns each term's part of the row sums of W.
func (g *Graph) termDegrees() ([]termImage, error) {
	return g.termImages(func(term affinity.Term) ([]float64, error) { return term.Degrees(), nil })
}

// mergeNotices joins lists of notices, without repeats.
func mergeNotices(lists ...[]string) []string {
	var merged []string
	for _, notice := range slices.Concat(lists...) {
		if !slices.Contains(merged, notice) {
			merged = append(merged, notice)
		}
	}
	return merged
}

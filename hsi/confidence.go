package hsi

import (
	"fmt"
	"math"
	"slices"

	"gohsi/hsi/internal/learn"
	"gohsi/hsi/internal/render"
	"gohsi/hsi/internal/solve"
)

// MinConfidence leaves a pixel unclassified, as class 0, if its
// [Result.Confidence] is below least. [Result.Uncertain] counts those pixels.
func MinConfidence(least float64) PropagateOption {
	return setter(func(s *settings) { s.minConfidence = least })
}

// Confidence returns a number for each pixel, in row order: the lead of its best
// score over its second, as a share of all its scores. That is 0 at a tie, and 1
// where only one class scores and at the training labels. It ranks pixels, and is
// not a probability. Pixels that are unreached or outside the graph have NaN.
func (r *Result) Confidence() []float64 {
	confidence := slices.Repeat([]float64{math.NaN()}, len(r.train.values))
	for node, pixel := range r.nodes.Pixels {
		confidence[pixel] = r.confidenceAt(node)
	}
	return confidence
}

func (r *Result) confidenceAt(node int) float64 {
	scores := r.scores.Row(node)
	if r.train.values[r.nodes.Pixels[node]] != 0 {
		return 1
	}
	if solve.Winner(scores) < 0 {
		return math.NaN()
	}
	total := 0.0
	for _, score := range scores {
		total += math.Abs(score)
	}
	_, lead := learn.Lead(scores)
	return min(lead/total, 1)
}

// withhold takes the class from pixels below a confidence, as the result is made.
func (r *Result) withhold(least float64) {
	if least == 0 {
		return
	}
	for node, pixel := range r.nodes.Pixels {
		if r.confidenceAt(node) < least {
			r.Labels.values[pixel] = 0
			r.Uncertain++
		}
	}
}

// PlotConfidence draws [Result.Confidence].
func PlotConfidence(result *Result, options ...MapOption) *Figure {
	const step = "plot confidence"
	if err := result.check(); err != nil {
		return failedFigure(step, err)
	}
	scale := &render.Scale{High: 1, Label: "Lead of the best score"}
	return valueFigure(step, configure(options), result.Labels.origin, result.Labels, "Confidence", scale, result.Confidence())
}

// A Pixel is a place in the image.
type Pixel struct{ Row, Col int }

// Suggest returns the pixels most worth labelling next, the best first. They lie
// within large areas of low confidence, away from each other and from the labels
// so far. If among is not nil, only its pixels that are not 0 are considered.
// There are fewer than count only if no more are left.
func Suggest(result *Result, count int, among *Labels, options ...CallOption) (_ []Pixel, err error) {
	defer wrap(&err, "suggest")
	if err := result.check(); err != nil {
		return nil, err
	}
	if count < 1 {
		return nil, fmt.Errorf("the count is %d, but it must be at least 1", count)
	}
	if among != nil {
		if err := checkSameShape("the pixels to choose among are", among, "the map is", result.Labels); err != nil {
			return nil, err
		}
	}
	ask := learn.Question{Nodes: result.nodes, Scores: result.scores, Doubts: make([]float64, len(result.nodes.Pixels))}
	for node, pixel := range result.nodes.Pixels {
		if result.train.values[pixel] != 0 {
			ask.Labelled = append(ask.Labelled, node)
		} else if among == nil || among.values[pixel] != 0 {
			ask.Open = append(ask.Open, node)
		}
		if ask.Doubts[node] = 1 - result.confidenceAt(node); math.IsNaN(ask.Doubts[node]) {
			ask.Doubts[node] = 1
		}
	}
	nodes, err := ask.Suggest(configure(options).start(), count)
	if err != nil {
		return nil, err
	}
	pixels := make([]Pixel, len(nodes))
	for i, node := range nodes {
		pixel := result.nodes.Pixels[node]
		pixels[i] = Pixel{pixel / result.nodes.Cols, pixel % result.nodes.Cols}
	}
	return pixels, nil
}

// With returns the same labels with one pixel's class set; 0 removes its label.
// Like a slice, it panics on an index out of range.
func (l *Labels) With(row, col, class int) *Labels {
	changed := l.withValues(slices.Clone(l.values))
	changed.values[pixelIndex(row, col, l.rows, l.cols)] = class
	return changed
}

package hsi

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/learn"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
	"gohsi/hsi/internal/transform"
)

// Auto makes the best map that gohsi can from the cube and the training labels
// alone, with nothing to tune. It is [Harmonic] on the graph of [Adjacent]
// pixels, with an [Anchor]. The anchor's features, and how much position counts,
// are those under which the training labels are most probable.
//
// [Result.Cell] shows what it chose. Options after Auto override its parts, and
// [Mask], [Scale], [Priors] and [MinConfidence] apply as always.
func Auto() ClassifyOption {
	return wholeMethod("auto", edgeKernel(), Adjacent(1), Harmonic, setter(func(s *settings) { s.anchor = &anchor{chosen: true} }))
}

// The figures in this file are Auto's one set of defaults. docs/accuracy.md says
// which scenes shaped them.

// edgeKernel weighs the edges between adjacent pixels. One with the image's
// usual contrast has weight exp(−2).
func edgeKernel() Kernel {
	k := Spectral(1, MNF(components))
	k.terms[0].factors[0].contrastShare = 0.25
	return k
}

const (
	components     = 20
	diffusionSteps = 6
)

// views are the features that an anchor can mix. MNF brings out what is the
// same across a field, and principal components what sets single pixels apart.
var views = [...][]TermOption{
	{PCA(components), Whiten(0.5)},
	{MNF(components)},
	{PCA(components), Whiten(0.5), Diffusion(diffusionSteps)},
	{MNF(components), Diffusion(diffusionSteps)},
}

// A mixture is each view's share of the distance, and the anchor's pull. Where
// smoothed features suit the labels, objects are large and the graph may smooth too.
type mixture struct {
	shares [len(views)]float64
	pull   float64
}

// mixtures starts with the one that is kept unless the labels speak against it.
var mixtures = []mixture{
	{[...]float64{0.4, 0.2, 0.2, 0.2}, 0.3},
	{[...]float64{1, 0, 0, 0}, 1},
	{[...]float64{0.5, 0.5, 0, 0}, 0.5},
	{[...]float64{0.5, 0, 0.5, 0}, 0.3},
	{[...]float64{0, 0.5, 0, 0.5}, 0.1},
	{[...]float64{0, 0, 1, 0}, 0.05},
	{[...]float64{0, 0, 0.5, 0.5}, 0.02},
	{[...]float64{0, 0, 0, 1}, 0.01},
}

// reaches are the distances, in pixels, that may count as much as a standard
// deviation of the features. At the first, position does not count.
var reaches = []float64{math.Inf(1), 120, 40}

const (
	// Leaving the first mixture must be paid for with this much log evidence, and
	// each step to a shorter reach with this much for each class.
	mixturePrice, reachPrice = 1.5, 0.6
	// Position is not tried if the labels are more bunched than this. It would
	// explain them well, and mislead everywhere else.
	mostBunching = 0.6
	// The choice is made on this many labels at most. Of those within a squared
	// distance of each other, as in a painted region, one stands for all.
	mostJudges, leastGap = 256, 9
)

// An autoChoice is one candidate for the anchor.
type autoChoice struct {
	mixture
	reach float64
	width float64 // σ² over a feature's variance
	price float64
}

// unjudged serves one label a class, when no two labels show what a class has in common.
var unjudged = autoChoice{mixture: mixture{mixtures[0].shares, 0.2}, reach: 200, width: 0.125}

// bandwidths returns each view's σ², and then position's. One that does not count is +Inf.
func (c autoChoice) bandwidths(variances []float64) []float64 {
	var sigma2s []float64
	for view, share := range c.shares {
		sigma2s = append(sigma2s, rounded(c.width*variances[view]/share))
	}
	return append(sigma2s, rounded(c.width*c.reach*c.reach))
}

// anchorKernel is the product of the views and position whose σ² is finite.
func anchorKernel(sigma2s []float64) Kernel {
	var factors []Kernel
	for view, sigma2 := range sigma2s {
		switch {
		case math.IsInf(sigma2, 0):
		case view == len(views):
			factors = append(factors, Position(1, Bandwidth(sigma2)))
		default:
			factors = append(factors, Spectral(1, append(slices.Clip(views[view]), Bandwidth(sigma2))...))
		}
	}
	return Product(factors...)
}

// chooseAnchor returns the anchor for a label set, and Auto's cell with it.
func (g *Graph) chooseAnchor(t *task.Task, set solve.LabelSet) (*anchor, string, error) {
	every := anchorKernel(slices.Repeat([]float64{0.5}, len(views)+1)) // each factor's c is its squared distance
	variances := make([]float64, len(views))
	for view := range views {
		spread, err := g.features.lockedSpread(t, every.terms[0].factors[view].from)
		if err != nil {
			return nil, "", err
		}
		variances[view] = spread.Variance
	}
	choices, err := g.autoChoices(t, set, variances)
	if err != nil {
		return nil, "", err
	}
	terms, err := g.settle(t, every)
	if err != nil {
		return nil, "", err
	}
	multiples := make([][]float64, len(choices))
	for i, choice := range choices {
		for _, sigma2 := range choice.bandwidths(variances) {
			multiples[i] = append(multiples[i], 1/(2*sigma2))
		}
	}
	judges := solve.LabelSet{Classes: set.Classes, Seeds: learn.Thin(g.nodes, set, mostJudges, leastGap)}
	merits, err := learn.Evidence(t, g.nodes, judges, terms[0].Factors, multiples)
	if err != nil {
		return nil, "", err
	}
	for i, choice := range choices {
		merits[i] -= choice.price
	}
	best := choices[floats.MaxIdx(merits)]
	chosen := &anchor{pull: best.pull, kernel: anchorKernel(best.bandwidths(variances))}
	cell, err := g.autoCell(t, chosen)
	return chosen, cell, err
}

// autoChoices lists the candidates that the labels are able to judge.
func (g *Graph) autoChoices(t *task.Task, set solve.LabelSet, variances []float64) ([]autoChoice, error) {
	if len(set.Seeds) == set.Classes {
		return []autoChoice{unjudged}, nil
	}
	first := autoChoice{mixture: mixtures[0], reach: reaches[0], width: 1}
	regression, err := g.regression(t, anchorKernel(first.bandwidths(variances)))
	if err != nil {
		return nil, err
	}
	bunching, err := regression.Bunching(t, solve.LabelSet{Classes: set.Classes, Seeds: learn.Thin(g.nodes, set, mostJudges, leastGap)})
	if err != nil {
		return nil, err
	}
	var choices []autoChoice
	for m, mixture := range mixtures {
		for r, reach := range reaches {
			if r == 0 || bunching <= mostBunching {
				choices = append(choices, autoChoice{mixture, reach, 1, mixturePrice*float64(min(m, 1)) + reachPrice*float64(r*set.Classes)})
			}
		}
	}
	return choices, nil
}

func (f *Features) lockedSpread(t *task.Task, from source) (transform.Spread, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.spread(t, from)
}

// autoCell writes Auto, with the anchor that it chose, as Go.
func (g *Graph) autoCell(t *task.Task, chosen *anchor) (string, error) {
	edge := edgeKernel()
	terms, err := edge.resolve(t, g.features)
	if err != nil {
		return "", err
	}
	edge.terms[0].factors[0].sigma2 = terms[0].Factors[0].Sigma2
	var cell strings.Builder
	cell.WriteString("// What hsi.Auto() chose. Add any other options that you gave at the end.\n")
	cell.WriteString("anchor := hsi.Product(\n")
	for _, f := range chosen.kernel.terms[0].factors {
		fmt.Fprintf(&cell, "\t%s,\n", f.code())
	}
	fmt.Fprintf(&cell, ")\nedges := %s\n", edge.terms[0].factors[0].code())
	fmt.Fprintf(&cell, "result, err := hsi.Classify(cube, train, edges, hsi.Adjacent(1), hsi.Harmonic, hsi.Anchor(%g, anchor))\n", chosen.pull)
	return cell.String(), nil
}

// code writes a factor on the spectrum or on position as Go.
func (f factor) code() string {
	text := "hsi.Spectral(1"
	if f.from.kind == fromPosition {
		text = "hsi.Position(1"
	}
	for _, step := range f.from.steps.list() {
		text += ", hsi." + step.String()
	}
	return fmt.Sprintf("%s, hsi.Bandwidth(%s))", text, strconv.FormatFloat(f.sigma2, 'g', -1, 64))
}

// Cell returns what [Auto] chose, as a cell to paste and edit. It reads the
// variables cube and train, and gives the same map. Without Auto it is "".
func (r *Result) Cell() string { return r.cell }

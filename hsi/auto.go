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
// pixels, with an [Anchor]. The anchor's features and pull, and how much position
// counts, follow from how probable each makes the training labels.
//
// [Result.Cell] shows what it chose. Options after Auto override its parts, and
// [Mask], [Scale], [Priors] and [MinConfidence] apply as always. Its terms have
// their own bandwidths and no window, so [Sigma2], [Window] and [Approximate]
// change nothing, and a notice says so.
func Auto() ClassifyOption {
	return wholeMethod("auto", edgeKernel(), Adjacent(1), Harmonic, setter(func(s *settings) { s.anchor = &anchor{chosen: true} }))
}

// The figures in this file are Auto's one set of defaults. docs/accuracy.md says
// which scenes shaped them.

// edgeKernel weighs the edges between adjacent pixels. One with the image's
// usual contrast has weight exp(−4).
func edgeKernel() Kernel {
	k := Spectral(1, MNF(components))
	k.terms[0].factors[0].contrastShare = 0.125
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

const leastNoisyView = 1

// A mixture is each view's share of the distance, and the anchor's pull.
type mixture struct {
	shares [len(views)]float64
	pull   float64
}

// kinds are the mixtures for scenes of single pixels, of small objects, and of
// whole fields. Each has a price in log evidence, since smoothing small objects
// away costs more than leaving fields rough.
var kinds = [...]struct {
	mixture
	price float64
}{
	{mixture{[...]float64{1, 0, 0, 0}, 1}, 0},
	{mixture{[...]float64{0.5, 0.1, 0.15, 0.25}, 0.4}, 2.5},
	{mixture{[...]float64{0, 0, 0.25, 0.75}, 0.01}, 1},
}

// reaches are the σ, in pixels, that position may have.
var reaches = [...]float64{20, 80}

const (
	// Position has this weight at most, and this price for each class. Below this
	// chance that it matters, it is left out.
	mostPosition, positionPrice, leastChance = 0.12, 0.3, 0.25
	// Position is not tried if the labels are more bunched than this. It would
	// explain them well, and mislead everywhere else.
	mostBunching = 0.7
	// The choice is made on this many labels at most. Of those within a squared
	// distance of each other, as in a painted region, one stands for all.
	mostJudges, leastGap = 256, 9
)

// An autoChoice is an anchor: a product of the views, plus a term for position.
type autoChoice struct {
	mixture
	width    float64 // σ² over a view's variance
	position float64 // that term's weight
	reach    float64
}

// unjudged serves one label a class, when no two labels show what a class has in
// common. It gives way to the first kind if even the least noisy view is speckled.
var unjudged = autoChoice{mixture: kinds[1].mixture, width: 0.08, position: 0.1, reach: reaches[0]}

func (c autoChoice) kernel(variances []float64) Kernel {
	var factors []Kernel
	weight := rounded(1 - c.position)
	for view, share := range c.shares {
		if share > 0 {
			factors = append(factors, viewKernel(weight, view, rounded(c.width*variances[view]/share)))
			weight = 1
		}
	}
	if c.position == 0 {
		return Product(factors...)
	}
	return Compose(Product(factors...), Position(c.position, Bandwidth(c.reach*c.reach)))
}

func viewKernel(weight float64, view int, sigma2 float64) Kernel {
	return Spectral(weight, append(slices.Clip(views[view]), Bandwidth(sigma2))...)
}

// A jury weighs choices by a few of the labels.
type jury struct {
	graph     *Graph
	labels    solve.LabelSet
	variances []float64 // of each view
}

// chooseAnchor returns the anchor for a label set, and Auto's cell with it.
func (g *Graph) chooseAnchor(t *task.Task, set solve.LabelSet) (_ *anchor, cell string, err error) {
	j := jury{graph: g, labels: solve.LabelSet{Classes: set.Classes, Seeds: learn.Thin(g.nodes, set, mostJudges, leastGap)}}
	choice := unjudged
	for view := range views {
		spread, err := g.features.lockedSpread(t, viewKernel(1, view, 1).terms[0].factors[0].from)
		if err != nil {
			return nil, "", err
		}
		j.variances = append(j.variances, spread.Variance)
		if view == leastNoisyView && spread.Speckled {
			choice = autoChoice{mixture: kinds[0].mixture, width: 1}
		}
	}
	if len(set.Seeds) > set.Classes {
		if choice, err = j.mix(t); err == nil {
			choice, err = j.addPosition(t, choice)
		}
		if err != nil {
			return nil, "", err
		}
	}
	chosen := &anchor{pull: choice.pull, kernel: choice.kernel(j.variances)}
	cell, err = g.autoCell(t, chosen)
	return chosen, cell, err
}

// mix averages the kinds by their chances. Taking the likeliest alone would let
// a few labels swing the map from one extreme to the other.
func (j jury) mix(t *task.Task) (autoChoice, error) {
	merits := make([]float64, len(kinds))
	for i, kind := range kinds {
		evidence, err := j.evidence(t, autoChoice{mixture: kind.mixture, width: 1})
		if err != nil {
			return autoChoice{}, err
		}
		merits[i] = evidence - kind.price
	}
	mean := autoChoice{mixture: mixture{pull: 1}, width: 1}
	for i, chance := range chances(merits...) {
		floats.AddScaled(mean.shares[:], chance, kinds[i].shares[:])
		mean.pull *= math.Pow(kinds[i].pull, chance)
	}
	for view, share := range mean.shares {
		mean.shares[view] = hundredths(share)
	}
	mean.pull = hundredths(mean.pull)
	return mean, nil
}

// addPosition gives position a weight in step with the chance that it matters.
// Where it does, objects are large, so the graph may smooth more too.
func (j jury) addPosition(t *task.Task, plain autoChoice) (autoChoice, error) {
	regression, err := j.regression(t, autoChoice{mixture: kinds[1].mixture, width: 1})
	if err != nil {
		return plain, err
	}
	if bunching, err := regression.Bunching(t, j.labels); err != nil || bunching > mostBunching {
		return plain, err
	}
	without, err := j.evidence(t, plain)
	merits := make([]float64, len(reaches))
	for i := 0; i < len(reaches) && err == nil; i++ {
		merits[i], err = j.evidence(t, autoChoice{plain.mixture, plain.width, mostPosition, reaches[i]})
	}
	best := floats.MaxIdx(merits)
	chance := chances(merits[best]-positionPrice*float64(j.labels.Classes), without)[0]
	if err != nil || chance < leastChance {
		return plain, err
	}
	placed := autoChoice{plain.mixture, plain.width, hundredths(mostPosition * chance), reaches[best]}
	placed.pull = rounded(plain.pull * (1 - hundredths(chance)/2))
	return placed, nil
}

func (j jury) regression(t *task.Task, c autoChoice) (*learn.Regression, error) {
	return j.graph.regression(t, c.kernel(j.variances))
}

func (j jury) evidence(t *task.Task, c autoChoice) (float64, error) {
	regression, err := j.regression(t, c)
	if err != nil {
		return 0, err
	}
	return regression.Evidence(t, j.labels)
}

// chances turns log evidence into shares of 1. It is halved first, because
// labels are not the Gaussian values that it takes them for.
func chances(merits ...float64) []float64 {
	shares := floats.ScaleTo(make([]float64, len(merits)), 0.5, merits)
	all := floats.LogSumExp(shares)
	for i, share := range shares {
		shares[i] = math.Exp(share - all)
	}
	return shares
}

// hundredths keeps the cell short, by dropping what hardly counts.
func hundredths(value float64) float64 { return math.Round(100*value) / 100 }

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
	alike := chosen.kernel.terms[0]
	for _, f := range alike.factors {
		fmt.Fprintf(&cell, "\t%s,\n", f.code(alike.weight))
		alike.weight = 1
	}
	cell.WriteString(")\n")
	for _, near := range chosen.kernel.terms[1:] {
		fmt.Fprintf(&cell, "anchor = hsi.Compose(anchor, %s)\n", near.factors[0].code(near.weight))
	}
	fmt.Fprintf(&cell, "edges := %s\n", edge.terms[0].factors[0].code(1))
	// The bandwidths suit one scaling only.
	scale := map[Scaling]string{ZScore: ", hsi.Scale(hsi.ZScore)", Unscaled: ", hsi.Scale(hsi.Unscaled)", Percentile: ", hsi.Scale(hsi.Percentile)"}[g.features.scaling]
	fmt.Fprintf(&cell, "result, err := hsi.Classify(cube, train, edges, hsi.Adjacent(1), hsi.Harmonic, hsi.Anchor(%g, anchor)%s)\n", chosen.pull, scale)
	return cell.String(), nil
}

// code writes a factor on the spectrum or on position as Go.
func (f factor) code(weight float64) string {
	text := fmt.Sprintf("hsi.Spectral(%g", weight)
	if f.from.kind == fromPosition {
		text = fmt.Sprintf("hsi.Position(%g", weight)
	}
	for _, step := range f.from.steps.list() {
		text += ", hsi." + step.String()
	}
	return fmt.Sprintf("%s, hsi.Bandwidth(%s))", text, strconv.FormatFloat(f.sigma2, 'g', -1, 64))
}

// Cell returns what [Auto] chose, as a cell to paste and edit. It reads the
// variables cube and train, and gives the same map once any options other than
// [Scale] are added again. Without Auto it is "".
func (r *Result) Cell() string { return r.cell }

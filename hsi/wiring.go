package hsi

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/affinity"
	"gohsi/hsi/internal/composite"
	"gohsi/hsi/internal/neighbor"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/sparse"
	"gohsi/hsi/internal/table"
	"gohsi/hsi/internal/task"
)

// wiring says which pairs of pixels a graph joins, and how it weighs them. The
// zero value is the paper's: every pair, by the kernel's value. It is part of a
// recipe. A count that was given but is below 1 is held as −1.
type wiring struct {
	Nearest   int       `json:"nearest,omitempty"`
	Adjacent  int       `json:"adjacent,omitempty"`
	Weighting weighting `json:"weighting,omitempty"`
	Balanced  bool      `json:"balanced,omitempty"`
}

// A weighting is named as a graph's display describes it.
type weighting string

const (
	byKernel     weighting = ""
	selfTuned    weighting = "self-tuned widths"
	manifold     weighting = "local manifold weights"
	sparseCode   weighting = "sparse codes"
	discriminant weighting = "discriminant sparse codes"
)

const defaultNearest = 10

func countOrInvalid(count int) int { return cmp.Or(max(count, 0), -1) }

// Nearest joins each pixel only to the count pixels that the kernel finds most
// like it, and to those that find it so. The search is exact. Such a graph needs
// [Harmonic], [Poisson] or an [Alpha] near 0.99 to carry labels far.
func Nearest(count int) GraphOption {
	return setter(func(s *settings) { s.wiring.Nearest = countOrInvalid(count) })
}

// Adjacent joins each pixel only to those within radius rows and columns: the
// eight around it at radius 1. With [Nearest], it keeps the most alike of those.
func Adjacent(radius int) GraphOption {
	return setter(func(s *settings) { s.wiring.Adjacent = countOrInvalid(radius) })
}

// SelfTuned gives each pixel a width of its own: the distance, under the
// kernel, to the least alike of its neighbours. Bandwidths then matter only
// beside each other. Without [Nearest] or [Adjacent], it means Nearest(10).
func SelfTuned() GraphOption { return setter(func(s *settings) { s.wiring.Weighting = selfTuned }) }

// Balanced makes each term's weight its share of the graph's total degree.
// Otherwise a wide term swamps a narrow one whatever their weights. With
// [Nearest] or [Adjacent], a term's degree is that of the graph it would make alone.
func Balanced() GraphOption { return setter(func(s *settings) { s.wiring.Balanced = true }) }

// A blend is a second graph, mixed into all that came before it.
type blend struct {
	earlier *blend
	share   float64
	other   *settings
}

// Blend makes the graph a weighted sum: a share, in (0, 1), of its total degree
// comes from a second graph, built on the same pixels from the kernel and options
// given here. Each further Blend takes its share from the sum so far.
//
//	BuildGraph(features, Spectral(1), Nearest(10), Blend(0.5, Spectral(1), Adjacent(1)))
func Blend(share float64, kernel Kernel, options ...GraphOption) GraphOption {
	other := configure(options)
	other.kernel = kernel
	return setter(func(s *settings) { s.blend = &blend{s.blend, share, other} })
}

// list returns the blends in the order given.
func (b *blend) list() []*blend {
	if b == nil {
		return nil
	}
	return append(b.earlier.list(), b)
}

func (s graphSettings) checkWiring() error {
	switch w := s.wiring; {
	case w.Nearest < 0:
		return errors.New("the count given to Nearest must be at least 1")
	case w.Adjacent < 0:
		return errors.New("the radius given to Adjacent must be at least 1")
	case !slices.Contains([]weighting{byKernel, selfTuned, manifold, sparseCode, discriminant}, w.Weighting):
		return fmt.Errorf("%q is not a known way to weigh edges", w.Weighting)
	}
	for _, b := range s.blend.list() {
		if !(b.share > 0 && b.share < 1) {
			return fmt.Errorf("the blended graph's share is %g, but it must be between 0 and 1, and neither of them", b.share)
		}
		if b.other.masked {
			return errors.New("a blended graph is on the same pixels as the first; give the mask outside Blend")
		}
		if err := b.other.checkMethod(); err != nil {
			return fmt.Errorf("the blended graph: %w", err)
		}
	}
	return nil
}

func (w wiring) isSparse() bool { return w.Nearest > 0 || w.Adjacent > 0 || w.Weighting != byKernel }

func (w wiring) rule() neighbor.Rule {
	if w.Nearest == 0 && w.Adjacent == 0 {
		return neighbor.Rule{Count: defaultNearest}
	}
	return neighbor.Rule{Count: w.Nearest, Radius: w.Adjacent}
}

func (w wiring) String() string {
	var parts []string
	if rule := w.rule(); w.isSparse() && rule.Count > 0 {
		parts = append(parts, fmt.Sprint(rule.Count, " nearest"))
	}
	if w.Adjacent > 0 {
		parts = append(parts, fmt.Sprint("within radius ", w.Adjacent))
	}
	if w.Weighting != byKernel {
		parts = append(parts, string(w.Weighting))
	}
	if w.Balanced {
		parts = append(parts, "balanced by degree")
	}
	return strings.Join(parts, ", ")
}

// wire gives the graph its edges, from its kernel's terms and its settings.
func (g *Graph) wire(t *task.Task, terms []composite.Term) (err error) {
	w := g.made.wiring
	if w.isSparse() && g.made.approximate {
		t.Noticef("the approximate mode has no effect here, since this graph keeps only a few edges, and finds them exactly")
	}
	if w.isSparse() {
		err = g.wireSparse(t, terms, w)
	} else {
		err = g.wireEveryPair(t, terms, w.Balanced)
	}
	if err != nil {
		return err
	}
	plan := cmp.Or(w.String(), "every pair")
	if edges, ok := g.edges.(*sparse.Graph); ok {
		plan += "; " + table.Thousands(edges.Edges()) + " edges"
	}
	g.parts = []graphPart{{g.kernel, 1, plan}}
	for _, b := range g.made.blend.list() {
		if err := g.blendIn(t, b); err != nil {
			return fmt.Errorf("the blended graph: %w", err)
		}
	}
	return nil
}

func (g *Graph) wireEveryPair(t *task.Task, terms []composite.Term, balanced bool) (err error) {
	if balanced {
		for i, term := range terms {
			term.Weight = 1
			alone, err := g.builder.Build(t, []composite.Term{term}) // the builder keeps its kernel
			if err != nil {
				return err
			}
			degree := floats.Norm(alone.Terms[0].Degrees(), 1) / float64(g.Nodes())
			if terms[i].Weight /= degree; math.IsInf(terms[i].Weight, 0) {
				return fmt.Errorf("the %s term joins no two pixels, so it cannot be balanced; widen it, or drop it", term.Name)
			}
		}
	}
	g.sum, err = g.builder.Build(t, terms)
	g.edges = g.sum
	return err
}

func (g *Graph) wireSparse(t *task.Task, terms []composite.Term, w wiring) error {
	rule := w.rule()
	count := rule.Most(g.Nodes())
	if w.Weighting == manifold {
		rule.Count = min(rule.Count, g.Nodes()) * shortlist
	}
	what := fmt.Sprintf("a graph of %s neighbours for each of %s pixels", table.Thousands(count), table.Thousands(g.Nodes()))
	if err := g.budget.Require(what, sparse.BytesPerEdge*int64(g.Nodes())*int64(rule.Most(g.Nodes()))); err != nil {
		return err
	}
	terms, err := g.builder.Settle(t, terms)
	if err != nil {
		return err
	}
	metric, err := neighbor.New(t, g.nodes, terms, g.budget)
	if err == nil && w.Balanced && len(terms) > 1 {
		err = metric.Balance(t, rule)
	}
	if err != nil {
		return err
	}
	lists, err := metric.Find(t, rule)
	if err != nil {
		return err
	}
	switch w.Weighting {
	case byKernel:
		g.edges = sparse.KernelWeights(lists).Strongest(lists, g.budget)
	case selfTuned:
		g.edges = sparse.SelfTunedWeights(lists).Strongest(lists, g.budget)
	case manifold:
		return g.wireManifold(t, lists, count)
	default:
		return g.wireCodes(t, lists, w.Weighting == discriminant)
	}
	return nil
}

// A graphPart is a row of the display of a graph that is not a plain kernel.
type graphPart struct {
	kernel Kernel
	share  float64
	plan   string
}

func (g *Graph) blendIn(t *task.Task, b *blend) error {
	builder := &affinity.Builder{Nodes: g.nodes, Sigma2: b.other.sigma2, Budget: g.budget, Neighbours: b.other.sampledNeighbours, Seed: b.other.samplingSeed}
	other, err := graphFrom(t, builder, g.features, b.other.kernel, b.other)
	if err != nil {
		return err
	}
	if g.isApproximate() || other.isApproximate() {
		t.Noticef("the graph is approximate, and how well a blend agrees with the exact one is not measured")
	}
	mix := func(own edges) edges {
		return sparse.Sum{Addends: []sparse.Addend{own, other.edges}, Weights: []float64{1 - b.share, b.share}}
	}
	if own := g.edgesFor; own != nil {
		g.edgesFor = func(t *task.Task, set solve.LabelSet) (edges, error) {
			edges, err := own(t, set)
			return mix(edges), err
		}
	}
	g.edges, g.sum = mix(g.edges), nil
	for i := range g.parts {
		g.parts[i].share *= 1 - b.share
	}
	for _, part := range other.parts {
		part.share *= b.share
		g.parts = append(g.parts, part)
	}
	return nil
}

// describeParts fills the display of a graph that is not a plain kernel.
func (g *Graph) describeParts(t *table.Table) {
	t.Header = []string{"Kernel", "Share", "Joins"}
	for _, part := range g.parts {
		t.Add(table.Text(part.kernel.withoutZeros().String()), table.Float("%.4g", part.share), table.Text(part.plan))
	}
}

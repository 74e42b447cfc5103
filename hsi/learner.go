package hsi

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gohsi/hsi/internal/composite"
	"gohsi/hsi/internal/learn"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
)

// A Learner is an equation that turns labels into scores on a graph. It is an
// option of [Propagate].
type Learner int

const (
	// Spreading is the paper's F = (1 − α)(I − αS)⁻¹Y. It is the default, and the
	// only learner that reads [Alpha].
	Spreading = Learner(learn.Spreading)
	// Harmonic is Zhu's harmonic function: labelled pixels are held at their
	// class, and every other pixel's scores are the weighted mean of its neighbours'.
	Harmonic = Learner(learn.Harmonic)
	// Poisson is Calder's Poisson learning: labels are sources rather than fixed
	// values, which works better with very few. Its scores are signed.
	Poisson = Learner(learn.Poisson)
)

func (l Learner) apply(s *settings) { s.learner = l }
func (Learner) forClassify()        {}
func (Learner) forPropagate()       {}
func (Learner) forSweep()           {}
func (Learner) forTune()            {}

func (l Learner) String() string {
	if l < Spreading || l > Poisson {
		return fmt.Sprintf("Learner(%d)", int(l))
	}
	return [...]string{Spreading: "spreading", Harmonic: "harmonic", Poisson: "Poisson"}[l]
}

// learnSettings are the propagateSettings that go beyond the paper.
type learnSettings struct {
	learner       Learner
	anchor        *anchor
	priors        *map[int]float64
	minConfidence float64
}

type anchor struct {
	chosen bool // by Auto, for each label set; the rest is then not set
	pull   float64
	kernel Kernel
}

// Anchor ties every pixel to a first estimate of its class, made by regression
// on the labelled pixels, so that the graph only has to tidy that estimate. It
// brings a class to objects that hold no label and touch none.
//
// Pull is the tie's strength beside all the edges of an average pixel: near 0.01
// the graph smooths whole fields, and above 1 it changes little. The regression
// takes each term's Gaussian exp(−c) as (1 + √c) exp(−√c), which reaches much farther.
func Anchor(pull float64, kernel Kernel) PropagateOption {
	given := &anchor{pull: pull, kernel: kernel}
	return setter(func(s *settings) { s.anchor = given })
}

// Priors gives each class's share of the pixels in the graph, if you know it:
// a positive number for every class, of which only the ratios matter. Each
// class's scores are scaled until the map has those shares.
func Priors(shares map[int]float64) PropagateOption {
	shares = maps.Clone(shares)
	return setter(func(s *settings) { s.priors = &shares })
}

func (s learnSettings) check(solver Solver) error {
	const leastPull, mostPull = 1e-6, 1e6
	switch {
	case s.learner < Spreading || s.learner > Poisson:
		return fmt.Errorf("%v is not one of Spreading, Harmonic and Poisson", s.learner)
	case !(s.minConfidence >= 0 && s.minConfidence <= 1):
		return fmt.Errorf("the least confidence is %g, but it must be from 0 to 1", s.minConfidence)
	case solver == Iteration && !s.isPlainSpreading():
		return errors.New("the solver Iteration is the paper's step for Spreading with no anchor; use Fastest or ClosedForm")
	case s.priors != nil && len(*s.priors) == 0:
		return errors.New("the priors are empty, but each class needs a share")
	}
	if a := s.anchor; a != nil && !a.chosen {
		if !(a.pull >= leastPull && a.pull <= mostPull) {
			return fmt.Errorf("the anchor's pull is %g, but it must be from %g to %g", a.pull, leastPull, mostPull)
		}
		if err := a.kernel.check(); err != nil {
			return fmt.Errorf("the anchor: %w", err)
		}
	}
	if s.priors != nil {
		for _, class := range slices.Sorted(maps.Keys(*s.priors)) {
			if share := (*s.priors)[class]; !(share > 0) || math.IsInf(share, 0) {
				return fmt.Errorf("the prior of class %d is %g, but it must be a positive number", class, share)
			}
		}
	}
	return nil
}

func (s learnSettings) isPlainSpreading() bool { return s.learner == Spreading && s.anchor == nil }

// shares returns the priors in the classes' order, adding up to 1, or nil if
// there are none.
func (s learnSettings) shares(classes []int) ([]float64, error) {
	if s.priors == nil {
		return nil, nil
	}
	if given := slices.Sorted(maps.Keys(*s.priors)); !slices.Equal(given, classes) {
		return nil, fmt.Errorf("the priors are for classes %v, but the training labels have %v", given, classes)
	}
	shares, largest, total := make([]float64, len(classes)), slices.Max(slices.Collect(maps.Values(*s.priors))), 0.0
	for i, class := range classes {
		shares[i] = (*s.priors)[class] / largest
		total += shares[i]
	}
	for i := range shares {
		shares[i] /= total
	}
	return shares, nil
}

// learn returns each label set's scores, and the cell of what Auto chose for it.
func (g *Graph) learn(t *task.Task, sets []solve.LabelSet, classes [][]int, s propagateSettings) (scores []solve.Block, cells []string, err error) {
	shares := make([][]float64, len(sets))
	for i := range sets {
		if shares[i], err = s.shares(classes[i]); err != nil {
			return nil, nil, err
		}
	}
	if s.learner != Spreading && s.alpha != defaultPropagateSettings.alpha {
		t.Noticef("α is part of label spreading, so it has no effect on the %v learner", s.learner)
	}
	if s.isPlainSpreading() && g.edgesFor == nil {
		cells = make([]string, len(sets))
		scores, err = g.spread(t, sets, classes, s)
	} else {
		scores, cells, err = g.learnEach(t, sets, classes, s)
	}
	for i := 0; i < len(sets) && err == nil && s.priors != nil; i++ {
		err = learn.MatchShares(t, scores[i], sets[i].Seeds, shares[i], s.learner == Poisson)
	}
	return scores, cells, err
}

// learnEach takes the label sets one by one, since each has its own equation.
func (g *Graph) learnEach(t *task.Task, sets []solve.LabelSet, classes [][]int, s propagateSettings) ([]solve.Block, []string, error) {
	var all *task.Stage
	if len(sets) > 1 {
		all, t = t.Stage("label sets", int64(len(sets))), t.Quiet()
	}
	scores, cells := make([]solve.Block, len(sets)), make([]string, len(sets))
	for i, set := range sets {
		what := fmt.Sprintf("solving for %d classes on %d pixels", set.Classes, g.Nodes())
		err := g.budget.Require(what, learn.BlocksHeld*8*int64(g.Nodes())*int64(set.Classes))
		own, graph := s, *g
		if err == nil && s.anchor != nil && s.anchor.chosen {
			own.anchor, cells[i], err = g.chooseAnchor(t, set)
		}
		if err == nil && g.edgesFor != nil {
			graph.edges, err = g.edgesFor(t, set)
		}
		if err == nil {
			scores[i], err = graph.learnOne(t, set, classes[i], own)
		}
		if err != nil {
			return nil, nil, err
		}
		if all != nil {
			all.Add(1)
		}
	}
	return scores, cells, nil
}

func (g *Graph) learnOne(t *task.Task, set solve.LabelSet, classes []int, s propagateSettings) (_ solve.Block, err error) {
	if s.isPlainSpreading() {
		scores, err := g.spread(t, []solve.LabelSet{set}, [][]int{classes}, s)
		if err != nil {
			return solve.Block{}, err
		}
		return scores[0], nil
	}
	job := learn.Job{Rule: learn.Rule(s.learner), Set: set, Alpha: s.alpha}
	if s.anchor != nil {
		job.Pull = s.anchor.pull
		if job.Anchor, err = g.estimate(t, s.anchor.kernel, set); err != nil {
			return solve.Block{}, fmt.Errorf("the anchor: %w", err)
		}
	}
	if s.solver == ClosedForm {
		job.Matrix, err = g.edges.Matrix(t)
	} else {
		job.Operator, err = g.edges.Operator(t, learn.Tolerance)
	}
	if err != nil {
		return solve.Block{}, err
	}
	return learn.Solve(t, job)
}

func (g *Graph) estimate(t *task.Task, kernel Kernel, set solve.LabelSet) (solve.Block, error) {
	regression, err := g.regression(t, kernel)
	if err != nil {
		return solve.Block{}, err
	}
	if len(set.Seeds) > learn.MostRegressed {
		t.Noticef("the anchor is fitted to about %d of the labels, spread over the image; the graph uses them all", learn.MostRegressed)
	}
	return regression.Estimate(t, set, nil)
}

func (g *Graph) regression(t *task.Task, kernel Kernel) (*learn.Regression, error) {
	terms, err := g.settle(t, kernel)
	if err != nil {
		return nil, err
	}
	return learn.NewRegression(g.nodes, terms)
}

// settle gives a kernel's terms the fields and bandwidths that they have on g.
func (g *Graph) settle(t *task.Task, kernel Kernel) ([]composite.Term, error) {
	terms, err := kernel.resolve(t, g.features)
	if err != nil {
		return nil, err
	}
	return g.builder.Settle(t, terms)
}

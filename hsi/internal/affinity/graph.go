package affinity

import (
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/composite"
	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
)

// A Graph is W: a weighted sum of kernels. It does not change once made.
type Graph struct {
	Nodes Nodes
	Terms []Term

	budget   Budget
	heaviest float64 // of the weights
	usual    *completion
	last     atomic.Pointer[completion]
	factor   solve.KeptFactor
}

// A Term is one of a graph's kernels. Its factors have their bandwidths, with
// +Inf for a feature that is constant.
type Term struct {
	composite.Term
	termCompletion
	formula formula
	kernel  kernel
	share   float64 // of the heaviest weight
}

// Plan says how the term is held.
func (term Term) Plan() Plan {
	plan := term.kernel.plan()
	if term.held != nil {
		held := term.held.plan()
		plan.Bytes, plan.Work = plan.Bytes+held.Bytes, plan.Work+held.Work
	}
	return plan
}

// Row returns one node's weighted affinity to every node, in float64.
func (term Term) Row(t *task.Task, node int) ([]float64, error) {
	row, err := term.formula.row(t, node)
	floats.Scale(term.Weight, row)
	return row, err
}

// Degrees returns the term's part of each node's degree.
func (term Term) Degrees() []float64 {
	degrees := floats.ScaleTo(make([]float64, len(term.degrees)), 1/(lift*term.share), term.degrees)
	floats.Scale(term.Weight, degrees)
	return degrees
}

// finish weighs the terms, once they have their kernels.
func (g *Graph) finish(t *task.Task) (err error) {
	for _, term := range g.Terms {
		g.heaviest = max(g.heaviest, term.Weight)
	}
	for i := range g.Terms {
		g.Terms[i].share = max(g.Terms[i].Weight/g.heaviest, math.SmallestNonzeroFloat64)
	}
	if g.usual, err = g.complete(t, usualAccuracy); err != nil {
		return err
	}
	for i := range g.Terms {
		g.Terms[i].termCompletion = g.usual.terms[i]
	}
	return nil
}

// Approximate says whether any term is sampled.
func (g *Graph) Approximate() bool {
	return slices.ContainsFunc(g.Terms, func(term Term) bool {
		_, exact := term.kernel.(exactKernel)
		return !exact
	})
}

// Total adds up the terms' plans.
func (g *Graph) Total() Plan {
	var total Plan
	for _, term := range g.Terms {
		plan := term.Plan()
		total.Bytes, total.Scratch, total.Work = total.Bytes+plan.Bytes, total.Scratch+plan.Scratch, total.Work+plan.Work
		total.Recompute += plan.Recompute
	}
	return total
}

// typicalPasses is the products that one solve takes at α 0.5.
const typicalPasses = 16

// SolveTime is a rough time for one label set at α 0.5.
func (g *Graph) SolveTime() time.Duration {
	total := g.Total()
	return duration(typicalPasses * (total.Work + total.Recompute))
}

func duration(work float64) time.Duration {
	return time.Duration(min(work/(simd.Best().Speed*float64(task.Workers()))*float64(time.Second), 1e18))
}

// Matrix returns all of W, up to its scale, computed entry by entry.
func (g *Graph) Matrix(t *task.Task) (solve.Block, error) {
	w, err := newMatrix("the closed form, which holds every pair of pixels,", g.Terms[0].formula, g.budget)
	for _, term := range g.Terms {
		if err == nil {
			err = term.formula.addTo(t, term.Name, w, lift*term.share)
		}
	}
	for i, value := range w.Values {
		if g.underflows(value) {
			w.Values[i] = 0
		}
	}
	return w, err
}

// underflows says whether a lifted weight is 0 in the method's own float64.
func (g *Graph) underflows(weight float64) bool { return weight*g.heaviest/lift == 0 }

// Roughly writes an estimate of time, as in "about 3 min".
func Roughly(d time.Duration) string {
	switch {
	case d < time.Second:
		return "under a second"
	case d < 90*time.Second:
		return fmt.Sprintf("about %.0f s", d.Seconds())
	case d < 90*time.Minute:
		return fmt.Sprintf("about %.0f min", d.Minutes())
	}
	return fmt.Sprintf("about %.0f hours", d.Hours())
}

package affinity

import (
	"fmt"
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
	heaviest float64   // of the weights
	degrees  []float64 // of W as operators scale it
}

// A Term is one of a graph's kernels. Its factors have their bandwidths, with
// +Inf for a feature that is constant.
type Term struct {
	composite.Term
	formula formula
	kernel  kernel
	share   float64 // of the heaviest weight
}

// Plan says how the term is held.
func (term Term) Plan() Plan { return term.kernel.plan() }

// Row returns one node's weighted affinity to every node, in float64.
func (term Term) Row(t *task.Task, node int) ([]float64, error) {
	row, err := term.formula.row(t, node)
	floats.Scale(term.Weight, row)
	return row, err
}

// Degrees returns the term's part of each node's degree.
func (term Term) Degrees() []float64 {
	degrees := floats.ScaleTo(make([]float64, len(term.kernel.degrees())), 1/lift, term.kernel.degrees())
	floats.Scale(term.Weight, degrees)
	return degrees
}

func (g *Graph) sumDegrees(*task.Task) error {
	for _, term := range g.Terms {
		g.heaviest = max(g.heaviest, term.Weight)
	}
	g.degrees = make([]float64, len(g.Nodes.Pixels))
	for i := range g.Terms {
		term := &g.Terms[i]
		term.share = term.Weight / g.heaviest
		floats.AddScaled(g.degrees, term.share, term.kernel.degrees())
	}
	return nil
}

// Total adds up the terms' plans.
func (g *Graph) Total() Plan {
	var total Plan
	for _, term := range g.Terms {
		plan := term.Plan()
		total.Bytes, total.Scratch, total.Work = total.Bytes+plan.Bytes, total.Scratch+plan.Scratch, total.Work+plan.Work
	}
	return total
}

// typicalPasses is the products that one solve takes at α 0.5.
const typicalPasses = 16

// SolveTime is a rough time for one label set at α 0.5.
func (g *Graph) SolveTime() time.Duration { return duration(typicalPasses * g.Total().Work) }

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
	return w, err
}

// Operator returns W, up to its scale, for one solve at the given tolerance.
func (g *Graph) Operator(_ *task.Task, tolerance float64) (solve.Operator, error) {
	op := &operator{Graph: g}
	for _, term := range g.Terms {
		op.multipliers = append(op.multipliers, term.kernel.multiplier(false))
	}
	return op, nil
}

type operator struct {
	*Graph
	multipliers []multiplier
}

func (op *operator) Degrees() []float64 { return op.degrees }

func (op *operator) Multiply(t *task.Task, dst, src solve.Block) error {
	clear(dst.Values)
	for i, multiply := range op.multipliers {
		if err := multiply(t, dst, src, lift*op.Terms[i].share); err != nil {
			return err
		}
	}
	return nil
}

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

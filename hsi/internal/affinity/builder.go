package affinity

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"gohsi/hsi/internal/composite"
	"gohsi/hsi/internal/feature"
	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/space"
	"gohsi/hsi/internal/task"
)

// A Builder makes graphs on one set of nodes. It remembers the kernels that it
// has computed, so that other weights cost next to nothing.
type Builder struct {
	Nodes  Nodes   // at least two
	Sigma2 float64 // of position; tied bandwidths follow from it
	Budget Budget
	// Neighbours, unless 0, has spectral terms sampled, with this Seed.
	Neighbours int
	Seed       uint64

	mu        sync.Mutex
	diameters map[feature.Field]float64 // squared
	recent    []computed                // the latest used last
}

type computed struct {
	factors []composite.Factor
	kernel  kernel
}

// remembered bounds the kernels that a builder keeps alive by itself, so that
// a sweep over bandwidths does not fill the memory.
const remembered = 6

// Build returns the graph of a sum of terms, whose weights are positive.
func (b *Builder) Build(t *task.Task, terms []composite.Term) (*Graph, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	g := &Graph{Nodes: b.Nodes, budget: b.Budget}
	for _, term := range terms {
		f, err := b.settle(t, term.Factors)
		if err != nil {
			return nil, err
		}
		term.Factors = f.factors
		g.Terms = append(g.Terms, Term{Term: term, formula: f})
	}
	for i := range g.Terms {
		var err error
		if g.Terms[i].kernel, err = b.kernel(t, g.Terms[i], b.reserve(g.Terms[i+1:])); err != nil {
			return nil, err
		}
	}
	return g, g.finish(t)
}

// reserve is the memory that a term's tiles must leave: for the terms after it,
// and for a solve with a generous number of classes.
func (b *Builder) reserve(later []Term) int64 {
	const classes, margin = 32, 12 << 20
	pixels := int64(b.Nodes.Rows+simd.Side) * int64(b.Nodes.Cols+simd.Side)
	bytes := margin + int64(b.Budget)/50 + (solve.BlocksHeld+1)*classes*8*int64(len(b.Nodes.Pixels)) + 160*pixels
	for _, term := range later {
		if _, onGrid := term.formula.onGrid(); term.formula.hasFunction() {
			bytes += 8 * int64(len(b.Nodes.Pixels)) * int64(len(b.Nodes.Pixels))
		} else if !onGrid {
			bytes += 2 * space.IndexBytes(term.formula.points())
		}
	}
	return bytes
}

func (b *Builder) kernel(t *task.Task, term Term, reserved int64) (kernel, error) {
	found := computed{factors: term.Factors}
	var err error
	if i := slices.IndexFunc(b.recent, func(c computed) bool { return slices.Equal(c.factors, term.Factors) }); i >= 0 {
		found = b.recent[i]
		b.recent = slices.Delete(b.recent, i, i+1)
	} else if found.kernel, err = b.compute(t, term, reserved); err != nil {
		return nil, err
	}
	b.recent = append(b.recent, found)
	b.recent = slices.Delete(b.recent, 0, max(0, len(b.recent)-remembered))
	return found.kernel, nil
}

func (b *Builder) compute(t *task.Task, term Term, reserved int64) (kernel, error) {
	if sigma2, ok := term.formula.onGrid(); ok {
		return newGrid(t, b.Nodes, sigma2, b.Budget)
	}
	if term.formula.hasFunction() {
		return newDense(t, term.Name, term.formula, b.Budget)
	}
	if b.Neighbours > 0 {
		return newSampled(t, term.Name, term.formula, b.Budget, b.Neighbours, b.Seed)
	}
	return newGaussian(t, term.Name, term.formula, b.Budget, reserved, b.mostStored())
}

// mostStored bounds the next kernel's tiles.
func (b *Builder) mostStored() int64 {
	if b.Budget != 0 {
		return int64(b.Budget)
	}
	left := int64(MostStoredByDefault)
	for _, c := range b.recent {
		if tiled, ok := c.kernel.(*gaussian); ok {
			left -= int64(tiled.stored) * simd.TileBytes
		}
	}
	return left
}

// settle gives each Gaussian its field and its bandwidth.
func (b *Builder) settle(t *task.Task, factors []composite.Factor) (formula, error) {
	f := formula{nodes: b.Nodes, factors: slices.Clone(factors)}
	for i := range f.factors {
		factor := &f.factors[i]
		if factor.Field == nil {
			factor.Field = position(b.Nodes.Cols)
		}
		if factor.Sigma2 != 0 || factor.Function != nil {
			continue
		}
		var err error
		if factor.Sigma2, err = b.tied(t, *factor); err != nil {
			return f, err
		}
	}
	return f, nil
}

// tied returns the σ² that gives a factor position's max‖Δ‖² / σ².
func (b *Builder) tied(t *task.Task, factor composite.Factor) (float64, error) {
	var diameters [3]float64
	fields := [3]feature.Field{position(b.Nodes.Cols), factor.Field, factor.Cross}
	if factor.Cross == nil {
		fields[2] = factor.Field
	}
	for i, field := range fields {
		var err error
		if diameters[i], err = b.diameter(t, field); err != nil {
			return 0, err
		}
	}
	own := diameters[1]/2 + diameters[2]/2
	if own == 0 {
		t.Noticef("the %s feature is the same at every pixel of the graph, so its kernel ties them all equally", factor.Name)
		return math.Inf(1), nil
	}
	sigma2 := b.Sigma2 * (own / diameters[0])
	if sigma2 == 0 || math.IsInf(own, 0) {
		return 0, fmt.Errorf("the %s bandwidth comes to %g, which cannot be computed with; scale the bands, or change σ²", factor.Name, sigma2)
	}
	return sigma2, nil
}

func (b *Builder) diameter(t *task.Task, field feature.Field) (float64, error) {
	if diameter, ok := b.diameters[field]; ok {
		return diameter, nil
	}
	points := joined{b.Nodes.Pixels, []scaled{{field, 1}}}
	if _, ok := field.(position); ok {
		points.pixels = b.Nodes.ends()
	}
	diameter, err := space.SquaredDiameter(t, points)
	if err != nil {
		return 0, err
	}
	if b.diameters == nil {
		b.diameters = map[feature.Field]float64{}
	}
	b.diameters[field] = diameter
	return diameter, nil
}

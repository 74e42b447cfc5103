package affinity

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/cholesky"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
)

// A completion adds to a graph what its tiles leave out, to a given accuracy.
// Which weak entries matter depends on the weights, so it belongs to the graph
// and not to a kernel.
type completion struct {
	accuracy float64
	terms    []termCompletion
	degrees  []float64
}

type termCompletion struct {
	degrees []float64 // lifted and weighted, weak entries included
	// Where weak entries are much of a node's degree, they are held: all up to
	// the exponent depths[slot]. Otherwise both fields are nil.
	held   *sparse
	depths []float32
}

const (
	// usualAccuracy of the degrees serves α up to 0.5. It is a bound: the true
	// error is some 30 times less.
	usualAccuracy = 5e-5
	// Below this accuracy, α is so near 1 that it magnifies float32's rounding.
	float32Accuracy = 9e-7
)

// completionFor returns a completion, keeping the last one for the next solve.
func (g *Graph) completionFor(t *task.Task, accuracy float64) (*completion, error) {
	if accuracy >= usualAccuracy {
		return g.usual, nil
	}
	if last := g.last.Load(); last != nil && last.accuracy == accuracy {
		return last, nil
	}
	c, err := g.complete(t, accuracy)
	if err == nil {
		g.last.Store(c)
	}
	return c, err
}

func (g *Graph) complete(t *task.Task, accuracy float64) (*completion, error) {
	n := len(g.Nodes.Pixels)
	c := &completion{accuracy: accuracy, terms: make([]termCompletion, len(g.Terms)), degrees: make([]float64, n)}
	for i, term := range g.Terms {
		strong := term.kernel.degrees()
		if _, tiled := term.kernel.(*gaussian); tiled && accuracy < float32Accuracy {
			var err error
			if strong, err = sumRows(t, term.kernel.multiplier(true), n, lift); err != nil {
				return nil, err
			}
		}
		c.terms[i].degrees = floats.ScaleTo(make([]float64, n), term.share, strong)
		floats.Add(c.degrees, c.terms[i].degrees)
	}
	allowed := func(node int, sum []float64) float64 { return accuracy / 2 * (c.degrees[node] + floats.Sum(sum)) }
	weak, unit := make([]solve.Block, len(g.Terms)), ones(n)
	for i, term := range g.Terms {
		if tiled, ok := term.kernel.(*gaussian); ok {
			src, err := newSource(t, unit, unit.Values, allowed) // anew, since the degrees have grown
			if err == nil {
				weak[i], err = tiled.weakProduct(t, src, lift*term.share, nil)
			}
			if err != nil {
				return nil, err
			}
		}
		if !weak[i].Empty() {
			floats.Add(c.terms[i].degrees, weak[i].Values)
			floats.Add(c.degrees, weak[i].Values)
		}
	}
	for i, term := range g.Terms {
		if !weak[i].Empty() {
			if err := c.hold(t, &c.terms[i], term, weak[i].Values, g.budget); err != nil {
				return nil, err
			}
		}
	}
	for node, degree := range c.degrees {
		if g.underflows(degree) {
			c.degrees[node] = 0
		}
	}
	return c, nil
}

// hold stores the weak entries of nodes that depend on them. The solver adds
// the others in a round or two, which works only while they are a small part
// of each row.
func (c *completion) hold(t *task.Task, into *termCompletion, term Term, weak []float64, budget Budget) (err error) {
	tiled := term.kernel.(*gaussian)
	depths := tiled.slotValues(func(node int) float32 {
		if weak[node] <= 2*c.accuracy*c.degrees[node] {
			return never
		}
		return float32(math.Log(lift*term.share) - math.Log(c.accuracy/50*c.degrees[node]))
	})
	if slices.Max(depths) > tiled.cutoff {
		into.depths = depths
		into.held, err = tiled.weakEntries(t, depths, budget)
	}
	return err
}

// Operator returns W, up to its scale, for one solve at the given tolerance.
func (g *Graph) Operator(t *task.Task, tolerance float64) (solve.Operator, error) {
	c, err := g.completionFor(t, 5*tolerance)
	if err != nil {
		return nil, err
	}
	op := &operator{graph: g, completion: c}
	for i, term := range g.Terms {
		op.add(term.kernel, term.share)
		if held := c.terms[i].held; held != nil {
			op.add(held, term.share)
		}
	}
	if g.Approximate() {
		return sampledOperator{op}, nil
	}
	return exactOperator{op}, nil
}

type operator struct {
	graph      *Graph
	completion *completion
	parts      []part
}

type part struct {
	kernel   kernel
	multiply multiplier
	weight   float64
}

func (op *operator) add(k kernel, share float64) {
	op.parts = append(op.parts, part{k, k.multiplier(op.completion.accuracy < float32Accuracy), lift * share})
}

func (op *operator) Degrees() []float64 { return op.completion.degrees }

func (op *operator) Multiply(t *task.Task, dst, src solve.Block) error {
	if err := dst.Clear(t); err != nil {
		return err
	}
	for _, p := range op.parts {
		if err := p.multiply(t, dst, src, p.weight); err != nil {
			return err
		}
	}
	return nil
}

// An exactOperator is solve.Truncated and solve.Tabulated.
type exactOperator struct{ *operator }

func (op exactOperator) Remainder(t *task.Task, block solve.Block, scales []float64, allowed solve.Allowance) (sum solve.Block, err error) {
	var src *source // only a tiled term needs it
	for i, term := range op.graph.Terms {
		tiled, ok := term.kernel.(*gaussian)
		if !ok {
			continue
		}
		if src == nil {
			if src, err = newSource(t, block, scales, allowed); err != nil {
				return sum, err
			}
		}
		switch product, err := tiled.weakProduct(t, src, lift*term.share, op.completion.terms[i].depths); {
		case err != nil:
			return product, err
		case sum.Empty():
			sum = product
		case !product.Empty():
			floats.Add(sum.Values, product.Values)
		}
	}
	return sum, nil
}

func (op exactOperator) Work() float64 { return op.graph.Total().Work }

func (op exactOperator) Kept() *solve.KeptFactor { return &op.graph.factor }

func (op exactOperator) Tabulate(t *task.Task, scales []float64) (*cholesky.Matrix, error) {
	m := cholesky.New(op.order())
	for _, p := range op.parts {
		if err := p.kernel.(exactKernel).addTo(t, m, scales, p.weight); err != nil {
			return nil, err
		}
	}
	return m, nil
}

// order returns the nodes as the first tiled term has them, so that its tiles
// are the matrix's.
func (op exactOperator) order() []int32 {
	for _, p := range op.parts {
		if tiled, ok := p.kernel.(*gaussian); ok && !tiled.repeatsNodes() {
			return tiled.slotNodes()
		}
	}
	nodes := make([]int32, len(op.Degrees()))
	for node := range nodes {
		nodes[node] = int32(node)
	}
	return nodes
}

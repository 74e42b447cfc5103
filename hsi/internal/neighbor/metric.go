// Package neighbor finds each node's neighbours under a composite kernel.
//
// Pairs are ranked by their cost, −log K, where the kernel's weights are scaled
// to add up to 1. For one Gaussian that is ‖Δ‖² / 2σ². Unlike K it does not
// underflow, so even an outlier has nearest neighbours.
package neighbor

import (
	"fmt"
	"math"
	"slices"

	"gohsi/hsi/internal/affinity"
	"gohsi/hsi/internal/composite"
	"gohsi/hsi/internal/feature"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/space"
	"gohsi/hsi/internal/task"
)

// A Metric gives the cost of any pair of nodes. One call at a time uses it.
type Metric struct {
	Nodes    affinity.Nodes
	vectors  solve.Block // each node's fields, end to end
	summands []summand
	serial   bool  // a user's function is among the factors
	failure  error // of such a function
}

// A summand is exp(−offset) times a product. A term has one, and twice as many
// for each of its cross factors.
type summand struct {
	term   int
	offset float64
	parts  []part
}

// A part compares a span of one node's vector with a span of the other's.
type part struct {
	composite.Factor
	left, right, dims int
}

// New reads the vectors of terms that are settled.
func New(t *task.Task, nodes affinity.Nodes, terms []composite.Term, budget affinity.Budget) (*Metric, error) {
	m := &Metric{Nodes: nodes}
	var fields []feature.Field
	place := func(field feature.Field) int {
		if !slices.Contains(fields, field) {
			fields = append(fields, field)
		}
		return feature.Stack(fields[:slices.Index(fields, field)]...).Dims()
	}
	for i, term := range terms {
		summands := []summand{{term: i, offset: -math.Log(term.Weight)}}
		for _, factor := range term.Factors {
			own, dims := place(factor.Field), factor.Field.Dims()
			choices := []part{{factor, own, own, dims}}
			if factor.Cross != nil {
				other := place(factor.Cross)
				choices = []part{{factor, own, other, dims}, {factor, other, own, dims}}
			}
			summands = multiply(summands, choices)
			m.serial = m.serial || factor.Function != nil
		}
		m.summands = append(m.summands, summands...)
	}
	m.normalise()

	all := feature.Stack(fields...)
	// The search holds them again in float32.
	if err := budget.Require("the table of features", 12*int64(len(nodes.Pixels))*int64(all.Dims())); err != nil {
		return nil, err
	}
	m.vectors = solve.NewBlock(len(nodes.Pixels), all.Dims())
	return m, solve.Chunks(t, len(nodes.Pixels), func(_, start, end int) {
		for node := start; node < end; node++ {
			all.At(nodes.Pixels[node], m.vectors.Row(node))
		}
	})
}

func multiply(summands []summand, choices []part) (products []summand) {
	for _, s := range summands {
		for _, choice := range choices {
			products = append(products, summand{s.term, s.offset, append(slices.Clip(s.parts), choice)})
		}
	}
	return products
}

// normalise makes the weights add up to 1.
func (m *Metric) normalise() {
	total := math.Inf(1)
	for _, s := range m.summands {
		total = either(total, s.offset)
	}
	for i := range m.summands {
		m.summands[i].offset -= total
	}
}

// either is the cost of a sum: −log(exp(−a) + exp(−b)).
func either(a, b float64) float64 {
	if a > b {
		a, b = b, a
	}
	if !(b-a < 40) {
		return a
	}
	return a - math.Log1p(math.Exp(a-b))
}

// Vector is all of a node's features, not a copy.
func (m *Metric) Vector(node int) []float64 { return m.vectors.Row(node) }

// Cost is −log K for two nodes.
func (m *Metric) Cost(i, j int) float64 {
	a, b, total := m.vectors.Row(i), m.vectors.Row(j), math.Inf(1)
	for _, s := range m.summands {
		cost := s.offset
		for k := range s.parts {
			p := &s.parts[k]
			x, y := a[p.left:][:p.dims:p.dims], b[p.right:][:p.dims:p.dims]
			if p.Function == nil {
				cost += space.SquaredDistance(x, y) / (2 * p.Sigma2)
			} else {
				cost -= math.Log(m.call(p, x, y))
			}
		}
		total = either(total, cost)
	}
	return total
}

func (m *Metric) call(p *part, x, y []float64) float64 {
	value := p.Function.Call(x, y)
	if !(value >= 0 && value <= 1e100) {
		m.failure = fmt.Errorf("the function of the %s term returned %g, but it must be a number from 0 to 1e+100", p.Name, value)
		return 0
	}
	return value
}

// Each calls do for every node: on every core, unless the kernel holds a
// user's function.
func (m *Metric) Each(t *task.Task, name string, do func(node int)) error {
	const chunk = 64
	n := len(m.Nodes.Pixels)
	stage := t.Stage(name, int64(n))
	run := func(_, item int) {
		start, end := item*chunk, min((item+1)*chunk, n)
		for node := start; node < end && t.Err() == nil; node++ {
			do(node)
		}
		stage.Add(int64(end - start))
	}
	items := (n + chunk - 1) / chunk
	if !m.serial {
		return t.Parallel(items, run)
	}
	for item := 0; item < items && m.failure == nil; item++ {
		run(0, item)
	}
	if m.failure != nil {
		return m.failure
	}
	return t.Err()
}

// Balance divides each term's weight by the total strength of the edges that
// the term would have by itself under the rule.
func (m *Metric) Balance(t *task.Task, rule Rule) error {
	for term := range m.summands[len(m.summands)-1].term + 1 {
		alone := *m
		alone.summands = slices.DeleteFunc(slices.Clone(m.summands), func(s summand) bool { return s.term != term })
		weight := math.Inf(1)
		for _, s := range alone.summands {
			weight = either(weight, s.offset)
		}
		lists, err := alone.Find(t, rule)
		if err != nil {
			return err
		}
		strength := math.Inf(1)
		for _, list := range lists {
			for _, edge := range list {
				strength = either(strength, edge.Cost)
			}
		}
		for i := range m.summands {
			if s := &m.summands[i]; s.term == term && strength < math.Inf(1) {
				s.offset -= strength - weight
			}
		}
	}
	m.normalise()
	return nil
}

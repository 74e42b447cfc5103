package sparse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/neighbor"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/space"
	"gohsi/hsi/internal/task"
)

const (
	sparsity       = 1e-3 // the price of a unit of weight, beside ½‖x − Σ w xⱼ‖² for ‖x‖ = 1
	discrimination = 1e-3 // its rise for two nodes that are surely of different classes
	codingRidge    = 1e-9 // for spectra that are equal
)

// A Coder writes each node's vector as a sparse mixture of other nodes'. All
// are scaled to length 1, and no weight is negative.
type Coder struct {
	metric *neighbor.Metric
	lists  [][]neighbor.Edge
	units  [][]float64
}

// NewCoder codes the vectors of m. A node may use those in its list.
func NewCoder(m *neighbor.Metric, lists [][]neighbor.Edge) *Coder {
	c := &Coder{metric: m, lists: lists, units: make([][]float64, len(lists))}
	for node := range c.units {
		vector := m.Vector(node)
		c.units[node] = floats.ScaleTo(make([]float64, len(vector)), 1/max(math.Sqrt(floats.Dot(vector, vector)), 1e-150), vector)
	}
	return c
}

// Weights returns the codes. If chances of each class are given, a node pays
// more for another the more their chances differ.
func (c *Coder) Weights(t *task.Task, chances solve.Block) (Weights, error) {
	weights := make(Weights, len(c.lists))
	return weights, c.metric.Each(t, "sparse codes", func(node int) {
		atoms, gains := make([][]float64, len(c.lists[node])), make([]float64, len(c.lists[node]))
		for k, edge := range c.lists[node] {
			atoms[k] = c.units[edge.Node]
			gains[k] = floats.Dot(atoms[k], c.units[node]) - sparsity
			if !chances.Empty() {
				gains[k] -= discrimination * space.SquaredDistance(chances.Row(node), chances.Row(edge.Node)) / 2
			}
		}
		weights[node] = nonNegative(gramOf(atoms), codingRidge, gains)
	})
}

// Chances codes each node by the labelled ones, and returns each class's share
// of the code. A labelled node is sure of its class.
func (c *Coder) Chances(t *task.Task, set solve.LabelSet) (solve.Block, error) {
	atoms, columns := make([][]float64, len(set.Seeds)), make([][]float64, len(set.Seeds))
	for k, seed := range set.Seeds {
		atoms[k] = c.units[seed.Node]
	}
	chances := solve.NewBlock(len(c.units), set.Classes)
	if err := t.Parallel(len(atoms), func(_, k int) { columns[k] = gramOf(atoms)(k) }); err != nil {
		return chances, err
	}
	err := c.metric.Each(t, "class chances", func(node int) {
		gains := make([]float64, len(atoms))
		for k, atom := range atoms {
			gains[k] = floats.Dot(atom, c.units[node]) - sparsity
		}
		for k, weight := range nonNegative(func(k int) []float64 { return columns[k] }, codingRidge, gains) {
			chances.Row(node)[set.Seeds[k].Class] += weight
		}
		normalise(chances.Row(node))
	})
	for _, seed := range set.Seeds {
		clear(chances.Row(seed.Node))
		chances.Row(seed.Node)[seed.Class] = 1
	}
	return chances, err
}

// gramOf returns the columns of the vectors' Gram matrix, each computed when
// it is first wanted. A sparse answer wants few.
func gramOf(vectors [][]float64) func(k int) []float64 {
	columns := make([][]float64, len(vectors))
	return func(k int) []float64 {
		if columns[k] == nil {
			columns[k] = make([]float64, len(vectors))
			for j, vector := range vectors {
				columns[k][j] = floats.Dot(vector, vectors[k])
			}
		}
		return columns[k]
	}
}

// nonNegative returns the w ≥ 0 with the least ½wᵀ(G + ridge·I)w − gainsᵀw, by
// Lawson and Hanson's active set.
func nonNegative(column func(k int) []float64, ridge float64, gains []float64) []float64 {
	w, slopes := make([]float64, len(gains)), make([]float64, len(gains))
	var active []int
	for range 3 * len(gains) {
		copy(slopes, gains)
		for _, k := range active {
			floats.AddScaled(slopes, -w[k], column(k))
		}
		for _, k := range active {
			slopes[k] = 0
		}
		entering := floats.MaxIdx(slopes)
		if !(slopes[entering] > 1e-10*math.Abs(gains[entering])) {
			break
		}
		for active = append(active, entering); len(active) > 0; {
			// Move towards the best point on the active set, until a weight reaches 0.
			target, share, blocking := bestOn(active, column, ridge, gains), 1.0, -1
			for i, k := range active {
				if target[i] < 0 && w[k]/(w[k]-target[i]) <= share {
					share, blocking = w[k]/(w[k]-target[i]), i
				}
			}
			for i, k := range active {
				w[k] = max(w[k]+share*(target[i]-w[k]), 0)
			}
			if blocking < 0 {
				break
			}
			w[active[blocking]] = 0
			active = slices.Delete(active, blocking, blocking+1)
		}
	}
	return w
}

// bestOn solves the system on a few coordinates. It is positive definite, so
// elimination needs no pivots, and at this size costs less than calling LAPACK.
func bestOn(active []int, column func(k int) []float64, ridge float64, gains []float64) []float64 {
	n := len(active)
	system, x := solve.NewBlock(n, n+1), make([]float64, n)
	for i, k := range active {
		row, gram := system.Row(i), column(k)
		for j, other := range active {
			row[j] = gram[other]
		}
		row[i], row[n] = row[i]+ridge, gains[k]
		for j := range i {
			pivot := system.Row(j)
			floats.AddScaled(row[j:], -row[j]/pivot[j], pivot[j:])
		}
	}
	for i := n - 1; i >= 0; i-- {
		row := system.Row(i)
		x[i] = (row[n] - floats.Dot(row[i+1:n], x[i+1:])) / row[i]
	}
	return x
}

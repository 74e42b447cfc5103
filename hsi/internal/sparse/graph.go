// Package sparse makes graphs that keep a few edges at each node, and sums of
// graphs.
package sparse

import (
	"cmp"
	"slices"

	"gohsi/hsi/internal/affinity"
	"gohsi/hsi/internal/neighbor"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
)

// BytesPerEdge is the most that is held for each entry of a list of neighbours
// while its graph is made.
const BytesPerEdge = 96

// A Graph is a symmetric W, in compressed rows. It is its own operator.
type Graph struct {
	starts  []int
	columns []int32
	weights []float64
	degrees []float64
	budget  affinity.Budget
}

// Weights gives the weight of each edge in each node's list of neighbours.
type Weights [][]float64

func newWeights(lists [][]neighbor.Edge) Weights {
	weights := make(Weights, len(lists))
	for node, list := range lists {
		weights[node] = make([]float64, len(list))
	}
	return weights
}

// Strongest is the graph in which a pair has the greater of the weights that
// its two nodes give it.
func (w Weights) Strongest(lists [][]neighbor.Edge, budget affinity.Budget) *Graph {
	return w.graph(lists, budget, func(a, b float64) float64 { return max(a, b) })
}

// Summed is the graph in which a pair has the sum of the two.
func (w Weights) Summed(lists [][]neighbor.Edge, budget affinity.Budget) *Graph {
	return w.graph(lists, budget, func(a, b float64) float64 { return a + b })
}

func (w Weights) graph(lists [][]neighbor.Edge, budget affinity.Budget, merge func(a, b float64) float64) *Graph {
	const negligible = 1e-280 // so that no degree is too small to divide by
	type entry struct {
		column int32
		weight float64
	}
	counts := make([]int, len(lists))
	for node, list := range lists {
		counts[node] += len(list)
		for _, edge := range list {
			counts[edge.Node]++
		}
	}
	rows := make([][]entry, len(lists))
	for node, count := range counts {
		rows[node] = make([]entry, 0, count)
	}
	for node, list := range lists {
		for k, edge := range list {
			if weight := w[node][k]; weight > negligible {
				rows[node] = append(rows[node], entry{int32(edge.Node), weight})
				rows[edge.Node] = append(rows[edge.Node], entry{int32(node), weight})
			}
		}
	}
	g := &Graph{starts: make([]int, 1, len(rows)+1), degrees: make([]float64, len(rows)), budget: budget}
	for node, row := range rows {
		slices.SortFunc(row, func(a, b entry) int { return cmp.Compare(a.column, b.column) })
		for k := 0; k < len(row); k++ {
			e := row[k]
			if k+1 < len(row) && row[k+1].column == e.column {
				e.weight = merge(e.weight, row[k+1].weight)
				k++
			}
			g.columns, g.weights = append(g.columns, e.column), append(g.weights, e.weight)
			g.degrees[node] += e.weight
		}
		g.starts = append(g.starts, len(g.columns))
	}
	return g
}

// Edges is the number of pairs that are joined.
func (g *Graph) Edges() int { return len(g.columns) / 2 }

// Operator returns g, which is exact at any tolerance.
func (g *Graph) Operator(*task.Task, float64) (solve.Operator, error) { return g, nil }

// Degrees returns the row sums of W.
func (g *Graph) Degrees() []float64 { return g.degrees }

// Multiply sets dst to W·src.
func (g *Graph) Multiply(t *task.Task, dst, src solve.Block) error {
	return solve.Chunks(t, len(g.degrees), func(_, start, end int) {
		for node := start; node < end; node++ {
			columns, weights := g.columns[g.starts[node]:g.starts[node+1]], g.weights[g.starts[node]:g.starts[node+1]]
			combine(dst.Row(node), src, columns, weights)
		}
	})
}

// combine sets out to a weighted sum of rows of src, four columns at a time so
// that the sums stay in registers.
func combine(out []float64, src solve.Block, rows []int32, weights []float64) {
	col := 0
	for ; col+4 <= len(out); col += 4 {
		var a, b, c, d float64
		for k, row := range rows {
			in, weight := (*[4]float64)(src.Values[int(row)*src.Cols+col:]), weights[k]
			a, b, c, d = a+weight*in[0], b+weight*in[1], c+weight*in[2], d+weight*in[3]
		}
		out[col], out[col+1], out[col+2], out[col+3] = a, b, c, d
	}
	for ; col < len(out); col++ {
		sum := 0.0
		for k, row := range rows {
			sum += weights[k] * src.Values[int(row)*src.Cols+col]
		}
		out[col] = sum
	}
}

// Matrix returns all of W.
func (g *Graph) Matrix(*task.Task) (solve.Block, error) {
	n := len(g.degrees)
	if err := g.budget.Require("the closed form, which holds every pair of pixels,", 8*int64(n)*int64(n)); err != nil {
		return solve.Block{}, err
	}
	w := solve.NewBlock(n, n)
	for node := range n {
		for k := g.starts[node]; k < g.starts[node+1]; k++ {
			w.Row(node)[g.columns[k]] = g.weights[k]
		}
	}
	return w, nil
}

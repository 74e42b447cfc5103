package sparse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/neighbor"
	"gohsi/hsi/internal/space"
	"gohsi/hsi/internal/task"
)

// KernelWeights gives each edge the kernel's value.
func KernelWeights(lists [][]neighbor.Edge) Weights {
	weights := newWeights(lists)
	for node, list := range lists {
		for k, edge := range list {
			weights[node][k] = math.Exp(-edge.Cost)
		}
	}
	return weights
}

// SelfTunedWeights is Zelnik-Manor and Perona's local scaling: an edge weighs
// exp(−c / √(rᵢ rⱼ)), where r is the cost of a node's last neighbour.
func SelfTunedWeights(lists [][]neighbor.Edge) Weights {
	roots, mean := make([]float64, len(lists)), 0.0
	for node, list := range lists {
		if len(list) > 0 {
			roots[node] = math.Sqrt(max(list[len(list)-1].Cost, 0))
			mean += roots[node] / float64(len(lists))
		}
	}
	for node, root := range roots {
		if root == 0 { // among duplicates; their other edges would all vanish
			roots[node] = max(mean, 1e-100)
		}
	}
	weights := newWeights(lists)
	for node, list := range lists {
		for k, edge := range list {
			weights[node][k] = math.Exp(-max(edge.Cost, 0) / (roots[node] * roots[edge.Node]))
		}
	}
	return weights
}

// RankByWindows keeps, of each list, the count nodes whose windows are nearest
// to the node's own by the sum of minimum distances: each pixel of one window
// is matched with the nearest of the other, both ways, and the distances are
// averaged. The vectors are those of m.
func RankByWindows(t *task.Task, m *neighbor.Metric, lists [][]neighbor.Edge, radius, count int) ([][]neighbor.Edge, error) {
	ranked := make([][]neighbor.Edge, len(lists))
	return ranked, m.Each(t, "window distances", func(node int) {
		var own [][]float64
		m.Around(node, radius, func(pixel int) { own = append(own, m.Vector(pixel)) })
		ranked[node] = make([]neighbor.Edge, 0, min(count, len(lists[node])))
		nearest := make([]float64, len(own))
		for _, edge := range lists[node] {
			for i := range nearest {
				nearest[i] = math.Inf(1)
			}
			back, size := 0.0, 0.0
			m.Around(edge.Node, radius, func(pixel int) {
				least := math.Inf(1)
				for i, vector := range own {
					distance := space.SquaredDistance(vector, m.Vector(pixel))
					least, nearest[i] = min(least, distance), min(nearest[i], distance)
				}
				back, size = back+math.Sqrt(least), size+1
			})
			forth := 0.0
			for _, distance := range nearest {
				forth += math.Sqrt(distance)
			}
			ranked[node] = neighbor.Offer(ranked[node], neighbor.Edge{Node: edge.Node, Cost: (forth/float64(len(own)) + back/size) / 2})
		}
	})
}

// ManifoldWeights are those of locally linear embedding: the mixture of a
// node's neighbours, not negative and adding up to 1, that is nearest to it.
func ManifoldWeights(t *task.Task, m *neighbor.Metric, lists [][]neighbor.Edge) (Weights, error) {
	const ridge = 1e-3 // of the trace, as is usual for it
	weights := make(Weights, len(lists))
	return weights, m.Each(t, "manifold weights", func(node int) {
		offsets, trace := make([][]float64, len(lists[node])), 1e-100
		for k, edge := range lists[node] {
			offsets[k] = floats.SubTo(make([]float64, len(m.Vector(node))), m.Vector(edge.Node), m.Vector(node))
			trace += floats.Dot(offsets[k], offsets[k])
		}
		// The least wᵀGw with Σw = 1 is in proportion to the least ½vᵀGv − Σv.
		weights[node] = nonNegative(gramOf(offsets), ridge*trace, slices.Repeat([]float64{trace}, len(offsets)))
		normalise(weights[node])
	})
}

// normalise scales values, which are not negative, to add up to 1, unless all are 0.
func normalise(values []float64) {
	total := 0.0
	for _, value := range values {
		total += value
	}
	if total > 0 {
		floats.Scale(1/total, values)
	}
}

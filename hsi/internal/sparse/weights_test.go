package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/affinity"
	"gohsi/hsi/internal/composite"
	"gohsi/hsi/internal/feature"
	"gohsi/hsi/internal/neighbor"
	"gohsi/hsi/internal/solve"
)

const rows, cols, bands = 9, 11, 12

// mixtures makes spectra as alike as real ones, some of them equal, and finds
// each one's nearest.
func mixtures(t *testing.T, count int) (*neighbor.Metric, [][]neighbor.Edge) {
	t.Helper()
	random, table, nodes := rand.New(rand.NewPCG(3, 3)), feature.NewTable(rows*cols, bands), affinity.Nodes{Rows: rows, Cols: cols}
	for pixel := range rows * cols {
		a, b := random.Float64(), random.Float64()
		for band := range bands {
			table.Row(pixel)[band] = 2 + a*math.Sin(float64(band)) + b*float64(band)/bands + 0.05*random.NormFloat64()
		}
		nodes.Pixels = append(nodes.Pixels, pixel)
	}
	copy(table.Row(5), table.Row(50))
	copy(table.Row(70), table.Row(50))
	m, err := neighbor.New(nil, nodes, []composite.Term{{Weight: 1, Factors: []composite.Factor{{Field: table, Sigma2: 1}}}}, 0)
	if err != nil {
		t.Fatal(err)
	}
	lists, err := m.Find(nil, neighbor.Rule{Count: count})
	if err != nil {
		t.Fatal(err)
	}
	return m, lists
}

// leftOver is a vector less a mixture of others.
func leftOver(vector func(int) []float64, node int, list []neighbor.Edge, weights []float64) []float64 {
	left := slices.Clone(vector(node))
	for k, edge := range list {
		floats.AddScaled(left, -weights[k], vector(edge.Node))
	}
	return left
}

// At the least of a convex problem, what a weight gains equals its price where it
// is positive, and is no more than that where it is 0.
func TestCodesAreTheLeastCostly(t *testing.T) {
	m, lists := mixtures(t, 30)
	coder := NewCoder(m, lists)
	chances, err := coder.Chances(nil, solve.LabelSet{Classes: 2, Seeds: []solve.Seed{{Node: 1}, {Node: 2, Class: 1}, {Node: 3, Class: 1}, {Node: 50}}})
	if err != nil || !floats.EqualApprox(chances.Row(70), []float64{1, 0}, 1e-6) {
		t.Fatalf("the twin of a labelled node has chances %v: %v", chances.Row(70), err)
	}
	for _, chances := range []solve.Block{{}, chances} {
		codes, err := coder.Weights(nil, chances)
		if err != nil {
			t.Fatal(err)
		}
		used := 0
		for node, list := range lists {
			left := leftOver(func(i int) []float64 { return coder.units[i] }, node, list, codes[node])
			for k, edge := range list {
				profit := floats.Dot(left, coder.units[edge.Node]) - sparsity
				if !chances.Empty() {
					profit -= discrimination * math.Pow(floats.Distance(chances.Row(node), chances.Row(edge.Node), 2), 2) / 2
				}
				if weight := codes[node][k]; weight < 0 || profit > 1e-8 || weight > 0 && profit < -1e-8 {
					t.Fatalf("node %d gives node %d weight %g, at a profit of %g", node, edge.Node, weight, profit)
				} else if weight > 0 {
					used++
				}
			}
		}
		if used < len(lists) || used > 8*len(lists) {
			t.Errorf("%d nodes use %d others: the codes are not sparse", len(lists), used)
		}
	}
}

func TestManifoldWeightsRebuildANodeBetterThanOtherMixtures(t *testing.T) {
	m, lists := mixtures(t, 6)
	weights, err := ManifoldWeights(nil, m, lists)
	if err != nil {
		t.Fatal(err)
	}
	for node, list := range lists {
		trace := 0.0
		for _, edge := range list {
			trace += 2 * edge.Cost
		}
		cost := func(w []float64) float64 {
			left := leftOver(m.Vector, node, list, w)
			return floats.Dot(left, left) + 1e-3*trace*floats.Dot(w, w)
		}
		own := weights[node]
		if math.Abs(floats.Sum(own)-1) > 1e-12 || floats.Min(own) < 0 {
			t.Fatalf("node %d has weights %v", node, own)
		}
		for k := range own {
			moved := floats.ScaleTo(make([]float64, len(own)), 0.999, own)
			if moved[k] += 0.001; cost(moved) < cost(own)-1e-14 {
				t.Fatalf("node %d is rebuilt better by %v than by %v", node, moved, own)
			}
		}
	}
}

func TestWindowsAreRankedByTheSumOfMinimumDistances(t *testing.T) {
	m, lists := mixtures(t, rows*cols)
	window := func(node int) (vectors [][]float64) {
		for other := range rows * cols {
			if down, across := other/cols-node/cols, other%cols-node%cols; max(down, -down, across, -across) <= 1 {
				vectors = append(vectors, m.Vector(other))
			}
		}
		return vectors
	}
	oneWay := func(from, to [][]float64) (mean float64) {
		for _, a := range from {
			least := math.Inf(1)
			for _, b := range to {
				least = min(least, floats.Distance(a, b, 2))
			}
			mean += least / float64(len(from))
		}
		return mean
	}
	ranked, err := RankByWindows(nil, m, lists, 1, 4)
	if err != nil {
		t.Fatal(err)
	}
	for node := 0; node < len(ranked); node += 5 {
		var want, got []float64
		for _, edge := range lists[node] {
			want = append(want, (oneWay(window(node), window(edge.Node))+oneWay(window(edge.Node), window(node)))/2)
		}
		for _, edge := range ranked[node] {
			got = append(got, edge.Cost)
		}
		if slices.Sort(want); !floats.EqualApprox(got, want[:4], 1e-12) {
			t.Errorf("node %d keeps distances %v, want %v", node, got, want[:4])
		}
	}
}

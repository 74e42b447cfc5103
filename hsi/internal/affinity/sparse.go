package affinity

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/cholesky"
	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
	"gohsi/internal/memory"
)

// An edge is the entry exp(−exponent) between two nodes, both ways.
type edge struct {
	a, b     int32
	exponent float32
}

// sparseEdgeBytes is what an edge takes while a sparse kernel is made of it.
const sparseEdgeBytes = 40

// A sparse kernel lists each node's entries, in float64.
type sparse struct {
	starts  []int
	others  []int32
	values  []float64
	rowSums []float64
}

func newSparse(t *task.Task, nodes int, edges [][]edge) (*sparse, error) {
	s := &sparse{starts: make([]int, nodes+1)}
	for _, list := range edges {
		for _, e := range list {
			s.starts[e.a+1]++
			s.starts[e.b+1]++
		}
	}
	for node := range nodes {
		s.starts[node+1] += s.starts[node]
	}
	s.others, s.values = memory.Large[int32](s.starts[nodes]), memory.Large[float64](s.starts[nodes])
	next := slices.Clone(s.starts)
	for _, list := range edges {
		if err := t.Err(); err != nil {
			return nil, err
		}
		for _, e := range list {
			value := math.Exp(-float64(e.exponent))
			s.others[next[e.a]], s.values[next[e.a]] = e.b, value
			s.others[next[e.b]], s.values[next[e.b]] = e.a, value
			next[e.a]++
			next[e.b]++
		}
	}
	var err error
	s.rowSums, err = sumRows(t, s.multiplier(false), nodes, lift)
	return s, err
}

func (s *sparse) degrees() []float64 { return s.rowSums }

func (s *sparse) plan() Plan {
	return Plan{Bytes: 12*int64(len(s.others)) + 16*int64(len(s.starts)), Work: 30 * 2 * simd.Side * float64(len(s.others))}
}

func (s *sparse) multiplier(bool) multiplier {
	return func(t *task.Task, dst, src solve.Block, weight float64) error {
		return solve.Chunks(t, dst.Rows(), func(_, start, end int) {
			for node := start; node < end; node++ {
				s.addRow(dst.Row(node), node, src, weight)
			}
		})
	}
}

// addRow adds weight × the node's entries × src to sums.
func (s *sparse) addRow(sums []float64, node int, src solve.Block, weight float64) {
	for k := s.starts[node]; k < s.starts[node+1]; k++ {
		floats.AddScaled(sums, weight*s.values[k], src.Row(int(s.others[k])))
	}
}

func (s *sparse) addTo(t *task.Task, m *cholesky.Matrix, scales []float64, weight float64) error {
	return t.Parallel(len(scales), func(_, node int) {
		for k := s.starts[node]; k < s.starts[node+1]; k++ {
			if other := int(s.others[k]); other < node {
				m.Add(node, other, weight*s.values[k]*scales[node]*scales[other])
			}
		}
	})
}

package affinity

import (
	"fmt"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/cholesky"
	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
)

// A dense kernel holds every entry in float64. It serves a user's function,
// of which nothing is known that would allow better.
type dense struct {
	entries solve.Block
	rowSums []float64
}

func newDense(t *task.Task, name string, f formula, budget Budget) (*dense, error) {
	entries, err := newMatrix(fmt.Sprintf("the %s term, which holds every pair of pixels,", name), f, budget)
	if err != nil {
		return nil, err
	}
	if err := f.addTo(t, name, entries, 1); err != nil {
		return nil, err
	}
	d := &dense{entries: entries, rowSums: make([]float64, entries.Cols)}
	for node := range d.rowSums {
		d.rowSums[node] = lift * floats.Sum(entries.Row(node))
	}
	return d, nil
}

// newMatrix returns n × n zeros, if they fit beside the formula's vectors.
func newMatrix(what string, f formula, budget Budget) (solve.Block, error) {
	n := len(f.nodes.Pixels)
	if err := budget.Require(what, 8*int64(n)*int64(n+f.vectors().Dims())); err != nil {
		return solve.Block{}, err
	}
	return solve.NewBlock(n, n), nil
}

func (d *dense) degrees() []float64 { return d.rowSums }

func (d *dense) plan() Plan {
	count := float64(len(d.entries.Values))
	return Plan{Method: "every pair stored", Bytes: 8 * int64(count), Work: 30 * 2 * simd.Side * count}
}

func (d *dense) multiplier(bool) multiplier {
	return func(t *task.Task, dst, src solve.Block, weight float64) error {
		matrix := func(b solve.Block, start, end int) blas64.General {
			return blas64.General{Rows: end - start, Cols: b.Cols, Stride: b.Cols, Data: b.Values[start*b.Cols:]}
		}
		n := d.entries.Cols
		return solve.Chunks(t, n, func(_, start, end int) {
			blas64.Gemm(blas.NoTrans, blas.NoTrans, weight, matrix(d.entries, start, end), matrix(src, 0, n), 1, matrix(dst, start, end))
		})
	}
}

func (d *dense) addTo(t *task.Task, m *cholesky.Matrix, scales []float64, weight float64) error {
	return t.Parallel(simd.Ceil(len(scales), simd.Side), func(_, p int) {
		for row := p * simd.Side; row < min((p+1)*simd.Side, len(scales)); row++ {
			node := int(m.Nodes[row])
			values := d.entries.Row(node)
			for _, other := range m.Nodes[:row] {
				m.Add(node, int(other), weight*values[other]*scales[node]*scales[other])
			}
		}
	})
}

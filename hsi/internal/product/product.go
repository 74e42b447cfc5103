// Package product multiplies small float64 matrices at the speed of the CPU's
// vector units, which gonum's own product does not reach.
package product

import (
	"unsafe"

	"gohsi/hsi/internal/simd"
)

// A Matrix has its rows padded with zeros to whole tiles.
type Matrix struct {
	Rows, Cols, Stride int
	Values             []float64
}

// New returns a matrix of zeros. Both sides are at least 1.
func New(rows, cols int) Matrix {
	stride := padded(cols)
	return Matrix{rows, cols, stride, make([]float64, padded(rows)*stride)}
}

func padded(n int) int { return simd.Ceil(n, simd.Side) * simd.Side }

// Row is the row itself, not a copy.
func (m Matrix) Row(i int) []float64 { return m.Values[i*m.Stride:][:m.Cols] }

// SetCol copies values into a column.
func (m Matrix) SetCol(j int, values []float64) {
	for i, value := range values {
		m.Values[i*m.Stride+j] = value
	}
}

func (m Matrix) wide() []simd.WideRow {
	return unsafe.Slice((*simd.WideRow)(m.Values), len(m.Values)/simd.WideSide)
}

// AddInner adds aᵀb to m, which is a.Cols × b.Cols.
func (m Matrix) AddInner(a, b Matrix) {
	kernels, out, in, step := simd.Best(), m.wide(), b.wide(), b.Stride/simd.WideSide
	for i := 0; i < a.Cols; i += simd.Side {
		for j := range simd.Ceil(b.Cols, simd.WideSide) {
			kernels.AddInnerWide(out[i*step+j:], step, a.Values, i, a.Stride, in[j:], step, a.Rows)
		}
	}
}

// SetInner sets m to aᵀb.
func (m Matrix) SetInner(a, b Matrix) {
	clear(m.Values)
	m.AddInner(a, b)
}

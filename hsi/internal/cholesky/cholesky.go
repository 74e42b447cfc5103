// Package cholesky solves (I − B)x = b in float32, for a symmetric B with no
// negative entry and no eigenvalue as large as 1.
//
// For such a matrix the factor L has no positive entry off its diagonal, and
// every sum in the method, but those on the diagonal, has terms of one sign. So
// even the tiniest entry of x keeps its relative accuracy.
package cholesky

import (
	"errors"
	"math"
	"runtime"

	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/task"
	"gohsi/internal/memory"
)

// Entries of L and x are held times Unit, and dropped below tiny. Then no
// product is subnormal, which would be slow, and all above 2e-37 is kept.
const (
	Unit = 0x1p60
	tiny = 0x1p-62
)

const side = simd.Side

// A Matrix holds B, and after Factorise its factor.
type Matrix struct {
	// panels[p][j][i] is the entry at row 16p + i and column j: first of B times
	// Unit², and then of −L times Unit.
	panels [][]simd.Row
	// inverses[p] is the inverse of L's p-th diagonal tile, times Unit.
	inverses []simd.Tile
	kernels  *simd.Kernels
}

// Bytes is the memory that a matrix of n rows takes.
func Bytes(n int) int64 {
	panels := int64(simd.Ceil(n, side))
	return panels * (panels + 3) / 2 * simd.TileBytes
}

// Work is the operations that it takes to factorise and solve for cols columns.
func Work(n, cols int) float64 { return float64(n) * float64(n) * (float64(n)/3 + 2*float64(cols)) }

// New returns a B of zeros.
func New(n int) *Matrix {
	count := simd.Ceil(n, side)
	m := &Matrix{panels: make([][]simd.Row, count), inverses: make([]simd.Tile, count), kernels: simd.Best()}
	rows := memory.Large[simd.Row](side * count * (count + 1) / 2)
	for p := range m.panels {
		m.panels[p], rows = rows[:(p+1)*side], rows[(p+1)*side:]
	}
	return m
}

// Add adds to B[i][j] and B[j][i] a value, which is given times Unit².
// Goroutines may add to different entries at once.
func (m *Matrix) Add(i, j int, value float64) {
	row, col := max(i, j), min(i, j)
	m.panels[row/side][col][row%side] += float32(value)
}

// AddColumn is Add(i, j, weight × values[i] × scales[i] × scales[j]) for every
// i above j, and much faster.
func AddColumn[T float32 | float64](m *Matrix, j int, values []T, scales []float64, weight float64) {
	// The column's lines lie far apart. Touching them first lets the misses overlap.
	var touched float32
	for _, panel := range m.panels[j/side:] {
		touched += panel[j][0]
	}
	runtime.KeepAlive(touched)
	weight *= scales[j]
	for start := j + 1; start < len(scales); {
		end := min((start/side+1)*side, len(scales))
		line := m.panels[start/side][j][start%side:][:end-start]
		values, scales := values[start:][:len(line)], scales[start:][:len(line)]
		for i := range line {
			line[i] += float32(weight * float64(values[i]) * scales[i])
		}
		start = end
	}
}

func tile(panel []simd.Row, index int) *simd.Tile { return (*simd.Tile)(panel[index*side:]) }

// The work is cut so that its pieces stay in the cache: a band of the factor's
// panels meets a group of other panels, a stretch of columns at a time.
const (
	band    = 8
	group   = 4
	stretch = band * side
)

// Factorise replaces B with the factor of I − B.
func (m *Matrix) Factorise(t *task.Task) error {
	count := len(m.panels)
	stage := t.Stage("factorisation", int64(count))
	for first := 0; first < count; first += band {
		end := min(first+band, count)
		below, definite := m.panels[end:], true
		err := t.Parallel(1+simd.Ceil(len(below), group), func(_, item int) {
			if item > 0 {
				m.gather(below[(item-1)*group:min(item*group, len(below))], 0, first, end)
				return
			}
			m.gather(m.panels[first:end], 0, first, end)
			for p := first; p < end; p++ {
				m.finish(m.panels[p], first, p)
				m.kernels.AddInner(tile(m.panels[p], p), m.panels[p][first*side:p*side], m.panels[p][first*side:])
				definite = definite && m.invertDiagonal(p)
			}
		})
		if err == nil && !definite {
			err = errors.New("the matrix is not positive definite in float32")
		}
		if err == nil {
			err = t.Parallel(len(below), func(_, p int) { m.finish(below[p], first, end) })
		}
		if err != nil {
			return err
		}
		stage.Add(int64(end - first))
	}
	return nil
}

// gather adds to the panels' tiles [first, end) what their earlier tiles give
// them. Those before start are 0.
func (m *Matrix) gather(panels [][]simd.Row, start, first, end int) {
	for k := start * side; k < first*side; k += stretch {
		for _, panel := range panels {
			for p := first; p < min(end, len(panel)/side); p++ {
				m.kernels.AddInner(tile(panel, p), m.panels[p][k:k+stretch], panel[k:])
			}
		}
	}
}

// finish completes a panel's tiles [first, end), after gather.
func (m *Matrix) finish(panel []simd.Row, first, end int) {
	sum := new(simd.Tile)
	for p := first; p < end; p++ {
		own := tile(panel, p)
		m.kernels.AddInner(own, m.panels[p][first*side:p*side], panel[first*side:])
		m.lower(sum, own)
		*own = simd.Tile{}
		m.kernels.AddProduct(own, &m.inverses[p], sum)
		m.lower(own, own)
	}
}

// lower takes a tile from the scale Unit² to Unit.
func (m *Matrix) lower(dst, src *simd.Tile) { m.kernels.Rescale(dst, src, 1/Unit, Unit*tiny) }

// invertDiagonal factorises a diagonal tile in float64, and keeps the inverse.
func (m *Matrix) invertDiagonal(p int) (definite bool) {
	var l, inverse [side][side]float64
	sums := tile(m.panels[p], p)
	for i := range side {
		for j := 0; j <= i; j++ {
			value := -float64(sums[j][i]) / (Unit * Unit)
			for k := range j {
				value -= l[i][k] * l[j][k]
			}
			if j < i {
				l[i][j] = value / l[j][j]
			} else if l[i][i] = math.Sqrt(1 + value); !(l[i][i] > 0) {
				return false
			}
		}
		inverse[i][i] = 1
		for j := 0; j <= i; j++ {
			for k := j; k < i; k++ {
				inverse[i][j] -= l[i][k] * inverse[k][j]
			}
			inverse[i][j] /= l[i][i]
			m.inverses[p][i][j] = float32(inverse[i][j] * Unit)
		}
	}
	return true
}

// Solve replaces each panel of 16 right-hand sides, given times Unit², with the
// solutions times Unit. Each solution must be at most 1 in norm. Rows that
// start with zeros in neighbouring panels cost less.
func (m *Matrix) Solve(t *task.Task, panels [][]simd.Row) error {
	// No panel's bits depend on its group, so each core can get an equal share.
	groups := min(len(panels), simd.Ceil(len(panels), group*task.Workers())*task.Workers())
	return t.Parallel(groups, func(_, item int) {
		own := panels[item*len(panels)/groups : (item+1)*len(panels)/groups]
		start := len(m.panels)
		for _, panel := range own {
			start = min(start, leadingZeros(panel)/stretch*band)
		}
		for first := start; first < len(m.panels) && t.Err() == nil; first += band {
			end := min(first+band, len(m.panels))
			m.gather(own, start, first, end)
			for _, panel := range own {
				m.finish(panel, first, end)
			}
		}
		m.substituteBack(t, own)
	})
}

func leadingZeros(panel []simd.Row) int {
	count := 0
	for count < len(panel) && panel[count] == (simd.Row{}) {
		count++
	}
	return count
}

func (m *Matrix) substituteBack(t *task.Task, panels [][]simd.Row) {
	sum := new(simd.Tile)
	for _, panel := range panels {
		for p := range m.panels {
			m.kernels.Rescale(tile(panel, p), tile(panel, p), Unit, 0)
		}
	}
	for p := len(m.panels) - 1; p >= 0 && t.Err() == nil; p-- {
		for _, panel := range panels {
			own := tile(panel, p)
			m.lower(sum, own)
			*own = simd.Tile{}
			m.kernels.AddInner(own, m.inverses[p][:], sum[:])
			m.lower(own, own)
		}
		for q := range p {
			for _, panel := range panels {
				m.kernels.AddProduct(tile(panel, q), tile(m.panels[p], q), tile(panel, p))
			}
		}
	}
}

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
	"slices"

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
	// Nodes has the node of each row and column, and Rows the row of each node.
	Nodes, Rows []int32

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

// New returns a B of zeros, with a row for each of the nodes in turn.
func New(nodes []int32) *Matrix {
	count := simd.Ceil(len(nodes), side)
	m := &Matrix{
		Nodes: nodes, Rows: make([]int32, len(nodes)),
		panels: make([][]simd.Row, count), inverses: make([]simd.Tile, count), kernels: simd.Best(),
	}
	for row, node := range nodes {
		m.Rows[node] = int32(row)
	}
	rows := memory.Large[simd.Row](side * count * (count + 1) / 2)
	for p := range m.panels {
		m.panels[p], rows = rows[:(p+1)*side], rows[(p+1)*side:]
	}
	return m
}

// Add adds to the entry of two nodes a value, which is given times Unit².
// Goroutines may add to different entries at once.
func (m *Matrix) Add(i, j int, value float64) {
	row, col := max(m.Rows[i], m.Rows[j]), min(m.Rows[i], m.Rows[j])
	m.panels[row/side][col][row%side] += float32(value)
}

// Panel returns the entries of the 16 rows from 16p on, for adding to them as
// Add does: a line for each column. Those on and above the diagonal are ignored.
func (m *Matrix) Panel(p int) []simd.Row { return m.panels[p] }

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
	for row := range count * side {
		m.panels[row/side][row][row%side] = 0
	}
	for first := 0; first < count; first += band {
		end := min(first+band, count)
		below, definite := slices.Collect(slices.Chunk(m.panels[end:], group)), true
		err := t.Parallel(1+len(below), func(_, item int) {
			if item > 0 {
				m.gather(below[item-1], nil, first, end)
				return
			}
			m.gather(m.panels[first:end], nil, first, end)
			for p := first; p < end; p++ {
				m.finish(m.panels[p:p+1], first, p)
				m.kernels.AddInner(tile(m.panels[p], p), m.panels[p][first*side:p*side], m.panels[p][first*side:])
				definite = definite && m.invertDiagonal(p)
			}
		})
		if err == nil && !definite {
			err = errors.New("the matrix is not positive definite in float32")
		}
		if err == nil {
			err = t.Parallel(len(below), func(_, item int) { m.finish(below[item], first, end) })
		}
		if err != nil {
			return err
		}
		stage.Add(int64(end - first))
	}
	return nil
}

// gather adds to the panels' tiles [first, end) what their earlier tiles give
// them. The panels must rise in length. If zeros is not nil, it must rise too,
// and each panel starts with that many rows of 0.
func (m *Matrix) gather(panels [][]simd.Row, zeros []int, first, end int) {
	for k := 0; k < first*side; k += stretch {
		started := len(panels)
		if zeros != nil {
			started, _ = slices.BinarySearch(zeros, k+stretch)
		}
		for pair := range slices.Chunk(panels[:started], 2) {
			one, other := pair[0], pair[len(pair)-1]
			for p := first; p < min(end, len(other)/side); p++ {
				if own := m.panels[p][k : k+stretch]; len(pair) == 2 && p < len(one)/side {
					m.kernels.AddInnerTwice(tile(one, p), tile(other, p), own, one[k:], other[k:])
				} else {
					m.kernels.AddInner(tile(other, p), own, other[k:])
				}
			}
		}
	}
}

// finish completes the panels' tiles [first, end), after gather.
func (m *Matrix) finish(panels [][]simd.Row, first, end int) {
	sum := new(simd.Tile)
	for pair := range slices.Chunk(panels, 2) {
		one, other := pair[0], pair[len(pair)-1]
		for p := first; p < end; p++ {
			if own := m.panels[p][first*side : p*side]; len(pair) == 2 {
				m.kernels.AddInnerTwice(tile(one, p), tile(other, p), own, one[first*side:], other[first*side:])
			} else {
				m.kernels.AddInner(tile(one, p), own, one[first*side:])
			}
			for _, panel := range pair {
				own := tile(panel, p)
				m.lower(sum, own)
				*own = simd.Tile{}
				m.kernels.AddProduct(own, &m.inverses[p], sum)
				m.lower(own, own)
			}
		}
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
// solutions times Unit. Each solution must be at most 1 in norm. Rows of zeros
// at the start of a panel cost less.
func (m *Matrix) Solve(t *task.Task, panels [][]simd.Row) error {
	// No panel's bits depend on its group. They are dealt in turn, since
	// neighbours start with as many zeros.
	const mostInGroup = 2 * group
	groups := min(len(panels), simd.Ceil(len(panels), mostInGroup*task.Workers())*task.Workers())
	return t.Parallel(groups, func(_, item int) {
		var own [][]simd.Row
		var zeros []int
		for i := item; i < len(panels); i += groups {
			count := leadingZeros(panels[i])
			at, _ := slices.BinarySearch(zeros, count)
			own, zeros = slices.Insert(own, at, panels[i]), slices.Insert(zeros, at, count)
		}
		for first := 0; first < len(m.panels) && t.Err() == nil; first += band {
			end := min(first+band, len(m.panels))
			m.gather(own, zeros, first, end)
			started, _ := slices.BinarySearch(zeros, end*side)
			m.finish(own[:started], first, end)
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
	for end := len(m.panels); end > 0 && t.Err() == nil; end -= band {
		first := max(end-band, 0)
		for p := end - 1; p >= first; p-- {
			m.addSolved(panels, p, p+1, end)
			for _, panel := range panels {
				own := tile(panel, p)
				m.lower(sum, own)
				*own = simd.Tile{}
				m.kernels.AddInner(own, m.inverses[p][:], sum[:])
				m.lower(own, own)
			}
		}
		for q := range first {
			m.addSolved(panels, q, first, end)
		}
	}
}

// addSolved adds to each panel's tile q what its solved tiles [first, end) give it.
func (m *Matrix) addSolved(panels [][]simd.Row, q, first, end int) {
	for pair := range slices.Chunk(panels, 2) {
		one, other := pair[0], pair[len(pair)-1]
		for p := end - 1; p >= first; p-- {
			if own := tile(m.panels[p], q); len(pair) == 2 {
				m.kernels.AddProductTwice(tile(one, q), tile(other, q), own, tile(one, p), tile(other, p))
			} else {
				m.kernels.AddProduct(tile(one, q), own, tile(one, p))
			}
		}
	}
}

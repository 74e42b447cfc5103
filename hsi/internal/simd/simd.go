// Package simd holds the inner loops of the solver, on tiles of 16 × 16.
//
// Each has a plain Go form, which defines it, and assembly for AVX2, AVX-512
// and NEON, which the program in gen writes from one template. The best set
// that the CPU has is chosen on first use, if it agrees with plain Go on a
// small sample.
package simd

import (
	"sync"
	"unsafe"
)

//go:generate go run ./gen

// Side is the length of a Row, and the number of rows in a Tile.
const Side = 16

// A Row is one cache line. A slice of rows is a panel: 16 vectors side by
// side, so that row k holds the k-th coordinate of each. Its length is padded
// with zeros to a Depth.
type Row [Side]float32

// A Tile is a 16 × 16 matrix.
type Tile [Side]Row

// TileBytes is the size of a Tile.
const TileBytes = Side * Side * 4

// WideSide is the length of a WideRow.
const WideSide = 8

// A WideRow is one cache line of float64.
type WideRow [WideSide]float64

// Flatten returns the same memory as one slice of numbers.
func Flatten(rows []WideRow) []float64 { return unsafe.Slice(&rows[0][0], len(rows)*WideSide) }

// MaxCutoff is the largest exponent for which exp(−x) is a normal float32.
const MaxCutoff = 87

// Kernels is one implementation of the inner loops.
type Kernels struct {
	Name string
	// Speed is the float32 operations a second that one core typically reaches,
	// for estimates that must be the same on every run.
	Speed float64

	addInner     func(c *Tile, a, b *Row, depth int)
	addProduct   func(c, a, b *Tile)
	distances    func(c *Tile, a, b *Row, depth int, u, v *Row) float32
	decay        func(c *Tile, cutoff float32)
	rescale      func(dst, src *Tile, factor, floor float32)
	addScaled    func(dst, src, scales *Row, factor float32)
	project      func(dst, a *Row, w *float32, depth int)
	addInnerWide func(c *WideRow, cStep int, a *float64, aStep int, b *WideRow, bStep, depth int)
	spin         func(tiles int) // as many multiply-adds as the tiles have entries, to measure the peak

	// These are nil where they would be no faster than two calls.
	addInnerTwice   func(c *Tile, a, b *Row, depth int, c2 *Tile, b2 *Row)
	addProductTwice func(c, a, b, c2, b2 *Tile)
}

// Best returns the fastest kernels that work on this machine.
var Best = sync.OnceValue(func() *Kernels { return firstSound(native()) })

// All returns every implementation that this CPU can run, unchecked.
func All() []*Kernels { return append(native(), plain) }

// AddInner adds aᵀb to c: c[i][j] += Σ a[k][i] b[k][j], over the rows of a.
func (s *Kernels) AddInner(c *Tile, a, b []Row) {
	if len(a) > 0 {
		s.addInner(c, &a[0], &b[:len(a)][0], depthOf(a))
	}
}

// AddProduct adds ab to c, which must be neither of them.
func (s *Kernels) AddProduct(c, a, b *Tile) { s.addProduct(c, a, b) }

// AddInnerTwice is AddInner(c, a, b) and AddInner(c2, a, b2), bit for bit.
func (s *Kernels) AddInnerTwice(c, c2 *Tile, a, b, b2 []Row) {
	if s.addInnerTwice == nil || len(a) == 0 {
		s.AddInner(c, a, b)
		s.AddInner(c2, a, b2)
		return
	}
	s.addInnerTwice(c, &a[0], &b[:len(a)][0], depthOf(a), c2, &b2[:len(a)][0])
}

// AddProductTwice is AddProduct(c, a, b) and AddProduct(c2, a, b2), bit for bit.
func (s *Kernels) AddProductTwice(c, c2, a, b, b2 *Tile) {
	if s.addProductTwice == nil {
		s.addProduct(c, a, b)
		s.addProduct(c2, a, b2)
		return
	}
	s.addProductTwice(c, a, b, c2, b2)
}

var identity = func() (tile Tile) {
	for i := range tile {
		tile[i][i] = 1
	}
	return tile
}()

// Transpose sets dst, which must not be src, to srcᵀ. Its entries must be finite.
func (s *Kernels) Transpose(dst, src *Tile) {
	*dst = Tile{}
	s.AddInner(dst, src[:], identity[:])
}

// Distances sets c[i][j] to (u[i] + v[j]) − 2 Σ a[k][i] b[k][j], and returns
// the least entry. Swapping the two sides transposes c, bit for bit.
func (s *Kernels) Distances(c *Tile, a, b []Row, u, v *Row) float32 {
	return s.distances(c, &a[0], &b[:len(a)][0], depthOf(a), u, v)
}

// Decay replaces each entry x with exp(−x), or with 0 if x is above cutoff,
// which is at most MaxCutoff. A negative x counts as 0.
func (s *Kernels) Decay(c *Tile, cutoff float32) { s.decay(c, cutoff) }

// Rescale sets dst, which may be src, to factor × src, with 0 for each entry
// that is smaller in size than floor.
func (s *Kernels) Rescale(dst, src *Tile, factor, floor float32) { s.rescale(dst, src, factor, floor) }

// AddScaled adds (factor × src[i]) × scales[i] to each dst[i].
func (s *Kernels) AddScaled(dst, src, scales *Row, factor float32) {
	s.addScaled(dst, src, scales, factor)
}

// Project sets dst[i] to Σ a[k][i] w[k].
func (s *Kernels) Project(dst *Row, a []Row, w []float32) {
	s.project(dst, &a[0], &w[:len(a)][0], depthOf(a))
}

const depthStep = 4

// Depth is the length of a panel of vectors with dims coordinates.
func Depth(dims int) int { return Ceil(dims, depthStep) * depthStep }

func depthOf(panel []Row) int {
	if len(panel)%depthStep != 0 {
		panic("simd: a panel is not padded")
	}
	return len(panel)
}

// AddInnerWide is AddInner in float64, with strides. For i below Side:
//
//	c[i·cStep][j] += Σ a[aStart + k·aStep + i] b[k·bStep][j], over k below depth.
//
// With aStep −1 it is a convolution.
func (s *Kernels) AddInnerWide(c []WideRow, cStep int, a []float64, aStart, aStep int, b []WideRow, bStep, depth int) {
	last := aStart + (depth-1)*aStep
	_, _, _, _ = c[(Side-1)*cStep], a[min(aStart, last)], a[max(aStart, last)+Side-1], b[(depth-1)*bStep]
	s.addInnerWide(&c[0], cStep, &a[aStart], aStep, &b[0], bStep, depth)
}

// Ceil is the number of pieces of the given size that cover n.
func Ceil(n, size int) int { return (n + size - 1) / size }

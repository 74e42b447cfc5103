package array

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/task"
	"gohsi/internal/memory"
)

// A Window is the part of an image to load: rows [Top, Bottom), columns
// [Left, Right), and Bands in rising order.
type Window struct {
	Top, Bottom, Left, Right int
	Bands                    []int
}

// The sink's own numbering of an image's axes.
const (
	row = iota
	col
	band
)

// A Sink gathers a window of an array. Put is safe for concurrent use.
type Sink struct {
	Task *task.Task

	array     *Array
	axes      [3]int // where row, col and band are in the array's shape
	side      [3]int
	low, high [3]int // the window; for bands, what spans them
	bands     []int
	out       []byte

	// With a fold, the fields above are of the list of pixels, and these of the image.
	fold, foldTop, foldRows, foldCols int
}

// Load reads a window, which must lie inside the array and hold something.
func Load(t *task.Task, a *Array, axes Axes, window Window) (*raster.Raster, error) {
	r := &raster.Raster{Rows: window.Bottom - window.Top, Cols: window.Right - window.Left, Bands: len(window.Bands)}
	size := a.Type.Size()
	if a.Half {
		size += 4
	}
	what := fmt.Sprintf("%d × %d × %d %s values", r.Rows, r.Cols, r.Bands, a.Element)
	if err := memory.Require("holding "+what, Product(r.Rows, r.Cols, r.Bands, size)); err != nil {
		return nil, fmt.Errorf("%w; load a window or fewer bands (hsi.Crop and hsi.KeepBands, or convert with --crop and --bands)", err)
	}
	r.Values = a.Type.Make(r.Rows * r.Cols * r.Bands)
	s := &Sink{
		Task: t, array: a, bands: window.Bands, out: r.Values.Bytes(),
		axes: [3]int{axes.Row, axes.Col, axes.Band},
		side: [3]int{a.Side(axes.Row), a.Side(axes.Col), a.Side(axes.Band)},
		low:  [3]int{window.Top, window.Left, window.Bands[0]},
		high: [3]int{window.Bottom, window.Right, window.Bands[r.Bands-1] + 1},
	}
	if axes.Fold > 0 {
		s.fold, s.foldTop, s.foldRows, s.foldCols = axes.Fold, window.Top, r.Rows, r.Cols
		s.low[row], s.high[row], s.low[col], s.high[col] = window.Left*axes.Fold, window.Right*axes.Fold, 0, 1
	}
	// Workers that met on a fresh huge page would each clear a copy of it.
	const hugePage = 2 << 20
	if err := t.Parallel(len(s.out)/hugePage, func(_, page int) { s.out[page*hugePage] = 0 }); err != nil {
		return nil, err
	}
	if err := a.Read(s); err != nil {
		return nil, err
	}
	if a.BigEndian {
		const piece = 1 << 20
		err := t.Parallel((len(s.out)+piece-1)/piece, func(_, i int) {
			SwapBytes(s.out[i*piece:min((i+1)*piece, len(s.out))], a.Type.Size())
		})
		if err != nil {
			return nil, err
		}
	}
	if a.Half {
		r.Values = widen(raster.View[uint16](s.out))
	}
	r.Meta = a.Meta.ForBands(window.Bands)
	r.Geo = r.Geo.Crop(window.Top, window.Left)
	return r, nil
}

// Numbers reads all of a small array with at most two long axes, in row order.
// It returns nil for any other, and for one that cannot be read.
func (a *Array) Numbers(t *task.Task) raster.Values {
	long := append(a.LongAxes(), Absent, Absent)
	if a.Read == nil || len(long) > 4 || a.Count() == 0 || a.Count() > 1<<22 {
		return nil
	}
	bare := *a
	bare.Meta = raster.Meta{}
	r, err := Load(t.Quiet(), &bare, Axes{Row: long[0], Col: long[1], Band: Absent}, Window{Bottom: a.Side(long[0]), Right: a.Side(long[1]), Bands: []int{0}})
	if err != nil {
		return nil
	}
	return r.Values
}

// Span returns the range of an axis of the array in which anything is wanted.
func (s *Sink) Span(axis int) (low, high int) {
	if i := slices.Index(s.axes[:], axis); i >= 0 {
		return s.low[i], s.high[i]
	}
	return 0, 1
}

// Wants reports whether anything is wanted in a block. Its arguments have an
// entry for each axis of the array.
func (s *Sink) Wants(start, size []int) bool {
	for axis := range start {
		low, high := s.Span(axis)
		if start[axis] >= high || start[axis]+size[axis] <= low {
			return false
		}
	}
	if axis := s.axes[band]; axis != Absent {
		return s.bandsBefore(start[axis]) < s.bandsBefore(start[axis]+size[axis])
	}
	return true
}

// Whole reports whether every value is wanted.
func (s *Sink) Whole() bool { return int64(len(s.out)) == s.array.Bytes() }

func (s *Sink) bandsBefore(band int) int {
	count, _ := slices.BinarySearch(s.bands, band)
	return count
}

// Put keeps what is wanted of a block, which may overhang the array. Strides
// count values; data starts at the block's corner.
func (s *Sink) Put(start, size, strides []int, data []byte) {
	if !s.Wants(start, size) {
		return
	}
	var from, to, step [3]int
	for i, axis := range s.axes {
		to[i] = 1
		if axis != Absent {
			from[i], to[i], step[i] = start[axis], start[axis]+size[axis], strides[axis]
		}
	}
	b := block{rowStep: step[row], colStep: step[col], band: s.bandsBefore(from[band])}
	top, left := max(from[row], s.low[row]), max(from[col], s.low[col])
	b.row, b.rows = top-s.low[row], min(to[row], s.high[row])-top
	b.col, b.cols = left-s.low[col], min(to[col], s.high[col])-left
	corner := (top-from[row])*step[row] + (left-from[col])*step[col]
	wanted := s.bands[b.band:s.bandsBefore(to[band])]
	b.bandStarts = make([]int, len(wanted))
	for i, number := range wanted {
		b.bandStarts[i] = corner + (number-from[band])*step[band]
	}
	s.place(b, data)
}

// Fill puts one stored value all over a block that the file leaves out.
func (s *Sink) Fill(start, size []int, value []byte) {
	if slices.ContainsFunc(value, func(b byte) bool { return b != 0 }) {
		s.Put(start, size, make([]int, len(start)), append(make([]byte, 0, 8), value...))
	}
}

// Each runs do for n pieces of work on every core, with progress, and returns
// the first error. Worker is in [0, task.Workers()).
func (s *Sink) Each(n int, do func(worker, item int) error) error {
	stage := s.Task.Stage("loading", int64(n))
	var failure firstError
	err := s.Task.Parallel(n, func(worker, item int) {
		if failure.get() == nil {
			failure.set(do(worker, item))
			stage.Add(1)
		}
	})
	if err != nil {
		return err
	}
	return failure.get()
}

// SwapBytes reverses the bytes of each value, in place.
func SwapBytes(data []byte, size int) {
	switch size {
	case 2:
		values := raster.View[uint16](data)
		for i, value := range values {
			values[i] = bits.ReverseBytes16(value)
		}
	case 4:
		values := raster.View[uint32](data)
		for i, value := range values {
			values[i] = bits.ReverseBytes32(value)
		}
	case 8:
		values := raster.View[uint64](data)
		for i, value := range values {
			values[i] = bits.ReverseBytes64(value)
		}
	}
}

func widen(halves []uint16) raster.Slice[float32] {
	values := make(raster.Slice[float32], len(halves))
	for i, half := range halves {
		sign, rest := uint32(half>>15)<<31, uint32(half&0x7fff)<<13
		if half&0x7c00 == 0x7c00 { // infinite or NaN
			values[i] = math.Float32frombits(sign | 0x7f800000 | rest)
		} else { // the exponents' biases differ by 112, for subnormal numbers too
			values[i] = math.Float32frombits(sign|rest) * 0x1p112
		}
	}
	return values
}

// Grow returns a buffer of the given size, aligned for any value, in the
// memory of the old one if that is enough.
func Grow(buffer []byte, size int) []byte {
	if cap(buffer) < size {
		buffer = make([]byte, (size+7)&^7)
	}
	return buffer[:size]
}

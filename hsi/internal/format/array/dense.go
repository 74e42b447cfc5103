package array

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"gohsi/hsi/internal/task"
)

// A slab is the part of a plainly stored array that is read at once: the
// window, narrowed along one axis. Axes are the sink's.
type slab struct {
	order    [3]int // slowest first
	from, to [3]int // for bands, indices into the wanted ones, unless they are the fastest axis
}

// plan returns the slab of the whole window, for values stored in an order.
func (s *Sink) plan(order []int) slab {
	whole := slab{order: [3]int{row, col, band}, from: s.low, to: s.high}
	place := func(i int) int {
		if s.side[i] == 1 {
			return -1 // it could be anywhere, and outermost makes the runs longest
		}
		return slices.Index(order, s.axes[i])
	}
	slices.SortStableFunc(whole.order[:], func(a, b int) int { return place(a) - place(b) })
	fastest := whole.order[2]
	if fastest != band {
		whole.from[band], whole.to[band] = 0, len(s.bands)
	}
	// Reading a little too much is cheaper than one more read.
	if gap := s.side[fastest] - s.high[fastest] + s.low[fastest]; gap*s.array.Type.Size() <= 2048 {
		whole.from[fastest], whole.to[fastest] = 0, s.side[fastest]
	}
	return whole
}

func (b slab) count(axis int) int { return b.to[axis] - b.from[axis] }

func (b slab) values() int { return b.count(row) * b.count(col) * b.count(band) }

// split cuts b along an axis into slabs of about that many values.
func (b slab) split(axis, values int) []slab {
	step := max(1, values/(b.values()/b.count(axis)))
	var slabs []slab
	for from := b.from[axis]; from < b.to[axis]; from += step {
		part := b
		part.from[axis], part.to[axis] = from, min(from+step, b.to[axis])
		slabs = append(slabs, part)
	}
	return slabs
}

// fetch fills buffer with a slab, by as few reads as it can, at rising offsets.
func (s *Sink) fetch(b slab, buffer []byte, read func(dst []byte, offset int64) error) error {
	index := func(axis, i int) int {
		if axis == band {
			return s.bands[i]
		}
		return i
	}
	slow, middle, fast := b.order[0], b.order[1], b.order[2]
	size := s.array.Type.Size()
	start, length := 0, 0
	for i := b.from[slow]; i < b.to[slow]; i++ {
		for j := b.from[middle]; j < b.to[middle]; j++ {
			offset := ((index(slow, i)*s.side[middle]+index(middle, j))*s.side[fast] + b.from[fast]) * size
			if length > 0 && offset != start+length {
				if err := read(buffer[:length], int64(start)); err != nil {
					return err
				}
				buffer, length = buffer[length:], 0
			}
			if length == 0 {
				start = offset
			}
			length += b.count(fast) * size
		}
	}
	return read(buffer[:length], int64(start))
}

// keep puts a slab that fetch has read.
func (s *Sink) keep(b slab, data []byte) {
	var step [3]int
	step[b.order[2]] = 1
	step[b.order[1]] = b.count(b.order[2])
	step[b.order[0]] = b.count(b.order[2]) * b.count(b.order[1])
	top, left := max(b.from[row], s.low[row]), max(b.from[col], s.low[col])
	box := block{
		row: top - s.low[row], rows: min(b.to[row], s.high[row]) - top, rowStep: step[row],
		col: left - s.low[col], cols: min(b.to[col], s.high[col]) - left, colStep: step[col],
	}
	corner := (top-b.from[row])*step[row] + (left-b.from[col])*step[col]
	if b.order[2] == band {
		for _, number := range s.bands {
			box.bandStarts = append(box.bandStarts, corner+number-b.from[band])
		}
	} else {
		box.band = b.from[band]
		for i := range b.count(band) {
			box.bandStarts = append(box.bandStarts, corner+i*step[band])
		}
	}
	s.place(box, data)
}

// inPlace returns the part of the output that a slab of whole is, if the file
// lays it out as the output does.
func (s *Sink) inPlace(whole, b slab) []byte {
	long := slices.DeleteFunc(slices.Clone(whole.order[:]), func(axis int) bool { return s.side[axis] == 1 })
	size := s.array.Type.Size()
	if s.fold > 0 || !slices.IsSorted(long) || whole.values()*size != len(s.out) {
		return nil
	}
	first := ((b.from[row]-whole.from[row])*whole.count(col) + b.from[col] - whole.from[col]) * len(s.bands)
	return s.out[first*size:][:b.values()*size]
}

// outermost is the slowest of the axes that has more than one index, the fastest
// aside, or Absent.
func (b slab) outermost(axes ...int) int {
	for _, axis := range b.order[:2] {
		if b.count(axis) > 1 && slices.Contains(axes, axis) {
			return axis
		}
	}
	return Absent
}

// cut splits whole along the slowest of the axes that can be split.
func (s *Sink) cut(whole slab, bytes int, axes ...int) []slab {
	if axis := whole.outermost(axes...); axis != Absent {
		return whole.split(axis, bytes/s.array.Type.Size())
	}
	return []slab{whole}
}

// ReadDense reads an array that is stored plainly from offset on, with its
// axes in order, slowest first. It reads only what is wanted, on every core.
func (s *Sink) ReadDense(in *Input, offset int64, order []int) error {
	whole := s.plan(order)
	bytes := 512 << 10 // to stay in the cache
	if whole.outermost(row, col, band) == band {
		bytes = max(bytes, len(s.bands)*(8<<10)) // each band is a read of its own
	}
	slabs := s.cut(whole, bytes, row, col)
	read := func(dst []byte, at int64) error { return in.Fill("the array", dst, offset+at) }
	buffers := make([][]byte, task.Workers())
	return s.Each(len(slabs), func(worker, i int) error {
		if out := s.inPlace(whole, slabs[i]); out != nil {
			return s.fetch(slabs[i], out, read)
		}
		buffers[worker] = Grow(buffers[worker], slabs[i].values()*s.array.Type.Size())
		if err := s.fetch(slabs[i], buffers[worker], read); err != nil {
			return err
		}
		s.keep(slabs[i], buffers[worker])
		return nil
	})
}

// ReadStream is ReadDense for values that come out of a decompressor. It stops
// after the last that is wanted, while another core rearranges those before.
func (s *Sink) ReadStream(r io.Reader, order []int) error {
	whole := s.plan(order)
	bytes := 128 << 10
	if whole.outermost(row, col, band) == band { // several bands at once fill more of each cache line
		bytes = max(bytes, min(16*len(s.out)/len(s.bands), 64<<20))
	}
	slabs := s.cut(whole, bytes, row, col, band)
	source := &stream{sink: s, reader: bufio.NewReaderSize(r, 32<<10)}
	stage := s.Task.Stage("loading", int64(len(slabs)))
	var keeping sync.WaitGroup
	defer keeping.Wait()
	var buffers [2][]byte
	for i, b := range slabs {
		buffer := Grow(buffers[i%2], b.values()*s.array.Type.Size())
		buffers[i%2] = buffer
		if err := source.explain(s.fetch(b, buffer, source.read)); err != nil {
			return err
		}
		keeping.Wait()
		keeping.Go(func() { s.keep(b, buffer) })
		stage.Add(1)
	}
	// The checksum comes at the end. A bomb behind the values is not worth waiting for.
	if _, err := source.reader.Discard(1 << 20); !errors.Is(err, io.EOF) {
		return source.explain(err)
	}
	return nil
}

// A stream reads at rising offsets from something that cannot seek.
type stream struct {
	sink   *Sink
	reader *bufio.Reader
	offset int64
}

func (s *stream) read(dst []byte, offset int64) error {
	const piece = 4 << 20 // between two looks at whether the call is cancelled
	for len(dst) > 0 {
		n, err := 0, s.sink.Task.Err()
		if err == nil && s.offset < offset {
			n, err = s.reader.Discard(int(min(offset-s.offset, piece)))
		} else if err == nil {
			n, err = io.ReadFull(s.reader, dst[:min(len(dst), piece)])
			dst = dst[n:]
		}
		s.offset += int64(n)
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *stream) explain(err error) error {
	a := s.sink.array
	switch {
	case err == nil || s.sink.Task.Err() != nil:
		return s.sink.Task.Err()
	case !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF):
		return Damaged("its values do not unpack (%w)", err)
	case s.offset >= a.Bytes():
		return errors.New("the compressed data ends before its checksum; is the file cut short?")
	}
	return fmt.Errorf("the compressed data gives %s bytes, but %s values need %s; is the file cut short?",
		Thousands(s.offset), a.Describe(), Thousands(a.Bytes()))
}

type firstError struct {
	mu  sync.Mutex
	err error
}

func (f *firstError) get() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.err
}

func (f *firstError) set(err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.err == nil {
		f.err = err
	}
}

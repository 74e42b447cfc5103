package hdf5

import (
	"cmp"
	"fmt"
	"slices"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/task"
	"gohsi/internal/memory"
)

// Kinds of index of chunks.
const (
	oldTree         = 0
	singleChunk     = 1
	implicit        = 2
	fixedArray      = 3
	extensibleArray = 4
	newTree         = 5
)

// maxChunkBytes is the limit that HDF5 itself had until version 2.
const maxChunkBytes = 1 << 32

type chunking struct {
	shape      []int
	bytes      int64 // of one chunk's values
	index      int
	plainEdges bool // chunks that overhang the array skip the filters
	single     chunk
}

type chunk struct {
	start         []int
	address, size int64
	skipped       int // a bit for each filter that was not applied
}

// readChunkShape reads the sides of a chunk, the last of which is a value's size.
func (d *dataset) readChunkShape(c *cursor, count, width int) {
	for range count - 1 {
		d.chunks.shape = append(d.chunks.shape, c.int(width))
	}
	c.skip(width)
	d.chunks.bytes = array.Product(int(array.Product(d.chunks.shape...)), d.dataType.size)
	if len(d.chunks.shape) != len(d.shape) || d.chunks.bytes == 0 || len(d.shape) == 0 {
		d.damaged("an array of %s has chunks of %s", array.ShapeText(d.shape), array.ShapeText(d.chunks.shape))
	}
}

func (d *dataset) readNewChunking(c *cursor) {
	const plainEdges, singleIsFiltered = 1, 2
	flags := c.int(1)
	d.readChunkShape(c, c.int(1), c.int(1))
	d.chunks.index, d.chunks.plainEdges, d.chunks.single.size = c.int(1), flags&plainEdges != 0, d.chunks.bytes
	if d.chunks.index == singleChunk && flags&singleIsFiltered != 0 {
		d.chunks.single.size, d.chunks.single.skipped = int64(c.length()), c.int(4)
	}
	c.skip(map[int]int{fixedArray: 1, extensibleArray: 5, newTree: 6}[d.chunks.index]) // the index repeats these
	d.address = c.address()
}

// wantedChunks also reports whether the file has every one that is wanted.
func (d *dataset) wantedChunks(s *array.Sink) (wanted []chunk, complete bool) {
	size := d.arrange(d.chunks.shape)
	d.walkChunks(func(c chunk) {
		if c.address != nowhere && d.err == nil && s.Wants(d.arrange(c.start), size) {
			wanted = append(wanted, c)
		}
	})
	slices.SortFunc(wanted, func(a, b chunk) int { return slices.Compare(a.start, b.start) })
	for i := 1; i < len(wanted); i++ {
		if slices.Equal(wanted[i-1].start, wanted[i].start) {
			d.damaged("its index lists a chunk twice")
		}
	}
	spanned := make([]int, len(size))
	for axis, side := range size {
		low, high := s.Span(axis)
		spanned[axis] = (high-1)/side - low/side + 1
	}
	return wanted, int64(len(wanted)) == array.Product(spanned...)
}

func (d *dataset) readChunks(s *array.Sink) error {
	if d.chunks.bytes > maxChunkBytes {
		return fmt.Errorf("its chunks have %s bytes each, and the limit is %s", array.Thousands(d.chunks.bytes), array.Thousands(maxChunkBytes))
	}
	if err := array.CheckExpansion("a chunk", d.chunks.bytes, d.in.Size); err != nil {
		return err
	}
	wanted, complete := d.wantedChunks(s)
	if err := cmp.Or(d.err, memory.Require("unpacking the array's chunks", 2*d.chunks.bytes*int64(min(task.Workers(), len(wanted))))); err != nil {
		return err
	}
	if !complete {
		d.fillAll(s)
	}
	size := d.arrange(d.chunks.shape)
	strides := d.arrange(array.Strides(d.chunks.shape, array.RowMajor(len(size))))
	buffers := make([]scratch, task.Workers())
	return s.Each(len(wanted), func(worker, i int) error {
		c, w := wanted[i], &buffers[worker]
		if err := d.in.Check("a chunk", d.base+c.address, c.size); err != nil {
			return err
		}
		w.data = array.Grow(w.data, int(c.size))
		if err := d.in.Fill("a chunk", w.data, d.base+c.address); err != nil {
			return err
		}
		if err := w.unfilter(d.appliedTo(c), int(d.chunks.bytes), d.dataType.size); err != nil {
			return err
		}
		s.Put(d.arrange(c.start), size, strides, w.data)
		return nil
	})
}

func (d *dataset) appliedTo(c chunk) []filter {
	for axis, start := range c.start {
		if d.chunks.plainEdges && start+d.chunks.shape[axis] > d.shape[axis] {
			return nil
		}
	}
	var applied []filter
	for i, f := range d.filters {
		if c.skipped>>i&1 == 0 {
			applied = append(applied, f)
		}
	}
	return applied
}

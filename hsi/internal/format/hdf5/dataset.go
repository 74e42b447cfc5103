package hdf5

import (
	"fmt"
	"slices"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/mat"
)

// Classes of layout.
const (
	compact    = 0
	contiguous = 1
	chunked    = 2
)

// A dataset is an object that has values. Its axes are HDF5's, slowest first.
type dataset struct {
	*file
	space
	dataType
	reversed bool // the array's axes run the other way, as MATLAB's do
	fill     []byte
	filters  []filter

	layout  int
	inline  []byte // the values, if the layout is compact
	address int64  // of the values or of the chunks' index
	chunks  chunking
}

// dataset returns nil for another kind of object, and otherwise says why the
// values cannot be read, if they cannot.
func (o *object) dataset() (d *dataset, refusal string) {
	layout := o.find(msgLayout)
	if layout == nil {
		return nil, ""
	}
	d = &dataset{file: o.file}
	shape, stored, filters := o.find(msgShape), o.find(msgType), o.find(msgFilters)
	if shape == nil || stored == nil || filters == nil && slices.ContainsFunc(o.messages, func(m message) bool { return m.kind == msgFilters }) {
		return d, "described by shared messages, which are not supported; copy it with h5repack"
	}
	d.space, d.dataType, d.fill = shape.space(), stored.dataType(), o.fillValue()
	d.readLayout(layout)
	if filters != nil {
		d.filters = filters.filters()
	}
	switch {
	case d.layout > chunked || o.find(msgExternal) != nil:
		return d, "virtual or kept in other files, which is not supported; copy its values into one file"
	case d.isText:
		return d, array.IsText
	case d.class == classComplex:
		return d, mat.Complex
	case d.class == classCompound:
		return d, "complex numbers or records; save one part as a plain array"
	case d.element.Type == 0:
		return d, "of a type that is not a plain number"
	}
	return d, checkFilters(d.filters)
}

func (o *object) fillValue() []byte {
	c := o.find(msgFill)
	if c == nil {
		c = o.find(msgOldFill)
	} else if version := c.int(1); version < 3 {
		c.skip(3)
	} else {
		c.skip(1)
	}
	if c == nil || len(c.data) < 4 {
		return nil
	}
	return c.bytes(min(c.int(4), len(c.data)))
}

func (d *dataset) readLayout(c *cursor) {
	version, rank := c.int(1), 0
	if version < 3 {
		rank, d.layout = c.int(1), c.int(1)
		c.skip(5)
	} else {
		d.layout = c.int(1)
	}
	switch {
	case version > 5:
		d.fail(fmt.Errorf("an array has version %d of HDF5's layout, and 1 to 5 are known; write it with libver=\"earliest\"", version))
	case d.layout == compact && version < 3:
		c.skip(4 * rank)
		d.inline = c.bytes(c.int(4))
	case d.layout == compact:
		d.inline = c.bytes(c.int(2))
	case d.layout == contiguous:
		d.address = c.address()
	case d.layout == chunked && version < 4:
		if version == 3 {
			rank = c.int(1)
		}
		d.address = c.address()
		d.readChunkShape(c, rank, 4)
	case d.layout == chunked:
		d.readNewChunking(c)
	}
}

// arrange puts a list that has an entry for each of HDF5's axes in the array's order.
func (d *dataset) arrange(list []int) []int {
	if d.reversed {
		list = slices.Clone(list)
		slices.Reverse(list)
	}
	return list
}

func (d *dataset) read(s *array.Sink, a *array.Array) error {
	order := d.arrange(array.RowMajor(len(d.shape)))
	switch {
	case d.layout == compact && int64(len(d.inline)) < a.Bytes():
		return array.Damaged("%s has %d bytes, too few for %s values", a.Name, len(d.inline), a.Describe())
	case d.layout == compact:
		return s.ReadDense(array.InMemory(d.inline), 0, order)
	case d.address == nowhere:
		d.fillAll(s)
		return nil
	case d.layout == chunked:
		return d.readChunks(s)
	}
	return s.ReadDense(d.in, d.base+d.address, order)
}

func (d *dataset) fillAll(s *array.Sink) {
	if len(d.fill) == d.dataType.size {
		s.Fill(make([]int, len(d.shape)), d.arrange(d.shape), d.fill)
	}
}

func (d *dataset) storage() string {
	if d.layout != chunked {
		return ""
	}
	words := array.ShapeText(d.arrange(d.chunks.shape)) + " chunks"
	for _, f := range d.filters {
		words += ", " + f.name()
	}
	return words
}

// Package mat reads MATLAB's v4 and v5 files (what save -v6 and -v7 write), and
// writes v5. A v7.3 file is HDF5, and package hdf5 reads it.
//
// A v5 file is a 128-byte header and then tagged elements: one matrix for each
// variable, on its own or inside a zlib stream. A matrix holds further elements:
// flags, shape, name, and then values in column order, or the matrices of a
// struct's fields or of a cell array's cells.
//
// Values keep the type that they are stored in, which is often narrower than
// their MATLAB class, as they do in SciPy. Arrays inside others are named as in
// MATLAB: s.field, s(2).field and c{3}. Sparse and complex arrays and objects
// are listed but not read.
package mat

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/inflate"
	"gohsi/hsi/internal/raster"
)

const headerSize = 128

// The types of element that are not numbers.
const (
	miMatrix     = 14
	miCompressed = 15
	miUTF8       = 16
	miUTF16      = 17
	miUTF32      = 18
)

// numberTypes are the types of element that are numbers, and the classes that
// they stand for in what is written.
var numberTypes = map[uint32]struct {
	raster.Type
	class uint32
}{
	1: {raster.Int8, 8}, 2: {raster.Uint8, 9}, 3: {raster.Int16, 10}, 4: {raster.Uint16, 11},
	5: {raster.Int32, 12}, 6: {raster.Uint32, 13}, 7: {raster.Float32, 7}, 9: {raster.Float64, 6},
	12: {raster.Int64, 14}, 13: {raster.Uint64, 15},
}

// Classes of matrix. Those from classDouble to classUint64 are numeric.
const (
	classCell   = 1
	classStruct = 2
	classChar   = 4
	classSparse = 5
	classDouble = 6
	classUint64 = 15
	classOpaque = 17

	complexFlag = 1 << 11
)

// Why some variables are not read.
const (
	Sparse  = "sparse; save full(x) instead"
	Complex = "complex; save real(x) or abs(x) instead"
	Object  = "a MATLAB object; save its values as a plain array"
)

// IsV5 reports whether a file starts with a v5 header.
func IsV5(head []byte) bool {
	return len(head) >= headerSize && (string(head[124:128]) == "\x00\x01IM" || string(head[124:128]) == "\x01\x00MI")
}

// Open lists the variables of a v5 file.
func Open(in *array.Input) (*array.File, error) {
	header, err := in.Bytes("the header", 0, headerSize)
	if err != nil {
		return nil, err
	}
	if !IsV5(header) {
		return nil, array.Damaged("its header has no version that is known")
	}
	var order binary.ByteOrder = binary.LittleEndian
	if header[126] == 'M' {
		order = binary.BigEndian
	}
	file := &array.File{Format: "MATLAB v5", Size: in.Size}
	for offset := int64(headerSize); offset < in.Size; {
		tag, err := in.Bytes("its next variable", offset, min(8, in.Size-offset))
		if err != nil {
			return nil, err
		}
		if tag = append(tag, make([]byte, 8)...); order.Uint64(tag) == 0 && len(file.Arrays) > 0 {
			break // padding
		}
		v := &variable{in: in, order: order, offset: offset + 8, size: int64(order.Uint32(tag[4:])), compressed: order.Uint32(tag) == miCompressed}
		if err := in.Check("its last variable", v.offset, v.size); err != nil {
			return nil, err
		}
		if !v.compressed && order.Uint32(tag) != miMatrix {
			return nil, array.Damaged("what is at byte %s is not a variable", array.Thousands(offset))
		}
		if err := v.list(file); err != nil {
			return nil, err
		}
		offset = v.offset + v.size
	}
	return file, nil
}

// A variable is one top-level element.
type variable struct {
	in           *array.Input
	order        binary.ByteOrder
	offset, size int64 // of its content in the file
	compressed   bool
}

func (v *variable) list(file *array.File) error {
	c, end := v.start(), v.size
	if v.compressed {
		t, err := c.tag()
		if err != nil {
			return err
		}
		if t.kind != miMatrix {
			return array.Damaged("what is compressed at byte %s is not a variable", array.Thousands(v.offset))
		}
		end = c.position + t.size
	}
	return (&lister{cursor: c, file: file}).matrix("", end, 0)
}

// A cursor reads a variable's content, inflated if need be, from start to end.
type cursor struct {
	*variable
	reader   io.Reader
	position int64
}

func (v *variable) start() *cursor {
	c := &cursor{variable: v, reader: io.NewSectionReader(v.in, v.offset, v.size)}
	if v.compressed {
		c.reader = inflate.NewReader(c.reader, v.size, inflate.Zlib)
	}
	return c
}

func (c *cursor) explain(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return array.Damaged("the variable at byte %s ends too soon", array.Thousands(c.offset-8))
	}
	return array.Damaged("the variable at byte %s does not unpack (%w)", array.Thousands(c.offset-8), err)
}

func (c *cursor) read(count int64) ([]byte, error) {
	data := array.Grow(nil, int(count))
	if _, err := io.ReadFull(c.reader, data); err != nil {
		return nil, c.explain(err)
	}
	c.position += count
	return data, nil
}

func (c *cursor) skipTo(position int64) error {
	if position < c.position {
		return array.Damaged("the parts of the variable at byte %s overlap", array.Thousands(c.offset-8))
	}
	if !c.compressed {
		c.reader, c.position = io.NewSectionReader(c.in, c.offset+position, max(c.size-position, 0)), position
	}
	if err := array.CheckExpansion("a struct or a cell array", position, c.in.Size); err != nil {
		return err
	}
	for c.position < position {
		n, err := io.CopyN(io.Discard, c.reader, min(position-c.position, 4<<20))
		if err != nil {
			return c.explain(err)
		}
		if err := c.in.Task.Err(); err != nil {
			return err
		}
		c.position += n
	}
	return nil
}

// A tag starts an element. Its content comes next, and the next tag is at end.
type tag struct {
	kind      uint32
	size, end int64
}

func (c *cursor) tag() (tag, error) {
	word, err := c.read(4)
	if err != nil {
		return tag{}, err
	}
	kind := c.order.Uint32(word)
	if size := int64(kind >> 16); size > 4 {
		return tag{}, array.Damaged("the variable at byte %s has a bad tag", array.Thousands(c.offset-8))
	} else if size > 0 { // a small element shares its first word between type and size
		return tag{kind: kind & 0xffff, size: size, end: c.position + 4}, nil
	}
	if word, err = c.read(4); err != nil {
		return tag{}, err
	}
	size := int64(c.order.Uint32(word))
	return tag{kind: kind, size: size, end: c.position + (size+7)&^7}, nil
}

// element reads a whole element of at most limit bytes.
func (c *cursor) element(what string, limit int64) ([]byte, error) {
	t, err := c.tag()
	if err != nil {
		return nil, err
	}
	if t.size > limit {
		return nil, fmt.Errorf("a variable's %s takes %s bytes, and the limit is %s", what, array.Thousands(t.size), array.Thousands(limit))
	}
	data, err := c.read(t.size)
	if err != nil {
		return nil, err
	}
	if t.end > c.position {
		// Some writers leave out a variable's last padding; if more was to come, the next read fails.
		_, _ = c.read(t.end - c.position)
	}
	return data, nil
}

// Package hdf5 reads the numeric arrays of HDF5 files, and so of NetCDF-4 and
// MATLAB v7.3 files.
//
// A file is a superblock that points to a graph of objects, each a list of
// messages. A group's messages link to other objects. A data set's give its
// shape, type, attributes and filters, and say where its values are: in the
// message, in one run, or in chunks that one of six kinds of index finds.
//
// The old and the new form of all of those are read, with the filters deflate,
// shuffle, Fletcher-32, LZF and ZSTD, and checksums are verified. Compound
// types, virtual data sets and links to other files are not read, and nothing
// is written.
package hdf5

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"

	"gohsi/hsi/internal/format/array"
)

const (
	signature = "\x89HDF\r\n\x1a\n"

	// nowhere is the address of what has not been written, and an unlimited size.
	nowhere = -1
)

// findSuperblock looks at the start, and after a user block of each size.
func findSuperblock(in *array.Input) (offset int64, ok bool) {
	found := make([]byte, len(signature))
	for ; offset < in.Size; offset = max(2*offset, 512) {
		if n, _ := in.ReadAt(found, offset); string(found[:n]) == signature {
			return offset, true
		}
	}
	return 0, false
}

// Is reports whether a file is HDF5.
func Is(in *array.Input) bool {
	_, ok := findSuperblock(in)
	return ok
}

// A file's metadata is read by one goroutine. After the first fault, which err
// keeps, every read gives zeros; so a parser need only check err to end a loop.
type file struct {
	in                     *array.Input
	base                   int64 // what addresses count from
	offsetSize, lengthSize int
	err                    error

	budget      int64 // bytes of metadata left to read, so that no loop in the graph runs for ever
	trusting    bool  // skip checksums, which would stop a fuzzer at the door
	collections map[int64]map[int][]byte
}

func (f *file) fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

func (f *file) damaged(format string, args ...any) { f.fail(array.Damaged(format, args...)) }

// readSuperblock returns the address of the root group.
func (f *file) readSuperblock() (root int64) {
	start, ok := findSuperblock(f.in)
	if !ok {
		f.fail(fmt.Errorf("%s holds %s bytes and no HDF5 data; is the file cut short?", f.in.Name(), array.Thousands(f.in.Size)))
	}
	f.base, f.budget = start, 8*f.in.Size+1<<20
	c := f.read("the superblock", 0, 16)
	c.skip(len(signature))
	version, fixed := c.int(1), int64(12)
	if version < 2 {
		c.skip(4)
		fixed = int64(24 + 4*version)
	}
	f.offsetSize, f.lengthSize = c.int(1), c.int(1)
	if version > 3 || f.offsetSize < 2 || f.offsetSize > 8 || f.lengthSize < 2 || f.lengthSize > 8 {
		f.damaged("its superblock has version %d, and addresses of %d bytes", version, f.offsetSize)
		return nowhere
	}
	if version < 2 {
		c = f.read("the superblock", 0, fixed+6*int64(f.offsetSize))
	} else {
		c = f.checked("the superblock", 0, fixed+4*int64(f.offsetSize))
	}
	c.skip(int(fixed))
	base, _, end := c.address(), c.address(), c.address()
	if f.err == nil {
		f.fail(f.in.Check("its content", start, end-base))
	}
	if version < 2 {
		c.skip(2 * f.offsetSize)
	}
	return c.address()
}

// read returns a cursor over a piece of metadata.
func (f *file) read(what string, address, size int64) *cursor {
	c := &cursor{file: f, what: what}
	if f.fail(f.in.Task.Err()); f.err != nil {
		return c
	}
	if address < 0 {
		f.damaged("%s is missing", what)
		return c
	}
	if c.data, f.err = f.in.Bytes(what, f.base+address, size); f.err != nil {
		c.data = nil
	}
	if f.budget -= int64(len(c.data)) + 16; f.budget < 0 {
		f.damaged("its structures overlap or form a loop")
	}
	return c
}

// checked is read for a piece that has a checksum after it.
func (f *file) checked(what string, address, size int64) *cursor {
	c := f.read(what, address, size+4)
	if size < 0 || f.err != nil {
		f.damaged("%s has an impossible size", what)
		return &cursor{file: f}
	}
	if lookup3(c.data[:size]) != binary.LittleEndian.Uint32(c.data[size:]) && !f.trusting {
		f.damaged("the checksum of %s, at byte %s, is wrong", what, array.Thousands(f.base+address))
	}
	c.data = c.data[:size]
	return c
}

// A cursor reads little-endian fields, one after another.
type cursor struct {
	*file
	what string
	data []byte
}

// bytes returns nil if there are too few.
func (c *cursor) bytes(count int) []byte {
	if count < 0 || count > len(c.data) {
		c.damaged("%s ends too soon", c.what)
		c.data = nil
		return nil
	}
	taken := c.data[:count]
	c.data = c.data[count:]
	return taken
}

func (c *cursor) skip(count int) { c.bytes(count) }

// part returns a cursor over the next bytes.
func (c *cursor) part(count int) *cursor {
	return &cursor{file: c.file, what: c.what, data: c.bytes(count)}
}

// int reads a number of any width. One too large for any file is capped, so
// that sums of a few never overflow.
func (c *cursor) int(size int) int {
	var word [8]byte
	copy(word[:], c.bytes(size))
	return int(min(binary.LittleEndian.Uint64(word[:]), math.MaxInt64/16))
}

// optional reads a number, or nowhere if all its bits are set.
func (c *cursor) optional(size int) int64 {
	if len(c.data) >= size && bytes.Count(c.data[:size], []byte{0xff}) == size {
		c.skip(size)
		return nowhere
	}
	return int64(c.int(size))
}

func (c *cursor) address() int64 { return c.optional(c.offsetSize) }

func (c *cursor) length() int { return c.int(c.lengthSize) }

// expect reads a structure's four-letter mark.
func (c *cursor) expect(mark string) *cursor {
	if string(c.bytes(len(mark))) != mark {
		c.damaged("%s is not where it should be", c.what)
	}
	return c
}

// size adds up the fields of a structure: plain bytes, addresses and lengths.
func (f *file) size(bytes, addresses, lengths int) int64 {
	return int64(bytes) + array.Product(addresses, f.offsetSize) + array.Product(lengths, f.lengthSize)
}

func padded(size int) int { return (size + 7) &^ 7 }

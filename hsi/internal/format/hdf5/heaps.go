package hdf5

import (
	"math/bits"

	"gohsi/hsi/internal/format/array"
)

// A fractalHeap holds the links or attributes of an object that has many. Its
// space is a table of blocks whose rows double in size; a block above
// maxDirect is such a table itself.
type fractalHeap struct {
	*file
	idSize, placeSize, sizeSize int // of an object's identifier, and of two fields in it
	width, firstSize, maxDirect int
	root, hugeTree              int64
	rootIsTable                 bool
}

const heapName = "a heap"

func (f *file) fractalHeap(address int64) *fractalHeap {
	c := f.checked(heapName, address, f.size(22, 3, 12)).expect("FRHP")
	c.skip(1)
	h := &fractalHeap{file: f, idSize: c.int(2)}
	c.skip(3)
	maxManaged := c.int(4)
	c.skip(f.lengthSize)
	h.hugeTree = c.address()
	c.skip(int(f.size(0, 1, 9)))
	h.width, h.firstSize, h.maxDirect, h.placeSize = c.int(2), c.length(), c.length(), (c.int(2)+7)/8
	c.skip(2)
	h.root, h.rootIsTable = c.address(), c.int(2) > 0
	h.sizeSize = min((bits.Len(uint(h.maxDirect))+6)/8, bytesToHold(maxManaged))
	if h.width == 0 || h.firstSize == 0 {
		f.damaged("%s has no room", heapName)
	}
	return h
}

func (h *fractalHeap) get(id *cursor) *cursor {
	const managed, huge = 0, 1
	switch first := id.int(1); first >> 4 & 3 {
	case managed:
		return h.read(heapName, h.locate(id.int(h.placeSize)), int64(id.int(h.sizeSize)))
	case huge:
		return h.huge(id)
	default:
		return id.part(first&15 + 1)
	}
}

// locate turns a place in the heap's space into an address.
func (h *fractalHeap) locate(place int) int64 {
	block := h.root
	for depth, isTable := 0, h.rootIsTable; isTable && h.err == nil; depth++ {
		row, size := 0, h.firstSize
		for int64(place) >= array.Product(size, h.width) {
			place -= size * h.width
			if row++; row > 1 {
				size *= 2
			}
		}
		entry := h.size(5+h.placeSize, 1+row*h.width+place/size, 0)
		block, place, isTable = h.read(heapName, block+entry, int64(h.offsetSize)).address(), place%size, size > h.maxDirect
		if block == nowhere || depth > array.MaxNesting {
			h.damaged("%s lacks a block", heapName)
		}
	}
	return block + int64(place)
}

// huge returns an object that is too large for a block, and so lies on its own.
func (h *fractalHeap) huge(id *cursor) *cursor {
	if len(id.data) >= h.offsetSize+h.lengthSize {
		return h.read(heapName, id.address(), int64(id.length()))
	}
	key, address, size := id.int(len(id.data)), int64(nowhere), 0
	h.walkNewTree(h.hugeTree, func(record *cursor) {
		if a, s := record.address(), record.length(); record.length() == key {
			address, size = a, s
		}
	})
	return h.read(heapName, address, int64(size))
}

// variable returns a value of variable length, which lies in the global heap.
func (c *cursor) variable() *cursor {
	_, address, index := c.int(4), c.address(), c.int(4)
	value := &cursor{file: c.file, what: heapName}
	if address <= 0 {
		return value
	}
	if c.collections[address] == nil {
		c.collections[address] = c.collection(address)
	}
	value.data = c.collections[address][index]
	if c.budget -= int64(len(value.data)); c.budget < 0 {
		c.damaged("its attributes overlap")
	}
	return value
}

func (f *file) collection(address int64) map[int][]byte {
	headerSize := padded(8 + f.lengthSize)
	c := f.read(heapName, address, int64(headerSize)).expect("GCOL")
	c.skip(4)
	c = f.read(heapName, address, int64(c.length()))
	c.skip(headerSize)
	values := map[int][]byte{}
	for len(c.data) >= headerSize {
		header := c.part(headerSize)
		index := header.int(2)
		if index == 0 { // the free space at the end
			break
		}
		header.skip(6)
		size := header.length()
		values[index] = c.bytes(size)
		c.skip(min(padded(size)-size, len(c.data)))
	}
	return values
}

package hdf5

import (
	"math/bits"
	"slices"

	"gohsi/hsi/internal/format/array"
)

const indexName = "an index of chunks"

// walkChunks visits the chunks that the index lists. Those never written have
// the address nowhere, or are left out.
func (d *dataset) walkChunks(visit func(chunk)) {
	rank := len(d.shape)
	numbered := func(number int, entry *cursor) {
		c := d.readEntry(entry, 0)
		c.start = d.startOf(number)
		visit(c)
	}
	switch d.chunks.index {
	case oldTree:
		d.walkOldTree(d.address, 8+8*(rank+1), 0, func(key *cursor, address int64) {
			c := chunk{address: address, size: int64(key.int(4)), skipped: key.int(4), start: make([]int, rank)}
			for axis, side := range d.chunks.shape {
				if c.start[axis] = key.int(8); c.start[axis]%side != 0 {
					d.damaged("a chunk is out of line")
				}
			}
			visit(c)
		})
	case singleChunk:
		c := d.chunks.single
		c.start, c.address = make([]int, rank), d.address
		visit(c)
	case implicit:
		count := int(array.Product(d.grid()...))
		d.fail(d.in.Check("an array", d.base+d.address, array.Product(count, int(d.chunks.bytes))))
		for number := 0; number < count && d.err == nil; number++ {
			visit(chunk{start: d.startOf(number), address: d.address + int64(number)*d.chunks.bytes, size: d.chunks.bytes})
		}
	case fixedArray:
		d.walkFixedArray(d.address, numbered)
	case extensibleArray:
		d.walkExtensibleArray(d.address, numbered)
	case newTree:
		d.walkNewTree(d.address, func(record *cursor) {
			c := d.readEntry(record, 8*rank)
			for _, side := range d.chunks.shape {
				c.start = append(c.start, int(array.Product(record.int(8), side)))
			}
			visit(c)
		})
	default:
		d.damaged("%s is of the unknown kind %d", indexName, d.chunks.index)
	}
}

// readEntry reads a chunk's address and, if it is filtered, its size, in all the
// bytes that are left but the last after.
func (d *dataset) readEntry(entry *cursor, after int) chunk {
	c := chunk{address: entry.address(), size: d.chunks.bytes}
	if len(entry.data) > after {
		c.size, c.skipped = int64(entry.int(len(entry.data)-after-4)), entry.int(4)
	}
	return c
}

// grid counts the chunks along each axis, at its largest.
func (d *dataset) grid() []int {
	counts := make([]int, len(d.shape))
	for axis, side := range d.chunks.shape {
		counts[axis] = max((max(d.limits[axis], d.shape[axis])+side-1)/side, 1)
	}
	return counts
}

// startOf places a chunk by its number. Chunks are numbered in row order, but
// with an unlimited axis slowest.
func (d *dataset) startOf(number int) []int {
	start, slowest := d.grid(), max(slices.Index(d.limits, nowhere), 0)
	for axis, count := range slices.Backward(start) {
		if axis != slowest {
			start[axis], number = number%count*d.chunks.shape[axis], number/count
		}
	}
	start[slowest] = int(array.Product(number, d.chunks.shape[slowest]))
	return start
}

// An entryList visits the numbered entries of a fixed or an extensible array.
type entryList struct {
	*file
	entrySize, pageEntries int
	visit                  func(number int, entry *cursor)
}

func (f *file) newEntryList(entrySize, pageBits int, visit func(int, *cursor)) entryList {
	if entrySize < f.offsetSize || pageBits > 32 {
		f.damaged("%s has an impossible shape", indexName)
	}
	return entryList{f, entrySize, 1 << min(pageBits, 32), visit}
}

func (l entryList) entries(c *cursor, first, count int) {
	for i := 0; i < count && l.err == nil; i++ {
		l.visit(first+i, c.part(l.entrySize))
	}
}

// pageCount is 0 for a block that is small enough to hold its entries itself.
func (l entryList) pageCount(entries int) int {
	return when(entries > l.pageEntries, (entries+l.pageEntries-1)/l.pageEntries)
}

// pages reads those of the pages from address on whose bits, from firstBit on
// in written, are set.
func (l entryList) pages(address int64, first, count int, written []byte, firstBit int) {
	for page := 0; page < l.pageCount(count) && l.err == nil; page++ {
		entries := min(l.pageEntries, count-page*l.pageEntries)
		size := int64(entries * l.entrySize)
		if bit := firstBit + page; bit/8 >= len(written) {
			l.damaged("%s has pages that it does not list", indexName)
		} else if written[bit/8]&(0x80>>(bit%8)) != 0 {
			l.entries(l.checked(indexName, address, size), first+page*l.pageEntries, entries)
		}
		address += size + 4
	}
}

func (f *file) walkFixedArray(address int64, visit func(int, *cursor)) {
	c := f.checked(indexName, address, f.size(8, 1, 1)).expect("FAHD")
	c.skip(2)
	l := f.newEntryList(c.int(1), c.int(1), visit)
	count, block, prefix := c.length(), c.address(), f.size(6, 1, 0)
	if block == nowhere {
		return
	}
	size := array.Product(count, l.entrySize)
	if l.pageCount(count) > 0 {
		size = int64(l.pageCount(count)+7) / 8
	}
	c = f.checked(indexName, block, prefix+size).expect("FADB")
	c.skip(2 + f.offsetSize)
	if l.pageCount(count) > 0 {
		l.pages(block+prefix+size+4, 0, count, c.data, 0)
	} else {
		l.entries(c, 0, count)
	}
}

// walkExtensibleArray reads an index block with the first few entries, and then
// levels of data blocks: by turns, a level doubles their size or their number.
// The first levels' blocks are listed in the index block, and each later
// level's in a block of its own.
func (f *file) walkExtensibleArray(address int64, visit func(int, *cursor)) {
	c := f.checked(indexName, address, f.size(12, 1, 6)).expect("EAHD")
	c.skip(2)
	entrySize, maxBits, inIndex, minEntries, minBlocks := c.int(1), c.int(1), c.int(1), c.int(1), c.int(1)
	l := f.newEntryList(entrySize, c.int(1), visit)
	c.skip(6 * f.lengthSize)
	index := c.address()
	levels, directLevels := maxBits+2-bits.Len(uint(minEntries)), 2*(bits.Len(uint(minBlocks))-1)
	if maxBits > 48 || minEntries == 0 || minBlocks == 0 || levels < directLevels {
		f.damaged("%s has an impossible shape", indexName)
	}
	if index == nowhere || f.err != nil {
		return
	}
	c = f.checked(indexName, index, f.size(6+inIndex*entrySize, 1+2*(minBlocks-1)+levels-directLevels, 0)).expect("EAIB")
	c.skip(2 + f.offsetSize)
	l.entries(c, 0, inIndex)
	prefix, first := 6+f.offsetSize+(maxBits+7)/8, inIndex
	for level := range levels {
		blocks, count := 1<<(level/2), minEntries<<((level+1)/2)
		list, written := c, []byte(nil)
		if level >= directLevels {
			if own := c.address(); own == nowhere {
				list = nil
			} else {
				mapSize := blocks * ((l.pageCount(count) + 7) / 8)
				list = f.checked(indexName, own, f.size(prefix+mapSize, blocks, 0)).expect("EASB")
				list.skip(prefix - 4)
				written = list.bytes(mapSize)
			}
		}
		for i := 0; list != nil && i < blocks && f.err == nil; i++ {
			switch block := list.address(); {
			case block == nowhere:
			case l.pageCount(count) > 0:
				l.pages(block+int64(prefix)+4, first+i*count, count, written, i*l.pageCount(count))
			default:
				data := f.checked(indexName, block, int64(prefix+count*entrySize)).expect("EADB")
				data.skip(prefix - 4)
				l.entries(data, first+i*count, count)
			}
		}
		first += blocks * count
	}
}

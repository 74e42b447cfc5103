package hdf5

import (
	"math/bits"

	"gohsi/hsi/internal/format/array"
)

const treeNode = "a B-tree's node"

// walkOldTree visits the leaves of a version 1 B-tree: each one's key and address.
func (f *file) walkOldTree(address int64, keySize, depth int, visit func(key *cursor, address int64)) {
	c := f.read(treeNode, address, 8).expect("TREE")
	c.skip(1)
	level, count := c.int(1), c.int(2)
	if depth > array.MaxNesting {
		f.damaged("a B-tree is more than %d deep", array.MaxNesting)
	}
	for c = f.read(treeNode, address+f.size(8, 2, 0), int64(count*(keySize+f.offsetSize))); len(c.data) > 0 && f.err == nil; {
		if key, child := c.part(keySize), c.address(); level == 0 {
			visit(key, child)
		} else {
			f.walkOldTree(child, keySize, depth+1, visit)
		}
	}
}

// bytesToHold is the width of a field for numbers up to limit.
func bytesToHold(limit int) int { return max(bits.Len(uint(limit))+7, 8) / 8 }

// walkNewTree visits the records of a version 2 B-tree, in no order.
func (f *file) walkNewTree(address int64, visit func(record *cursor)) {
	const prefix, overhead = 6, 10 // of a node, without and with its checksum
	c := f.checked("a B-tree", address, f.size(18, 1, 1)).expect("BTHD")
	c.skip(2)
	nodeSize, recordSize, depth := c.int(4), c.int(2), c.int(2)
	c.skip(2)
	root, count := c.address(), c.int(2)
	if recordSize == 0 || nodeSize < overhead || depth > array.MaxNesting {
		f.damaged("a B-tree has an impossible shape")
	}
	if f.err != nil || root == nowhere {
		return
	}
	// A pointer to a child has its count of records and, above the lowest level,
	// the total below it, each as wide as the most that it could be.
	total := (nodeSize - overhead) / recordSize
	countSize, pointerSizes := bytesToHold(total), make([]int, depth+1)
	for level := 1; level <= depth; level++ {
		pointerSizes[level] = f.offsetSize + countSize + when(level > 1, bytesToHold(total))
		most := max(nodeSize-overhead-pointerSizes[level], 0) / (recordSize + pointerSizes[level])
		total = int(array.Product(most+1, total)) + most
	}
	var walk func(address int64, count, level int)
	walk = func(address int64, count, level int) {
		c := f.checked(treeNode, address, prefix+array.Product(count, recordSize)+array.Product(count+1, pointerSizes[level]))
		c.skip(prefix)
		for i := 0; i < count && f.err == nil; i++ {
			visit(c.part(recordSize))
		}
		for len(c.data) > 0 && f.err == nil {
			pointer := c.part(pointerSizes[level])
			walk(pointer.address(), pointer.int(countSize), level-1)
		}
	}
	walk(root, count, depth)
}

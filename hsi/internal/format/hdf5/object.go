package hdf5

import (
	"bytes"
	"gohsi/hsi/internal/format/text"
)

// Types of message.
const (
	msgShape         = 1
	msgLinkInfo      = 2
	msgType          = 3
	msgOldFill       = 4
	msgFill          = 5
	msgLink          = 6
	msgExternal      = 7
	msgLayout        = 8
	msgFilters       = 11
	msgAttribute     = 12
	msgContinuation  = 16
	msgSymbolTable   = 17
	msgAttributeInfo = 21

	sharedMessage = 2 // a flag: the message only says where the real one is
)

type message struct {
	kind, flags int
	data        []byte
}

// An object is a group, a data set or a named type.
type object struct {
	*file
	messages []message
}

const objectHeader = "an object's header"

func (f *file) object(address int64) *object {
	o := &object{file: f}
	start := f.read(objectHeader, address, 6)
	if string(start.bytes(4)) != "OHDR" {
		c := f.read(objectHeader, address, 16)
		if c.int(1) != 1 {
			f.damaged("%s is not where it should be", objectHeader)
		}
		c.skip(7)
		o.readMessages(f.read(objectHeader, address+16, int64(c.int(4))), 2, 3, func(address, size int64) *cursor {
			return f.read(objectHeader, address, size)
		})
		return o
	}
	const hasOrder, hasLimits, hasTimes = 0x04, 0x10, 0x20
	start.skip(1)
	flags := start.int(1)
	fixed, width := 6+when(flags&hasTimes != 0, 16)+when(flags&hasLimits != 0, 4), 1<<(flags&3)
	size := f.read(objectHeader, address+int64(fixed), int64(width)).int(width)
	c := f.checked(objectHeader, address, int64(fixed+width+size))
	c.skip(fixed + width)
	o.readMessages(c, 1, when(flags&hasOrder != 0, 2), func(address, size int64) *cursor {
		return f.checked(objectHeader, address, size-4).expect("OCHK")
	})
	return o
}

// when is the size of a field that may be absent.
func when(present bool, size int) int {
	if present {
		return size
	}
	return 0
}

// readMessages reads a block of them, and the blocks that it continues in.
func (o *object) readMessages(first *cursor, kindSize, unused int, continuation func(address, size int64) *cursor) {
	for blocks := []*cursor{first}; len(blocks) > 0; blocks = blocks[1:] {
		for c := blocks[0]; len(c.data) >= kindSize+3+unused && o.err == nil; {
			kind, size, flags := c.int(kindSize), c.int(2), c.int(1)
			c.skip(unused)
			if body := c.part(size); kind == msgContinuation {
				blocks = append(blocks, continuation(body.address(), int64(body.length())))
			} else if kind != 0 {
				o.messages = append(o.messages, message{kind, flags, body.data})
			}
		}
	}
}

func (o *object) open(m message) *cursor {
	c := &cursor{file: o.file, what: objectHeader, data: m.data}
	if m.flags&sharedMessage != 0 {
		return c.followShared(m.kind)
	}
	return c
}

// find returns the first message of a kind, or nil if there is none that can be read.
func (o *object) find(kind int) *cursor {
	for _, m := range o.messages {
		if m.kind == kind {
			return o.open(m)
		}
	}
	return nil
}

// followShared returns the message that another object holds for this one, as
// a named type does. It is nil for one in the file's table of shared messages.
func (c *cursor) followShared(kind int) *cursor {
	const inTable = 1
	switch version, place := c.int(1), c.int(1); {
	case version == 1:
		c.skip(6 + c.lengthSize)
	case version == 3 && place == inTable:
		return nil
	}
	holder := c.object(c.address())
	for _, m := range holder.messages {
		if m.kind == kind && m.flags&sharedMessage == 0 {
			return holder.open(m)
		}
	}
	return nil
}

// each visits an object's links or attributes: those in its header, and those
// that an info message says are in a heap.
func (o *object) each(kind, infoKind int, visit func(*cursor)) {
	for _, m := range o.messages {
		if m.kind == kind && m.flags&sharedMessage == 0 {
			visit(o.open(m))
		}
	}
	info := o.find(infoKind)
	if info == nil {
		return
	}
	info.skip(1)
	if tracksOrder := info.int(1)&1 != 0; tracksOrder {
		info.skip(map[int]int{msgLink: 8, msgAttribute: 2}[kind])
	}
	heapAddress, index := info.address(), info.address()
	if heapAddress == nowhere {
		return
	}
	heap := o.fractalHeap(heapAddress)
	o.walkNewTree(index, func(record *cursor) {
		record.skip(when(kind == msgLink, 4)) // the name's hash
		id := record.part(heap.idSize)
		if kind == msgLink || record.int(1)&sharedMessage == 0 {
			visit(heap.get(id))
		}
	})
}

// A link names an object by its address, or else by its path.
type link struct {
	name, path string
	file       string // of a link to another file
	address    int64
}

func (o *object) links() []link {
	var links []link
	if table := o.find(msgSymbolTable); table != nil {
		links = o.symbolTable(table.address(), table.address())
	}
	o.each(msgLink, msgLinkInfo, func(c *cursor) {
		const hasOrder, hasKind, hasCharset = 0x04, 0x08, 0x10
		const hard, soft, external = 0, 1, 64
		c.skip(1)
		flags := c.int(1)
		kind := c.int(when(flags&hasKind != 0, 1))
		c.skip(when(flags&hasOrder != 0, 8) + when(flags&hasCharset != 0, 1))
		switch name := text.Name(c.bytes(c.int(1 << (flags & 3)))); kind {
		case hard:
			links = append(links, link{name: name, address: c.address()})
		case soft:
			links = append(links, link{name: name, path: text.Name(c.bytes(c.int(2))), address: nowhere})
		case external:
			target := c.part(c.int(2))
			target.skip(1)
			file, path, _ := bytes.Cut(target.data, []byte{0})
			links = append(links, link{name: name, file: text.Name(file), path: text.Name(path), address: nowhere})
		}
	})
	return links
}

// symbolTable reads the links of a group in the old form.
func (f *file) symbolTable(tree, heapAddress int64) []link {
	const what, softLink, maxName = "a group's table", 2, 4096
	heap := f.read(what, heapAddress, f.size(8, 1, 2)).expect("HEAP")
	heap.skip(4)
	size, _ := heap.length(), heap.length()
	names := f.read(what, heap.address(), int64(size)).data
	nameAt := func(offset int) string {
		return text.Name(names[min(offset, len(names)):min(offset+maxName, len(names))])
	}
	var links []link
	f.walkOldTree(tree, f.lengthSize, 0, func(_ *cursor, node int64) {
		c := f.read(what, node, 8).expect("SNOD")
		c.skip(2)
		count := c.int(2)
		for c = f.read(what, node+8, int64(count)*f.size(24, 2, 0)); len(c.data) > 0; {
			l := link{name: nameAt(c.int(f.offsetSize)), address: c.address()}
			if rest := c.part(24); rest.int(8)&0xffffffff == softLink {
				l.path, l.address = nameAt(rest.int(4)), nowhere
			}
			links = append(links, l)
		}
	})
	return links
}

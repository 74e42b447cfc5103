package tight

import "unsafe"

// A frame holds where a loop's variables and constants are.
type frame []unsafe.Pointer

// An address is the way from a frame to a value. It is data and not a function,
// since an indirect call costs more than most instructions.
type address struct {
	slot int
	path *hop // its last, or nil
}

type hopKind int

const (
	toTarget hopKind = iota
	toField
	toArrayElement
	toSliceElement
)

type hop struct {
	kind   hopKind
	from   address
	bytes  uintptr // a field's offset, or an element's size
	index  address
	length int // of an array
}

// header is the layout of a slice.
type header struct {
	elements
	capacity int
}

// elements is the layout of a string.
type elements struct {
	data   unsafe.Pointer
	length int
}

func (a address) in(f frame) unsafe.Pointer {
	if a.path == nil {
		return f[a.slot]
	}
	return a.path.follow(f)
}

func (h *hop) follow(f frame) unsafe.Pointer {
	from := h.from.in(f)
	switch h.kind {
	case toTarget:
		target := *(**struct{})(from)
		_ = *target // a field of nil could lie beyond the page that traps
		return unsafe.Pointer(target)
	case toField:
		return unsafe.Add(from, h.bytes)
	case toArrayElement:
		return elements{from, h.length}.at(*(*int)(h.index.in(f)), h.bytes)
	}
	return (*elements)(from).at(*(*int)(h.index.in(f)), h.bytes)
}

// at checks the bounds again, since another goroutine may have shortened the slice.
func (e elements) at(i int, size uintptr) unsafe.Pointer {
	if uint(i) >= uint(e.length) {
		_ = make([]struct{}, e.length)[i] // panics in Go's own words
	}
	return unsafe.Add(e.data, uintptr(i)*size)
}

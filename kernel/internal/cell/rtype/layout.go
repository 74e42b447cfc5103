// Package rtype makes Go types at run time that package reflect cannot: named
// ones, recursive ones, interfaces, and types with methods.
//
// Such a type is as real as a compiled one. fmt calls its String method, JSON
// skips its private fields, errors.As finds it, and it satisfies any compiled
// interface. The price is that this package mirrors the run time's type
// descriptors, so [Verify] must pass before anything else here is used.
//
// [Erase] gives each type a plain twin with the same memory layout, which is
// all that the interpreter gets to see.
package rtype

import (
	"encoding/binary"
	"go/token"
	"reflect"
	"unsafe"
)

// header begins every type descriptor.
type header struct {
	size, pointerBytes uintptr
	hash               uint32
	flags              uint8
	align, fieldAlign  uint8
	kind               uint8
	equal              func(a, b unsafe.Pointer) bool
	gcData             *byte
	name               offset
	pointerTo          offset
}

const (
	flagUncommon      = 1 << 0
	flagExtraStar     = 1 << 1
	flagNamed         = 1 << 2
	flagRegularMemory = 1 << 3
	flagDirect        = 1 << 5 // an interface holds the value itself, not a pointer to it
)

// The descriptors of the kinds that have parts.
//
//nolint:unused // every field holds its place in the runtime's layout
type (
	elemType struct { // a pointer or a slice
		header
		elem *header
	}
	arrayType struct {
		header
		elem, slice *header
		length      uintptr
	}
	chanType struct {
		header
		elem      *header
		direction int
	}
	mapType struct {
		header
		key, elem, group               *header
		hasher                         func(unsafe.Pointer, uintptr) uintptr
		groupSize, slotSize, elemStart uintptr
		mapFlags                       uint32
	}
	funcType struct { // the parameter and result types follow the uncommon part
		header
		inCount, outCount uint16
	}
	structType struct {
		header
		pkgPath *byte
		fields  []structField
	}
	interfaceType struct {
		header
		pkgPath *byte
		methods []interfaceMethod
	}
)

type structField struct {
	name  *byte
	typ   *header
	start uintptr
}

type interfaceMethod struct{ name, typ offset }

// uncommon follows the descriptor of a type that has a name or methods.
type uncommon struct {
	pkgPath                    offset
	methodCount, exportedCount uint16
	methodsStart               uint32
	_                          uint32
}

type method struct {
	name, typ     offset
	interfaceCode offset // takes the receiver as an interface holds it
	directCode    offset
}

func descriptorOf(kind reflect.Kind) reflect.Type {
	switch kind {
	case reflect.Pointer, reflect.Slice:
		return reflect.TypeFor[elemType]()
	case reflect.Array:
		return reflect.TypeFor[arrayType]()
	case reflect.Chan:
		return reflect.TypeFor[chanType]()
	case reflect.Map:
		return reflect.TypeFor[mapType]()
	case reflect.Func:
		return reflect.TypeFor[funcType]()
	case reflect.Struct:
		return reflect.TypeFor[structType]()
	case reflect.Interface:
		return reflect.TypeFor[interfaceType]()
	}
	return reflect.TypeFor[header]()
}

// words is the layout of an interface value.
type words struct{ table, data unsafe.Pointer }

func headerOf(t reflect.Type) *header { return (*header)((*words)(unsafe.Pointer(&t)).data) }

func (h *header) asType() reflect.Type {
	t := reflect.TypeFor[int]()
	(*words)(unsafe.Pointer(&t)).data = unsafe.Pointer(h)
	return t
}

// An offset stands for a pointer in a descriptor.
type offset int32

// offsetOf registers a pointer with the run time, which keeps it alive for good.
//
//go:linkname offsetOf reflect.addReflectOff
func offsetOf(unsafe.Pointer) offset

func typeOffset(t reflect.Type) offset { return offsetOf(unsafe.Pointer(headerOf(t))) }

// A label is the name of a field, method, type or package as descriptors store it.
type label struct {
	text, tag, pkgPath string
	embedded           bool
}

func (l label) encode() *byte {
	const exported, hasTag, hasPkgPath, embedded = 1 << 0, 1 << 1, 1 << 2, 1 << 3
	data := append(binary.AppendUvarint([]byte{0}, uint64(len(l.text))), l.text...)
	if l.tag != "" {
		data[0] |= hasTag
		data = append(binary.AppendUvarint(data, uint64(len(l.tag))), l.tag...)
	}
	if l.embedded {
		data[0] |= embedded
	}
	if token.IsExported(l.text) {
		data[0] |= exported
	} else if l.pkgPath != "" {
		data[0] |= hasPkgPath
		data = binary.NativeEndian.AppendUint32(data, uint32(label{text: l.pkgPath}.offset()))
	}
	return &data[0]
}

func (l label) offset() offset { return offsetOf(unsafe.Pointer(l.encode())) }

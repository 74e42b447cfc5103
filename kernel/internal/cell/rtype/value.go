package rtype

import (
	"fmt"
	"reflect"
	"unsafe"
)

// View returns a copy of v as a value of type t, which must have the same layout.
func View(v reflect.Value, t reflect.Type) reflect.Value {
	if v.Type() == t {
		return v
	}
	if v.Type().Size() != t.Size() {
		panic(fmt.Sprintf("a %v cannot be viewed as a %v", v.Type(), t))
	}
	return reflect.NewAt(t, addressOf(v)).Elem()
}

// addressOf returns the address of a copy of v.
func addressOf(v reflect.Value) unsafe.Pointer {
	box := reflect.New(v.Type())
	box.Elem().Set(v)
	return box.UnsafePointer()
}

// madeFunc is the closure behind a result of reflect.MakeFunc.
//
//nolint:unused // every field holds its place in the runtime's layout
type madeFunc struct {
	code           uintptr
	stackPointers  unsafe.Pointer
	argumentBytes  uintptr
	registers      [2]uint8
	typ            *header
	implementation func([]reflect.Value) []reflect.Value
}

// Implementation returns the function that was given to reflect.MakeFunc to
// make f. Calling it spares packing the arguments and unpacking them again.
func Implementation(f reflect.Value) func([]reflect.Value) []reflect.Value {
	return (*(**madeFunc)(addressOf(f))).implementation
}

// methodTable is what the first word of an interface with methods points to.
type methodTable struct {
	iface, typ *header
	hash       uint32
	code       [1]uintptr // one for each of the interface's methods
}

// InterfaceMethod returns method i of an interface value, given its first word,
// as a function that takes the second word for a receiver. The address of a
// code address is all that a function value is. A nil interface panics.
func InterfaceMethod(table unsafe.Pointer, i int) unsafe.Pointer {
	return unsafe.Add(unsafe.Pointer(&(*methodTable)(table).code), uintptr(i)*unsafe.Sizeof(uintptr(0)))
}

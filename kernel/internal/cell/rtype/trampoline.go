package rtype

import (
	"errors"
	"reflect"
	"sync/atomic"
	"unsafe"
)

// A method table holds bare code addresses, but a function made at run time is
// a closure, which needs its context in a register. So the assembly has a row
// of trampolines: number i loads targets[i] into that register and jumps to it.
const (
	trampolineCount = 1 << 15
	trampolineSize  = 16
)

var (
	targets         [trampolineCount]unsafe.Pointer
	trampolinesUsed atomic.Int64
)

func firstTrampoline() unsafe.Pointer

// codeOf returns a code address that calls function.
func codeOf(function reflect.Value) (offset, error) {
	i := trampolinesUsed.Add(1) - 1
	if i >= trampolineCount {
		return 0, errors.New("the kernel has no room for more methods; restart it")
	}
	targets[i] = *(*unsafe.Pointer)(addressOf(function))
	return offsetOf(unsafe.Add(firstTrampoline(), i*trampolineSize)), nil
}

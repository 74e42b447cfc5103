// Package vm runs lowered functions, and supplies what the interpreter is not
// trusted with: calls and closures, defer, panic and recover, goroutines,
// blocking operations, interrupts and call chains.
//
// Every interpreted function is an ordinary Go function value, so compiled code
// calls it as it would any other. A panic keeps its value, for compiled code may
// recover it. A goroutine that must stop leaves by runtime.Goexit, which no
// recover can catch.
package vm

import (
	"reflect"
	"sync"
	"sync/atomic"

	"gohsi/kernel/internal/cell/rtype"
	"gohsi/kernel/internal/cell/subset"
)

// A Function is an interpreted function.
type Function struct {
	Name string
	// Origin says where the function's lines are. Without one, it is left out of call chains.
	Origin interface{ Name() string }
	// Thunk marks a function that only passes a call on, which recover looks through.
	Thunk bool

	machine   *Machine
	signature reflect.Type
	code      *subset.Code
	defers    bool
	dormant   bool
	load      func() (func([]reflect.Value) []reflect.Value, error)
}

// NewFunction returns a function of an erased signature, to be defined before its first call.
func (m *Machine) NewFunction(name string, signature reflect.Type) *Function {
	return &Function{Name: name, machine: m, signature: signature, dormant: true}
}

// Define gives the function its code. Code that defers calls returns nothing:
// it takes a pointer to each result after its parameters.
func (f *Function) Define(code *subset.Code, defers bool) {
	f.code, f.defers, f.load = code, defers, sync.OnceValues(code.Load)
}

// DefineFailing makes the function stop its cell with a compile error.
func (f *Function) DefineFailing(message string) {
	fail := func([]reflect.Value) []reflect.Value {
		Stop(Refused, message)
		return nil
	}
	f.code, f.load = &subset.Code{}, func() (func([]reflect.Value) []reflect.Value, error) { return fail, nil }
}

// Signature returns the function's erased type.
func (f *Function) Signature() reflect.Type { return f.signature }

// Dormant points to whether the function is not, or is no longer, the one that its [Link] calls.
func (f *Function) Dormant() *bool { return &f.dormant }

// Value returns a function that captures nothing as a Go function.
func (f *Function) Value() reflect.Value { return f.closure(nil) }

func (f *Function) closure(captures []reflect.Value) reflect.Value {
	return reflect.MakeFunc(f.signature, func(args []reflect.Value) []reflect.Value { return f.call(captures, args) })
}

// ClosureMaker returns a Go function that takes the captures and returns a closure.
func (f *Function) ClosureMaker(captures []reflect.Type) reflect.Value {
	signature := reflect.FuncOf(captures, []reflect.Type{f.signature}, false)
	return reflect.MakeFunc(signature, func(captured []reflect.Value) []reflect.Value {
		return []reflect.Value{f.closure(captured)}
	})
}

func (f *Function) call(captures, args []reflect.Value) (results []reflect.Value) {
	if t := currentThread(); t != nil {
		return t.call(f, captures, args)
	}
	f.machine.adopt(func(t *thread) { results = t.call(f, captures, args) })
	return results
}

// A Link calls the latest definition of a function, so that closures and
// values in interfaces follow a cell that is edited and run again.
type Link struct{ latest atomic.Pointer[Function] }

// Set points the link at a function. All of a link's functions have signatures of one layout.
func (l *Link) Set(f *Function) {
	if old := l.latest.Swap(f); old != nil {
		setFlag(&old.dormant, true)
	}
	setFlag(&f.dormant, false)
}

// Value returns the link as a Go function of the erased signature.
func (l *Link) Value(signature reflect.Type) reflect.Value {
	return reflect.MakeFunc(signature, func(args []reflect.Value) []reflect.Value {
		f := l.latest.Load()
		if f.signature != signature { // the caller knows the same types by older descriptors
			return rtype.View(f.Value(), signature).Call(args)
		}
		return f.call(nil, args)
	})
}

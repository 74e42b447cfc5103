package vm

import (
	"reflect"
	"runtime"
	"unsafe"
)

// Defer adds a call to those that run when a frame ends.
func Defer(opaque unsafe.Pointer, call func()) {
	fr := (*frame)(opaque)
	fr.deferred = append(fr.deferred, call)
}

// Panic is the built-in function of that name.
func Panic(value any) {
	if value == nil {
		value = new(runtime.PanicNilError)
	}
	panic(&Failure{Kind: Panicked, Value: value})
}

// Recover is the built-in function of that name, called in the given frame.
func Recover(opaque unsafe.Pointer) any {
	caller := (*frame)(opaque)
	if caller.failure != nil { // it deferred recover itself, and has panicked since
		return nil
	}
	deferrer := caller.parent
	for deferrer != nil && deferrer.function.Thunk {
		deferrer = deferrer.parent
	}
	if deferrer == nil || deferrer.failure == nil || deferrer.failure.Kind != Panicked {
		return nil
	}
	value := deferrer.failure.Value
	deferrer.failure = nil
	return value
}

func (t *thread) runWithDefers(fr *frame, body func([]reflect.Value) []reflect.Value, in []reflect.Value) []reflect.Value {
	var results []reflect.Value
	for result := range fr.function.signature.Outs() {
		box := reflect.New(result)
		in, results = append(in, box), append(results, box.Elem())
	}
	defer t.cleanUp(fr)
	t.protect(fr, func() { body(in) })
	if fr.failure != nil {
		// A deferred call may let the cell go on, and finish before it hears of this panic.
		t.run.unwinding.Add(1)
		t.unwinding++
	}
	wasFailing := fr.failure != nil
	for n := len(fr.deferred); n > 0; n = len(fr.deferred) {
		call := fr.deferred[n-1]
		fr.deferred = fr.deferred[:n-1]
		t.protect(fr, call)
	}
	if wasFailing && fr.failure == nil {
		t.settle()
	}
	return results
}

// settle says that the thread is no longer panicking.
func (t *thread) settle() {
	t.run.unwinding.Add(-t.unwinding)
	t.unwinding = 0
}

// cleanUp runs the deferred calls that are left when a goroutine exits. As in
// Go, a program that dies skips them; one that is interrupted gets a moment to
// release its locks and files.
func (t *thread) cleanUp(fr *frame) {
	if stopped := t.run.failure.Load(); len(fr.deferred) == 0 || stopped != nil && !stopped.Kind.runsDeferred() {
		return
	}
	t.cleaning = true
	for _, call := range fr.deferred {
		defer func() { // each may exit the goroutine again
			fr.failure = nil
			if t.protect(fr, call); fr.failure != nil {
				t.fail(fr.failure)
			}
		}()
	}
}

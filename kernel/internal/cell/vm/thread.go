package vm

import (
	"fmt"
	"reflect"
	"runtime"
	"sync"
	"unsafe"
)

const (
	// MaxDepth is the longest chain of interpreted calls.
	MaxDepth = 120_000
	// callsPerStack keeps each Go stack small. The run time ends the process when one passes a gigabyte.
	callsPerStack = 1500
)

// A thread is the state of one goroutine that runs interpreted code.
type thread struct {
	run       *run
	top       *frame
	thrown    *Failure // the panic that last left a call, with its call chain
	cleaning  bool     // it was stopped, and is running its deferred calls
	unwinding int32    // its share of run.unwinding
}

// A frame is one call of an interpreted function.
type frame struct {
	function *Function
	parent   *frame
	depth    int
	line     *int
	deferred []func()
	failure  *Failure // the panic that its deferred calls may recover
}

// goroutine returns a number that no other running goroutine has.
func goroutine() uintptr

var threads sync.Map // by goroutine

func currentThread() *thread {
	t, _ := threads.Load(goroutine())
	known, _ := t.(*thread)
	return known
}

// occupy makes t the calling goroutine's thread while body runs.
func (t *thread) occupy(body func()) {
	id := goroutine()
	threads.Store(id, t)
	defer threads.Delete(id)
	body()
}

func (t *thread) call(f *Function, captures, args []reflect.Value) (results []reflect.Value) {
	t.poll()
	fr := &frame{function: f, parent: t.top, depth: 1}
	if fr.parent != nil {
		fr.depth += fr.parent.depth
	}
	switch {
	case fr.depth > MaxDepth:
		t.stop(StackOverflow, fmt.Sprintf("more than %d nested calls; does the recursion have an end?", MaxDepth))
	case fr.depth%callsPerStack == 0:
		results = t.runOnNewStack(fr, captures, args)
	default:
		results = t.runFrame(fr, captures, args)
	}
	t.top = fr.parent
	if fr.failure != nil {
		t.thrown = fr.failure
		panic(fr.failure.Value)
	}
	t.poll()
	return results
}

// growStack has a frame of 7 MiB, and so takes a goroutine's whole stack at once rather than by doubling.
func growStack()

// nothing is what growStack calls, since the assembler leaves out the stack check of a function that calls none.
func nothing() {} //nolint:unused // called from assembly

func (t *thread) runOnNewStack(fr *frame, captures, args []reflect.Value) []reflect.Value {
	finished := make(chan []reflect.Value, 1)
	go t.occupy(func() {
		defer close(finished)
		growStack()
		finished <- t.runFrame(fr, captures, args)
	})
	results, returned := <-finished
	if !returned {
		runtime.Goexit()
	}
	return results
}

// runFrame runs a function and its deferred calls. It leaves a panic in fr.failure.
func (t *thread) runFrame(fr *frame, captures, args []reflect.Value) (results []reflect.Value) {
	f := fr.function
	body, err := f.load()
	if err != nil {
		t.stop(Internal, fmt.Sprintf("%s could not be loaded: %v", f.Name, err))
	}
	in := make([]reflect.Value, 0, 3+len(captures)+len(args))
	if f.code.UsesLine {
		in = append(in, reflect.ValueOf(&fr.line))
	}
	if f.code.UsesStop {
		in = append(in, reflect.ValueOf(&t.run.stopFlag))
	}
	if f.code.UsesFrame {
		in = append(in, reflect.ValueOf(unsafe.Pointer(fr)))
	}
	in = append(append(in, captures...), args...)
	if f.defers {
		return t.runWithDefers(fr, body, in)
	}
	t.protect(fr, func() { results = body(in) })
	return results
}

// protect runs step as part of the call fr, and leaves a panic in fr.failure.
func (t *thread) protect(fr *frame, step func()) {
	defer func() {
		if r := recover(); r != nil {
			fr.failure = t.failureOf(r, fr)
		}
	}()
	t.top = fr
	step()
}

// poll ends the goroutine if its cell has been stopped.
func (t *thread) poll() {
	if t.run.failure.Load() != nil && (!t.cleaning || !t.run.mayCleanUp()) {
		t.exit()
	}
}

func (t *thread) exit() {
	t.run.noteWhereStopped(t)
	runtime.Goexit()
}

// stop fails the thread's cell in a way that cannot be recovered, and ends the goroutine.
func (t *thread) stop(kind Kind, message string) {
	t.run.fail(&Failure{Kind: kind, Message: message, Calls: callChain(t.top)})
	runtime.Goexit()
}

// Poll ends the calling goroutine if its cell has been stopped.
func Poll() { currentThread().poll() }

// Stop fails the calling goroutine's cell in a way that cannot be recovered.
func Stop(kind Kind, message string) {
	if t := currentThread(); t != nil {
		t.stop(kind, message)
	}
	runtime.Goexit() // compiled code called an override on a goroutine of its own
}

// Go runs call on a new goroutine that belongs to the same cell as the calling one.
func Go(call func()) { currentThread().run.spawn(call, func() {}) }

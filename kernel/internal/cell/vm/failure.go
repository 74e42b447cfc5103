package vm

import (
	"reflect"
	"runtime"
	"unsafe"
)

// A Kind is a way in which a cell fails. Its value is its name for the user.
type Kind string

// Only a panic can be recovered.
const (
	Panicked      Kind = "panic"
	Errored       Kind = "error"
	Interrupted   Kind = "interrupted"
	Exited        Kind = "exit"
	StackOverflow Kind = "stack overflow"
	Fatal         Kind = "fatal error"
	Refused       Kind = "compile error"
	Internal      Kind = "internal error"
)

func (k Kind) runsDeferred() bool { return k == Interrupted || k == Errored }

// A Failure is a panic on its way up, or the reason why a cell stopped.
type Failure struct {
	Kind    Kind
	Value   any // of a panic
	Message string
	Calls   []Call // innermost first

	origin *frame // of a panic; its calls are listed only if it is never recovered
}

// A Call is one link of a call chain.
type Call struct {
	Function *Function
	Line     int
	Repeats  int
}

// A RuntimeError is a panic that Go's run time would raise.
type RuntimeError string

func (e RuntimeError) Error() string { return string(e) }

// RuntimeError implements runtime.Error.
func (RuntimeError) RuntimeError() {}

var _ runtime.Error = RuntimeError("")

// InReflect marks the line of a call into package reflect, whose panics are the cell's own doing.
func InReflect(line int) int { return -line }

// failureOf returns the failure for a value recovered in fr.
func (t *thread) failureOf(recovered any, fr *frame) *Failure {
	thrown := t.thrown
	if t.thrown = nil; thrown != nil && isSame(thrown.Value, recovered) {
		return thrown
	}
	failure, ours := recovered.(*Failure)
	if !ours {
		if inReflect := fr != nil && fr.line != nil && *fr.line < 0; !inReflect {
			recovered = inGoWords(recovered)
		}
		failure = &Failure{Kind: Panicked, Value: recovered}
	}
	failure.origin = fr
	return failure
}

// isSame compares the words of two interface values, since == may panic.
func isSame(a, b any) bool {
	return *(*[2]unsafe.Pointer)(unsafe.Pointer(&a)) == *(*[2]unsafe.Pointer)(unsafe.Pointer(&b))
}

// inGoWords translates the panics of reflect, by which the interpreter does its work.
func inGoWords(recovered any) any {
	const nilDereference = RuntimeError("runtime error: invalid memory address or nil pointer dereference")
	if misuse, ok := recovered.(*reflect.ValueError); ok && misuse.Kind == reflect.Invalid {
		return nilDereference
	}
	switch text, _ := recovered.(string); text {
	case "reflect: Call using zero Value argument", "reflect.Value.Call: call of nil function":
		return nilDereference
	case "reflect: slice index out of range", "reflect: string index out of range":
		return RuntimeError("runtime error: index out of range")
	case "reflect.Value.Grow: slice overflow":
		return RuntimeError("runtime error: growslice: len out of range")
	}
	return recovered
}

// call returns where a frame is, unless that means nothing to the user.
func (fr *frame) call() (_ Call, visible bool) {
	if fr.function.Origin == nil || fr.line == nil {
		return Call{}, false
	}
	return Call{Function: fr.function, Line: max(*fr.line, -*fr.line)}, true
}

// callChain lists the innermost calls and the outermost one.
func callChain(fr *frame) []Call {
	const most = 40
	calls := []Call{}
	for ; fr != nil; fr = fr.parent {
		call, visible := fr.call()
		switch last := len(calls) - 1; {
		case !visible:
		case last >= 0 && calls[last].Function == call.Function && calls[last].Line == call.Line:
			calls[last].Repeats++
		case len(calls) == most:
			calls[last-1].Repeats += 1 + calls[last].Repeats
			calls[last] = call
		default:
			calls = append(calls, call)
		}
	}
	return calls
}

package cell

import (
	"errors"
	"fmt"
	"strings"

	"gohsi/kernel/internal/cell/check"
	"gohsi/kernel/internal/cell/vm"
)

// An Error is why a cell did not compile, or did not run to its end.
type Error struct {
	Name    string // the kind, such as "compile error", "panic" or "interrupted"
	Message string
	Trace   []Frame // innermost call first; for a compile error, its place
}

// A Frame is a place in a cell, or in a file of a local package.
type Frame struct {
	Cell     int    // the cell's number, if File is empty
	File     string // the path of a local package's file
	Line     int    // counted from 1
	Column   int    // in bytes, counted from 1; 0 when the whole line is meant
	Function string // empty at a cell's top level
	Source   string // the text of the line
	Repeats  int    // how many more calls from this place were left out
}

// Place returns the frame's cell or file and its line, in words.
func (f Frame) Place() string {
	if f.File != "" {
		return fmt.Sprintf("%s, line %d", f.File, f.Line)
	}
	return fmt.Sprintf("cell %d, line %d", f.Cell, f.Line)
}

func (e *Error) Error() string {
	var b strings.Builder
	if len(e.Trace) > 0 {
		b.WriteString(e.Trace[0].Place() + ": ")
	}
	b.WriteString(e.Name)
	if e.Message != "" {
		b.WriteString(": " + e.Message)
	}
	return b.String()
}

func frameAt(source *check.Source, line int) Frame {
	return Frame{Cell: source.Cell, File: source.Path, Line: line, Source: source.Line(line)}
}

func compileError(err error) *Error {
	refusal, ok := errors.AsType[*check.Error](err)
	if !ok {
		return &Error{Name: string(vm.Internal), Message: err.Error()}
	}
	e := &Error{Name: string(vm.Refused), Message: refusal.Message}
	if refusal.Source != nil {
		at := refusal.Source.Position(refusal.Pos)
		e.Trace = []Frame{frameAt(refusal.Source, at.Line)}
		e.Trace[0].Column = at.Column
	}
	for _, more := range refusal.More {
		e.Message += "\n" + more.Error()
	}
	return e
}

func runError(failure *vm.Failure) *Error {
	e := &Error{Name: string(failure.Kind), Message: failure.Message}
	for _, call := range failure.Calls {
		frame := frameAt(call.Function.Origin.(*check.Source), call.Line)
		frame.Function, frame.Repeats = call.Function.Name, call.Repeats
		e.Trace = append(e.Trace, frame)
	}
	return e
}

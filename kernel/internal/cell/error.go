package cell

import (
	"fmt"
	"strings"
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

package check

import (
	"fmt"
	"go/token"
	"slices"
	"strings"
)

// A Source is the text of a cell, or of a file.
type Source struct {
	Cell int
	Path string // empty for a cell
	Text string
	File *token.File
}

// SourceAt returns the source that holds a position, or nil if users cannot see it.
func (s *State) SourceAt(pos token.Pos) *Source { return s.sources[s.fset.File(pos)] }

// Position returns a position's line and column, whatever line directives say.
func (s *Source) Position(pos token.Pos) token.Position {
	return s.File.PositionFor(s.File.Pos(s.File.Offset(pos)), false)
}

// Line returns the text of line n, counted from 1.
func (s *Source) Line(n int) string {
	if n < 1 || n > s.File.LineCount() {
		return ""
	}
	line, _, _ := strings.Cut(s.Text[s.File.Offset(s.File.LineStart(n)):], "\n")
	return strings.TrimSuffix(line, "\r")
}

// Name returns the file's path, or the cell's number in words.
func (s *Source) Name() string { return s.File.Name() }

// Place names a line in words.
func (s *Source) Place(line int) string { return fmt.Sprintf("%s, line %d", s.Name(), line) }

// CommentAbove returns the text of the // comment that ends on the line before pos.
func (s *Source) CommentAbove(pos token.Pos) string {
	var lines []string
	for n := s.Position(pos).Line - 1; ; n-- {
		text, isComment := strings.CutPrefix(strings.TrimSpace(s.Line(n)), "//")
		if !isComment {
			slices.Reverse(lines)
			return strings.Join(lines, "\n")
		}
		lines = append(lines, strings.TrimPrefix(text, " "))
	}
}

// An Error is why source code was refused.
type Error struct {
	Source  *Source // nil if the error has no place
	Pos     token.Pos
	Message string
	More    []*Error // the errors after this one
}

// ErrorAt returns an error at a position.
func (s *State) ErrorAt(pos token.Pos, format string, args ...any) *Error {
	return &Error{Source: s.SourceAt(pos), Pos: pos, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string {
	if e.Source == nil {
		return e.Message
	}
	return e.Source.Place(e.Source.Position(e.Pos).Line) + ": " + e.Message
}

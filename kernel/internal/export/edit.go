package export

import (
	"cmp"
	"slices"
	"strings"
)

// A span is a range of bytes in a cell.
type span struct{ start, end int }

func (s span) holds(offset int) bool { return s.start <= offset && offset < s.end }

// An edit replaces a span. Editing text, rather than printing syntax, keeps the author's comments and layout.
type edit struct {
	span
	text string
}

func insert(offset int, text string) edit { return edit{span{offset, offset}, text} }

// apply returns a part of source with its edits made. An edit inside a span that another replaces is dropped.
func apply(source string, part span, edits []edit) string {
	slices.SortStableFunc(edits, func(a, b edit) int {
		return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(min(a.end-a.start, 1), min(b.end-b.start, 1)), cmp.Compare(b.end, a.end))
	})
	var text strings.Builder
	at := part.start
	for _, e := range edits {
		if e.start >= at && e.end <= part.end {
			text.WriteString(source[at:e.start] + e.text)
			at = e.end
		}
	}
	return text.String() + source[at:part.end]
}

// withComments widens a declaration to the comment lines above it and the comment that ends its line.
func withComments(source string, s span) span {
	lineStart := func(offset int) int { return strings.LastIndexByte(source[:offset], '\n') + 1 }
	if strings.TrimSpace(source[lineStart(s.start):s.start]) == "" {
		s.start = lineStart(s.start)
		for s.start > 0 && strings.HasPrefix(strings.TrimSpace(source[lineStart(s.start-1):s.start]), "//") {
			s.start = lineStart(s.start - 1)
		}
	}
	if rest, _, _ := strings.Cut(source[s.end:], "\n"); strings.HasPrefix(strings.TrimSpace(rest), "//") {
		s.end += len(rest)
	}
	return s
}

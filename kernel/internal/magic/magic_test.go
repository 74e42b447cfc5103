package magic

import (
	"slices"
	"strings"
	"testing"
)

func isDone(name string) bool { return name == "done" }

var examples = []struct {
	source string
	want   []Step // nil: all of it is Go
}{
	{"x := 1\n  %cd a b\ny := 2", []Step{{Go, "x := 1\n  ", 1}, {"cd", "a b", 2}, {Go, "\n\ny := 2", 2}}},
	{"// note\r\n%who\r\n!echo it's `a`\r\n", []Step{{"who", "", 2}, {Shell, "echo it's `a`", 3}}},
	{"%time for {\n}\n!ls", []Step{{Time, "      for {\n}", 1}, {Shell, "ls", 3}}},
	{"%%time\na()\nb()", []Step{{Time, "\na()\nb()", 1}}},
	{"!false", []Step{{Shell, "false", 1}}},
	{"!./run.sh", []Step{{Shell, "./run.sh", 1}}},
	{"! done", []Step{{Shell, "done", 1}}},
	{"s := `\n%who\n!ls\n`", nil},
	{"/*\n%who\n*/ x", nil},
	{"ok := a &&\n!b", nil},
	{"f(\n!b,\n)", nil},
	{"x = 1; !b", nil},
	{"!done", nil},
	{"found := f()\n!found", nil},
	{`!strings.Contains(s, "a")`, nil},
	{"!(a < b)", nil},
}

func TestSplit(t *testing.T) {
	for _, e := range examples {
		if e.want == nil {
			e.want = []Step{{Go, e.source, 1}}
		}
		if got := Split(e.source, isDone); !slices.Equal(got, e.want) {
			t.Errorf("Split(%q) = %#v, want %#v", e.source, got, e.want)
		}
	}
}

func FuzzBlankKeepsEveryPosition(f *testing.F) {
	for _, e := range examples {
		f.Add(e.source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		blanked := Blank(source, isDone)
		if len(blanked) != len(source) || strings.Count(blanked, "\n") != strings.Count(source, "\n") {
			t.Errorf("Blank(%q) = %q", source, blanked)
		}
	})
}

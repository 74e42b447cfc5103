package split

import (
	"errors"
	"go/ast"
	"go/token"
	"slices"
	"testing"
)

const mixed = `x := 1 // one
func (p *P) M() {}; import "os"
func() {}()
type P struct{}
func(n int) error { return nil }(1)
for i := 0; func() bool { return i < 1 }(); i++ {}
/* a
comment */ func F[T any]() {}
var y = ` + "`\nfunc G() {}`" + `
const c = 1
`

func texts[N ast.Node](cell *Cell, source string, nodes []N) []string {
	var list []string
	for _, n := range nodes {
		list = append(list, source[cell.File.Offset(n.Pos()):cell.File.Offset(n.End())])
	}
	return list
}

func TestPiecesKeepTheirPlaces(t *testing.T) {
	fset := token.NewFileSet()
	fset.AddFile("earlier", -1, 100)
	cell, err := Parse(fset, "cell", mixed)
	if err != nil {
		t.Fatal(err)
	}
	got := slices.Concat(texts(cell, mixed, cell.Imports), texts(cell, mixed, cell.Decls), texts(cell, mixed, cell.Body.List))
	want := []string{
		`"os"`, "func (p *P) M() {}", "type P struct{}", "func F[T any]() {}", "const c = 1",
		"x := 1", "func() {}()", "func(n int) error { return nil }(1)", "for i := 0; func() bool { return i < 1 }(); i++ {}", "var y = `\nfunc G() {}`",
	}
	if !slices.Equal(got, want) || fset.Position(cell.Decls[2].Pos()).String() != "cell:8:12" {
		t.Errorf("got %q", got)
	}
}

func TestClosers(t *testing.T) {
	if got := Closers("func f() { g(a[1], \"(\", b["); got != "])}" {
		t.Errorf("got %q", got)
	}
}

// FuzzParse holds that no text makes Parse panic or point outside the cell, and that a cell that parses loses no token.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{mixed, "", "package main\nfunc main() {}", "} func f() {", "x := [", "import (", "\ufeffx", "a: ;func (", "case 1:"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		cell, err := Parse(token.NewFileSet(), "", source)
		inside := func(pos token.Pos) bool {
			return cell.File.Base() <= int(pos) && int(pos) <= cell.File.Base()+len(source)
		}
		if problem, failed := errors.AsType[*Error](err); failed {
			if !inside(problem.Pos) {
				t.Errorf("the error %v lies outside the cell", problem)
			}
			return
		}
		nodes := make([]ast.Node, 0, len(cell.Decls)+len(cell.Body.List))
		for _, decl := range cell.Decls {
			nodes = append(nodes, decl)
		}
		for _, stmt := range cell.Body.List {
			nodes = append(nodes, stmt)
		}
		for _, p := range scan(source).pieces {
			start := cell.File.Pos(p.start)
			covered := slices.ContainsFunc(nodes, func(n ast.Node) bool { return inside(n.Pos()) && n.Pos() <= start && start < n.End() })
			if !covered && !slices.Contains([]token.Token{token.IMPORT, token.PACKAGE, token.SEMICOLON}, p.outer[0]) {
				t.Errorf("the piece at byte %d was dropped", p.start)
			}
		}
	})
}

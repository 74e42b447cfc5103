package assist

import (
	"go/ast"
	"go/token"
	"go/types"
	"os"
	"slices"
	"strconv"
	"strings"

	"gohsi/kernel/internal/cell"
	"gohsi/stdlib"
)

// A Match is one way to go on.
type Match struct {
	Text string
	Kind string // as JupyterLab names it: function, module, class, instance, property, keyword, path
	Type string // in Go, if it has one
}

// Complete returns what could replace source[start:offset], sorted.
func Complete(session *cell.Session, source string, offset int) (start int, matches []Match) {
	start, end := nameAround(source, offset)
	// The extra letter lands inside a comment or string only if that is still open.
	tokens := lex(source[:offset] + "_")
	switch last := tokens[len(tokens)-1]; last.token {
	case token.STRING:
		start, matches = completeString(tokens, source[last.offset+1:offset], offset)
	case token.IDENT:
		// Any name will do in its place, as long as it is no keyword and not empty.
		matches = completeName(analyze(session, source[:start]+"_x"+source[end:], start))
	}
	return start, Narrow(matches, source[start:offset])
}

// Narrow keeps the matches that start with prefix, or if none does, those that do in another case.
func Narrow(matches []Match, prefix string) []Match {
	kept := slices.DeleteFunc(slices.Clone(matches), func(m Match) bool { return !strings.HasPrefix(m.Text, prefix) })
	if len(kept) == 0 {
		kept = slices.DeleteFunc(matches, func(m Match) bool { return !strings.HasPrefix(strings.ToLower(m.Text), strings.ToLower(prefix)) })
	}
	slices.SortStableFunc(kept, func(a, b Match) int { return strings.Compare(a.Text, b.Text) })
	return slices.CompactFunc(kept, func(a, b Match) bool { return a.Text == b.Text })
}

func completeName(s site) []Match {
	var objects []types.Object
	var matches []Match
	if x := s.operand(); x != nil {
		objects = s.members(x)
	} else {
		objects = append(s.literalFields(), s.inScope()...)
		for tok := token.BREAK; tok <= token.VAR; tok++ {
			matches = append(matches, Match{Text: tok.String(), Kind: "keyword"})
		}
	}
	for _, obj := range objects {
		matches = append(matches, s.match(obj))
	}
	return matches
}

func (s site) inScope() []types.Object {
	var objects []types.Object
	for scope := s.Scope; scope != nil; scope = scope.Parent() {
		for _, name := range scope.Names() {
			if _, obj := scope.LookupParent(name, s.Pos); obj != nil && token.IsIdentifier(name) && name != "_" && obj.Pos() != s.Pos {
				objects = append(objects, obj)
			}
		}
	}
	return objects
}

// literalFields returns the fields that the identifier could name, as a key in a struct literal.
func (s site) literalFields() []types.Object {
	around := s.parent(1)
	if pair, ok := around.(*ast.KeyValueExpr); ok && pair.Key == s.ident {
		around = s.parent(2)
	}
	literal, ok := around.(*ast.CompositeLit)
	if !ok || s.Info.TypeOf(literal) == nil || structOf(s.Info.TypeOf(literal)) == nil {
		return nil
	}
	var fields []types.Object
	for field := range structOf(s.Info.TypeOf(literal)).Fields() {
		if field.Exported() || field.Pkg().Path() == s.Package.Path() {
			fields = append(fields, field)
		}
	}
	return fields
}

func (s site) match(obj types.Object) Match {
	m := Match{Text: obj.Name(), Kind: "instance", Type: types.TypeString(obj.Type(), s.qualify)}
	switch obj := obj.(type) {
	case *types.PkgName:
		m.Kind, m.Type = "module", strconv.Quote(obj.Imported().Path())
	case *types.Builtin:
		m.Kind, m.Type = "function", ""
	case *types.Func:
		m.Kind = "function"
	case *types.TypeName:
		m.Kind = "class"
	case *types.Var:
		if obj.IsField() {
			m.Kind = "property"
		}
	}
	return m
}

// completeString completes an import path or a file name. typed is the string so far, and the last of the tokens.
func completeString(tokens []lexeme, typed string, offset int) (start int, matches []Match) {
	if !inImport(tokens) {
		return CompletePath(typed, offset)
	}
	for _, importPath := range stdlib.Paths() {
		matches = append(matches, Match{Text: importPath, Kind: "module"})
	}
	return offset - len(typed), matches
}

func inImport(tokens []lexeme) bool {
	before := tokens[:len(tokens)-1]
	if open := openBrackets(tokens); len(open) > 0 {
		before = tokens[:open[len(open)-1]]
	} else if n := len(before); n > 0 && (before[n-1].token == token.IDENT || before[n-1].token == token.PERIOD) {
		before = before[:n-1]
	}
	return len(before) > 0 && before[len(before)-1].token == token.IMPORT
}

// CompletePath lists the folder of a path that is typed up to offset. The matches replace its last element.
func CompletePath(typed string, offset int) (start int, matches []Match) {
	cut := strings.LastIndexByte(typed, '/') + 1
	name := typed[cut:]
	entries, _ := os.ReadDir(typed[:cut] + ".") // no folder, no matches
	for _, entry := range entries {
		text := entry.Name()
		if entry.IsDir() {
			text += "/"
		}
		if !strings.HasPrefix(text, ".") || strings.HasPrefix(name, ".") {
			matches = append(matches, Match{Text: text, Kind: "path"})
		}
	}
	return offset - len(name), matches
}

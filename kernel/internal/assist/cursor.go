// Package assist completes and explains the code at a cursor, from what the
// type checker knows. It never runs any of it.
package assist

import (
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"path"
	"strings"
	"unicode"

	"gohsi/kernel/internal/cell"
	"gohsi/stdlib"
)

func isNamePart(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// nameAround returns the extent of the identifier that touches offset, which may be empty.
func nameAround(source string, offset int) (start, end int) {
	return len(strings.TrimRightFunc(source[:offset], isNamePart)), len(source) - len(strings.TrimLeftFunc(source[offset:], isNamePart))
}

// A lexeme is a token and where it starts.
type lexeme struct {
	token  token.Token
	offset int
}

// lex returns the tokens of source, with comments but without the semicolons that Go inserts.
func lex(source string) []lexeme {
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(source))
	s.Init(file, []byte(source), nil, scanner.ScanComments)
	var all []lexeme
	for {
		switch pos, tok, text := s.Scan(); {
		case tok == token.EOF:
			return all
		case tok != token.SEMICOLON || text == ";":
			all = append(all, lexeme{tok, file.Offset(pos)})
		}
	}
}

// openBrackets returns the indices of the brackets that are not closed, outermost first.
func openBrackets(tokens []lexeme) []int {
	var open []int
	for i, t := range tokens {
		switch t.token {
		case token.LPAREN, token.LBRACK, token.LBRACE:
			open = append(open, i)
		case token.RPAREN, token.RBRACK, token.RBRACE:
			open = open[:max(0, len(open)-1)]
		}
	}
	return open
}

// A site is an identifier in a checked cell.
type site struct {
	*cell.Analysis
	ident   *ast.Ident // nil if the parser lost it
	parents []ast.Node // innermost last
}

// analyze looks at the identifier that starts at offset.
func analyze(session *cell.Session, source string, offset int) site {
	s := locate(session, source, offset)
	if line := strings.LastIndexByte(source[:offset], '\n') + 1; s.ident == nil && line > 0 { // a syntax error above has hidden it
		return locate(session, source[line:], offset-line)
	}
	return s
}

func locate(session *cell.Session, source string, offset int) site {
	s := site{Analysis: session.Analyze(source, offset)}
	ast.PreorderStack(s.File, nil, func(node ast.Node, stack []ast.Node) bool {
		if ident, ok := node.(*ast.Ident); ok && ident.Pos() == s.Pos && ident.Name != "_" && s.ident == nil {
			s.ident, s.parents = ident, append(s.parents, stack...)
		}
		return s.ident == nil
	})
	return s
}

// parent returns the node that is some levels around the identifier, or nil.
func (s site) parent(levels int) ast.Node {
	if levels > len(s.parents) {
		return nil
	}
	return s.parents[len(s.parents)-levels]
}

// operand returns the x of x.ident, or nil.
func (s site) operand() ast.Expr {
	if selector, ok := s.parent(1).(*ast.SelectorExpr); ok && selector.Sel == s.ident {
		return selector.X
	}
	return nil
}

// lookup finds a name that is in scope, or else a package of that name that could be imported.
func (s site) lookup(name string) types.Object {
	if _, obj := s.Scope.LookupParent(name, s.Pos); obj != nil {
		return obj
	}
	for _, importPath := range stdlib.Paths() {
		if path.Base(importPath) == name {
			if pkg, err := stdlib.Import(importPath); err == nil {
				return types.NewPkgName(token.NoPos, nil, name, pkg)
			}
		}
	}
	return nil
}

// members returns what can follow x and a dot.
func (s site) members(x ast.Expr) []types.Object {
	t := s.Info.TypeOf(x)
	if ident, ok := x.(*ast.Ident); ok {
		switch obj := s.lookup(ident.Name).(type) {
		case *types.PkgName:
			return exportedNames(obj.Imported())
		case *types.Var:
			t = obj.Type()
		}
	}
	if t == nil {
		return nil
	}
	return membersOf(t, s.Package)
}

func exportedNames(pkg *types.Package) []types.Object {
	var objects []types.Object
	for _, name := range pkg.Scope().Names() {
		if token.IsExported(name) {
			objects = append(objects, pkg.Scope().Lookup(name))
		}
	}
	return objects
}

// membersOf returns the fields, then the methods, that code in a package can select from a variable of type t.
func membersOf(t types.Type, from *types.Package) []types.Object {
	names := fieldNames(t, map[types.Type]bool{})
	for _, receiver := range []types.Type{t, types.NewPointer(t)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			names = append(names, method.Obj().Name())
		}
	}
	var members []types.Object
	seen := map[string]bool{}
	for _, name := range names {
		if obj, _, _ := types.LookupFieldOrMethod(t, true, from, name); obj != nil && !seen[name] {
			members, seen[name] = append(members, obj), true
		}
	}
	return members
}

func fieldNames(t types.Type, visited map[types.Type]bool) []string {
	fields := structOf(t)
	if fields == nil || visited[fields] {
		return nil
	}
	visited[fields] = true
	var names []string
	for field := range fields.Fields() {
		names = append(names, field.Name())
		if field.Embedded() {
			names = append(names, fieldNames(field.Type(), visited)...)
		}
	}
	return names
}

// structOf returns the struct that t is or points to, or nil.
func structOf(t types.Type) *types.Struct {
	fields, _ := pointee(t).Underlying().(*types.Struct)
	return fields
}

func pointee(t types.Type) types.Type {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		return pointer.Elem()
	}
	return t
}

// qualify names packages as a cell writes them.
func (s site) qualify(pkg *types.Package) string {
	if pkg.Path() == s.Package.Path() {
		return ""
	}
	return pkg.Name()
}

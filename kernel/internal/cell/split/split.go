// Package split parses a notebook cell, in which imports, declarations and
// statements may stand in any order.
//
// Go's parser reads the cell twice: once as a file, with the statements blanked
// out, and once as a function body, with the imports and functions blanked out.
// Blanking keeps every byte in its place, so all positions are the cell's own.
package split

import (
	"cmp"
	"errors"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"slices"
	"strings"
)

// A Cell is the syntax of one cell.
type Cell struct {
	File    *token.File // spans exactly the cell's text
	Imports []*ast.ImportSpec
	Decls   []ast.Decl     // functions, methods, types and constants, in order
	Body    *ast.BlockStmt // statements and var declarations; its braces lie just outside File
	Program bool           // the cell has a package clause
}

// An Error is the first syntax error of a cell.
type Error struct {
	Pos        token.Pos
	Message    string
	Incomplete bool // more text could mend it
}

func (e *Error) Error() string { return e.Message }

const (
	bodyPrefix = "package p;func _(){"
	filePrefix = "package p;         "
	bodySuffix = "\n}"
)

// Parse adds the cell to fset under name. With an error, which is an [*Error],
// it still returns as much syntax as it could read.
func Parse(fset *token.FileSet, name, source string) (*Cell, error) {
	base := fset.Base() + len(bodyPrefix)
	cell := &Cell{File: fset.AddFile(name, base, len(source))}
	cell.File.SetLinesForContent([]byte(source))
	fset.RemoveFile(fset.AddFile("", -1, len(bodySuffix))) // keeps the next file clear of the closing brace

	outline := scan(source)
	cell.Program = outline.hasPackageClause
	file, fileErrors := parseAt(base, filePrefix+outline.only(source, declaration))
	body, bodyErrors := parseAt(base, bodyPrefix+outline.only(source, statement)+bodySuffix)
	cell.take(file, body)

	problems := slices.Concat(outline.problems, fileErrors, bodyErrors)
	if len(problems) == 0 {
		return cell, nil
	}
	first := slices.MinFunc(problems, func(a, b problem) int { return cmp.Compare(a.offset, b.offset) })
	end := len(strings.TrimRight(source, " \t\r\n"))
	return cell, first.asError(cell.File, len(source), end)
}

type problem struct {
	offset  int
	message string
}

func (p problem) asError(file *token.File, size, end int) *Error {
	if p.offset >= size {
		return &Error{file.Pos(end), "unexpected end of the cell", true}
	}
	unclosed := p.message == "raw string literal not terminated" || p.message == "comment not terminated"
	return &Error{file.Pos(max(p.offset, 0)), p.message, unclosed}
}

// parseAt parses text so that the first byte after its prefix has position base.
func parseAt(base int, text string) (*ast.File, []problem) {
	fset := token.NewFileSet()
	if gap := base - len(bodyPrefix) - fset.Base(); gap > 0 {
		fset.AddFile("", -1, gap-1)
	}
	file, err := parser.ParseFile(fset, "", text, parser.SkipObjectResolution|parser.AllErrors)
	var list scanner.ErrorList
	errors.As(err, &list)
	var problems []problem
	for _, e := range list {
		if e.Msg != "imports must appear before other declarations" {
			problems = append(problems, problem{e.Pos.Offset - len(bodyPrefix), e.Msg})
		}
	}
	return file, problems
}

func (c *Cell) take(file, body *ast.File) {
	c.Imports = file.Imports
	for _, decl := range file.Decls {
		if function, ok := decl.(*ast.FuncDecl); ok {
			c.Decls = append(c.Decls, function)
		}
	}
	start := token.Pos(c.File.Base())
	c.Body = &ast.BlockStmt{Lbrace: start - 1, Rbrace: start + token.Pos(c.File.Size()) + 1}
	for _, stmt := range statementsOf(body) {
		if decl, ok := stmt.(*ast.DeclStmt); ok && decl.Decl.(*ast.GenDecl).Tok != token.VAR {
			c.Decls = append(c.Decls, decl.Decl)
		} else if _, empty := stmt.(*ast.EmptyStmt); !empty {
			c.Body.List = append(c.Body.List, stmt)
		}
	}
	slices.SortFunc(c.Decls, func(a, b ast.Decl) int { return cmp.Compare(a.Pos(), b.Pos()) })
}

func statementsOf(wrapped *ast.File) []ast.Stmt {
	if len(wrapped.Decls) > 0 {
		if function, ok := wrapped.Decls[0].(*ast.FuncDecl); ok && function.Body != nil {
			return function.Body.List
		}
	}
	return nil
}

// Closers returns the brackets that would close those left open in source.
func Closers(source string) string {
	var b strings.Builder
	for _, opener := range slices.Backward(scan(source).open) {
		b.WriteString(closerOf[opener].String())
	}
	return b.String()
}

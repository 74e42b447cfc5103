package export

import (
	"fmt"
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"gohsi/kernel/internal/cell/check"
	"gohsi/kernel/internal/cell/split"
	"gohsi/stdlib"
)

// code is one run of Go in a cell, as the kernel's own checker sees it.
type code struct {
	*check.Cell
	program  *program
	mentions []mention
	declared map[string]*entity     // the top level, before the statements run
	defined  map[*types.Var]*entity // the variables that the statements define
	fresh    map[*entity]bool       // those of them that reuse no earlier variable
	lifted   []span                 // what does not go in main
}

// A mention is an identifier in a cell.
type mention struct {
	span
	object types.Object
}

func (c *code) spanOf(node ast.Node) span {
	return span{c.Source.File.Offset(node.Pos()), c.Source.File.Offset(node.End())}
}

func (c *code) refuse(offset int, format string, args ...any) error {
	return c.program.state.ErrorAt(c.Source.File.Pos(offset), format, args...)
}

func (p *program) addCode(number int, source string, showLast bool) error {
	checked, err := p.state.Check(number, source)
	if err != nil {
		return err
	}
	c := &code{Cell: checked, program: p, defined: map[*types.Var]*entity{}, fresh: map[*entity]bool{}}
	if err := c.findMentions(); err != nil {
		return err
	}
	own, err := c.liftDeclarations()
	if err != nil {
		return err
	}
	c.declared = maps.Clone(p.live)
	variables := c.defineVariables()
	p.state.Commit(checked)
	p.state.Conclude(checked, slices.Concat(checked.Variables, variables))
	if err := p.bind(own); err != nil {
		return err
	}
	c.addStatements(showLast)
	for _, d := range own {
		if d.isCalled {
			p.addText(d.defines[0].name + "()\n")
		}
	}
	if c.Main != nil {
		p.addText(p.live["main"].name + "()\n")
	}
	return nil
}

func (c *code) findMentions() error {
	for _, objects := range []map[*ast.Ident]types.Object{c.Info.Defs, c.Info.Uses} {
		for ident, object := range objects {
			if object == nil || ident.Name == "_" || c.program.state.SourceAt(ident.Pos()) != c.Source {
				continue
			}
			m := mention{c.spanOf(ident), object}
			if name, ok := object.(*types.PkgName); ok && name.Imported() != types.Unsafe && !slices.Contains(stdlib.Paths(), name.Imported().Path()) {
				return c.refuse(m.start, "%s is a local package, which export cannot put in one file; move its code into a cell", name.Name())
			}
			c.mentions = append(c.mentions, m)
		}
	}
	slices.SortFunc(c.mentions, func(a, b mention) int { return a.start - b.start })
	return nil
}

// liftDeclarations takes the imports and the declarations out of the statements.
func (c *code) liftDeclarations() ([]*declaration, error) {
	c.lifted = headerSpans(c.Source.Text)
	syntax, err := split.Parse(token.NewFileSet(), "", c.Source.Text) // the checker does not keep them
	if err != nil {
		return nil, err
	}
	decls := syntax.Decls
	if len(c.Body.List) == 0 { // in a pasted program, the variables are the package's
		for _, stmt := range syntax.Body.List {
			if len(c.program.names.variables) > 0 {
				return nil, c.refuse(syntax.File.Offset(stmt.Pos()), "a whole program's variables would be set before the earlier cells ran; declare them in a cell of their own")
			}
			decls = append(decls, stmt.(*ast.DeclStmt).Decl)
		}
	}
	var own []*declaration
	for _, node := range decls {
		d, err := c.declare(node, withComments(c.Source.Text, span{syntax.File.Offset(node.Pos()), syntax.File.Offset(node.End())}))
		if err != nil {
			return nil, err
		}
		own, c.lifted = append(own, d), append(c.lifted, d.span)
	}
	return own, nil
}

// headerSpans finds a cell's package clause and imports.
func headerSpans(source string) []span {
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(source))
	s.Init(file, []byte(source), nil, 0)
	var spans []span
	for start, grouped := -1, false; ; {
		switch pos, tok, _ := s.Scan(); {
		case tok == token.EOF:
			return spans
		case tok == token.PACKAGE || tok == token.IMPORT:
			start = file.Offset(pos)
		case tok == token.LPAREN || tok == token.RPAREN:
			grouped = tok == token.LPAREN
		case tok == token.SEMICOLON && start >= 0 && !grouped:
			spans, start = append(spans, span{start, min(file.Offset(pos)+1, len(source))}), -1
		}
	}
}

func (c *code) defineVariables() []*types.Var {
	var variables []*types.Var
	scope := c.Info.Scopes[c.Body]
	for _, name := range scope.Names() {
		if v, ok := scope.Lookup(name).(*types.Var); ok {
			e, isNew := c.program.names.variable(v, c.declared)
			c.defined[v], c.fresh[e], c.program.live[name] = e, isNew, e
			if variables = append(variables, v); isNew {
				c.program.names.variables = append(c.program.names.variables, e)
			}
		}
	}
	return variables
}

func isCellName(object types.Object) bool {
	return check.IsTopLevel(object) && object.Pkg().Path() == check.MainPath
}

// importOf returns the entity of the package that a mention names, or nil.
func (p *program) importOf(m mention) *entity {
	if name, ok := m.object.(*types.PkgName); ok {
		return p.names.imported(name.Imported().Path(), name.Name())
	}
	return nil
}

// entityOf returns what a mention in a statement means, or nil for a name that is not top-level.
func (c *code) entityOf(m mention) *entity {
	v, isVariable := m.object.(*types.Var)
	name := m.object.Name()
	switch now := c.program.live[name]; {
	case c.defined[v] != nil:
		return c.defined[v]
	case !c.Globals[v] && !isCellName(m.object):
		return c.program.importOf(m)
	case isVariable || now == nil || now.spelling != "":
		return c.declared[name]
	default: // it may just have been written again, for one of this cell's variables
		return now
	}
}

func (c *code) fatalIf(name string) string {
	return fmt.Sprintf("\nif %s != nil {\n%s.Fatal(%[1]s)\n}", name, c.program.names.use("log"))
}

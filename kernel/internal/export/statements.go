package export

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// addStatements adds the cell's part of main.
func (c *code) addStatements(showLast bool) {
	renamed := map[span]*entity{}
	for _, m := range c.mentions {
		if slices.ContainsFunc(c.lifted, func(s span) bool { return s.holds(m.start) }) {
			continue
		}
		if e := c.entityOf(m); e != nil {
			renamed[m.span], e.inUse = e, true
			for _, cellType := range e.cellTypes {
				if cellType != nil {
					cellType.inUse = true
				}
			}
		}
	}
	wrap := needsFunction(c.Body)
	for _, e := range c.defined {
		e.global = e.global || wrap
	}
	c.program.body = append(c.program.body, func() string {
		var edits []edit
		for _, s := range c.lifted {
			edits = append(edits, edit{span: s})
		}
		for _, stmt := range c.Body.List {
			edits = slices.Concat(edits, c.definition(stmt), c.errorChecks(stmt, renamed))
		}
		edits = append(edits, c.lastExpression(showLast)...)
		for s, e := range renamed {
			if !slices.ContainsFunc(edits, func(other edit) bool { return other.holds(s.start) }) {
				edits = append(edits, edit{s, e.use()})
			}
		}
		text := strings.TrimSpace(apply(c.Source.Text, span{0, len(c.Source.Text)}, edits))
		if wrap {
			text = "func() {\n" + text + "\n}()"
		}
		return text + "\n"
	})
}

// needsFunction reports whether statements rely on the cell being a function of its own.
func needsFunction(body *ast.BlockStmt) (needs bool) {
	ast.Inspect(body, func(node ast.Node) bool {
		switch node.(type) {
		case *ast.DeferStmt, *ast.ReturnStmt, *ast.LabeledStmt:
			needs = true
		case *ast.FuncLit:
			return false
		}
		return true
	})
	return needs
}

// targets sorts the variables on the left of a definition into those that main must declare here, and the rest.
func (c *code) targets(idents []*ast.Ident) (declared, existing []*entity) {
	for _, ident := range idents {
		v, _ := c.Info.ObjectOf(ident).(*types.Var)
		if e := c.defined[v]; e != nil && c.Info.Defs[ident] != nil && c.fresh[e] && !e.global {
			declared = append(declared, e)
		} else if e != nil {
			existing = append(existing, e)
		}
	}
	return declared, existing
}

func (c *code) declareAll(variables []*entity) string {
	var text strings.Builder
	for _, e := range variables {
		fmt.Fprintf(&text, "var %s %s\n", e.name, c.program.names.typeOf(e))
	}
	return text.String()
}

// definition turns := and var into assignments, where the variables exist already.
func (c *code) definition(stmt ast.Stmt) []edit {
	switch stmt := stmt.(type) {
	case *ast.LabeledStmt:
		return c.definition(stmt.Stmt)
	case *ast.DeclStmt:
		return c.varDeclaration(stmt.Decl.(*ast.GenDecl))
	case *ast.AssignStmt:
		if stmt.Tok != token.DEFINE {
			return nil
		}
		var idents []*ast.Ident
		for _, target := range stmt.Lhs {
			idents = append(idents, target.(*ast.Ident))
		}
		declared, existing := c.targets(idents)
		if len(declared) > 0 && !slices.ContainsFunc(existing, func(e *entity) bool { return e.global }) {
			return nil // := reuses the variables of its own block
		}
		colon := c.Source.File.Offset(stmt.TokPos)
		return []edit{insert(c.spanOf(stmt).start, c.declareAll(declared)), {span: span{colon, colon + 1}}}
	}
	return nil
}

func (c *code) varDeclaration(group *ast.GenDecl) []edit {
	var edits []edit
	changes, at := false, c.spanOf(group).start
	for _, spec := range group.Specs {
		spec := spec.(*ast.ValueSpec)
		declared, existing := c.targets(spec.Names)
		changes = changes || len(existing) > 0
		text, end := "\n"+c.declareAll(declared), c.spanOf(spec).end
		if len(spec.Values) == 0 {
			for _, e := range existing {
				if !c.fresh[e] {
					text += fmt.Sprintf("%s = *new(%s)\n", e.name, c.program.names.typeOf(e))
				}
			}
		} else {
			var names []string
			for _, ident := range spec.Names {
				if v, _ := c.Info.Defs[ident].(*types.Var); c.defined[v] != nil {
					names = append(names, c.defined[v].name)
				} else {
					names = append(names, "_")
				}
			}
			text, end = text+strings.Join(names, ", ")+" = ", c.spanOf(spec.Values[0]).start
		}
		edits, at = append(edits, edit{span{at, end}, text}), c.spanOf(spec).end
	}
	if !changes {
		return nil
	}
	return append(edits, edit{span: span{at, c.spanOf(group).end}})
}

// errorChecks writes out the stop at an error that the cell does not read.
func (c *code) errorChecks(stmt ast.Stmt, renamed map[span]*entity) []edit {
	var edits []edit
	for _, ident := range c.Unread[stmt] {
		end := withComments(c.Source.Text, c.spanOf(stmt)).end
		edits = append(edits, insert(end, c.fatalIf(renamed[c.spanOf(ident)].name)))
	}
	return edits
}

// lastExpression displays the values of the expression that ends the cell, and checks its error.
func (c *code) lastExpression(show bool) []edit {
	if c.Last.Stmt == nil {
		return nil
	}
	around := func(before, after string) []edit {
		return []edit{insert(c.spanOf(c.Last.Stmt).start, before), insert(c.spanOf(c.Last.Stmt).end, after)}
	}
	count := 1
	if tuple, ok := c.Info.TypeOf(c.Last.Stmt.X).(*types.Tuple); ok {
		count = tuple.Len()
	}
	if c.Last.Fails {
		count--
	}
	if !show || !c.Last.Shown {
		if c.Last.Fails {
			return around("if "+strings.Repeat("_, ", count)+"err := ", fmt.Sprintf("; err != nil {\n%s.Fatal(err)\n}", c.program.names.use("log")))
		}
		return around(strings.Repeat("_, ", count-1)+"_ = ", "")
	}
	from, function := displayPath, ".Show("
	if count > 1 {
		from, function = "fmt", ".Println("
	}
	printer := c.program.names.use(from) + function
	if !c.Last.Fails {
		return around(printer, ")")
	}
	values := "value"
	for i := 2; i <= count; i++ {
		values += fmt.Sprint(", value", i)
	}
	return around("{\n"+values+", err := ", c.fatalIf("err")+"\n"+printer+values+")\n}")
}

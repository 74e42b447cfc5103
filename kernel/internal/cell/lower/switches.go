package lower

import (
	"go/ast"
	"go/token"
	"go/types"

	"gohsi/kernel/internal/cell/subset"
)

// A switch is its tests in order, each a jump, and then its bodies in order, so that fallthrough is no jump at all.

// clauses lowers a switch or a select. For each clause, test jumps to the label
// if it is chosen, or returns false if it is the default; body lowers it.
func (f *function) clauses(count int, name *types.Label, test func(i int, chosen subset.Label) bool, body func(i int) []ast.Stmt) {
	labels, end := make([]subset.Label, count), f.b.NewLabel()
	otherwise := end
	for i := range labels {
		labels[i] = f.b.NewLabel()
		if !test(i, labels[i]) {
			otherwise = labels[i]
		}
	}
	f.b.Goto(otherwise)
	f.within(breakable{name: name, end: destination{f, end}}, func() {
		for i, label := range labels {
			f.b.Bind(label)
			var list []ast.Stmt
			f.b.Scope(func() { list = body(i) })
			if f.statements(list); !fallsThrough(list) {
				f.b.Goto(end)
			}
		}
	})
	f.b.Bind(end)
}

func fallsThrough(body []ast.Stmt) bool {
	if len(body) == 0 {
		return false
	}
	switch last := body[len(body)-1].(type) {
	case *ast.BranchStmt:
		return last.Tok == token.FALLTHROUGH
	case *ast.LabeledStmt:
		return fallsThrough([]ast.Stmt{last.Stmt})
	case *ast.EmptyStmt:
		return fallsThrough(body[:len(body)-1])
	}
	return false
}

func (f *function) switchStatement(stmt *ast.SwitchStmt, name *types.Label) {
	f.statement(stmt.Init)
	var tag value
	if stmt.Tag != nil {
		tag = f.copied(f.operand(stmt.Tag))
	}
	clause := func(i int) *ast.CaseClause { return stmt.Body.List[i].(*ast.CaseClause) }
	f.clauses(len(stmt.Body.List), name, func(i int, chosen subset.Label) bool {
		for _, expr := range clause(i).List {
			switch f.locate(expr.Pos()); {
			case stmt.Tag != nil:
				f.b.Scope(func() { f.b.If(f.compare(token.EQL, tag, f.operand(expr)), chosen) })
			case types.IsInterface(f.typeOf(expr)):
				f.b.Scope(func() { f.b.If(f.compare(token.EQL, value{f.b.Literal(true), boolType}, f.operand(expr)), chosen) })
			default:
				f.branch(expr, true, chosen)
			}
		}
		return clause(i).List != nil
	}, func(i int) []ast.Stmt { return clause(i).Body })
}

func (f *function) typeSwitchStatement(stmt *ast.TypeSwitchStmt, name *types.Label) {
	f.statement(stmt.Init)
	var guard ast.Expr
	switch header := stmt.Assign.(type) {
	case *ast.ExprStmt:
		guard = header.X
	case *ast.AssignStmt:
		guard = header.Rhs[0]
	}
	x := f.copied(f.operand(ast.Unparen(guard).(*ast.TypeAssertExpr).X))
	clause := func(i int) *ast.CaseClause { return stmt.Body.List[i].(*ast.CaseClause) }
	narrowed := map[int]value{}
	f.clauses(len(stmt.Body.List), name, func(i int, chosen subset.Label) bool {
		for _, expr := range clause(i).List {
			if f.info.Types[expr].IsNil() {
				f.b.If(f.b.IsNil(x.Value), chosen)
				continue
			}
			v, ok := f.tryAssertion(x, f.typeOf(expr))
			if f.b.If(subset.True(ok), chosen); len(clause(i).List) == 1 {
				narrowed[i] = v
			}
		}
		return clause(i).List != nil
	}, func(i int) []ast.Stmt {
		if v, declares := f.info.Implicits[clause(i)].(*types.Var); declares && narrowed[i].IsValid() {
			f.declare(v, narrowed[i])
		} else if declares {
			f.declare(v, x)
		}
		return clause(i).Body
	})
}

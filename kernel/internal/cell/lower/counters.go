package lower

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
)

// The usual counting loops need fewer bounds checks. This is never unsafe: if
// the slice shrinks in a way that we do not see, the interpreter's own check
// panics, only with less to say.

// A counter is a loop variable that goes up from zero or more.
type counter struct {
	below *types.Var // it stays below the length of this variable, if not nil
}

func (u *unit) variableNamed(expr ast.Expr) *types.Var {
	id, _ := ast.Unparen(expr).(*ast.Ident)
	v, _ := u.info.ObjectOf(id).(*types.Var)
	return v
}

func (u *unit) noteCounter(v *types.Var, over ast.Expr, body *ast.BlockStmt) {
	below := u.variableNamed(over)
	if below != nil && u.survey(body).assigned[below] && !is[*types.Array](u.instance.substitute(below.Type())) {
		below = nil
	}
	u.counters[v] = counter{below}
}

// noteCountingLoop returns the counter of a loop like for i := 0; i < len(xs); i++, or nil.
func (f *function) noteCountingLoop(loop *ast.ForStmt) *types.Var {
	start, starts := loop.Init.(*ast.AssignStmt)
	test, tests := loop.Cond.(*ast.BinaryExpr)
	step, steps := loop.Post.(*ast.IncDecStmt)
	if !starts || !tests || !steps || start.Tok != token.DEFINE || test.Op != token.LSS || step.Tok != token.INC {
		return nil
	}
	v, first := f.variableNamed(start.Lhs[0]), f.info.Types[start.Rhs[0]].Value
	if v == nil || first == nil || first.Kind() != constant.Int || constant.Sign(first) < 0 ||
		f.variableNamed(test.X) != v || f.variableNamed(step.X) != v || f.usage.needsBox(v) || f.survey(loop.Body).assigned[v] {
		return nil
	}
	var over ast.Expr
	if call, ok := test.Y.(*ast.CallExpr); ok && f.builtinName(call) == "len" {
		over = call.Args[0]
	}
	f.noteCounter(v, over, loop.Body)
	return v
}

func (u *unit) isNeverNegative(expr ast.Expr) bool {
	_, counts := u.counters[u.variableNamed(expr)]
	return counts || u.info.Types[expr].Value != nil
}

// isWithin reports whether index is known to lie within container.
func (u *unit) isWithin(index, container ast.Expr) bool {
	below := u.counters[u.variableNamed(index)].below
	return below != nil && below == u.variableNamed(container)
}

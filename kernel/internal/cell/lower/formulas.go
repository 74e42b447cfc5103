package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"gohsi/kernel/internal/cell/check"
	"gohsi/kernel/internal/cell/subset"
)

// A call costs as much as ten passes of a loop, so a loop runs a formula's body
// in place of calling it. A formula is a short function of numbers that cannot
// panic, wait or see anything else, and so can never be missed in a call chain.

func isFormula(declared *check.Function) bool {
	const mostNodes = 150
	signature := declared.Object.Signature()
	if declared.Broken != nil || declared.Decl.Body == nil || signature.Recv() != nil || signature.TypeParams() != nil ||
		signature.Results().Len() != 1 || signature.Results().At(0).Name() != "" || !isPlain(signature.Results()) || !isPlain(signature.Params()) {
		return false
	}
	nodes, fits := 0, true
	ast.Inspect(declared.Decl.Body, func(n ast.Node) bool {
		expr, _ := n.(ast.Expr)
		if n == nil || declared.Info.Types[expr].Value != nil && isPlain(declared.Info.TypeOf(expr)) {
			return false
		}
		nodes++
		fits = fits && nodes <= mostNodes && fitsFormula(declared.Info, n)
		_, isSelector := n.(*ast.SelectorExpr)
		return fits && !isSelector
	})
	return fits
}

// isPlain tells the built-in numbers and bool, and lists of them.
func isPlain(t types.Type) bool {
	if list, ok := t.(*types.Tuple); ok {
		return !slices.ContainsFunc(slices.Collect(list.Variables()), func(v *types.Var) bool { return !isPlain(v.Type()) })
	}
	basic, ok := t.(*types.Basic)
	return ok && basic.Info()&(types.IsNumeric|types.IsBoolean) != 0
}

func fitsFormula(info *types.Info, n ast.Node) bool {
	switch n := n.(type) {
	case *ast.BlockStmt, *ast.IfStmt, *ast.ReturnStmt, *ast.IncDecStmt, *ast.DeclStmt, *ast.ValueSpec, *ast.ParenExpr:
		return true
	case *ast.GenDecl:
		return n.Tok == token.VAR || n.Tok == token.CONST
	case *ast.UnaryExpr:
		return n.Op != token.AND
	case *ast.BinaryExpr:
		return cannotPanic(info, n.Op, n.Y)
	case *ast.AssignStmt:
		return cannotPanic(info, n.Tok, n.Rhs[0])
	case *ast.CallExpr:
		return isPlain(info.TypeOf(n))
	case *ast.SelectorExpr:
		fn, ok := info.Uses[n.Sel].(*types.Func)
		return ok && fn.Pkg() != nil && fn.Pkg().Path() == "math"
	case *ast.Ident:
		switch obj := info.ObjectOf(n).(type) {
		case *types.Builtin:
			return obj.Name() == "min" || obj.Name() == "max"
		case *types.Var:
			return !check.IsTopLevel(obj) && isPlain(obj.Type())
		case *types.Const, *types.TypeName:
			return isPlain(obj.Type())
		}
	}
	return false
}

func cannotPanic(info *types.Info, op token.Token, right ast.Expr) bool {
	risky := []token.Token{token.QUO, token.REM, token.SHL, token.SHR, token.QUO_ASSIGN, token.REM_ASSIGN, token.SHL_ASSIGN, token.SHR_ASSIGN}
	return !slices.Contains(risky, op) || info.Types[right].Value != nil || !isBasic(info.TypeOf(right), types.IsInteger)
}

// expand runs the body of a formula that a loop calls, for as long as no cell has defined it again.
func (f *function) expand(call *ast.CallExpr, prepared invocation) (result subset.Value, expanded bool) {
	callee := f.instances[instanceKey{origin: typeutil.StaticCallee(f.info, call)}]
	if callee.formula == nil || !slices.ContainsFunc(f.breakable, func(b breakable) bool { return b.resume.function != nil }) {
		return result, false
	}
	for i, arg := range prepared.args {
		prepared.args[i] = f.b.Variable(arg)
	}
	result, end := f.b.Temp(prepared.callee.Type.Out(0)), f.b.NewLabel()
	f.b.If(subset.True(f.b.Deref(f.b.Literal(callee.function.Dormant()))), f.b.Cold(func() {
		f.b.Assign(result, f.b.Call(prepared.callee, prepared.args...)[0])
		f.b.Goto(end)
	}))

	u := f.newUnit(callee.formula.Info, nil, callee.formula.Decl)
	u.source = nil // the line stays the caller's
	inner, signature := u.begin(f.target, nil), callee.formula.Object.Signature()
	inner.b, inner.results, inner.exit = f.b, []*types.Var{signature.Results().At(0)}, &destination{inner, end}
	inner.slots[inner.results[0]] = result
	for i, arg := range prepared.args {
		if param := signature.Params().At(i); u.usage.neverChanges(param) {
			inner.slots[param] = arg
		} else {
			f.b.Assign(inner.allocate(param), arg)
		}
	}
	inner.statements(callee.formula.Decl.Body.List)
	f.b.Bind(end)
	return result, true
}

package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"

	"gohsi/kernel/internal/cell/subset"
	"gohsi/kernel/internal/cell/vm"
)

func (f *function) unary(expr *ast.UnaryExpr) []value {
	switch expr.Op {
	case token.ARROW:
		return f.receive(f.operand(expr.X), expr.OpPos, f.wantsOK(expr))
	case token.AND:
		if lit, ok := ast.Unparen(expr.X).(*ast.CompositeLit); ok {
			return []value{f.newComposite(lit, f.typeOf(lit))}
		}
		return []value{f.address(f.expr(expr.X))}
	}
	x := f.expr(expr.X)
	if expr.Op != token.ADD {
		x.Value = f.b.Unary(expr.Op, x.Value)
	}
	return []value{{x.Value, f.typeOf(expr)}}
}

func (f *function) binary(expr *ast.BinaryExpr) value {
	switch t := f.typeOf(expr); {
	case expr.Op == token.LAND || expr.Op == token.LOR:
		result, end := f.b.Stored(f.b.Literal(false)), f.b.NewLabel()
		f.branch(expr, false, end)
		f.b.Assign(result, f.b.Literal(true))
		f.b.Bind(end)
		return value{result, types.Default(t)}
	case isComparison(expr.Op):
		return value{f.b.Outcome(f.compare(expr.Op, f.expr(expr.X), f.expr(expr.Y))), types.Default(t)}
	default:
		x := f.leftOperand(expr.X, t)
		y := f.rightOperand(expr.Op, expr.Y)
		f.locate(expr.OpPos)
		f.reserveSum(x.Value, y)
		return value{f.b.Arithmetic(expr.Op, x.Value, y), x.typ}
	}
}

// reserveSum checks that two strings can be joined. Only a long second one can make the result leap.
func (f *function) reserveSum(x, y subset.Value) {
	if _, isConstant := y.Constant(); isConstant || x.Type.Kind() != reflect.String {
		return
	}
	f.b.When(f.b.Compare(token.GEQ, f.b.LenOperand(y), f.b.Literal(vm.SmallBytes)), func() {
		f.b.Host(func(x, y string) { vm.Reserve(len(x)+len(y), 1) }, nil, x, y)
	})
}

// leftOperand gives a shifted constant the type of the result, which the checker does not always record.
func (f *function) leftOperand(expr ast.Expr, result types.Type) value {
	if exact := f.info.Types[expr].Value; exact != nil {
		return f.constant(exact, result)
	}
	return f.expr(expr)
}

// rightOperand checks the count of a shift, since the interpreter takes a negative one for a huge one.
func (f *function) rightOperand(op token.Token, expr ast.Expr) subset.Value {
	if op != token.SHL && op != token.SHR {
		return f.expr(expr).Value
	}
	if exact := f.info.Types[expr].Value; exact != nil {
		return f.constant(exact, types.Typ[types.Uint64]).Value
	}
	count := f.expr(expr)
	if !isBasic(count.typ, types.IsUnsigned) && !f.isNeverNegative(expr) {
		count.Value = f.b.Cheap(count.Value)
		f.failIf(f.b.Compare(token.LSS, count.Value, f.b.Zero(count.Type)), func(n int) { _ = 1 << n }, f.b.Literal(-1))
	}
	return count.Value
}

// failIf calls, when the test holds, a compiled function that panics in Go's own words.
func (f *function) failIf(test subset.Test, fail any, args ...subset.Value) {
	f.b.If(test, f.b.Cold(func() { f.b.Host(fail, nil, args...) }))
}

func isComparison(op token.Token) bool { return op.Precedence() == token.EQL.Precedence() }

// compare brings two operands to one type.
func (f *function) compare(op token.Token, x, y value) subset.Test {
	if !x.IsValid() {
		x, y = y, x
	}
	if !y.IsValid() {
		if op == token.NEQ {
			return f.b.IsNil(x.Value).Not()
		}
		return f.b.IsNil(x.Value)
	}
	common := x.typ
	if types.IsInterface(x.typ) != types.IsInterface(y.typ) || types.IsInterface(x.typ) && f.real(x.typ) != f.real(y.typ) {
		common = anyType
	}
	return f.b.Compare(op, f.assignable(x, common).Value, f.assignable(y, common).Value)
}

// branch jumps to a label if a condition has the wanted outcome.
func (f *function) branch(condition ast.Expr, wanted bool, label subset.Label) {
	condition = ast.Unparen(condition)
	if f.info.Types[condition].Value == nil {
		if not, ok := condition.(*ast.UnaryExpr); ok && not.Op == token.NOT {
			f.branch(not.X, !wanted, label)
			return
		}
		if logic, ok := condition.(*ast.BinaryExpr); ok && (logic.Op == token.LAND || logic.Op == token.LOR) {
			f.shortCircuit(logic, wanted, label)
			return
		}
	}
	f.b.Scope(func() {
		f.locate(condition.Pos())
		test := f.test(condition)
		if !wanted {
			test = test.Not()
		}
		f.b.If(test, label)
	})
}

func (f *function) shortCircuit(logic *ast.BinaryExpr, wanted bool, label subset.Label) {
	if decisive := logic.Op == token.LOR; decisive == wanted {
		f.branch(logic.X, wanted, label)
		f.branch(logic.Y, wanted, label)
		return
	}
	otherwise := f.b.NewLabel()
	f.branch(logic.X, !wanted, otherwise)
	f.branch(logic.Y, wanted, label)
	f.b.Bind(otherwise)
}

func (f *function) test(condition ast.Expr) subset.Test {
	if comparison, ok := condition.(*ast.BinaryExpr); ok && isComparison(comparison.Op) && f.info.Types[condition].Value == nil {
		sides := f.operands(comparison.X, comparison.Y)
		return f.compare(comparison.Op, sides[0], sides[1])
	}
	return subset.True(f.operand(condition).Value)
}

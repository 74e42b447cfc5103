package lower

import (
	"go/ast"
	"go/token"
	"go/types"
)

// Go fixes the order of calls and receives, and leaves open when the variables
// between them are read. We do as its compiler does: first everything with an
// effect, left to right, into temporaries; then the rest.

// operands evaluates a list of expressions, or one that has several values.
func (f *function) operands(exprs ...ast.Expr) []value {
	f.settle(exprs...)
	var values []value
	for _, expr := range exprs {
		values = append(values, f.values(expr)...)
	}
	return values
}

// operand evaluates one whole expression.
func (f *function) operand(expr ast.Expr) value { return f.operands(expr)[0] }

// settle evaluates the parts of exprs that come first, and keeps them for [function.values].
func (f *function) settle(exprs ...ast.Expr) {
	for _, root := range exprs {
		if root == nil {
			continue
		}
		ast.Inspect(root, func(n ast.Node) bool {
			expr, ok := n.(ast.Expr)
			if _, isLiteral := n.(*ast.FuncLit); !ok || isLiteral {
				return false
			}
			if _, done := f.settled[expr]; done || f.info.Types[expr].Value != nil || f.info.Types[expr].IsType() {
				return false
			}
			if f.comesFirst(expr) {
				f.settled[expr] = f.evaluate(expr)
				return false
			}
			return true
		})
	}
}

func (f *function) comesFirst(expr ast.Expr) bool {
	switch expr := expr.(type) {
	case *ast.CallExpr:
		if f.info.Types[expr.Fun].IsType() {
			return is[*types.Slice](f.typeOf(expr)) && isBasic(f.typeOf(expr.Args[0]), types.IsString)
		}
		return true
	case *ast.UnaryExpr:
		return expr.Op == token.ARROW
	case *ast.BinaryExpr:
		return expr.Op == token.LAND || expr.Op == token.LOR
	case *ast.SliceExpr, *ast.TypeAssertExpr:
		return true
	}
	return false
}

func (f *function) hasCall(expr ast.Expr) bool {
	for n := range ast.Preorder(expr) {
		if call, ok := n.(*ast.CallExpr); ok && f.info.Types[call].Value == nil && !f.info.Types[call.Fun].IsType() {
			return true
		}
	}
	return false
}

// freeze evaluates an expression now, whatever is assigned before it is used.
func (f *function) freeze(expr ast.Expr) {
	f.settled[expr] = []value{f.copied(f.operand(expr))}
}

func (f *function) copied(v value) value {
	if v.IsValid() {
		v.Value = f.b.Copy(v.Value)
	}
	return v
}

// simultaneous makes values safe from being assigned to each other's places.
func (f *function) simultaneous(values []value) []value {
	if len(values) > 1 {
		for i := range values {
			values[i] = f.copied(values[i])
		}
	}
	return values
}

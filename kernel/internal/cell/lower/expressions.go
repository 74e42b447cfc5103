package lower

import (
	"go/ast"
	"go/types"
	"reflect"
)

// expr returns an expression that is part of a larger one. An addressable expression gives its place.
func (f *function) expr(expr ast.Expr) value { return f.values(expr)[0] }

func (f *function) values(expr ast.Expr) []value {
	if values, done := f.settled[expr]; done {
		delete(f.settled, expr)
		return values
	}
	return f.evaluate(expr)
}

func (f *function) evaluate(expr ast.Expr) []value {
	if known := f.info.Types[expr]; known.Value != nil {
		return []value{f.constant(known.Value, f.typeOf(expr))}
	} else if known.IsNil() {
		return []value{{typ: types.Typ[types.UntypedNil]}}
	}
	if fn, id := f.namedFunction(expr); fn != nil {
		return []value{f.functionValue(fn, id, false)}
	}
	switch expr := expr.(type) {
	case *ast.ParenExpr:
		return f.values(expr.X)
	case *ast.CallExpr:
		return f.call(expr)
	case *ast.IndexExpr:
		return f.indexExpression(expr)
	case *ast.TypeAssertExpr:
		return f.assertion(expr)
	case *ast.UnaryExpr:
		return f.unary(expr)
	}
	return []value{f.single(expr)}
}

func (f *function) single(expr ast.Expr) value {
	switch expr := expr.(type) {
	case *ast.Ident:
		return f.variable(f.info.Uses[expr].(*types.Var))
	case *ast.SelectorExpr:
		return f.selector(expr)
	case *ast.StarExpr:
		return f.deref(f.expr(expr.X))
	case *ast.BinaryExpr:
		return f.binary(expr)
	case *ast.SliceExpr:
		return f.sliceExpression(expr)
	case *ast.CompositeLit:
		return f.compositeLiteral(expr)
	}
	return f.functionLiteral(expr.(*ast.FuncLit))
}

// wantsOK reports whether an expression is used in its "value, ok" form.
func (f *function) wantsOK(expr ast.Expr) bool {
	_, ok := f.info.TypeOf(expr).(*types.Tuple)
	return ok
}

func (f *function) deref(pointer value) value {
	return value{f.b.Deref(pointer.Value), pointee(pointer.typ)}
}

// throughPointer returns what v points to, or v if it is no pointer.
func (f *function) throughPointer(v value) value {
	if pointee(v.typ) != nil {
		return f.deref(v)
	}
	return v
}

func (f *function) address(place value) value {
	return value{f.b.Address(place.Value), types.NewPointer(place.typ)}
}

func (f *function) selector(expr *ast.SelectorExpr) value {
	selection := f.info.Selections[expr]
	switch {
	case selection == nil:
		return f.expr(expr.Sel)
	case selection.Kind() == types.FieldVal:
		return f.fields(f.expr(expr.X), selection.Index())
	case selection.Kind() == types.MethodVal:
		return f.methodValue(expr)
	}
	method := f.methodFunc(f.typeOf(expr.X), selection.Obj().(*types.Func))
	return value{f.b.Const(method), f.typeOf(expr)}
}

// fields follows a path of field numbers.
func (f *function) fields(v value, path []int) value {
	for _, i := range path {
		v = f.field(f.throughPointer(v), i)
	}
	return v
}

func (f *function) field(record value, i int) value {
	field := record.typ.Underlying().(*types.Struct).Field(i)
	if f.state.IsSource(field.Pkg()) {
		return value{f.b.Field(record.Value, i), field.Type()}
	}
	place := f.b.Field(record.Value, fieldNumber(f.real(record.typ), field.Name())) // the checker is not told of all its fields
	if place.Type != f.erased(field.Type()) {                                       // its type has no name, and we have made one of our own
		pointer := types.NewPointer(field.Type())
		place = f.b.Deref(f.retyped(value{f.b.Address(place), pointer}, pointer).NotNil())
	}
	return value{place, field.Type()}
}

func fieldNumber(record reflect.Type, name string) int {
	field, _ := record.FieldByName(name)
	return field.Index[0]
}

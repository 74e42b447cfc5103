package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"unsafe"

	"gohsi/kernel/internal/cell/subset"
	"gohsi/kernel/internal/cell/vm"
)

// Bounds are checked in the open, and a failure repeats the operation on a
// compiled slice of empty elements, so that the panic is Go's own.

func (f *function) indexExpression(expr *ast.IndexExpr) []value {
	x := f.throughPointer(f.expr(expr.X))
	if is[*types.Map](x.typ) {
		return f.mapIndex(x, expr)
	}
	if _, isConstant := x.Constant(); isConstant && !is[*types.Array](x.typ) {
		x.Value = f.b.Stored(x.Value)
	} else if !is[*types.Array](x.typ) {
		x.Value = f.b.Cheap(x.Value)
	}
	index := f.expr(expr.Index)
	i := f.b.Cheap(f.toInt(index).Value)
	f.locate(expr.Lbrack)
	if _, isConstant := i.Constant(); (!isConstant || !is[*types.Array](x.typ)) && !f.isWithin(expr.Index, expr.X) {
		f.checkIndex(x, i, index.typ, f.isNeverNegative(expr.Index))
	}
	return []value{f.element(x, i)}
}

func (f *function) checkIndex(x value, i subset.Value, indexType types.Type, neverNegative bool) {
	var fail any = func(i, length int) { _ = make([]struct{}, length)[i] }
	if isBasic(indexType, types.IsUnsigned) {
		fail = func(i uint, length int) { _ = make([]struct{}, length)[i] }
		neverNegative = f.erased(indexType).Size() < i.Type.Size()
	}
	failure := f.b.Cold(func() { f.b.Host(fail, nil, i, f.length(x).Value) })
	if is[*types.Array](x.typ) {
		f.b.If(f.b.Compare(token.GEQ, i, f.length(x).Value), failure)
	} else {
		f.b.If(f.b.Compare(token.GEQ, i, f.b.LenOperand(x.Value)), failure)
	}
	if !neverNegative {
		f.b.If(f.b.Compare(token.LSS, i, f.b.Literal(0)), failure)
	}
}

func (f *function) element(x value, i subset.Value) value {
	return value{f.b.Index(x.Value, i), elemOf(x.typ)}
}

// evaluateArray follows the pointer of an operand like *p(), which has no constant length.
func (f *function) evaluateArray(expr ast.Expr, x value) {
	if _, isTarget := ast.Unparen(expr).(*ast.StarExpr); isTarget && is[*types.Array](x.typ) && f.hasCall(expr) {
		f.b.Address(x.Value)
	}
}

// length returns len(x).
func (f *function) length(x value) value {
	if array, ok := f.throughPointer(x).typ.Underlying().(*types.Array); ok {
		return f.integer(int(array.Len()))
	}
	return value{f.b.Len(x.Value), intType}
}

type sliceHeader struct {
	data             unsafe.Pointer
	length, capacity int
}

func (s sliceHeader) shape() []struct{} { return make([]struct{}, s.length, s.capacity) }

// checkArrayBound speaks of an array's length, where a slice's own check would speak of its capacity.
func (s sliceHeader) checkArrayBound(ofArray bool, colons string, bound int) {
	if ofArray && bound > s.length {
		panic(vm.RuntimeError(fmt.Sprintf("runtime error: slice bounds out of range [%s%d] with length %d", colons, bound, s.length)))
	}
}

// cut returns the part of s that has the given shape and begins at element low.
func (s sliceHeader) cut(shape []struct{}, low int, elemSize uintptr) sliceHeader {
	if cap(shape) > 0 { // an empty slice must not point past the end
		s.data = unsafe.Add(s.data, uintptr(low)*elemSize)
	}
	return sliceHeader{s.data, len(shape), cap(shape)}
}

func (f *function) sliceExpression(expr *ast.SliceExpr) value {
	f.settle(expr.X, expr.Low, expr.High, expr.Max)
	x, t := f.throughPointer(f.expr(expr.X)), types.Default(f.typeOf(expr))
	ofArray := is[*types.Array](x.typ)
	if ofArray {
		x = f.wholeArray(x, t)
	}
	x.Value = f.b.Cheap(x.Value)
	low := f.bound(expr.Low, func() value { return f.integer(0) })
	high := f.bound(expr.High, func() value { return f.length(x) })
	f.locate(expr.Lbrack)
	if isBasic(t, types.IsString) {
		return f.host(t, func(s string, low, high int) string { return s[low:high] }, x.Value, low, high)
	}
	size := x.Type.Elem().Size()
	if expr.Slice3 {
		return f.host(t, func(s sliceHeader, low, high, limit int) sliceHeader {
			s.checkArrayBound(ofArray, "::", limit)
			return s.cut(s.shape()[low:high:limit], low, size)
		}, x.Value, low, high, f.bound(expr.Max, nil))
	}
	return f.host(t, func(s sliceHeader, low, high int) sliceHeader {
		s.checkArrayBound(ofArray, ":", high)
		return s.cut(s.shape()[low:high], low, size)
	}, x.Value, low, high)
}

func (f *function) bound(expr ast.Expr, otherwise func() value) subset.Value {
	if expr == nil {
		return otherwise().Value
	}
	return f.toInt(f.expr(expr)).Value
}

func (f *function) wholeArray(array value, t types.Type) value {
	n := array.Type.Len()
	return f.host(t, func(first unsafe.Pointer) sliceHeader { return sliceHeader{first, n, n} }, f.b.Address(array.Value))
}

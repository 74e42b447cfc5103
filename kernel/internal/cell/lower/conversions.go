package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"

	"gohsi/kernel/internal/cell/rtype"
	"gohsi/kernel/internal/cell/vm"
)

// assignable makes explicit the conversion that assigning v to a variable of type t implies.
func (f *function) assignable(v value, t types.Type) value {
	switch {
	case !v.IsValid():
		return f.zero(t)
	case types.IsInterface(t):
		return f.toInterface(v, t)
	}
	return f.retyped(v, t)
}

// retyped converts between types that lie the same in memory. Most such are one type once erased.
func (f *function) retyped(v value, t types.Type) value {
	erased := f.erased(t)
	if v.Type == erased {
		return value{v.Value, t}
	}
	return f.compute(t, func(args []reflect.Value) reflect.Value { return rtype.View(args[0], erased) }, v.Value)
}

func (f *function) conversion(call *ast.CallExpr) value {
	t, arg := f.typeOf(call.Fun), call.Args[0]
	if exact := f.info.Types[arg].Value; exact != nil && isBasic(t, types.IsNumeric) {
		return f.constant(exact, t) // to a type parameter, which the checker does not fold
	}
	v := f.operand(arg)
	const real = types.IsInteger | types.IsFloat
	switch {
	case !v.IsValid() || types.IsInterface(t) || v.Type == f.erased(t):
		return f.assignable(v, t)
	case isBasic(v.typ, real) && isBasic(t, real):
		return f.convertNumber(v, t)
	case is[*types.Slice](v.typ) && (is[*types.Array](t) || pointee(t) != nil):
		return f.sliceToArray(v, t)
	case isBasic(v.typ, types.IsString|types.IsComplex) || isBasic(t, types.IsString):
		erased := f.erased(t)
		return f.compute(t, func(args []reflect.Value) reflect.Value { return args[0].Convert(erased) }, v.Value)
	}
	return f.retyped(v, t)
}

func (f *function) convertNumber(v value, t types.Type) value {
	erased := f.erased(t)
	if isBasic(v.typ, types.IsFloat) && narrowing[erased.Kind()] != nil {
		return f.convertToNarrow(v, t)
	}
	if erased.Kind() != reflect.Float32 || !isBasic(v.typ, types.IsInteger) || v.Type.Size() < 8 {
		return value{f.b.Convert(v.Value, erased), t}
	}
	// The interpreter goes by way of float64, which would round a very large integer twice.
	const exact = 1 << 53
	v.Value = f.b.Cheap(v.Value)
	result := f.b.Convert(v.Value, erased)
	square := f.b.Arithmetic(token.MUL, result, result)
	f.b.When(f.b.Compare(token.GEQ, square, f.b.Literal(float32(exact*exact))), func() {
		var directly any = func(n int64) float32 { return float32(n) }
		if isBasic(v.typ, types.IsUnsigned) {
			directly = func(n uint64) float32 { return float32(n) }
		}
		f.b.Assign(result, f.host(t, directly, v.Value).Value)
	})
	return value{result, t}
}

var narrowing = map[reflect.Kind]any{
	reflect.Int8: narrow[int8], reflect.Int16: narrow[int16], reflect.Int32: narrow[int32],
	reflect.Uint8: narrow[uint8], reflect.Uint16: narrow[uint16], reflect.Uint32: narrow[uint32],
}

func narrow[T int8 | int16 | int32 | uint8 | uint16 | uint32](x float64) T { return T(x) }

// convertToNarrow leaves NaN and large numbers to compiled code. The interpreter goes by way of 64 bits, and the processor does not.
func (f *function) convertToNarrow(v value, t types.Type) value {
	erased, done := f.erased(t), f.b.NewLabel()
	x := f.b.Cheap(v.Value)
	result := f.b.Convert(x, erased)
	f.b.If(f.b.Compare(token.LSS, f.b.Arithmetic(token.MUL, x, x), f.b.Number(1<<61, x.Type)), done)
	f.b.Assign(result, f.host(t, narrowing[erased.Kind()], f.b.Convert(x, reflect.TypeFor[float64]())).Value)
	f.b.Bind(done)
	return value{result, t}
}

func (f *function) sliceToArray(slice value, t types.Type) value {
	erased := f.erased(t)
	array := erased
	if array.Kind() == reflect.Pointer {
		array = array.Elem()
	}
	return f.compute(t, func(args []reflect.Value) reflect.Value {
		if have, need := args[0].Len(), array.Len(); have < need {
			panic(vm.RuntimeError(fmt.Sprintf("runtime error: cannot convert slice with length %d to array or pointer to array with length %d", have, need)))
		}
		return args[0].Convert(erased)
	}, slice.Value)
}

// toInt converts an index or a size.
func (f *function) toInt(v value) value {
	if literal, isConstant := v.Constant(); isConstant {
		return value{f.b.Const(literal.Convert(f.erased(intType))), intType}
	}
	if v.Type == f.erased(intType) {
		return v
	}
	return f.convertNumber(v, intType)
}

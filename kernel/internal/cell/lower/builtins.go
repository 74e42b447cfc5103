package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"

	"golang.org/x/tools/go/types/typeutil"

	"gohsi/kernel/internal/cell/subset"
	"gohsi/kernel/internal/cell/vm"
)

func (f *function) builtinName(call *ast.CallExpr) string {
	if builtin, ok := typeutil.Callee(f.info, call).(*types.Builtin); ok {
		return builtin.Name()
	}
	return ""
}

func (f *function) builtin(name string, call *ast.CallExpr) []value {
	switch name {
	case "clear", "close", "copy", "delete", "panic", "print", "println", "recover":
		prepared := f.prepareBuiltin(name, call)
		f.locate(call.Lparen)
		if results := f.b.Call(prepared.callee, prepared.args...); len(results) > 0 {
			return []value{{results[0], f.typeOf(call)}}
		}
		return nil
	case "Sizeof", "Alignof", "Offsetof":
		return []value{f.measure(name, call.Args[0])}
	}
	t, argExprs := f.typeOf(call), call.Args
	if f.info.Types[argExprs[0]].IsType() {
		argExprs = argExprs[1:]
	}
	args := f.operands(argExprs...)
	f.locate(call.Lparen)
	if name == "len" || name == "cap" {
		f.evaluateArray(argExprs[0], args[0])
	}
	if name == "append" {
		return []value{f.appendTo(f.assignable(args[0], t), args[1:], call.Ellipsis.IsValid())}
	}
	return []value{f.builtinValue(name, t, args)}
}

func (f *function) builtinValue(name string, t types.Type, args []value) value {
	switch name {
	case "len":
		return f.length(args[0])
	case "cap":
		if is[*types.Array](f.throughPointer(args[0]).typ) {
			return f.length(args[0])
		}
		return value{f.b.Cap(args[0].Value), t}
	case "new":
		pointer := value{f.b.New(f.storable(pointee(t))), t}
		if len(args) > 0 {
			f.store(f.deref(pointer), args[0])
		}
		return pointer
	case "make":
		return f.makeValue(t, args)
	case "min":
		return f.extreme(token.LSS, t, args)
	case "max":
		return f.extreme(token.GTR, t, args)
	case "complex", "real", "imag":
		return f.complexPart(name, t, args)
	}
	return f.unsafeValue(name, t, args)
}

// prepareBuiltin handles the built-in functions that can be deferred.
func (f *function) prepareBuiltin(name string, call *ast.CallExpr) invocation {
	values := f.operands(call.Args...)
	var results []reflect.Type
	var body func(args []reflect.Value)
	switch name {
	case "panic":
		return invocation{f.b.Literal(vm.Panic), []subset.Value{f.assignable(values[0], anyType).Value}}
	case "recover":
		return invocation{f.b.Literal(vm.Recover), []subset.Value{f.frame()}}
	case "print", "println":
		body = func(args []reflect.Value) { printValues(args, name == "println") }
	case "clear":
		body = func(args []reflect.Value) {
			if args[0].Kind() == reflect.Map {
				defer vm.UseMap(args[0], true)()
			}
			args[0].Clear()
		}
	case "close":
		body = func(args []reflect.Value) { args[0].Close() }
	case "delete":
		values[1].Value = f.soughtKey(values[0], values[1])
		body = func(args []reflect.Value) { setInMap(args) }
	}
	run := func(args []reflect.Value) []reflect.Value {
		body(args)
		return nil
	}
	if name == "copy" {
		results = []reflect.Type{subset.Int}
		run = func(args []reflect.Value) []reflect.Value {
			return []reflect.Value{reflect.ValueOf(reflect.Copy(args[0], args[1]))}
		}
	}
	args := operandsOf(values)
	return invocation{f.helperFunc(typesOf(args), results, run), args}
}

func operandsOf(values []value) []subset.Value {
	operands := make([]subset.Value, len(values))
	for i, v := range values {
		operands[i] = v.Value
	}
	return operands
}

func (f *function) makeValue(t types.Type, sizes []value) value {
	sizes = append(sizes, f.integer(0))
	size := f.toInt(sizes[0])
	switch {
	case is[*types.Map](t):
		return f.makeMap(t, size)
	case is[*types.Chan](t):
		return f.makeChannel(t, size)
	case len(sizes) > 2:
		return f.makeSlice(t, size, f.toInt(sizes[1]))
	}
	return f.makeSlice(t, size, size)
}

// isAllocatable reports whether Go would even try to allocate so many values.
func isAllocatable(count int, size uintptr) bool {
	const addressSpace = 1 << 48
	return count >= 0 && float64(count)*float64(size) <= addressSpace
}

func (f *function) makeSlice(t types.Type, length, capacity value) value {
	erased := f.erased(t)
	size := erased.Elem().Size()
	return f.compute(t, func(args []reflect.Value) reflect.Value {
		length, capacity := int(args[0].Int()), int(args[1].Int())
		if !isAllocatable(length, size) {
			panic(vm.RuntimeError("runtime error: makeslice: len out of range"))
		}
		if !isAllocatable(capacity, size) || capacity < length {
			panic(vm.RuntimeError("runtime error: makeslice: cap out of range"))
		}
		vm.Reserve(capacity, size)
		return reflect.MakeSlice(erased, length, capacity)
	}, length.Value, capacity.Value)
}

func (f *function) appendTo(slice value, rest []value, spread bool) value {
	var more value
	switch {
	case len(rest) == 0:
		return f.copied(slice)
	case spread && rest[0].IsValid() && isBasic(rest[0].typ, types.IsString):
		return f.host(slice.typ, func(b []byte, s string) []byte { return append(b, s...) }, slice.Value, rest[0].Value)
	case spread:
		more = f.assignable(rest[0], slice.typ)
	case len(rest) == 1 && subset.CanAppend(slice.Type):
		slice.Value = f.b.Cheap(slice.Value)
		f.reserveGrowth(slice.Value)
		return value{f.b.Append(slice.Value, f.assignable(rest[0], elemOf(slice.typ)).Value), slice.typ}
	default:
		more = f.sliceOf(slice.typ, rest)
	}
	size := slice.Type.Elem().Size()
	return f.compute(slice.typ, func(args []reflect.Value) reflect.Value {
		if length := args[0].Len() + args[1].Len(); length > args[0].Cap() {
			vm.Reserve(length, size)
		}
		return reflect.AppendSlice(args[0], args[1])
	}, slice.Value, more.Value)
}

// reserveGrowth checks that a large slice which is full can be copied.
func (f *function) reserveGrowth(slice subset.Value) {
	size := slice.Type.Elem().Size()
	f.b.When(f.b.Compare(token.GEQ, f.b.LenOperand(slice), f.b.Literal(vm.SmallBytes/max(int(size), 1))), func() {
		f.b.When(f.b.Compare(token.EQL, f.b.LenOperand(slice), f.b.Cap(slice)), func() {
			f.b.Host(func(s sliceHeader) { vm.Reserve(s.length, size) }, nil, slice)
		})
	})
}

// extreme returns the minimum or the maximum.
func (f *function) extreme(beats token.Token, t types.Type, args []value) value {
	best := f.b.Stored(args[0].Value)
	for _, arg := range args[1:] {
		next, end := f.b.Cheap(arg.Value), f.b.NewLabel()
		if isBasic(t, types.IsFloat) {
			f.b.If(f.b.Compare(beats, best, next), end)
			f.b.When(f.b.Compare(beats, next, best).Not(), func() { // they are equal, as the two zeros are, or one is NaN
				f.b.Assign(best, f.host(t, floatExtreme(beats, best.Type), best, next).Value)
				f.b.Goto(end)
			})
		} else {
			f.b.If(f.b.Compare(beats, next, best).Not(), end)
		}
		f.b.Assign(best, next)
		f.b.Bind(end)
	}
	return value{best, t}
}

func floatExtreme(beats token.Token, t reflect.Type) any {
	if t.Kind() == reflect.Float32 {
		return extremeOf[float32](beats)
	}
	return extremeOf[float64](beats)
}

func extremeOf[T float32 | float64](beats token.Token) func(a, b T) T {
	if beats == token.LSS {
		return func(a, b T) T { return min(a, b) }
	}
	return func(a, b T) T { return max(a, b) }
}

func (f *function) complexPart(name string, t types.Type, args []value) value {
	erased := f.erased(t)
	return f.compute(t, func(args []reflect.Value) reflect.Value {
		result := reflect.New(erased).Elem()
		switch name {
		case "real":
			result.SetFloat(real(args[0].Complex()))
		case "imag":
			result.SetFloat(imag(args[0].Complex()))
		default:
			result.SetComplex(complex(args[0].Float(), args[1].Float()))
		}
		return result
	}, operandsOf(args)...)
}

package lower

import (
	"fmt"
	"go/ast"
	"go/types"
	"reflect"

	"gohsi/kernel/internal/cell/rtype"
	"gohsi/kernel/internal/cell/subset"
	"gohsi/kernel/internal/cell/vm"
)

// To the interpreter an interface value is two opaque words. Helpers that know
// the real types put values in and take them out.

func (f *function) toInterface(v value, t types.Type) value {
	from, to := f.real(v.typ), f.real(t)
	if from == to {
		return value{v.Value, t}
	}
	if literal, isConstant := v.Constant(); isConstant && to.NumMethod() == 0 && from.Kind() != reflect.Interface {
		boxed := reflect.New(to).Elem()
		boxed.Set(rtype.View(literal, from))
		return value{f.b.Const(boxed), t}
	}
	box := f.helperFunc([]reflect.Type{from}, []reflect.Type{to}, func(args []reflect.Value) []reflect.Value { return args })
	return value{f.b.Call(box, v.Value)[0], t}
}

func (f *function) assertion(expr *ast.TypeAssertExpr) []value {
	x, t := f.operand(expr.X), f.typeOf(expr.Type)
	f.locate(expr.Lparen)
	if f.wantsOK(expr) {
		result, ok := f.tryAssertion(x, t)
		return []value{result, {ok, boolType}}
	}
	from, to := f.real(x.typ), f.real(t)
	assert := f.helperFunc([]reflect.Type{from}, []reflect.Type{to}, func(args []reflect.Value) []reflect.Value {
		if !holds(args[0], to) {
			panic(assertionError(args[0], to))
		}
		return []reflect.Value{args[0].Elem()}
	})
	return []value{{f.b.Call(assert, x.Value)[0], t}}
}

func (f *function) tryAssertion(x value, t types.Type) (result value, ok subset.Value) {
	from, to := f.real(x.typ), f.real(t)
	failed, yes := []reflect.Value{reflect.Zero(to), reflect.ValueOf(false)}, reflect.ValueOf(true)
	try := f.helperFunc([]reflect.Type{from}, []reflect.Type{to, subset.Bool}, func(args []reflect.Value) []reflect.Value {
		if holds(args[0], to) {
			return []reflect.Value{args[0].Elem(), yes}
		}
		return failed
	})
	results := f.b.Call(try, x.Value)
	return value{results[0], t}, results[1]
}

func holds(iface reflect.Value, t reflect.Type) bool {
	if iface.IsNil() {
		return false
	}
	dynamic := iface.Elem().Type()
	return dynamic == t || t.Kind() == reflect.Interface && dynamic.Implements(t)
}

func assertionError(iface reflect.Value, to reflect.Type) vm.RuntimeError {
	var problem string
	switch {
	case iface.IsNil() && to.Kind() == reflect.Interface:
		problem = fmt.Sprintf("interface is nil, not %v", to)
	case iface.IsNil():
		problem = fmt.Sprintf("%v is nil, not %v", iface.Type(), to)
	case to.Kind() == reflect.Interface:
		problem = fmt.Sprintf("%v is not %v: missing method %s", iface.Elem().Type(), to, missingMethod(iface.Elem(), to))
	case iface.Elem().Type().String() == to.String():
		problem = fmt.Sprintf("%v is %v, not %[2]v (types from different scopes)", iface.Type(), to)
	default:
		problem = fmt.Sprintf("%v is %v, not %v", iface.Type(), iface.Elem().Type(), to)
	}
	return vm.RuntimeError("interface conversion: " + problem)
}

func missingMethod(v reflect.Value, iface reflect.Type) string {
	for wanted := range iface.Methods() {
		if method := v.MethodByName(wanted.Name); !method.IsValid() || method.Type() != wanted.Type {
			return wanted.Name
		}
	}
	return ""
}

// dynamicMethod looks a method up in an interface value. The function that it returns takes the receiver first.
func (f *function) dynamicMethod(receiver value, method *types.Func) (callee, word subset.Value) {
	iface, index := f.real(receiver.typ), 0
	for iface.Method(index).Name != method.Name() || iface.Method(index).PkgPath != privatePath(method) {
		index++
	}
	receiver.Value = f.b.Cheap(receiver.Value)
	signature := withReceiver(types.Typ[types.UnsafePointer], method.Signature())
	callee = f.host(signature, rtype.InterfaceMethod, f.b.Field(receiver.Value, 0), f.b.Literal(index)).Value
	return callee, f.b.Field(receiver.Value, 1)
}

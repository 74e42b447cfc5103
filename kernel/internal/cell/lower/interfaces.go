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
	if literal, isConstant := v.Constant(); isConstant && to.NumMethod() == 0 && from.PkgPath() == "" && isBasic(v.typ, types.IsConstType) {
		boxed := reflect.New(to).Elem()
		boxed.Set(rtype.View(literal, from))
		return value{f.b.Const(boxed), t}
	}
	f.requireMethods(from, to)
	lineage := f.forged.lineage
	box := f.helperFunc([]reflect.Type{from}, []reflect.Type{to}, func(args []reflect.Value) []reflect.Value {
		args[0] = lineage.fitted(args[0], to)
		return args
	})
	return value{f.b.Call(box, v.Value)[0], t}
}

// requireMethods refuses a value that needs a private method of a compiled type that it embeds, which reflect cannot reach.
func (c *Compiler) requireMethods(from, to reflect.Type) {
	if to.Kind() != reflect.Interface || to.NumMethod() == 0 {
		return
	}
	c.later(func() { // by then its method table is filled
		if !from.Implements(to) {
			c.refuse("%v cannot stand for %v, which has private methods; pass the field that it embeds instead", from, to)
		}
	})
}

func (f *function) assertion(expr *ast.TypeAssertExpr) []value {
	x, t := f.operand(expr.X), f.typeOf(expr.Type)
	f.locate(expr.Lparen)
	if f.wantsOK(expr) {
		result, ok := f.tryAssertion(x, t)
		return []value{result, {ok, boolType}}
	}
	from, to, lineage := f.real(x.typ), f.real(t), f.forged.lineage
	assert := f.helperFunc([]reflect.Type{from}, []reflect.Type{to}, func(args []reflect.Value) []reflect.Value {
		held, ok := lineage.assert(args[0], to)
		if !ok {
			panic(assertionError(args[0], to))
		}
		return []reflect.Value{held}
	})
	return []value{{f.b.Call(assert, x.Value)[0], t}}
}

func (f *function) tryAssertion(x value, t types.Type) (result value, ok subset.Value) {
	from, to, lineage := f.real(x.typ), f.real(t), f.forged.lineage
	failed, yes := []reflect.Value{reflect.Zero(to), reflect.ValueOf(false)}, reflect.ValueOf(true)
	try := f.helperFunc([]reflect.Type{from}, []reflect.Type{to, subset.Bool}, func(args []reflect.Value) []reflect.Value {
		if held, ok := lineage.assert(args[0], to); ok {
			return []reflect.Value{held, yes}
		}
		return failed
	})
	results := f.b.Call(try, x.Value)
	return value{results[0], t}, results[1]
}

// assert returns what an interface value holds, if that is a t or another form of t.
func (l *lineage) assert(iface reflect.Value, t reflect.Type) (held reflect.Value, ok bool) {
	switch held = iface.Elem(); {
	case iface.IsNil():
		return held, false
	case t.Kind() == reflect.Interface:
		held = l.fitted(held, t)
		return held, held.Type().Implements(t)
	case held.Type() == t || l.latest(held.Type()) == l.latest(t):
		return rtype.View(held, t), true
	}
	return held, false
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

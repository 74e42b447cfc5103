package lower

import (
	"go/ast"
	"go/types"
	"reflect"
	"slices"

	"gohsi/kernel/internal/cell/gotypes"
	"gohsi/kernel/internal/cell/rtype"
	"gohsi/kernel/internal/cell/subset"
	"gohsi/kernel/internal/cell/vm"
)

// A method is a function that takes its receiver first. Embedded fields, & and
// * are spelled out on the way to it.

// receiverOf returns the method of x that has like's name, and the receiver that it takes.
func (f *function) receiverOf(x value, like *types.Func) (value, *types.Func) {
	found, path, _ := types.LookupFieldOrMethod(x.typ, true, like.Pkg(), like.Name())
	method, receiver := found.(*types.Func), f.fields(x, path[:len(path)-1])
	switch isPointer := pointee(receiver.typ) != nil; {
	case types.IsInterface(receiver.typ) || isPointer == gotypes.HasPointerReceiver(method):
		return receiver, method
	case isPointer:
		return f.deref(receiver), method
	}
	return f.address(receiver), method
}

// methodCallee returns what to call for a method, and the first argument.
func (f *function) methodCallee(receiver value, method *types.Func) (callee, first subset.Value) {
	if method.FullName() == "(sync.Locker).Unlock" {
		locker := method.Signature().Recv().Type()
		unlock, _ := vm.Override("sync.Locker.Unlock")
		return f.b.Const(unlock), f.toInterface(receiver, locker).Value
	}
	if types.IsInterface(receiver.typ) {
		return f.dynamicMethod(receiver, method)
	}
	return f.b.Const(f.concreteMethod(receiver.typ, method)), receiver.Value
}

func (c *Compiler) concreteMethod(receiver types.Type, method *types.Func) reflect.Value {
	if !c.isCompiled(namedOf(receiver)) {
		return c.declaredMethod(receiver, method)
	}
	compiled := c.compiledMethod(receiver, method.Name())
	return rtype.View(compiled, c.erased(withReceiver(receiver, method.Signature())))
}

// methodFunc returns the method expression T.m.
func (c *Compiler) methodFunc(t types.Type, like *types.Func) reflect.Value {
	found, path, _ := types.LookupFieldOrMethod(t, false, like.Pkg(), like.Name())
	method := found.(*types.Func)
	if len(path) == 1 && !types.IsInterface(t) && (pointee(t) != nil) == gotypes.HasPointerReceiver(method) {
		return c.concreteMethod(t, method)
	}
	f := c.beginThunk(method, withReceiver(t, method.Signature()))
	f.forward(value{f.b.Param(c.erased(t)), t}, method)
	return f.target.Value()
}

// methodValue binds a copy of the receiver, as x.m does.
func (f *function) methodValue(expr *ast.SelectorExpr) value {
	receiver, method := f.receiverOf(f.expr(expr.X), f.info.Selections[expr].Obj().(*types.Func))
	if types.IsInterface(receiver.typ) {
		f.dynamicMethod(receiver, method) // it panics now if it is nil
	}
	thunk := f.beginThunk(method, method.Signature())
	thunk.capture = []subset.Value{receiver.Value}
	thunk.forward(value{thunk.b.Capture(receiver.Type), receiver.typ}, method)
	return value{f.closure(thunk), f.typeOf(expr)}
}

func (c *Compiler) beginThunk(method *types.Func, signature *types.Signature) *function {
	target := c.machine.NewFunction(method.Name(), c.erased(signature))
	target.Thunk = true
	return c.newUnit(nil, nil, nil).begin(target, slices.Collect(target.Signature().Outs()))
}

// forward completes a thunk that passes its parameters on to a method of x.
func (f *function) forward(x value, method *types.Func) {
	callee, first := f.methodCallee(f.receiverOf(x, method))
	args := []subset.Value{first}
	for param := range method.Signature().Params().Variables() {
		args = append(args, f.b.Param(f.erased(param.Type())))
	}
	f.b.Return(f.b.Call(callee, args...)...)
	f.finish()
}

package lower

import (
	"go/ast"
	"go/types"
	"reflect"

	"gohsi/kernel/internal/cell/subset"
	"gohsi/kernel/internal/cell/vm"
)

// The host keeps the deferred calls and starts the goroutines. Both statements
// hand it a function with copies of its arguments.

func (f *function) postponed(call *ast.CallExpr) []subset.Value {
	var prepared invocation
	if name := f.builtinName(call); name != "" {
		prepared = f.prepareBuiltin(name, call)
	} else {
		prepared = f.prepare(call)
	}
	return append([]subset.Value{prepared.callee}, prepared.args...)
}

func (f *function) deferStatement(stmt *ast.DeferStmt) {
	f.callHelper(nil, func(args []reflect.Value) []reflect.Value {
		vm.Defer(args[0].UnsafePointer(), func() { args[1].Call(args[2:]) })
		return nil
	}, append([]subset.Value{f.frame()}, f.postponed(stmt.Call)...)...)
}

func (f *function) goStatement(stmt *ast.GoStmt) {
	f.callHelper(nil, func(args []reflect.Value) []reflect.Value {
		vm.Go(func() { args[0].Call(args[1:]) })
		return nil
	}, f.postponed(stmt.Call)...)
}

// frame returns the call that defer and recover refer to.
func (f *function) frame() subset.Value {
	if owner := f.owner; owner.frameToken == nil {
		owner.frameToken = types.NewVar(0, nil, "frame", types.Typ[types.UnsafePointer])
		owner.slots[owner.frameToken] = owner.b.Frame()
	}
	return f.slot(f.owner.frameToken)
}

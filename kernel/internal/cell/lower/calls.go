package lower

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"gohsi/kernel/internal/cell/subset"
	"gohsi/kernel/internal/cell/vm"
)

// An invocation is a call whose operands have been evaluated.
type invocation struct {
	callee subset.Value
	args   []subset.Value
}

func (f *function) call(call *ast.CallExpr) []value {
	if f.info.Types[call.Fun].IsType() {
		return []value{f.conversion(call)}
	}
	if name := f.builtinName(call); name != "" {
		return f.builtin(name, call)
	}
	prepared := f.prepare(call)
	static := typeutil.StaticCallee(f.info, call)
	if line := f.locate(call.Lparen); static != nil && static.Pkg().Path() == "reflect" {
		f.b.SetLine(vm.InReflect(line))
	}
	if result, expanded := f.expand(call, prepared); expanded {
		return []value{{result, f.typeOf(call)}}
	}
	results := f.b.Call(prepared.callee, prepared.args...)
	if static == nil || !f.state.IsSource(static.Pkg()) && !slices.Contains(quickPackages, static.Pkg().Path()) {
		f.poll() // the cell may have been interrupted, and given up on, while it was in there
	}
	values := make([]value, len(results))
	for i, result := range results {
		values[i] = value{result, f.signatureOf(call).Results().At(i).Type()}
	}
	return values
}

// quickPackages have no function that waits or works for long.
var quickPackages = []string{"math", "math/bits", "math/cmplx", "strconv", "sync/atomic", "unicode", "unicode/utf8"}

func (f *function) poll() { f.b.Poll(f.b.Literal(vm.Poll)) }

func (f *function) signatureOf(call *ast.CallExpr) *types.Signature {
	return f.typeOf(call.Fun).Underlying().(*types.Signature)
}

func (f *function) prepare(call *ast.CallExpr) invocation {
	signature := f.signatureOf(call)
	f.settle(call.Fun)
	f.settle(call.Args...)
	prepared := f.callee(call.Fun)
	args := f.operands(call.Args...)
	params := signature.Params()
	if signature.Variadic() && !call.Ellipsis.IsValid() {
		last := params.Len() - 1
		rest := f.zero(params.At(last).Type())
		if len(args) > last {
			rest = f.sliceOf(rest.typ, args[last:])
		}
		args = append(args[:last], rest)
	}
	for i, arg := range args {
		prepared.args = append(prepared.args, f.assignable(arg, params.At(i).Type()).Value)
	}
	return prepared
}

func (f *function) callee(expr ast.Expr) invocation {
	if fn, id := f.namedFunction(expr); fn != nil {
		return invocation{callee: f.functionValue(fn, id, true).Value}
	}
	if selector, ok := ast.Unparen(expr).(*ast.SelectorExpr); ok {
		if selection := f.info.Selections[selector]; selection != nil && selection.Kind() == types.MethodVal {
			x := f.expr(selector.X)
			f.locate(selector.Sel.Pos())
			callee, receiver := f.methodCallee(f.receiverOf(x, selection.Obj().(*types.Func)))
			return invocation{callee, []subset.Value{receiver}}
		}
	}
	return invocation{callee: f.expr(expr).Value}
}

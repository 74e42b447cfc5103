package lower

import (
	"go/ast"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"gohsi/kernel/internal/cell/check"
	"gohsi/kernel/internal/cell/gotypes"
	"gohsi/kernel/internal/cell/rtype"
	"gohsi/kernel/internal/cell/vm"
)

// A generic function is lowered anew for each list of type arguments, so the
// interpreter never sees a type parameter. A plain function is the case of none.

type instanceKey struct {
	origin *types.Func
	args   string
}

// An instance maps the types in a function's source to those of one instantiation.
type instance struct {
	compiler *Compiler
	params   []*types.TypeParam
	args     []types.Type
	locals   map[namedKey]*types.Named
	known    map[types.Type]types.Type
}

func (in *instance) substitute(t types.Type) types.Type {
	if len(in.args) == 0 {
		return t
	}
	if in.known[t] == nil {
		in.known[t] = gotypes.Substitute(t, in.replace)
	}
	return in.known[t]
}

func (in *instance) replace(t types.Type) types.Type {
	if param, ok := t.(*types.TypeParam); ok {
		return in.args[slices.Index(in.params, param)]
	}
	if named := t.(*types.Named); gotypes.IsLocal(named) {
		return in.local(named)
	}
	return nil
}

// local returns this instantiation's own copy of a type that the function declares.
func (in *instance) local(t *types.Named) *types.Named {
	args := slices.Clone(in.args)
	for arg := range t.TypeArgs().Types() {
		args = append(args, in.substitute(arg))
	}
	key := namedKey{t.Origin(), keyOfAll(args, in.compiler.state.Keys.Identity)}
	if in.locals[key] == nil {
		name := t.Obj().Name() + in.compiler.spellArguments(args)
		in.locals[key] = types.NewNamed(types.NewTypeName(t.Obj().Pos(), t.Obj().Pkg(), name, nil), nil, nil)
		in.compiler.state.Keys.Distinguish(in.locals[key], key.detail)
		in.locals[key].SetUnderlying(in.substitute(t.Underlying()))
	}
	return in.locals[key]
}

// standIn returns our own declaration of something generic in a compiled package, or nil.
func (c *Compiler) standIn(obj types.Object) types.Object {
	pkg, err := c.state.Generics(obj.Pkg().Path())
	if err != nil {
		c.refuse("%v", err)
	}
	if pkg == nil {
		return nil
	}
	c.register(pkg.Functions)
	return pkg.Types.Scope().Lookup(obj.Name())
}

func (c *Compiler) register(functions []*check.Function) {
	for _, declared := range functions {
		c.declarations[declared.Object] = declared
	}
}

// namedFunction returns the function that expr names, perhaps with type arguments, and its identifier.
func (f *function) namedFunction(expr ast.Expr) (*types.Func, *ast.Ident) {
	switch expr := ast.Unparen(expr).(type) {
	case *ast.IndexExpr:
		return f.namedFunction(expr.X)
	case *ast.IndexListExpr:
		return f.namedFunction(expr.X)
	case *ast.SelectorExpr:
		if f.info.Selections[expr] == nil {
			return f.namedFunction(expr.Sel)
		}
	case *ast.Ident:
		fn, _ := f.info.Uses[expr].(*types.Func)
		return fn, expr
	}
	return nil, nil
}

// functionValue returns the function that id names. If it is called by name, it follows later definitions.
func (f *function) functionValue(fn *types.Func, id *ast.Ident, called bool) value {
	signature, args := fn.Type(), []types.Type(nil)
	if instantiated, generic := f.info.Instances[id]; generic {
		signature = f.instance.substitute(instantiated.Type)
		for arg := range instantiated.TypeArgs.Types() {
			args = append(args, f.instance.substitute(arg))
		}
	}
	if !f.state.IsSource(fn.Pkg()) {
		if args == nil {
			symbol := f.compiledSymbol(fn)
			return value{f.b.Const(rtype.View(symbol, f.erased(signature))), signature}
		}
		standIn, _ := f.standIn(fn).(*types.Func)
		if standIn == nil {
			f.refuse("the generic function %s.%s is not built into the kernel; write one for your own type in a cell", fn.Pkg().Name(), fn.Name())
		}
		fn = standIn
	}
	lowered := f.instantiate(fn, args)
	if called || lowered.function == nil {
		return value{f.b.Const(lowered.link.Value(f.erased(signature))), signature}
	}
	return value{f.b.Const(rtype.View(lowered.function.Value(), f.erased(signature))), signature}
}

// declaredMethod returns a method of a source type as a function that takes the receiver first.
func (c *Compiler) declaredMethod(receiver types.Type, method *types.Func) reflect.Value {
	named := c.definition(namedOf(receiver))
	defined, _, _ := types.LookupFieldOrMethod(named, true, method.Pkg(), method.Name())
	lowered := c.instantiate(defined.(*types.Func).Origin(), slices.Collect(named.TypeArgs().Types()))
	return lowered.link.Value(c.erased(withReceiver(receiver, method.Signature())))
}

// A lowered is one instantiation of a declared function.
type lowered struct {
	function *vm.Function // nil once another has taken its place
	link     *link
	formula  *check.Function // its source, if a loop may expand it
}

func (c *Compiler) instantiate(origin *types.Func, args []types.Type) lowered {
	key := instanceKey{origin, keyOfAll(args, c.state.Keys.Identity)}
	if known, ok := c.instances[key]; ok {
		return known
	}
	const mostInstances, mostGenerations, longestKey = 20_000, 100, 20_000
	if c.instantiated++; c.instantiated > mostInstances || c.generation > mostGenerations || len(key.args) > longestKey {
		c.refuse("instantiation cycle: %s is needed with ever larger type arguments", origin.Name())
	}
	declared, generic := c.declarations[origin], origin.Signature()
	in := &instance{c, typeParamsOf(generic), args, map[namedKey]*types.Named{}, map[types.Type]types.Type{}}
	flat := generic
	if generic.Recv() != nil {
		flat = withReceiver(generic.Recv().Type(), generic)
	}
	signature := in.substitute(flat)
	fn := c.machine.NewFunction(displayName(origin), c.erased(signature))
	linkName := origin.Pkg().Path() + " " + fn.Name + keyOfAll(append(args, signature), c.state.Keys.Shape)
	made := lowered{function: fn, link: c.linkTo(fn, key, linkName)}
	if isFormula(declared) {
		made.formula = declared
	}
	c.instances[key] = made
	c.later(func() { c.lowerDeclared(fn, declared, in) })
	if len(args) == 0 {
		delete(c.declarations, origin)
	}
	return c.instances[key]
}

// A link is the way to the latest function of a name and a signature.
type link struct {
	vm.Link
	latest instanceKey
}

// linkTo makes fn the latest function of its name when the cell is committed.
// The one before is then let go, and with it the variables that only it refers to.
func (c *Compiler) linkTo(fn *vm.Function, key instanceKey, name string) *link {
	l := c.links[name]
	if l == nil {
		l = &link{latest: key}
		l.Set(fn)
		c.links[name] = l
	}
	c.commits = append(c.commits, func() {
		if old := l.latest; old != key {
			c.instances[old] = lowered{link: l}
		}
		l.Set(fn)
		l.latest = key
	})
	return l
}

func keyOfAll(list []types.Type, key func(types.Type) string) string {
	var b strings.Builder
	for _, t := range list {
		b.WriteString(" " + key(t))
	}
	return b.String()
}

func typeParamsOf(signature *types.Signature) []*types.TypeParam {
	return slices.AppendSeq(slices.Collect(signature.RecvTypeParams().TypeParams()), signature.TypeParams().TypeParams())
}

// withReceiver returns the signature of a method as a plain function.
func withReceiver(receiver types.Type, method *types.Signature) *types.Signature {
	params := slices.AppendSeq([]*types.Var{types.NewParam(0, nil, "", receiver)}, method.Params().Variables())
	return types.NewSignatureType(nil, nil, nil, types.NewTuple(params...), method.Results(), method.Variadic())
}

// displayName returns a function's name as a Go stack trace gives it, less "main.".
func displayName(fn *types.Func) string {
	name := fn.Name()
	if receiver := fn.Signature().Recv(); receiver != nil && gotypes.HasPointerReceiver(fn) {
		name = "(*" + namedOf(receiver.Type()).Obj().Name() + ")." + name
	} else if receiver != nil {
		name = namedOf(receiver.Type()).Obj().Name() + "." + name
	}
	if fn.Pkg().Path() != check.MainPath {
		name = fn.Pkg().Name() + "." + name
	}
	return name
}

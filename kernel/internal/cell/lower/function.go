package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strconv"

	"gohsi/kernel/internal/cell/check"
	"gohsi/kernel/internal/cell/subset"
	"gohsi/kernel/internal/cell/vm"
)

// A value is an operand with its Go type. The untyped nil has no operand.
type value struct {
	subset.Value
	typ types.Type
}

// A unit is what a function shares with the function literals in it.
type unit struct {
	*Compiler
	info     *types.Info
	instance *instance
	source   *check.Source // nil if its lines mean nothing to the user
	top      *topLevel     // nil outside a cell's own statements
	usage    usage
	counters map[*types.Var]counter // of the loops being lowered
}

// A function is the state of lowering one body.
type function struct {
	*unit
	b       *subset.Builder
	target  *vm.Function
	outer   *function
	owner   *function // the one that return and defer refer to; another only for the body of a range over a function
	body    *ast.BlockStmt
	slots   map[*types.Var]subset.Value
	capture []subset.Value // of outer
	settled map[ast.Expr][]value
	nested  int

	results    []*types.Var
	exit       *destination // nil if return statements return at once
	defers     bool
	frameToken *types.Var

	labels    map[*types.Label]subset.Label
	breakable []breakable
	leaving   *rangeExits
}

func (c *Compiler) newUnit(info *types.Info, in *instance, root ast.Node) *unit {
	if in == nil {
		in = &instance{}
	}
	u := &unit{Compiler: c, info: info, instance: in, counters: map[*types.Var]counter{}}
	if root != nil {
		u.source = c.state.SourceAt(root.Pos())
		u.usage = u.survey(root)
	}
	return u
}

// begin starts a function with results of the given erased types.
func (u *unit) begin(target *vm.Function, results []reflect.Type) *function {
	if u.source != nil {
		target.Origin = u.source
	}
	f := &function{
		unit: u, b: subset.NewBuilder(results), target: target,
		slots: map[*types.Var]subset.Value{}, settled: map[ast.Expr][]value{}, labels: map[*types.Label]subset.Label{},
	}
	f.owner = f
	return f
}

func (f *function) finish() { f.target.Define(f.b.Finish(), f.defers) }

// typeOf returns the type of an expression in this instantiation.
func (u *unit) typeOf(expr ast.Expr) types.Type { return u.instance.substitute(u.info.TypeOf(expr)) }

// locate says where the instructions that follow come from, and returns the line.
func (f *function) locate(pos token.Pos) (line int) {
	if f.source != nil && pos.IsValid() {
		f.at, line = pos, f.source.Position(pos).Line
		f.b.SetLine(line)
	}
	return line
}

func (c *Compiler) lowerDeclared(target *vm.Function, declared *check.Function, in *instance) {
	if c.state.SourceAt(declared.Decl.Pos()) != nil {
		c.at = declared.Decl.Pos()
	}
	if declared.Broken != nil {
		target.DefineFailing(target.Name + " no longer compiles: " + declared.Broken.Error())
		return
	}
	refusal := c.attempt(func() {
		u := c.newUnit(declared.Info, in, declared.Decl)
		u.lowerBody(target, nil, declared.Object.Signature(), declared.Decl.Body)
	})
	if refusal != nil {
		target.DefineFailing(refusal.Error())
	}
}

// lowerBody lowers a declared function or a literal. The signature is the one in the source.
func (u *unit) lowerBody(target *vm.Function, outer *function, signature *types.Signature, body *ast.BlockStmt) *function {
	defers, rangesOverFunc := u.controlFlowOf(body)
	var results []reflect.Type
	if !defers {
		results = slices.Collect(target.Signature().Outs())
	}
	f := u.begin(target, results)
	f.outer, f.body, f.defers, f.results = outer, body, defers, slices.Collect(signature.Results().Variables())
	if signature.Recv() != nil {
		f.declareParam(signature.Recv())
	}
	for param := range signature.Params().Variables() {
		f.declareParam(param)
	}
	if defers || rangesOverFunc || len(f.results) > 0 && f.results[0].Name() != "" {
		f.declareResults(rangesOverFunc)
	}
	f.findAwaited(body)
	f.statements(body.List)
	f.endBody(results)
	f.finish()
	return f
}

// controlFlowOf looks for what makes returning take more than one step.
func (u *unit) controlFlowOf(body *ast.BlockStmt) (defers, rangesOverFunc bool) {
	ast.Inspect(body, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.DeferStmt:
			defers = true
		case *ast.RangeStmt:
			rangesOverFunc = rangesOverFunc || is[*types.Signature](u.typeOf(n.X))
		case *ast.FuncLit:
			return false
		}
		return true
	})
	return defers, rangesOverFunc
}

// declareResults makes the results variables. With defers they are the host's, which reads them last.
func (f *function) declareResults(shared bool) {
	f.exit = &destination{f, f.b.NewLabel()}
	for _, result := range f.results {
		if f.defers || shared {
			f.usage.addressed[result] = true
		}
		if f.defers {
			f.slots[result] = f.b.Param(reflect.PointerTo(f.erased(f.typeOfVar(result)))).NotNil()
		} else {
			f.b.Scope(func() { f.allocate(result) })
		}
	}
}

func (f *function) endBody(resultTypes []reflect.Type) {
	var results []subset.Value
	if f.exit != nil {
		f.b.Bind(f.exit.label)
	}
	for i, t := range resultTypes {
		if f.exit != nil {
			results = append(results, f.variable(f.results[i]).Value)
		} else {
			results = append(results, f.b.Zero(t)) // never reached
		}
	}
	f.b.Return(results...)
}

func (f *function) returnStatement(stmt *ast.ReturnStmt) {
	owner, values := f.owner, f.operands(stmt.Results...)
	results := make([]subset.Value, len(values))
	for i, v := range values {
		results[i] = f.assignable(v, f.typeOfVar(owner.results[i])).Value
		if owner.exit != nil && len(values) > 1 {
			results[i] = f.b.Copy(results[i])
		}
	}
	if owner.exit == nil {
		f.b.Return(results...)
		return
	}
	for i, result := range results {
		f.b.Move(f.variable(owner.results[i]).Value, result)
	}
	f.jump(*owner.exit)
}

// A function literal becomes a function of its own, which takes what it captures as parameters.
func (f *function) functionLiteral(lit *ast.FuncLit) value {
	t := f.typeOf(lit)
	target := f.machine.NewFunction(f.nestedName("func"), f.erased(t))
	inner := f.lowerBody(target, f, f.info.TypeOf(lit).(*types.Signature), lit.Body)
	return value{f.closure(inner), t}
}

func (f *function) nestedName(kind string) string {
	f.nested++
	if f.target.Name == "" {
		return kind + strconv.Itoa(f.nested)
	}
	return f.target.Name + "." + kind + strconv.Itoa(f.nested)
}

func (f *function) closure(inner *function) subset.Value {
	if len(inner.capture) == 0 {
		return f.b.Const(inner.target.Value())
	}
	return f.b.Call(f.b.Const(inner.target.ClosureMaker(typesOf(inner.capture))), inner.capture...)[0]
}

func typesOf(operands []subset.Value) []reflect.Type {
	list := make([]reflect.Type, len(operands))
	for i, operand := range operands {
		list[i] = operand.Type
	}
	return list
}

// A helper is compiled code that works on values of any type.
type helper = func(args []reflect.Value) []reflect.Value

// helperFunc returns a helper as a function that sees its arguments as the given types.
func (f *function) helperFunc(params, results []reflect.Type, body helper) subset.Value {
	return f.b.Const(reflect.MakeFunc(reflect.FuncOf(params, results, false), body))
}

// callHelper calls a helper on erased arguments.
func (f *function) callHelper(results []reflect.Type, body helper, args ...subset.Value) []subset.Value {
	return f.b.Call(f.helperFunc(typesOf(args), results, body), args...)
}

// compute calls a helper that has one result.
func (f *function) compute(t types.Type, body func(args []reflect.Value) reflect.Value, args ...subset.Value) value {
	one := func(args []reflect.Value) []reflect.Value { return []reflect.Value{body(args)} }
	return value{f.callHelper([]reflect.Type{f.erased(t)}, one, args...)[0], t}
}

// host calls a compiled function whose one result is laid out like t.
func (f *function) host(t types.Type, compiled any, args ...subset.Value) value {
	return value{f.b.Host(compiled, []reflect.Type{f.erased(t)}, args...)[0], t}
}

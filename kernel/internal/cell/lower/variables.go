package lower

import (
	"go/ast"
	"go/token"
	"go/types"

	"gohsi/kernel/internal/cell/gotypes"
	"gohsi/kernel/internal/cell/subset"
)

// A local variable is a slot of its function. One that has to outlive a pass of
// a loop, or be shared with a closure, lives in a box that each execution of
// its declaration makes anew. A closure copies a variable that never changes.

type usage struct {
	addressed, assigned, captured map[*types.Var]bool
}

func (u usage) needsBox(v *types.Var) bool { return u.addressed[v] || u.captured[v] && u.assigned[v] }

func (u usage) neverChanges(v *types.Var) bool { return !u.addressed[v] && !u.assigned[v] }

func (u *unit) survey(root ast.Node) usage {
	found := usage{map[*types.Var]bool{}, map[*types.Var]bool{}, map[*types.Var]bool{}}
	assign := func(targets ...ast.Expr) {
		for _, target := range targets {
			found.assigned[u.variableHolding(target)] = true
		}
	}
	for n := range ast.Preorder(root) {
		switch n := n.(type) {
		case *ast.AssignStmt:
			assign(n.Lhs...)
		case *ast.IncDecStmt:
			assign(n.X)
		case *ast.RangeStmt:
			if assign(n.Key, n.Value); is[*types.Signature](u.typeOf(n.X)) {
				u.noteCaptures(n, found)
			}
		case *ast.FuncLit:
			u.noteCaptures(n, found)
		case *ast.FuncType:
			u.noteResults(n.Results, found)
		case ast.Expr:
			found.addressed[u.variableHolding(u.addressedBy(n))] = true
		}
	}
	return found
}

func (u *unit) noteCaptures(closure ast.Node, found usage) {
	for n := range ast.Preorder(closure) {
		if id, ok := n.(*ast.Ident); ok {
			if v, ok := u.info.Uses[id].(*types.Var); ok && v.Pos() < closure.Pos() {
				found.captured[v] = true
			}
		}
	}
}

// noteResults counts named results as assigned, which every return does.
func (u *unit) noteResults(results *ast.FieldList, found usage) {
	if results == nil {
		return
	}
	for _, field := range results.List {
		for _, name := range field.Names {
			if v, ok := u.info.Defs[name].(*types.Var); ok {
				found.assigned[v] = true
			}
		}
	}
}

// addressedBy returns the operand whose address expr takes, openly or not, or nil.
func (u *unit) addressedBy(expr ast.Expr) ast.Expr {
	switch expr := expr.(type) {
	case *ast.UnaryExpr:
		if expr.Op == token.AND {
			return expr.X
		}
	case *ast.SliceExpr:
		if is[*types.Array](u.typeOf(expr.X)) {
			return expr.X
		}
	case *ast.SelectorExpr:
		selection := u.info.Selections[expr]
		if selection != nil && selection.Kind() == types.MethodVal && pointee(selection.Recv()) == nil &&
			gotypes.HasPointerReceiver(selection.Obj().(*types.Func)) {
			return expr.X
		}
	}
	return nil
}

// variableHolding returns the existing variable that expr is, or is a field or an element of, or nil.
func (u *unit) variableHolding(expr ast.Expr) *types.Var {
	switch expr := ast.Unparen(expr).(type) {
	case *ast.Ident:
		v, _ := u.info.Uses[expr].(*types.Var)
		return v
	case *ast.SelectorExpr:
		if u.info.Selections[expr] != nil && pointee(u.typeOf(expr.X)) == nil {
			return u.variableHolding(expr.X)
		}
	case *ast.IndexExpr:
		if is[*types.Array](u.typeOf(expr.X)) {
			return u.variableHolding(expr.X)
		}
	}
	return nil
}

func (f *function) typeOfVar(v *types.Var) types.Type { return f.instance.substitute(v.Type()) }

// variable returns the place of a variable.
func (f *function) variable(v *types.Var) value {
	t := f.typeOfVar(v)
	if f.isGlobal(v) {
		return value{f.global(v), t}
	}
	if f.usage.needsBox(v) {
		return value{f.b.Deref(f.slot(v)), t}
	}
	return value{f.slot(v), t}
}

// slot returns a local variable or its box, and captures it if it is an outer function's.
func (f *function) slot(v *types.Var) subset.Value {
	if _, own := f.slots[v]; !own {
		outer := f.outer.slot(v)
		f.capture, f.slots[v] = append(f.capture, outer), f.b.Capture(outer.Type)
		if f.usage.needsBox(v) {
			f.slots[v] = f.slots[v].NotNil()
		}
	}
	return f.slots[v]
}

// allocate makes the place of a variable that is being declared. It holds zero only the first time.
func (f *function) allocate(v *types.Var) subset.Value {
	if f.isGlobal(v) {
		return f.global(v)
	}
	t := f.storable(f.typeOfVar(v))
	if !f.usage.needsBox(v) {
		if !f.slots[v].IsValid() {
			f.slots[v] = f.b.Var(t)
		}
		return f.slots[v]
	}
	box := f.b.New(t)
	if !f.slots[v].IsValid() {
		f.slots[v] = f.b.Var(box.Type).NotNil()
	}
	f.b.Move(f.slots[v], box)
	return f.b.Deref(f.slots[v])
}

// declare runs the declaration of a variable.
func (f *function) declare(v *types.Var, initial value) {
	if v.Name() == "_" {
		f.discard(initial)
		return
	}
	initial = f.assignable(initial, f.typeOfVar(v))
	f.b.Move(f.allocate(v), initial.Value)
	f.announce(v)
}

func (f *function) declareParam(v *types.Var) {
	param := f.b.Param(f.erased(f.typeOfVar(v)))
	if f.usage.needsBox(v) {
		f.b.Scope(func() { f.b.Assign(f.allocate(v), param) })
	} else {
		f.slots[v] = param
	}
}

// renew gives a loop's variable a new box for the next pass, so that closures keep the old one.
func (f *function) renew(v *types.Var) {
	if f.usage.needsBox(v) {
		old := f.b.Copy(f.variable(v).Value)
		f.b.Assign(f.allocate(v), old)
	}
}

// discard evaluates a value for the sake of its panics.
func (f *function) discard(v value) {
	if v.IsValid() {
		f.b.Cheap(v.Value)
	}
}

func (f *function) declarations(group *ast.GenDecl) {
	if group.Tok != token.VAR {
		return
	}
	for _, spec := range group.Specs {
		spec := spec.(*ast.ValueSpec)
		f.locate(spec.Pos())
		values := f.simultaneous(f.operands(spec.Values...))
		for i, name := range spec.Names {
			v := f.info.Defs[name].(*types.Var)
			if len(values) > 0 {
				f.declare(v, values[i])
			} else {
				f.declare(v, f.zero(f.typeOfVar(v)))
			}
		}
	}
}

package lower

import (
	"go/ast"
	"go/token"
	"go/types"

	"gohsi/kernel/internal/cell/subset"
)

// An assignment first evaluates the operands of its targets and all its values, and then stores from left to right.

func (f *function) assignStatement(stmt *ast.AssignStmt) {
	f.settle(stmt.Lhs...)
	f.settle(stmt.Rhs...)
	if stmt.Tok == token.ASSIGN || stmt.Tok == token.DEFINE {
		f.assign(stmt.Lhs, f.operands(stmt.Rhs...))
		return
	}
	op := stmt.Tok - token.ADD_ASSIGN + token.ADD
	f.update(stmt.Lhs[0], op, func(types.Type) subset.Value { return f.rightOperand(op, stmt.Rhs[0]) })
}

func (f *function) incDecStatement(stmt *ast.IncDecStmt) {
	op := token.ADD
	if stmt.Tok == token.DEC {
		op = token.SUB
	}
	f.settle(stmt.X)
	f.update(stmt.X, op, func(t types.Type) subset.Value { return f.b.Number(1, f.erased(t)) })
}

func (f *function) update(target ast.Expr, op token.Token, operand func(types.Type) subset.Value) {
	if m, key, isEntry := f.mapEntry(target); isEntry {
		by := operand(elemOf(m.typ))
		elem := f.lookUp(m.Value, key, subset.Value{})
		f.reserveSum(elem, by)
		f.b.Update(op, elem, by)
		f.storeInMap(m.Value, key, elem)
		return
	}
	place := f.expr(target)
	by := operand(place.typ)
	f.reserveSum(place.Value, by)
	f.b.Update(op, place.Value, by)
}

// assign stores values in targets, declaring those that are new.
func (f *function) assign(targets []ast.Expr, values []value) {
	f.settle(targets...)
	if len(targets) > 1 {
		values = f.simultaneous(values)
		for _, target := range targets {
			f.pin(target)
		}
	}
	for i, target := range targets {
		f.assignOne(target, values[i])
	}
}

func (f *function) assignOne(target ast.Expr, v value) {
	if id, ok := ast.Unparen(target).(*ast.Ident); ok {
		if id.Name == "_" {
			f.discard(v)
			return
		}
		if defined, ok := f.info.Defs[id].(*types.Var); ok {
			f.declare(defined, v)
			return
		}
	}
	if m, key, isEntry := f.mapEntry(target); isEntry {
		f.storeInMap(m.Value, key, f.assignable(v, elemOf(m.typ)).Value)
		return
	}
	f.store(f.expr(target), v)
}

// store puts a value that is not used again in a place.
func (f *function) store(place, v value) { f.b.Move(place.Value, f.assignable(v, place.typ).Value) }

// pin evaluates the indices and pointers in a target, so that assigning to the others does not move it.
func (f *function) pin(target ast.Expr) {
	within := func(whole ast.Expr) {
		if t := f.typeOf(whole); is[*types.Array](t) || is[*types.Struct](t) {
			f.pin(whole)
		} else {
			f.freeze(whole)
		}
	}
	switch target := ast.Unparen(target).(type) {
	case *ast.StarExpr:
		f.freeze(target.X)
	case *ast.SelectorExpr:
		if f.info.Selections[target] != nil {
			within(target.X)
		}
	case *ast.IndexExpr:
		within(target.X)
		f.freeze(target.Index)
	}
}

package lower

import (
	"go/ast"
	"go/types"
	"reflect"
	"unsafe"

	"gohsi/kernel/internal/cell/subset"
)

func (f *function) mapKey(m, key value) subset.Value {
	return f.assignable(key, m.typ.Underlying().(*types.Map).Key()).Value
}

func (f *function) mapIndex(m value, expr *ast.IndexExpr) []value {
	key := f.mapKey(m, f.expr(expr.Index))
	if !f.wantsOK(expr) {
		return []value{{f.b.Lookup(m.Value, key), elemOf(m.typ)}}
	}
	elem, ok := f.b.LookupOK(m.Value, key)
	return []value{{elem, elemOf(m.typ)}, {ok, boolType}}
}

// mapEntry returns the map and the key if target is an element of a map, which has no place of its own.
func (f *function) mapEntry(target ast.Expr) (m value, key subset.Value, ok bool) {
	index, ok := ast.Unparen(target).(*ast.IndexExpr)
	if !ok || !is[*types.Map](f.typeOf(index.X)) {
		return m, key, false
	}
	m = f.expr(index.X)
	return m, f.mapKey(m, f.expr(index.Index)), true
}

func (f *function) makeMap(t types.Type, room value) value {
	erased := f.erased(t)
	return f.compute(t, func(args []reflect.Value) reflect.Value {
		const mostRoom = 1 << 22 // it is only a hint, and an absurd one would end the process
		return reflect.MakeMapWithSize(erased, int(min(args[0].Int(), mostRoom)))
	}, room.Value)
}

func (f *function) mapLiteral(lit *ast.CompositeLit, t types.Type) value {
	m := f.makeMap(t, f.integer(len(lit.Elts)))
	for _, entry := range lit.Elts {
		f.b.Scope(func() {
			pair := entry.(*ast.KeyValueExpr)
			key := f.mapKey(m, f.expr(pair.Key))
			f.b.Store(m.Value, key, f.assignable(f.expr(pair.Value), elemOf(t)).Value)
		})
	}
	return m
}

func (f *function) rangeOverMap(loop *rangeLoop, m value) {
	begin := func(args []reflect.Value) []reflect.Value {
		return []reflect.Value{reflect.ValueOf(unsafe.Pointer(args[0].MapRange()))}
	}
	iterator := f.callHelper([]reflect.Type{subset.Pointer}, begin, m.Value)[0]
	end := []reflect.Value{reflect.Zero(m.Type.Key()), reflect.Zero(m.Type.Elem()), reflect.ValueOf(false)}
	next := func(args []reflect.Value) []reflect.Value {
		if entries := (*reflect.MapIter)(args[0].UnsafePointer()); entries.Next() {
			return []reflect.Value{entries.Key(), entries.Value(), reflect.ValueOf(true)}
		}
		return end
	}
	f.repeat(loop, func() []value {
		entry := f.callHelper([]reflect.Type{m.Type.Key(), m.Type.Elem(), subset.Bool}, next, iterator)
		f.b.If(subset.True(entry[2]).Not(), loop.end)
		return []value{{entry[0], m.typ.Underlying().(*types.Map).Key()}, {entry[1], elemOf(m.typ)}}
	})
}

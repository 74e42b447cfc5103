package lower

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"unsafe"

	"gohsi/kernel/internal/cell/subset"
	"gohsi/kernel/internal/cell/vm"
)

func (f *function) mapKey(m, key value) subset.Value {
	return f.assignable(key, m.typ.Underlying().(*types.Map).Key()).Value
}

// soughtKey is mapKey for a lookup or a deletion. An empty map hashes nothing, and only its real type can tell a key that has no hash.
func (f *function) soughtKey(m, key value) subset.Value {
	sought, real := f.mapKey(m, key), f.real(m.typ)
	if real.Key().Kind() == reflect.Interface {
		sought = f.b.Cheap(sought)
		f.b.When(f.b.Compare(token.EQL, f.b.LenOperand(m.Value), f.b.Literal(0)), func() {
			f.b.Call(f.helperFunc([]reflect.Type{real.Key()}, nil, func(args []reflect.Value) []reflect.Value {
				reflect.Zero(real).MapIndex(args[0])
				return nil
			}), sought)
		})
	}
	return sought
}

func (f *function) mapIndex(m value, expr *ast.IndexExpr) []value {
	key := f.soughtKey(m, f.expr(expr.Index))
	if !f.wantsOK(expr) {
		return []value{{f.lookUp(m.Value, key, subset.Value{}), elemOf(m.typ)}}
	}
	ok := f.b.Temp(subset.Bool)
	return []value{{f.lookUp(m.Value, key, ok), elemOf(m.typ)}, {ok, boolType}}
}

// alone writes an operation on a map twice: as the interpreter does it, and, for
// when other goroutines are running, as a helper that [vm.UseMap] watches over.
func (f *function) alone(direct, watched func()) {
	done := f.b.NewLabel()
	f.b.If(subset.True(f.b.Deref(f.b.Literal(vm.Concurrent))), f.b.Cold(func() {
		watched()
		f.b.Goto(done)
	}))
	direct()
	f.b.Bind(done)
}

// lookUp returns m[key], and sets ok if that is given.
func (f *function) lookUp(m, key, ok subset.Value) subset.Value {
	elem, missing := f.b.Temp(m.Type.Elem()), reflect.Zero(m.Type.Elem())
	f.alone(func() { f.b.Lookup(elem, ok, m, key) }, func() {
		results := f.callHelper([]reflect.Type{elem.Type, subset.Bool}, func(args []reflect.Value) []reflect.Value {
			defer vm.UseMap(args[0], false)()
			found := args[0].MapIndex(args[1])
			return []reflect.Value{cmp.Or(found, missing), reflect.ValueOf(found.IsValid())}
		}, m, key)
		if f.b.Assign(elem, results[0]); ok.IsValid() {
			f.b.Assign(ok, results[1])
		}
	})
	return elem
}

func (f *function) storeInMap(m, key, elem subset.Value) {
	f.alone(func() { f.b.Store(m, key, elem) }, func() { f.callHelper(nil, setInMap, m, key, elem) })
}

// setInMap deletes the key if no element follows it.
func setInMap(args []reflect.Value) []reflect.Value {
	defer vm.UseMap(args[0], true)()
	args[0].SetMapIndex(args[1], append(args, reflect.Value{})[2])
	return nil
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
	m = f.copied(m)
	iterator := f.callHelper([]reflect.Type{subset.Pointer}, begin, m.Value)[0]
	end := []reflect.Value{reflect.Zero(m.Type.Key()), reflect.Zero(m.Type.Elem()), reflect.ValueOf(false)}
	next := func(args []reflect.Value) []reflect.Value {
		defer vm.UseMap(args[1], false)()
		if entries := (*reflect.MapIter)(args[0].UnsafePointer()); entries.Next() {
			return []reflect.Value{entries.Key(), entries.Value(), reflect.ValueOf(true)}
		}
		return end
	}
	f.repeat(loop, func() []value {
		entry := f.callHelper([]reflect.Type{m.Type.Key(), m.Type.Elem(), subset.Bool}, next, iterator, m.Value)
		f.b.If(subset.True(entry[2]).Not(), loop.end)
		return []value{{entry[0], m.typ.Underlying().(*types.Map).Key()}, {entry[1], elemOf(m.typ)}}
	})
}

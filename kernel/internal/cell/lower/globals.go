package lower

import (
	"go/types"
	"reflect"
	"unsafe"

	"gohsi/kernel/internal/cell/check"
	"gohsi/kernel/internal/cell/subset"
	"gohsi/kernel/internal/cell/vm"
)

// A top-level variable is memory that the compiler owns, and that code reaches
// by a constant pointer. The checker says when a definition takes new memory.

type globals struct {
	ofCells    map[string]memory // by name
	ofPackages map[*types.Var]memory
	cell       *check.Cell
	fresh      map[string]memory // for the cell's variables, until it has defined them
}

type memory struct {
	pointer reflect.Value
	shape   string
}

func newGlobals() globals {
	return globals{ofCells: map[string]memory{}, ofPackages: map[*types.Var]memory{}}
}

func (g *globals) begin(cell *check.Cell) { g.cell, g.fresh = cell, map[string]memory{} }

// seed lets a function that runs ahead of a variable's new definition see its old value.
func (g *globals) seed() {
	for name, next := range g.fresh {
		if old := g.ofCells[name]; old.shape == next.shape {
			next.pointer.Elem().Set(reflect.NewAt(next.pointer.Type().Elem(), old.pointer.UnsafePointer()).Elem())
		}
	}
}

// Conclude makes the variables that the cell defined the live ones. It follows [check.State.Conclude].
func (c *Compiler) Conclude(defined []*types.Var) {
	g := &c.globals
	for _, v := range defined {
		if g.cell.Fresh[v] {
			g.ofCells[v.Name()] = g.fresh[v.Name()]
		}
	}
	for _, name := range g.cell.Replaced {
		if c.state.Variable(name) == nil {
			delete(g.ofCells, name)
		}
	}
	g.cell, g.fresh = nil, nil
}

func (f *function) isGlobal(v *types.Var) bool {
	return check.IsTopLevel(v) || f.top != nil && f.top.cell.Globals[v]
}

func (f *function) global(v *types.Var) subset.Value {
	if !f.state.IsSource(v.Pkg()) {
		address := f.compiledSymbol(v).Addr().UnsafePointer()
		return f.b.Deref(f.b.Const(reflect.NewAt(f.erased(v.Type()), address)))
	}
	if f.usage.addressed[v] && v.Pkg().Path() == check.MainPath {
		f.state.NoteAddressed(v.Name())
	}
	return f.b.Deref(f.b.Const(reflect.NewAt(f.erased(v.Type()), f.storage(v))))
}

func (c *Compiler) storage(v *types.Var) unsafe.Pointer {
	g, shape := &c.globals, c.state.Keys.Shape(v.Type())
	var found memory
	switch {
	case v.Pkg().Path() != check.MainPath:
		found = memoryIn(c, g.ofPackages, v, v.Type())
	case g.cell.Fresh[v]:
		found = memoryIn(c, g.fresh, v.Name(), v.Type())
	default:
		found = g.ofCells[v.Name()]
	}
	if found.shape != shape { // only a generic method of a type that has been replaced is lowered so late
		c.refuse("the variable %s has changed since this was written; run its cell again", v.Name())
	}
	return found.pointer.UnsafePointer()
}

func memoryIn[K comparable](c *Compiler, table map[K]memory, key K, t types.Type) memory {
	if !table[key].pointer.IsValid() {
		table[key] = memory{reflect.New(c.storable(t)), c.state.Keys.Shape(t)}
	}
	return table[key]
}

// storable returns the erased type of a variable, and refuses one that memory cannot hold.
func (c *Compiler) storable(t types.Type) reflect.Type {
	erased := c.erased(t)
	if err := vm.Fits(1, erased.Size()); err != nil {
		c.refuse("%v", err)
	}
	return erased
}

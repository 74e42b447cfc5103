package lower

import (
	"go/types"
	"maps"
	"reflect"
	"unsafe"

	"gohsi/kernel/internal/cell/check"
	"gohsi/kernel/internal/cell/subset"
	"gohsi/kernel/internal/cell/vm"
)

// A top-level variable is memory that the compiler owns and that code reaches
// by a constant pointer. A cell's variable keeps its memory for as long as its
// name and the shape of its type stay the same, so functions see it run again.

type globals struct {
	ofCells    map[string]map[string]unsafe.Pointer // by name and shape
	ofPackages map[*types.Var]unsafe.Pointer
	touched    map[string]bool
}

func newGlobals() globals {
	return globals{map[string]map[string]unsafe.Pointer{}, map[*types.Var]unsafe.Pointer{}, map[string]bool{}}
}

func (f *function) isGlobal(v *types.Var) bool {
	return check.IsTopLevel(v) || f.top != nil && f.top.cell.Globals[v]
}

func (f *function) global(v *types.Var) subset.Value {
	if !f.state.IsSource(v.Pkg()) {
		address := f.compiledSymbol(v).Addr().UnsafePointer()
		return f.b.Deref(f.b.Const(reflect.NewAt(f.erased(v.Type()), address)))
	}
	return f.b.Deref(f.b.Const(reflect.NewAt(f.erased(v.Type()), f.storage(v))))
}

func (c *Compiler) storage(v *types.Var) unsafe.Pointer {
	if v.Pkg().Path() != check.MainPath {
		return storageIn(c, c.globals.ofPackages, v, v.Type())
	}
	if c.globals.ofCells[v.Name()] == nil {
		c.globals.ofCells[v.Name()] = map[string]unsafe.Pointer{}
	}
	c.globals.touched[v.Name()] = true
	return storageIn(c, c.globals.ofCells[v.Name()], c.state.Keys.Shape(v.Type()), v.Type())
}

func storageIn[K comparable](c *Compiler, table map[K]unsafe.Pointer, key K, t types.Type) unsafe.Pointer {
	if table[key] == nil {
		table[key] = reflect.New(c.storable(t)).UnsafePointer()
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

// ReleaseReplaced lets go of the variables that now have another type, or never came to be.
func (c *Compiler) ReleaseReplaced() {
	for name := range c.globals.touched {
		live := ""
		if v := c.state.Variable(name); v != nil {
			live = c.state.Keys.Shape(v.Type())
		}
		maps.DeleteFunc(c.globals.ofCells[name], func(shape string, _ unsafe.Pointer) bool { return shape != live })
	}
	clear(c.globals.touched)
}

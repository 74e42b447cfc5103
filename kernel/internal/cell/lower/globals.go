package lower

import (
	"go/ast"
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
	fresh      map[string]memory          // for the cell's variables, until it has defined them
	awaited    map[string]*unsafe.Pointer // where functions find them: at first in their old memory, or nowhere
}

type memory struct {
	pointer reflect.Value
	shape   string
}

func newGlobals() globals {
	return globals{ofCells: map[string]memory{}, ofPackages: map[*types.Var]memory{}}
}

func (g *globals) begin(cell *check.Cell) {
	g.cell, g.fresh, g.awaited = cell, map[string]memory{}, map[string]*unsafe.Pointer{}
}

// whereabouts returns the pointer by which functions reach a variable that the cell's statements define.
func (c *Compiler) whereabouts(v *types.Var) *unsafe.Pointer {
	g := &c.globals
	if g.awaited[v.Name()] == nil {
		g.awaited[v.Name()] = new(unsafe.Pointer)
		if old := g.ofCells[v.Name()]; old.shape == c.state.Keys.Shape(v.Type()) {
			*g.awaited[v.Name()] = old.pointer.UnsafePointer()
		}
	}
	return g.awaited[v.Name()]
}

// findAwaited begins a function, which may be called before the cell has defined the variables that it uses.
func (f *function) findAwaited(body *ast.BlockStmt) {
	ast.Inspect(body, func(n ast.Node) bool {
		id, _ := n.(*ast.Ident)
		if v, ok := f.info.Uses[id].(*types.Var); ok && f.globals.cell.Awaited[v] && !f.slots[v].IsValid() {
			f.locate(id.Pos())
			found := f.b.Var(reflect.PointerTo(f.erased(v.Type())))
			f.b.Assign(found, f.b.Deref(f.b.Const(reflect.NewAt(found.Type, unsafe.Pointer(f.whereabouts(v))))))
			message := v.Name() + " is used before its cell has defined it; move the definition up"
			if f.state.Variable(v.Name()) != nil {
				message = v.Name() + " is used before its cell has given it another type; give the new variable another name"
			}
			f.failIf(f.b.IsNil(found), func() { vm.Stop(vm.Errored, message) })
			f.slots[v] = found.NotNil()
		}
		_, isLiteral := n.(*ast.FuncLit)
		return !isLiteral
	})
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
	g.cell, g.fresh, g.awaited = nil, nil, nil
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
	if f.globals.cell.Awaited[v] {
		return f.b.Deref(f.slot(v).NotNil())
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
func (c *Compiler) storable(t types.Type) reflect.Type { return c.fitting(c.erased(t)) }

func (c *Compiler) fitting(t reflect.Type) reflect.Type {
	if err := vm.Fits(1, t.Size()); err != nil {
		c.refuse("%v", err)
	}
	return t
}

package lower

import (
	"fmt"
	"go/ast"
	"go/types"
	"reflect"
	"slices"
	"sync"
	"unsafe"

	"gohsi/kernel/internal/cell/check"
	"gohsi/kernel/internal/cell/rtype"
	"gohsi/kernel/internal/cell/vm"
)

// A Program is a lowered cell.
type Program struct {
	compiler *Compiler
	steps    []func()

	mutex   sync.Mutex // a cell that is stuck in compiled code may be left running
	defined []*types.Var
	shown   []any
}

// Run runs the cell. It must be called by the session's machine.
func (p *Program) Run() {
	for _, step := range p.steps {
		step()
	}
}

// Outcome returns the variables that the run has defined, and the values of the cell's last expression.
func (p *Program) Outcome() (defined []*types.Var, shown []any) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return slices.Clone(p.defined), p.shown
}

// Commit makes earlier code use the cell's functions and types. It follows [check.State.Commit].
func (p *Program) Commit() {
	c := p.compiler
	for _, commit := range c.commits {
		commit()
	}
	c.upgradeVariables()
}

type topLevel struct {
	cell    *check.Cell
	program *Program
}

// Lower compiles a cell, and changes nothing that earlier cells can see. Its error is a [*check.Error].
func (c *Compiler) Lower(cell *check.Cell) (*Program, error) {
	if err := rtype.Verify(); err != nil {
		return nil, &check.Error{Message: err.Error()}
	}
	c.reals, c.commits, c.refused = map[types.Type]reflect.Type{}, nil, nil
	c.at, c.instantiated, c.generation = cell.Source.File.Pos(0), 0, 0
	c.globals.begin(cell)
	top := &topLevel{cell, &Program{compiler: c}}
	_ = c.attempt(func() {
		c.forgeSuccessors(cell)
		c.lowerPackage(&cell.Package, top, map[*check.Package]bool{})
		top.add(c.lowerStatements(top))
		if cell.Main != nil {
			top.add(c.instantiate(cell.Main, nil).function)
		}
	})
	c.drain()
	return top.program, c.refused
}

func (t *topLevel) add(step *vm.Function) {
	t.program.steps = append(t.program.steps, step.Value().Interface().(func()))
}

func (c *Compiler) newStep(name string) *vm.Function {
	return c.machine.NewFunction(name, reflect.TypeFor[func()]())
}

// lowerPackage lowers the functions of a package, and the steps that initialize it and what it imports.
func (c *Compiler) lowerPackage(pkg *check.Package, top *topLevel, seen map[*check.Package]bool) {
	if pkg.Initialized || seen[pkg] {
		return
	}
	seen[pkg] = true
	for _, imported := range pkg.Imports {
		c.lowerPackage(imported, top, seen)
	}
	c.register(pkg.Functions)
	c.initializeVariables(pkg, top)
	for _, declared := range pkg.Functions {
		if len(typeParamsOf(declared.Object.Signature())) > 0 || declared.Object.Name() == "_" {
			continue
		}
		c.at = declared.Decl.Pos()
		if fn := c.instantiate(declared.Object, nil).function; declared.Object.Name() == "init" && declared.Decl.Recv == nil {
			top.add(fn)
		}
	}
	top.program.steps = append(top.program.steps, func() { pkg.Initialized = true })
}

func (c *Compiler) initializeVariables(pkg *check.Package, top *topLevel) {
	step := func(root ast.Node, write func(*function)) {
		u := c.newUnit(pkg.Info, nil, root)
		if pkg == &top.cell.Package {
			u.top = top
		}
		f := u.begin(c.newStep(""), nil)
		write(f)
		f.b.Return()
		f.finish()
		top.add(f.target)
	}
	for _, v := range pkg.Variables {
		if !slices.ContainsFunc(pkg.Info.InitOrder, func(i *types.Initializer) bool { return slices.Contains(i.Lhs, v) }) {
			step(nil, func(f *function) { f.declare(v, f.zero(v.Type())) })
		}
	}
	for _, initializer := range pkg.Info.InitOrder {
		step(initializer.Rhs, func(f *function) {
			f.locate(initializer.Rhs.Pos())
			for i, initial := range f.operands(initializer.Rhs) {
				f.declare(initializer.Lhs[i], initial)
			}
		})
	}
}

func (c *Compiler) lowerStatements(top *topLevel) *vm.Function {
	u := c.newUnit(top.cell.Info, nil, top.cell.Body)
	u.top, u.source = top, top.cell.Source
	return u.lowerBody(c.newStep(""), nil, types.NewSignatureType(nil, nil, nil, nil, nil, false), top.cell.Body).target
}

// announce tells the session that a top-level variable now exists, so that a cell that fails later keeps it.
func (f *function) announce(v *types.Var) {
	if f.top == nil || !f.isGlobal(v) {
		return
	}
	program, whereabouts, memory := f.top.program, new(unsafe.Pointer), f.storage(v)
	if f.globals.cell.Fresh[v] {
		whereabouts = f.whereabouts(v)
	}
	f.b.Host(func() {
		*whereabouts = memory
		program.mutex.Lock()
		defer program.mutex.Unlock()
		if !slices.Contains(program.defined, v) {
			program.defined = append(program.defined, v)
		}
	}, nil)
}

// stopOnUnreadErrors follows a top-level statement.
func (f *function) stopOnUnreadErrors(stmt ast.Stmt) {
	if f.top == nil {
		return
	}
	for _, id := range f.top.cell.Unread[stmt] {
		f.locate(stmt.Pos())
		f.stopOnError(f.variable(f.info.ObjectOf(id).(*types.Var)))
	}
}

func (f *function) stopOnError(err value) {
	f.b.When(f.b.IsNil(err.Value).Not(), func() {
		f.b.Host(func(err error) { vm.Stop(vm.Errored, fmt.Sprint(err)) }, nil, err.Value)
	})
}

func (f *function) lastExpression(last check.LastExpression) {
	values := f.operands(last.Stmt.X)
	if last.Fails {
		f.stopOnError(values[len(values)-1])
		values = values[:len(values)-1]
	}
	if !last.Shown {
		for _, v := range values {
			f.discard(v)
		}
		return
	}
	program := f.top.program
	f.b.Host(func(shown []any) {
		program.mutex.Lock()
		defer program.mutex.Unlock()
		program.shown = shown
	}, nil, f.sliceOf(types.NewSlice(anyType), values).Value)
}

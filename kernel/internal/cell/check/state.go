// Package check type-checks cells against what earlier ones defined.
//
// Each cell is checked in an empty package scope, into which the earlier objects
// that it mentions are inserted, so its cost does not grow with the notebook.
// When a cell changes something, the earlier declarations that use it are
// checked again with the cell.
package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"gohsi/kernel/internal/cell/gotypes"
)

// MainPath is the path of the package that cells belong to.
const MainPath = "main"

// A State is what a notebook's cells have defined so far.
type State struct {
	Keys *gotypes.Keys

	pkg       *types.Package
	fset      *token.FileSet
	sources   map[*token.File]*Source
	imports   imports
	decls     []*declaration
	objects   map[string]types.Object // what decls declare
	variables map[string]*types.Var
	stale     names // their users were checked against a variable that never came to be
	addressed names // the variables to which there may be pointers
	loader    loader
}

// NewState returns the state before the first cell.
func NewState() *State {
	s := &State{
		pkg:       types.NewPackage(MainPath, "main"),
		fset:      token.NewFileSet(),
		sources:   map[*token.File]*Source{},
		imports:   implicitImports,
		objects:   map[string]types.Object{},
		variables: map[string]*types.Var{},
		addressed: names{},
	}
	s.loader = newLoader(s)
	s.Keys = gotypes.NewKeys(s.IsSource)
	return s
}

// IsSource reports whether a package is interpreted rather than compiled.
func (s *State) IsSource(pkg *types.Package) bool {
	return pkg != nil && (pkg.Path() == MainPath || s.loader.interpreted[pkg])
}

// A Function is the declaration of a function or method.
type Function struct {
	Decl   *ast.FuncDecl
	Object *types.Func
	Info   *types.Info
	Broken *Error // why the body, from an earlier cell, no longer compiles
}

// A Package is checked source code.
type Package struct {
	Types       *types.Package
	Info        *types.Info
	Functions   []*Function  // in order, with the init functions
	Variables   []*types.Var // those that Info.InitOrder initializes or that start as zero
	Imports     []*Package   // the local packages among its imports
	Initialized bool
}

// A Cell is a cell that has passed the check. Its Functions include the earlier ones that were checked again.
type Cell struct {
	Package
	Source   *Source
	Body     *ast.BlockStmt
	NewTypes []*types.Named // declared by the cell, or again with it
	Main     *types.Func    // to be called after the body
	// Globals are the variables that outlive the cell, although to the checker they are local.
	Globals map[*types.Var]bool
	// Fresh are the variables that take new memory. The others that it defines take over that of their name.
	Fresh map[*types.Var]bool
	// Awaited are the fresh variables as functions know them. One of those may run ahead of the definition.
	Awaited  map[*types.Var]bool
	Replaced []string                  // the names whose earlier meaning ends
	Unread   map[ast.Stmt][]*ast.Ident // see [UnreadErrors]
	Last     LastExpression

	pass *pass
}

// Commit makes the cell's imports and declarations current. Its variables follow by [State.Conclude].
func (s *State) Commit(c *Cell) {
	p := c.pass
	s.imports, s.stale = p.imports, nil
	for name := range p.gone {
		delete(s.objects, name)
		if _, awaited := p.exposed[name]; !awaited {
			delete(s.variables, name)
		}
	}
	s.decls = slices.Concat(p.earlier, slices.DeleteFunc(slices.Clone(p.own), (*declaration).isTransient))
	for _, d := range p.decls {
		d.uses = freeNames(d.node, p.info)
		for _, name := range d.names {
			if obj := s.pkg.Scope().Lookup(name); obj != nil {
				s.objects[name] = obj
			}
		}
	}
	for name := range p.retyped {
		s.variables[name] = p.oldVariable(name)
	}
}

// Conclude records the variables that a committed cell defined before it ended.
func (s *State) Conclude(c *Cell, defined []*types.Var) {
	s.stale = names{}
	for name := range c.pass.exposed {
		s.stale[name] = true
	}
	for _, v := range defined {
		name := v.Name()
		delete(s.stale, name)
		s.variables[name], s.imports = v, s.imports.without(name)
		if s.objects[name] != nil {
			delete(s.objects, name)
			s.decls = without(s.decls, names{name: true})
		}
	}
}

// IsSuperseded reports whether t is a type of a cell whose name has since been given to something else.
func (s *State) IsSuperseded(t types.Type) bool {
	named, ok := t.(*types.Named)
	return ok && named.Obj().Parent() == s.pkg.Scope() && s.objects[named.Obj().Name()] != named.Obj()
}

// NoteAddressed records that code takes the address of a top-level variable. When
// that is defined again it takes new memory, so that pointers keep their values.
func (s *State) NoteAddressed(name string) { s.addressed[name] = true }

// Variables returns the live variables, sorted by name.
func (s *State) Variables() []*types.Var {
	return slices.SortedFunc(maps.Values(s.variables), func(a, b *types.Var) int { return strings.Compare(a.Name(), b.Name()) })
}

// Variable returns the live variable of a name, or nil.
func (s *State) Variable(name string) *types.Var { return s.variables[name] }

package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"gohsi/kernel/internal/cell/gotypes"
)

// A pass is one run of the type checker over a plan.
type pass struct {
	*plan
	info     *types.Info
	decls    []*declaration // the earlier ones that were checked again, then the cell's own
	retyped  names
	file     *ast.File // of the cell
	old      map[string]*ast.Ident
	problems []types.Error
}

func newInfo() *types.Info {
	return &types.Info{
		Types:      map[ast.Expr]types.TypeAndValue{},
		Instances:  map[*ast.Ident]types.Instance{},
		Defs:       map[*ast.Ident]types.Object{},
		Uses:       map[*ast.Ident]types.Object{},
		Implicits:  map[ast.Node]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{},
		Scopes:     map[ast.Node]*types.Scope{},
	}
}

// run checks the cell as the file
//
//	imports
//	var (the variables that functions use)
//	declarations
//	func _(the other variables) { { statements } }
//
// beside a file for each earlier cell that has declarations to check again.
func (p *plan) run() *pass {
	// The package and its scope stay the same objects, or the checker would take earlier cells for other packages.
	scope := p.pkg.Scope()
	*scope = *types.NewScope(types.Universe, token.NoPos, token.NoPos, "cell")
	result := &pass{plan: p, info: newInfo(), old: map[string]*ast.Ident{}}
	result.decls, result.retyped = p.affected()
	result.decls = append(result.decls, p.own...)
	wanted, declared := p.wantedNames(result.decls), names{}
	for _, d := range result.decls {
		for _, name := range d.names {
			declared[name] = true
		}
	}
	for name := range wanted {
		obj := p.objects[name]
		if obj == nil || p.gone[name] {
			obj = p.dotImported(name)
		}
		if obj != nil && !declared[name] && !p.keepsVariable(name) && p.exposed[name] == nil {
			scope.Insert(obj)
		}
	}
	files := result.files(wanted)
	variables, params := result.declareVariables(wanted)
	result.file.Decls = append(result.file.Decls, variables, &ast.FuncDecl{
		Name: ast.NewIdent("_"),
		Type: &ast.FuncType{Func: p.body.Lbrace, Params: params},
		Body: &ast.BlockStmt{Lbrace: p.body.Lbrace, List: []ast.Stmt{p.body}, Rbrace: p.body.Rbrace},
	})
	result.problems = p.typeCheck(p.pkg, result.info, files, importerFunc(p.loader.byPath))
	for name := range result.typeNames() {
		p.recentTypes[scope.Lookup(name)] = true
	}
	return result
}

func (p *plan) wantedNames(decls []*declaration) names {
	wanted := mentions(p.body)
	for _, d := range decls {
		maps.Copy(wanted, d.uses)
	}
	if p.everything {
		for _, live := range [][]string{keys(p.objects), keys(p.variables), keys(p.imports.byName)} {
			for _, name := range live {
				wanted[name] = true
			}
		}
	}
	return wanted
}

func keys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

// files groups the declarations by their cells, each of which has its own imports.
func (p *pass) files(wanted names) []*ast.File {
	var files []*ast.File
	bySource := map[*Source]*ast.File{}
	fileOf := func(source *Source, visible imports) *ast.File {
		if bySource[source] == nil {
			start := token.Pos(source.File.Base())
			bySource[source] = &ast.File{
				Package: start, Name: ast.NewIdent("main"), Decls: []ast.Decl{visible.declaration(wanted)},
				FileStart: start - 1, FileEnd: start + token.Pos(source.File.Size()) + 2,
			}
			files = append(files, bySource[source])
		}
		return bySource[source]
	}
	p.file = fileOf(p.source, p.imports)
	for _, d := range p.decls {
		file := fileOf(d.source, d.imports)
		file.Decls = append(file.Decls, d.node)
	}
	return files
}

func (p *pass) declareVariables(wanted names) (topLevel *ast.GenDecl, params *ast.FieldList) {
	topLevel, params = &ast.GenDecl{Tok: token.VAR}, &ast.FieldList{}
	declare := func(id *ast.Ident, typ ast.Expr) {
		topLevel.Specs = append(topLevel.Specs, &ast.ValueSpec{Names: []*ast.Ident{id}, Type: typ})
	}
	redeclared := isNamedIn(p.typeNames())
	fresh, kept := speller{p.pkg.Scope(), redeclared}, speller{p.pkg.Scope(), func(types.Type) bool { return false }}
	current := speller{p.pkg.Scope(), func(t types.Type) bool { return redeclared(t) && p.isCurrent(t.(*types.Named)) }}
	for _, name := range keys(p.exposed) {
		declare(ast.NewIdent(name), current.spell(p.exposed[name]))
	}
	all := maps.Clone(wanted)
	maps.Copy(all, p.retyped)
	for name := range all {
		if !p.keepsVariable(name) {
			continue
		}
		v := p.variables[name]
		p.old[name] = &ast.Ident{NamePos: v.Pos(), Name: name}
		typ := kept.spell(v.Type())
		if p.retyped[name] {
			typ = fresh.spell(v.Type())
		}
		if p.exposed[name] == nil && p.functionsSee(v) {
			declare(p.old[name], typ)
		} else {
			params.List = append(params.List, &ast.Field{Names: []*ast.Ident{p.old[name]}, Type: typ})
		}
	}
	return topLevel, params
}

// functionsSee reports whether a variable is put where functions can use it. One
// named max is not, as long as they only call the built-in function of that name.
func (p *pass) functionsSee(v *types.Var) bool {
	if _, callable := v.Type().Underlying().(*types.Signature); callable || types.Universe.Lookup(v.Name()) == nil {
		return true
	}
	return slices.ContainsFunc(p.decls, func(d *declaration) bool { return d.uses[v.Name()] && !isOnlyCalled(v.Name(), d.node) })
}

// isCurrent tells the type that a name had in the pass before from older types of that name.
func (p *pass) isCurrent(t *types.Named) bool {
	return p.recentTypes[t.Obj()] || t.Obj() == p.objects[t.Obj().Name()] && !p.gone[t.Obj().Name()]
}

func (p *pass) typeNames() names {
	declared := names{}
	for _, d := range p.decls {
		if d.is(token.TYPE) {
			declared[d.names[0]] = true
		}
	}
	return declared
}

// oldVariable returns a live variable as this pass declared it, or nil.
func (p *pass) oldVariable(name string) *types.Var {
	if id := p.old[name]; id != nil {
		return p.info.Defs[id].(*types.Var)
	}
	return nil
}

// takesOver reports whether a variable that the cell defines can be the old one of its name, which all earlier code then sees.
func (p *pass) takesOver(v *types.Var) bool {
	old := p.oldVariable(v.Name())
	return old != nil && !p.addressed[v.Name()] && p.exposed[v.Name()] == nil &&
		p.Keys.Identity(old.Type()) == p.Keys.Identity(v.Type()) && !p.mayHoldOn(old)
}

// mayHoldOn reports whether the statements may keep a reference to a live variable
// that they define again, as f := func() { f() } and p := &x; x := 1 do.
func (p *pass) mayHoldOn(old *types.Var) (holds bool) {
	ast.PreorderStack(p.body, nil, func(n ast.Node, stack []ast.Node) bool {
		if id, ok := n.(*ast.Ident); ok && p.info.Uses[id] == old {
			holds = holds || slices.ContainsFunc(stack, p.makesReference)
		}
		return !holds
	})
	return holds
}

func (p *pass) makesReference(n ast.Node) bool {
	var operand ast.Expr
	switch n := n.(type) {
	case *ast.FuncLit:
		return true
	case *ast.UnaryExpr:
		_, ofLiteral := n.X.(*ast.CompositeLit)
		return n.Op == token.AND && !ofLiteral
	case *ast.SliceExpr:
		operand = n.X
	case *ast.SelectorExpr:
		if method, ok := p.info.Uses[n.Sel].(*types.Func); ok && method.Signature().Recv() != nil && gotypes.HasPointerReceiver(method) {
			operand = n.X
		}
	}
	if operand == nil || p.info.TypeOf(operand) == nil {
		return false
	}
	switch p.info.TypeOf(operand).Underlying().(type) {
	case *types.Pointer:
		return false
	case *types.Slice, *types.Basic:
		_, isMethod := n.(*ast.SelectorExpr)
		return isMethod
	}
	return true
}

// defined returns the variables that the cell's statements define.
func (p *pass) defined() []*types.Var {
	var list []*types.Var
	scope := p.info.Scopes[p.body]
	for _, name := range scope.Names() {
		if v, ok := scope.Lookup(name).(*types.Var); ok {
			list = append(list, v)
		}
	}
	return list
}

// earlierAt returns the declaration of an earlier cell that holds pos, or nil.
func (p *pass) earlierAt(pos token.Pos) *declaration {
	for _, d := range p.decls {
		if d.source != p.source && d.holds(pos) {
			return d
		}
	}
	return nil
}

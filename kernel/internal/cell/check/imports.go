package check

import (
	"cmp"
	"errors"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strconv"
)

// imports are the packages that a cell can name, by their paths. A value never changes.
type imports struct {
	byName map[string]string
	dotted []string
}

var implicitImports = imports{byName: map[string]string{
	"fmt":     "fmt",
	"math":    "math",
	"hsi":     "gohsi/hsi",
	"display": "gohsi/stdlib/display",
}}

func (i imports) with(name, path string) imports {
	switch {
	case name == "." && !slices.Contains(i.dotted, path):
		i.dotted = append(slices.Clip(i.dotted), path)
	case name != "." && name != "_":
		i.byName = maps.Clone(i.byName)
		i.byName[name] = path
	}
	return i
}

func (i imports) without(name string) imports {
	if i.byName[name] != "" {
		i.byName = maps.Clone(i.byName)
		delete(i.byName, name)
	}
	return i
}

// declaration imports only the wanted names, since unpacking a package takes time.
func (i imports) declaration(wanted names) *ast.GenDecl {
	decl := &ast.GenDecl{Tok: token.IMPORT}
	for name, path := range i.byName {
		if wanted[name] {
			quoted := &ast.BasicLit{Kind: token.STRING, Value: strconv.Quote(path)}
			decl.Specs = append(decl.Specs, &ast.ImportSpec{Name: ast.NewIdent(name), Path: quoted})
		}
	}
	return decl
}

// dotImported returns what a name means if the notebook gives it no meaning of its own, or nil.
func (p *plan) dotImported(name string) types.Object {
	for _, path := range slices.Backward(p.imports.dotted) {
		if pkg, err := p.loader.byPath(path); err == nil && token.IsExported(name) && pkg.Scope().Lookup(name) != nil {
			return pkg.Scope().Lookup(name)
		}
	}
	return nil
}

// yieldImportsToVariables ends an import whose name the statements give to a variable, and that the cell does not use.
func (p *plan) yieldImportsToVariables(decls []ast.Decl) {
	for _, stmt := range p.body.List {
		for _, name := range namesDefinedBy(stmt) {
			selects := func(root ast.Decl) bool { return selectsFrom(name, root) }
			if p.imports.byName[name] != "" && !selectsFrom(name, p.body) && !slices.ContainsFunc(decls, selects) {
				p.imports = p.imports.without(name)
			}
		}
	}
}

func namesDefinedBy(stmt ast.Stmt) (list []string) {
	if decl, ok := stmt.(*ast.DeclStmt); ok {
		return valueNames(decl.Decl.(*ast.GenDecl))
	}
	if definition, ok := stmt.(*ast.AssignStmt); ok && definition.Tok == token.DEFINE {
		for _, target := range definition.Lhs {
			list = append(list, baseName(target))
		}
	}
	return list
}

func selectsFrom(name string, root ast.Node) bool {
	for n := range ast.Preorder(root) {
		if selector, ok := n.(*ast.SelectorExpr); ok {
			if id, ok := selector.X.(*ast.Ident); ok && id.Name == name {
				return true
			}
		}
	}
	return false
}

// addImports adds the cell's own imports, and returns the error of the first that fails.
func (p *plan) addImports(specs []*ast.ImportSpec) (failed error) {
	for _, spec := range specs {
		path, _ := strconv.Unquote(spec.Path.Value)
		pkg, local, err := p.loader.load(path, ".")
		if err != nil {
			failed = cmp.Or(failed, error(p.importError(spec, err)))
			continue
		}
		name := pkg.Name()
		if spec.Name != nil {
			name = spec.Name.Name
		}
		p.imports = p.imports.with(name, pkg.Path())
		if p.variables[name] != nil || p.objects[name] != nil {
			p.gone[name] = true
		}
		if local != nil {
			p.localUses = append(p.localUses, local)
			p.changed[name] = p.changed[name] || !local.Initialized
		}
	}
	return failed
}

func (s *State) importError(spec *ast.ImportSpec, err error) *Error {
	if inPackage, ok := errors.AsType[*Error](err); ok {
		return inPackage
	}
	return s.ErrorAt(spec.Path.Pos(), "%v", err)
}

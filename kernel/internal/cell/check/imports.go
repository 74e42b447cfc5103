package check

import (
	"cmp"
	"errors"
	"go/ast"
	"go/token"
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
	add := func(name, path string) {
		decl.Specs = append(decl.Specs, &ast.ImportSpec{Name: ast.NewIdent(name), Path: &ast.BasicLit{Kind: token.STRING, Value: strconv.Quote(path)}})
	}
	for name, path := range i.byName {
		if wanted[name] {
			add(name, path)
		}
	}
	for _, path := range i.dotted {
		add(".", path)
	}
	return decl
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

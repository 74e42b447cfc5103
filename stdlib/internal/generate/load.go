package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"strings"

	"golang.org/x/tools/go/packages"
)

// A program is the exposed packages and all that they import, type-checked.
type program struct {
	fset       *token.FileSet
	exposed    []*types.Package
	checked    map[string]*types.Package
	docs       map[token.Pos]*ast.CommentGroup // by the position of the declared name
	packageDoc map[string]*ast.CommentGroup
}

// load reads packages from source, as one fixed platform sees them, so that
// every machine generates the same files.
func load(paths []string) (*program, error) {
	roots, err := packages.Load(&packages.Config{
		Mode: packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps,
		Env:  append(os.Environ(), "GOOS=linux", "GOARCH=amd64", "CGO_ENABLED=0"),
	}, paths...)
	if err != nil {
		return nil, err
	}
	p := &program{
		fset:       token.NewFileSet(),
		checked:    map[string]*types.Package{"unsafe": types.Unsafe},
		docs:       map[token.Pos]*ast.CommentGroup{},
		packageDoc: map[string]*ast.CommentGroup{},
	}
	for pkg := range packages.Postorder(roots) {
		if pkg.PkgPath == "unsafe" {
			continue
		}
		if err := p.check(pkg); err != nil {
			return nil, fmt.Errorf("load %s: %w", pkg.PkgPath, err)
		}
	}
	for _, path := range paths {
		p.exposed = append(p.exposed, p.checked[path])
	}
	return p, nil
}

type importerFunc func(path string) (*types.Package, error)

func (f importerFunc) Import(path string) (*types.Package, error) { return f(path) }

func (p *program) check(pkg *packages.Package) (err error) {
	if len(pkg.Errors) > 0 {
		return pkg.Errors[0]
	}
	var files []*ast.File
	for _, name := range pkg.GoFiles {
		file, err := parser.ParseFile(p.fset, name, nil, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		files = append(files, file)
		p.collectDocs(file)
		if strings.HasPrefix(file.Doc.Text(), "Package ") {
			p.packageDoc[pkg.PkgPath] = file.Doc
		}
	}
	config := types.Config{
		IgnoreFuncBodies: true,
		Sizes:            types.SizesFor("gc", "amd64"),
		Importer: importerFunc(func(path string) (*types.Package, error) {
			return p.checked[pkg.Imports[path].PkgPath], nil
		}),
	}
	p.checked[pkg.PkgPath], err = config.Check(pkg.PkgPath, p.fset, files, nil)
	return err
}

func (p *program) collectDocs(file *ast.File) {
	note := func(names []*ast.Ident, candidates ...*ast.CommentGroup) {
		for _, name := range names {
			for _, doc := range candidates {
				if doc != nil {
					p.docs[name.Pos()] = doc
					break
				}
			}
		}
	}
	var group *ast.CommentGroup
	ast.Inspect(file, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.FuncDecl:
			note([]*ast.Ident{n.Name}, n.Doc)
			return false
		case *ast.GenDecl:
			group = n.Doc
		case *ast.TypeSpec:
			note([]*ast.Ident{n.Name}, n.Doc, n.Comment, group)
		case *ast.ValueSpec:
			note(n.Names, n.Doc, n.Comment, group)
			return false
		case *ast.Field:
			note(n.Names, n.Doc, n.Comment)
		}
		return true
	})
}

package check

import (
	"errors"
	"fmt"
	"go/ast"
	"go/build"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/mod/modfile"

	"gohsi/kernel/internal/cell/generic"
	"gohsi/stdlib"
)

type importerFunc func(path string) (*types.Package, error)

func (f importerFunc) Import(path string) (*types.Package, error) { return f(path) }

// A loader finds packages: the compiled ones, and folders of Go source.
type loader struct {
	state       *State
	interpreted map[*types.Package]bool
	local       map[string]*localPackage // by folder
	paths       map[string]string        // the package path given to each folder
	loading     map[string]bool
	generics    map[string]*Package
}

type localPackage struct {
	*Package
	texts map[string]string // by file name
	needs []string          // the paths that it imports
}

func newLoader(s *State) loader {
	return loader{s, map[*types.Package]bool{}, map[string]*localPackage{}, map[string]string{}, map[string]bool{}, map[string]*Package{}}
}

// byPath returns a package that load has returned, in its latest form.
func (l *loader) byPath(pkgPath string) (*types.Package, error) {
	for _, local := range l.local {
		if local.Types.Path() == pkgPath {
			return local.Types, nil
		}
	}
	if pkgPath == "unsafe" {
		return types.Unsafe, nil
	}
	return stdlib.Import(pkgPath)
}

// load resolves an import that stands in the folder from. Local is nil for a compiled package.
func (l *loader) load(importPath, from string) (pkg *types.Package, local *Package, err error) {
	if importPath == "unsafe" || slices.Contains(stdlib.Paths(), importPath) {
		pkg, err = l.byPath(importPath)
		return pkg, nil, err
	}
	folder, found := folderOf(importPath, from)
	if !found {
		return nil, nil, fmt.Errorf("package %q is not built into the kernel. A cell can import a folder of Go source, "+
			"such as \"./mypackage\", or one of these:\n%s", importPath, strings.Join(stdlib.Paths(), " "))
	}
	if local, err = l.loadFolder(folder); err != nil {
		return nil, nil, fmt.Errorf("import %q: %w", importPath, err)
	}
	return local.Types, local, nil
}

// folderOf resolves a relative path, or one within the module that encloses from.
func folderOf(importPath, from string) (string, bool) {
	from, err := filepath.Abs(from)
	if err != nil {
		return "", false
	}
	if build.IsLocalImport(importPath) {
		return filepath.Join(from, filepath.FromSlash(importPath)), true
	}
	for root, below := from, ""; root != below; root, below = filepath.Dir(root), root {
		if text, err := os.ReadFile(filepath.Join(root, "go.mod")); err == nil {
			rest, inside := strings.CutPrefix(importPath+"/", modfile.ModulePath(text)+"/")
			return filepath.Join(root, filepath.FromSlash(rest)), inside
		}
	}
	return "", false
}

// loadFolder checks a package anew if its files, or those of a package that it imports, have changed.
func (l *loader) loadFolder(folder string) (*Package, error) {
	if l.loading[folder] {
		return nil, errors.New("import cycle")
	}
	l.loading[folder] = true
	defer delete(l.loading, folder)
	texts, err := readFolder(folder)
	if err != nil {
		return nil, err
	}
	if known := l.local[folder]; known != nil && maps.Equal(known.texts, texts) && l.isCurrent(known, folder) {
		return known.Package, nil
	}
	if l.paths[folder] == "" {
		l.paths[folder] = path.Join("local", strconv.Itoa(len(l.paths)+1))
	}
	loaded := &localPackage{texts: texts}
	if loaded.Package, loaded.needs, err = l.checkFiles(l.paths[folder], folder, texts); err != nil {
		return nil, err
	}
	l.local[folder] = loaded
	return loaded.Package, nil
}

func (l *loader) isCurrent(known *localPackage, folder string) bool {
	return !slices.ContainsFunc(known.needs, func(importPath string) bool {
		_, local, err := l.load(importPath, folder)
		return err != nil || local != nil && !slices.Contains(known.Imports, local)
	})
}

func readFolder(folder string) (map[string]string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	texts := map[string]string{}
	for _, entry := range entries {
		name := entry.Name()
		if entry.IsDir() || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			continue
		}
		if fits, err := build.Default.MatchFile(folder, name); err == nil && !fits {
			continue
		}
		text, err := os.ReadFile(filepath.Join(folder, name))
		if err != nil {
			return nil, err
		}
		texts[name] = string(text)
	}
	if len(texts) == 0 {
		return nil, fmt.Errorf("%s has no Go files", folder)
	}
	return texts, nil
}

// checkFiles checks one package. With no folder, its lines are left out of call chains.
func (l *loader) checkFiles(pkgPath, folder string, texts map[string]string) (_ *Package, needs []string, _ error) {
	checked := &Package{Info: newInfo()}
	var files []*ast.File
	imported := map[string]*types.Package{}
	for _, name := range keys(texts) {
		file, err := l.parse(folder, name, texts[name])
		if err != nil {
			return nil, nil, err
		}
		files = append(files, file)
		for _, spec := range file.Imports {
			importPath, _ := strconv.Unquote(spec.Path.Value)
			pkg, local, err := l.load(importPath, folder)
			if err != nil {
				return nil, nil, l.state.importError(spec, err)
			}
			if imported[importPath] = pkg; local != nil {
				checked.Imports = append(checked.Imports, local)
			}
		}
	}
	checked.Types = types.NewPackage(pkgPath, files[0].Name.Name)
	l.interpreted[checked.Types] = true
	importer := importerFunc(func(importPath string) (*types.Package, error) { return imported[importPath], nil })
	if problems := l.state.typeCheck(checked.Types, checked.Info, files, importer); len(problems) > 0 {
		return nil, nil, l.state.refusal(problems)
	}
	for _, file := range files {
		for _, decl := range file.Decls {
			checked.add(decl)
		}
	}
	return checked, keys(imported), nil
}

func (l *loader) parse(folder, name, text string) (*ast.File, error) {
	filePath := filepath.Join(folder, name)
	file, err := parser.ParseFile(l.state.fset, filePath, text, parser.SkipObjectResolution)
	tokens := l.state.fset.File(file.FileStart)
	if folder != "" {
		l.state.sources[tokens] = &Source{Path: filePath, Text: text, File: tokens}
	}
	if list, failed := errors.AsType[scanner.ErrorList](err); failed {
		return nil, l.state.ErrorAt(file.FileStart+token.Pos(list[0].Pos.Offset), "%s", list[0].Msg)
	}
	return file, nil
}

// Generics returns the source that stands in for the generic parts of a compiled package, or nil.
func (s *State) Generics(pkgPath string) (*Package, error) {
	l := &s.loader
	if texts := generic.Files(pkgPath); l.generics[pkgPath] == nil && len(texts) > 0 {
		pkg, _, err := l.checkFiles(pkgPath, "", texts)
		if err != nil {
			return nil, err
		}
		l.generics[pkgPath] = pkg
	}
	return l.generics[pkgPath], nil
}

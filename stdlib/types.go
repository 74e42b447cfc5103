package stdlib

import (
	"archive/zip"
	_ "embed"
	"fmt"
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"reflect"
	"strconv"
	"strings"
	"sync"
)

var (
	//go:embed api/own.zip
	ownArchive string
	//go:embed api/external.zip
	externalArchive string
)

// firstPosition keeps our positions clear of those in a caller's file set.
const firstPosition = 1 << 30

// A catalogue type-checks the embedded declarations, one package at a time.
type catalogue struct {
	sync.Mutex
	fset     *token.FileSet
	stubs    map[string]*zip.File
	packages map[string]*types.Package
	files    map[*types.Package]*ast.File
}

var openCatalogue = sync.OnceValues(func() (*catalogue, error) {
	c := &catalogue{
		fset:     token.NewFileSet(),
		stubs:    map[string]*zip.File{},
		packages: map[string]*types.Package{"unsafe": types.Unsafe},
		files:    map[*types.Package]*ast.File{},
	}
	c.fset.AddFile("", firstPosition, 0)
	for _, packed := range []string{ownArchive, externalArchive} {
		archive, err := zip.NewReader(strings.NewReader(packed), int64(len(packed)))
		if err != nil {
			return nil, fmt.Errorf("open the embedded type data: %w", err)
		}
		for _, file := range archive.File {
			c.stubs[strings.TrimSuffix(file.Name, ".go")] = file
		}
	}
	return c, nil
})

// Import returns the types of a package in [Paths], the same each time, and is
// safe for concurrent use. Constants have this platform's values. A struct's
// private fields are folded into one, so ask reflect for sizes and field numbers.
func Import(path string) (*types.Package, error) {
	if tables()[path] == nil {
		return nil, fmt.Errorf("package %q is not built into the kernel", path)
	}
	c, err := openCatalogue()
	if err != nil {
		return nil, err
	}
	c.Lock()
	defer c.Unlock()
	return c.Import(path)
}

// Import implements types.Importer. The caller holds the lock.
func (c *catalogue) Import(path string) (*types.Package, error) {
	if pkg := c.packages[path]; pkg != nil {
		return pkg, nil
	}
	file, err := c.parse(path)
	if err != nil {
		return nil, fmt.Errorf("read the type data of %s: %w", path, err)
	}
	fillConstants(file, Symbols(path))
	config := types.Config{IgnoreFuncBodies: true, Importer: c}
	pkg, err := config.Check(path, c.fset, []*ast.File{file}, nil)
	if err != nil {
		return nil, fmt.Errorf("check the type data of %s: %w", path, err)
	}
	c.packages[path], c.files[pkg] = pkg, file
	return pkg, nil
}

func (c *catalogue) parse(path string) (*ast.File, error) {
	packed, err := c.stubs[path].Open()
	if err != nil {
		return nil, err
	}
	defer packed.Close()
	source, err := io.ReadAll(packed)
	if err != nil {
		return nil, err
	}
	return parser.ParseFile(c.fset, path, source, parser.ParseComments|parser.SkipObjectResolution)
}

// fillConstants replaces the generator's placeholders with the values that this binary was compiled with.
func fillConstants(file *ast.File, symbols map[string]reflect.Value) {
	for _, decl := range file.Decls {
		if group, ok := decl.(*ast.GenDecl); ok && group.Tok == token.CONST {
			spec := group.Specs[0].(*ast.ValueSpec)
			if placeholder, ok := spec.Values[0].(*ast.Ident); ok {
				spec.Values[0] = literal(placeholder, constantOf(symbols[spec.Names[0].Name]))
			}
		}
	}
}

func constantOf(v reflect.Value) constant.Value {
	if untyped, ok := v.Interface().(constant.Value); ok {
		return untyped
	}
	switch {
	case v.CanInt():
		return constant.MakeInt64(v.Int())
	case v.CanUint():
		return constant.MakeUint64(v.Uint())
	case v.Kind() == reflect.Bool:
		return constant.MakeBool(v.Bool())
	default:
		return constant.MakeString(v.String())
	}
}

func literal(placeholder *ast.Ident, value constant.Value) ast.Expr {
	lit := &ast.BasicLit{ValuePos: placeholder.Pos(), Kind: token.INT, Value: value.ExactString()}
	switch {
	case value.Kind() == constant.Bool:
		return &ast.Ident{NamePos: placeholder.Pos(), Name: lit.Value}
	case value.Kind() == constant.String:
		lit.Kind = token.STRING
	case placeholder.Name == "compiledRune":
		code, _ := constant.Int64Val(value)
		lit.Kind, lit.Value = token.CHAR, strconv.QuoteRuneToASCII(rune(code))
	}
	return lit
}

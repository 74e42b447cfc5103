package stdlib

import (
	"go/ast"
	"go/types"
	"strings"
)

// Doc returns the doc comment of a name, field or method that came from
// [Import], or of the package that an import's name stands for. For packages
// that are not ours it is the first paragraph. It is "" when there is none.
func Doc(obj types.Object) string {
	if name, ok := obj.(*types.PkgName); ok {
		if file := fileOf(name.Imported()); file != nil {
			return strings.TrimSpace(file.Doc.Text())
		}
		return ""
	}
	file := fileOf(obj.Pkg())
	if file == nil {
		return ""
	}
	// A stub declares one name to a line, so the innermost declaration around obj is its own.
	var doc *ast.CommentGroup
	ast.Inspect(file, func(node ast.Node) bool {
		if node == nil || obj.Pos() < node.Pos() || obj.Pos() >= node.End() {
			return false
		}
		switch n := node.(type) {
		case *ast.FuncDecl:
			doc = n.Doc
		case *ast.GenDecl:
			doc = n.Doc
		case *ast.Field:
			doc = n.Doc
		}
		return true
	})
	return strings.TrimSpace(doc.Text())
}

func fileOf(pkg *types.Package) *ast.File {
	c, err := openCatalogue()
	if err != nil {
		return nil
	}
	c.Lock()
	defer c.Unlock()
	return c.files[pkg]
}

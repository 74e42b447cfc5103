package export

import (
	"errors"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"path"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/astutil"

	"gohsi/stdlib"
)

func (p *program) finish(title string) ([]byte, error) {
	var body, rest strings.Builder
	for _, part := range p.body {
		body.WriteString(part())
	}
	for _, e := range p.names.variables {
		if e.global {
			fmt.Fprintf(&rest, "var %s %s\n", e.name, p.names.typeOf(e))
		}
	}
	texts := make([]string, len(p.decls))
	for i := 0; i < len(texts); i++ {
		if texts[i] == "" && p.decls[i].isNeeded() {
			texts[i], i = "\n"+p.decls[i].text()+"\n", -1 // it may need one that was passed over
		}
	}
	source, err := mend(fmt.Sprintf("%spackage main\n\n%s\nfunc main() {\n%s\n}\n\n%s%s",
		comment("This program was exported from "+title+"."), p.importBlock(), strings.TrimSpace(body.String()), &rest, strings.Join(texts, "")))
	if err != nil {
		return nil, err
	}
	return format.Source([]byte(source))
}

func (p *program) importBlock() string {
	var standard, others string
	for _, importPath := range slices.Sorted(maps.Keys(p.names.imports)) {
		e := p.names.imports[importPath]
		line := fmt.Sprintf("%q\n", importPath)
		if e.name != path.Base(importPath) {
			line = e.name + " " + line
		}
		switch {
		case !e.needed:
		case strings.HasPrefix(importPath, "gohsi/") || strings.Contains(importPath, "."):
			others += line
		default:
			standard += line
		}
	}
	if standard+others == "" {
		return ""
	}
	return "import (\n" + standard + "\n" + others + ")\n"
}

type importer struct{}

func (importer) Import(importPath string) (*types.Package, error) {
	if importPath == "unsafe" {
		return types.Unsafe, nil
	}
	return stdlib.Import(importPath)
}

// mend checks the whole program. It marks the unused variables that a notebook
// allows and the compiler does not, and reports any other error, so that what is exported compiles.
func mend(source string) (string, error) {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "", source, parser.SkipObjectResolution)
	if err != nil {
		return "", fmt.Errorf("the program would not compile: %w", err)
	}
	var edits []edit
	var failure error
	config := types.Config{Importer: importer{}, Error: func(err error) {
		problem, _ := errors.AsType[types.Error](err)
		if e, ok := markUsed(file, fset.File(file.Pos()), problem); ok {
			edits = append(edits, e)
		} else if failure == nil {
			line := strings.Split(source, "\n")[fset.PositionFor(problem.Pos, false).Line-1]
			failure = fmt.Errorf("the program would not compile: %s, in: %s", problem.Msg, strings.TrimSpace(line))
		}
	}}
	_, _ = config.Check("main", fset, []*ast.File{file}, nil) // the errors went to config.Error
	return apply(source, span{0, len(source)}, edits), failure
}

func markUsed(file *ast.File, tokens *token.File, problem types.Error) (edit, bool) {
	if !strings.Contains(problem.Msg, "declared and not used") {
		return edit{}, false
	}
	enclosing, _ := astutil.PathEnclosingInterval(file, problem.Pos, problem.Pos+1)
	ident, ok := enclosing[0].(*ast.Ident)
	if !ok {
		return edit{}, false
	}
	after := func(pos token.Pos) (edit, bool) { return insert(tokens.Offset(pos), "\n_ = "+ident.Name+";"), true }
	for i, node := range enclosing[1:] {
		switch inner := enclosing[i]; node := node.(type) {
		case *ast.LabeledStmt:
			if inner == node.Label {
				return edit{span: span{tokens.Offset(node.Pos()), tokens.Offset(node.Colon + 1)}}, true
			}
		case *ast.TypeSwitchStmt:
			guard, ok := inner.(*ast.AssignStmt)
			if ok && guard == node.Assign {
				return edit{span: span{tokens.Offset(guard.Pos()), tokens.Offset(guard.Rhs[0].Pos())}}, true
			}
			return edit{}, false
		case *ast.SwitchStmt:
			return edit{}, false
		case *ast.CommClause:
			return after(max(inner.End(), node.Colon+1))
		case *ast.BlockStmt, *ast.CaseClause:
			return after(inner.End())
		case *ast.RangeStmt:
			return after(node.Body.Lbrace + 1)
		case *ast.ForStmt:
			return after(node.Body.Lbrace + 1)
		case *ast.IfStmt:
			return after(node.Body.Lbrace + 1)
		}
	}
	return edit{}, false
}

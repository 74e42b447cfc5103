package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"
)

var errorType = types.Universe.Lookup("error").Type()

// UnreadErrors returns, for each top-level statement of a cell, the error
// variables that it assigns and that the cell does not read before it assigns
// them again or ends. The cell stops at such a statement if one is not nil.
//
// Making an error for later use, as in var ErrEmpty = errors.New("empty"), stops nothing.
func UnreadErrors(statements []ast.Stmt, info *types.Info) map[ast.Stmt][]*ast.Ident {
	unread := map[ast.Stmt][]*ast.Ident{}
	for i, stmt := range statements {
		for _, id := range assignedBy(stmt, info) {
			v, ok := info.ObjectOf(id).(*types.Var)
			if !ok || id.Name == "_" || !types.Identical(v.Type(), errorType) {
				continue
			}
			if w := (watcher{v, info}); !w.isReadBy(statements[i+1:]) && !w.isReadWhenDeferred(statements[:i]) {
				unread[stmt] = append(unread[stmt], id)
			}
		}
	}
	return unread
}

func assignedBy(stmt ast.Stmt, info *types.Info) []*ast.Ident {
	var list []*ast.Ident
	add := func(target ast.Expr, values []ast.Expr, i int, declared bool) {
		id, named := ast.Unparen(target).(*ast.Ident)
		if named && len(values) > 0 && !isSentinel(id.Name, values[min(i, len(values)-1)], declared, info) {
			list = append(list, id)
		}
	}
	switch stmt := stmt.(type) {
	case *ast.AssignStmt:
		for i, target := range stmt.Lhs {
			add(target, stmt.Rhs, i, false)
		}
	case *ast.DeclStmt:
		for _, spec := range stmt.Decl.(*ast.GenDecl).Specs {
			if values, ok := spec.(*ast.ValueSpec); ok {
				for i, name := range values.Names {
					add(name, values.Values, i, true)
				}
			}
		}
	}
	return list
}

// isSentinel asks for two of three signs: a var declaration, a name like ErrEmpty, and a value that is built on the spot.
func isSentinel(name string, value ast.Expr, declared bool, info *types.Info) bool {
	if _, several := info.TypeOf(value).(*types.Tuple); several {
		return false
	}
	named := len(name) > 3 && strings.EqualFold(name[:3], "err") && token.IsExported(name[3:])
	call, isCall := ast.Unparen(value).(*ast.CallExpr)
	built := !isCall || info.Types[call.Fun].IsType() || makesError(typeutil.Callee(info, call))
	return declared && (named || built) || named && built
}

type access int

const (
	untouched access = iota
	read
	written
)

// A watcher follows what statements do with one variable.
type watcher struct {
	variable *types.Var
	info     *types.Info
}

func (w watcher) isReadBy(statements []ast.Stmt) bool {
	return w.firstAccess(&ast.BlockStmt{List: statements}) == read
}

func (w watcher) isReadWhenDeferred(statements []ast.Stmt) bool {
	return slices.ContainsFunc(statements, func(stmt ast.Stmt) bool {
		deferred, ok := stmt.(*ast.DeferStmt)
		return ok && w.firstAccess(deferred.Call.Fun) == read
	})
}

// firstAccess passes over a write in an inner block, which may not run.
func (w watcher) firstAccess(root ast.Node) (first access) {
	ast.Inspect(root, func(n ast.Node) bool {
		if first != untouched {
			return false
		}
		switch n := n.(type) {
		case *ast.Ident:
			if w.info.Uses[n] == w.variable {
				first = read
			}
		case *ast.AssignStmt:
			first = w.accessBy(n)
			return false
		case *ast.BlockStmt, *ast.CaseClause, *ast.CommClause:
			if n != root && w.firstAccess(n) == read {
				first = read
			}
			return n == root
		}
		return true
	})
	return first
}

func (w watcher) accessBy(assignment *ast.AssignStmt) (result access) {
	for i, expr := range slices.Concat(assignment.Lhs, assignment.Rhs) {
		if id, ok := ast.Unparen(expr).(*ast.Ident); ok && i < len(assignment.Lhs) && w.info.Uses[id] == w.variable {
			result = written
		} else if w.firstAccess(expr) == read {
			return read
		}
	}
	return result
}

// LastExpression says what becomes of the expression that ends a cell.
type LastExpression struct {
	Stmt  *ast.ExprStmt // nil if the cell does not end in one that has a value
	Shown bool          // its values are displayed, apart from the error of Fails
	Fails bool          // it is a call whose last result, an error, fails the cell
}

func lastExpression(statements []ast.Stmt, info *types.Info, source *Source) LastExpression {
	if len(statements) == 0 {
		return LastExpression{}
	}
	stmt, ok := statements[len(statements)-1].(*ast.ExprStmt)
	if !ok || !info.Types[stmt.X].IsValue() {
		return LastExpression{}
	}
	after := strings.TrimSpace(source.Text[source.File.Offset(stmt.End()):])
	last := LastExpression{Stmt: stmt, Shown: !strings.HasPrefix(after, ";")}
	call, ok := ast.Unparen(stmt.X).(*ast.CallExpr)
	if !ok || info.Types[call.Fun].IsType() {
		return last
	}
	callee := typeutil.Callee(info, call)
	if builtin, ok := callee.(*types.Builtin); ok {
		last.Shown = last.Shown && builtin.Name() != "copy"
	} else if signature, ok := info.TypeOf(call.Fun).Underlying().(*types.Signature); ok {
		results := signature.Results()
		last.Fails = types.Identical(results.At(results.Len()-1).Type(), errorType) && !makesError(callee)
		if last.Fails && (results.Len() == 1 || countsItems(callee, results)) {
			last.Shown = false
		}
	}
	return last
}

// makesError reports whether the point of a function is the error that it returns.
func makesError(callee types.Object) bool {
	return callee != nil && callee.Pkg() != nil &&
		(callee.Pkg().Path() == "errors" || callee.Pkg().Path() == "fmt" && callee.Name() == "Errorf")
}

// countsItems reports whether a function, like fmt.Println, returns only how much it wrote or scanned.
func countsItems(callee types.Object, results *types.Tuple) bool {
	if callee == nil || callee.Pkg() == nil || results.Len() != 2 {
		return false
	}
	count, isBasic := results.At(0).Type().(*types.Basic)
	return isBasic && count.Info()&types.IsInteger != 0 && (callee.Pkg().Path() == "fmt" || strings.HasPrefix(callee.Name(), "Write"))
}

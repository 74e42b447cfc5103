package lower

import (
	"go/ast"
	"go/token"
	"go/types"

	"gohsi/kernel/internal/cell/subset"
)

// All control flow becomes labels and jumps.

// A destination is a label, perhaps of a function further out.
type destination struct {
	function *function
	label    subset.Label
}

// A breakable is an enclosing loop, switch or select.
type breakable struct {
	name        *types.Label
	end, resume destination // only a loop resumes
}

func (f *function) statements(list []ast.Stmt) {
	for _, stmt := range list {
		f.statement(stmt)
	}
}

func (f *function) statement(stmt ast.Stmt) {
	if stmt != nil {
		f.labeled(stmt, nil)
	}
}

func (f *function) labeled(stmt ast.Stmt, name *types.Label) {
	f.locate(stmt.Pos())
	f.b.Scope(func() {
		if !f.compound(stmt, name) {
			f.simple(stmt)
			f.stopOnUnreadErrors(stmt)
		}
	})
}

func (f *function) compound(stmt ast.Stmt, name *types.Label) bool {
	switch stmt := stmt.(type) {
	case *ast.BlockStmt:
		f.statements(stmt.List)
	case *ast.LabeledStmt:
		name, _ = f.info.Defs[stmt.Label].(*types.Label)
		if name != nil {
			f.b.Bind(f.destinationOf(name).label)
		}
		f.labeled(stmt.Stmt, name)
	case *ast.IfStmt:
		f.ifStatement(stmt)
	case *ast.ForStmt:
		f.forStatement(stmt, name)
	case *ast.RangeStmt:
		f.rangeStatement(stmt, name)
	case *ast.SwitchStmt:
		f.switchStatement(stmt, name)
	case *ast.TypeSwitchStmt:
		f.typeSwitchStatement(stmt, name)
	case *ast.SelectStmt:
		f.selectStatement(stmt, name)
	default:
		return false
	}
	return true
}

func (f *function) simple(stmt ast.Stmt) {
	switch stmt := stmt.(type) {
	case *ast.ExprStmt:
		if f.top != nil && f.top.cell.Last.Stmt == stmt {
			f.lastExpression(f.top.cell.Last)
		} else {
			f.operands(stmt.X)
		}
	case *ast.AssignStmt:
		f.assignStatement(stmt)
	case *ast.IncDecStmt:
		f.incDecStatement(stmt)
	case *ast.DeclStmt:
		f.declarations(stmt.Decl.(*ast.GenDecl))
	case *ast.SendStmt:
		f.sendStatement(stmt)
	case *ast.ReturnStmt:
		f.returnStatement(stmt)
	case *ast.BranchStmt:
		f.branchStatement(stmt)
	case *ast.DeferStmt:
		f.deferStatement(stmt)
	case *ast.GoStmt:
		f.goStatement(stmt)
	}
}

func (f *function) ifStatement(stmt *ast.IfStmt) {
	f.statement(stmt.Init)
	otherwise := f.b.NewLabel()
	f.branch(stmt.Cond, false, otherwise)
	f.statement(stmt.Body)
	if stmt.Else == nil {
		f.b.Bind(otherwise)
		return
	}
	end := f.b.NewLabel()
	f.b.Goto(end)
	f.b.Bind(otherwise)
	f.statement(stmt.Else)
	f.b.Bind(end)
}

func (f *function) branchStatement(stmt *ast.BranchStmt) {
	var name *types.Label
	if stmt.Label != nil {
		name = f.info.Uses[stmt.Label].(*types.Label)
	}
	switch stmt.Tok {
	case token.GOTO:
		f.poll()
		f.jump(f.destinationOf(name))
	case token.BREAK:
		f.jump(f.enclosing(name, false).end)
	case token.CONTINUE:
		f.jump(f.enclosing(name, true).resume)
	}
}

func (f *function) enclosing(name *types.Label, loop bool) breakable {
	for i := len(f.breakable) - 1; i >= 0; i-- {
		if b := f.breakable[i]; b.name == name && name != nil || name == nil && (!loop || b.resume.function != nil) {
			return b
		}
	}
	return f.outer.enclosing(name, loop)
}

// within lowers the inside of a statement that break and continue refer to.
func (f *function) within(b breakable, write func()) {
	f.breakable = append(f.breakable, b)
	write()
	f.breakable = f.breakable[:len(f.breakable)-1]
}

func (f *function) destinationOf(name *types.Label) destination {
	if f != f.owner && (name.Pos() < f.body.Pos() || name.Pos() >= f.body.End()) {
		return f.outer.destinationOf(name)
	}
	if _, known := f.labels[name]; !known {
		f.labels[name] = f.b.NewLabel()
	}
	return destination{f, f.labels[name]}
}

func (f *function) jump(to destination) {
	if to.function == f {
		f.b.Goto(to.label)
	} else {
		f.leaveRangeBody(to)
	}
}

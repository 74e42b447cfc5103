package lower

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"unicode/utf8"

	"gohsi/kernel/internal/cell/subset"
)

// A loop tests at its foot, so a pass takes one jump. Each pass asks whether the cell was interrupted.

func (f *function) loopBody(body *ast.BlockStmt, name *types.Label, end subset.Label) {
	resume := f.b.NewLabel()
	f.within(breakable{name, destination{f, end}, destination{f, resume}}, func() { f.statement(body) })
	f.b.Bind(resume)
	f.locate(body.Lbrace)
	f.poll()
}

func (f *function) forStatement(stmt *ast.ForStmt, name *types.Label) {
	f.statement(stmt.Init)
	top, test, end := f.b.NewLabel(), f.b.NewLabel(), f.b.NewLabel()
	f.b.Goto(test)
	f.b.Bind(top)
	done := f.noteCountingLoop(stmt)
	f.loopBody(stmt.Body, name, end)
	delete(f.counters, done)
	if init, ok := stmt.Init.(*ast.AssignStmt); ok && init.Tok == token.DEFINE {
		for _, id := range init.Lhs {
			if v, ok := f.info.Defs[id.(*ast.Ident)].(*types.Var); ok && v.Name() != "_" {
				f.renew(v)
			}
		}
	}
	f.statement(stmt.Post)
	f.b.Bind(test)
	if stmt.Cond == nil {
		f.b.Goto(top)
	} else {
		f.branch(stmt.Cond, true, top)
	}
	f.b.Bind(end)
}

type rangeLoop struct {
	*ast.RangeStmt
	name *types.Label
	end  subset.Label
}

func (f *function) rangeStatement(stmt *ast.RangeStmt, name *types.Label) {
	loop := &rangeLoop{stmt, name, f.b.NewLabel()}
	x := f.operand(stmt.X)
	switch t := f.throughPointer(x).typ.Underlying().(type) {
	case *types.Map:
		f.rangeOverMap(loop, x)
	case *types.Chan:
		f.rangeOverChannel(loop, f.copied(x))
	case *types.Signature:
		f.rangeOverFunction(loop, x, t)
	case *types.Basic:
		if isBasic(t, types.IsString) {
			f.rangeOverString(loop, f.copied(x))
		} else {
			f.count(loop, f.copied(x), nil)
		}
	default:
		f.evaluateArray(stmt.X, x)
		f.rangeOverElements(loop, x)
	}
	f.b.Bind(loop.end)
}

// targets returns the key and the value, as far as the loop has them.
func (l *rangeLoop) targets() []ast.Expr {
	switch {
	case l.Key == nil:
		return nil
	case l.Value == nil:
		return []ast.Expr{l.Key}
	}
	return []ast.Expr{l.Key, l.Value}
}

func isBlank(expr ast.Expr) bool {
	id, ok := expr.(*ast.Ident)
	return expr == nil || ok && id.Name == "_"
}

// repeat runs the body on what next gives, until next jumps to the end.
func (f *function) repeat(loop *rangeLoop, next func() []value) {
	top := f.b.NewLabel()
	f.b.Bind(top)
	f.b.Scope(func() { f.assign(loop.targets(), next()) })
	f.loopBody(loop.Body, loop.name, loop.end)
	f.b.Goto(top)
}

func (f *function) rangeOverString(loop *rangeLoop, text value) {
	next, length := f.b.Stored(f.b.Literal(0)), f.b.Len(text.Value)
	f.repeat(loop, func() []value {
		f.b.If(f.b.Compare(token.GEQ, next, length), loop.end)
		at := f.b.Stored(next)
		decoded := f.b.Host(func(s string, at int) (rune, int) { return utf8.DecodeRuneInString(s[at:]) }, nil, text.Value, at)
		f.b.Update(token.ADD, next, decoded[1])
		return []value{{at, intType}, {decoded[0], types.Typ[types.Rune]}}
	})
}

func (f *function) rangeOverElements(loop *rangeLoop, x value) {
	if isBlank(loop.Value) {
		f.count(loop, f.length(x), nil)
		return
	}
	x = f.throughPointer(f.copied(x))
	f.count(loop, f.length(x), func(i subset.Value) value { return f.element(x, i) })
}

// count runs the body for each number from 0 up to limit. A key that the body leaves alone is itself the counter.
func (f *function) count(loop *rangeLoop, limit value, element func(i subset.Value) value) {
	var counter subset.Value
	key := f.unchangedKey(loop)
	if key != nil {
		counter = f.allocate(key)
		f.noteCounter(key, loop.X, loop.Body)
	} else {
		counter = f.b.Temp(limit.Type)
	}
	top, test := f.b.NewLabel(), f.b.NewLabel()
	f.b.Assign(counter, f.b.Zero(limit.Type))
	f.b.Goto(test)
	f.b.Bind(top)
	f.b.Scope(func() {
		var targets []ast.Expr
		var values []value
		if key == nil && !isBlank(loop.Key) {
			targets, values = append(targets, loop.Key), append(values, value{counter, limit.typ})
		}
		if element != nil {
			targets, values = append(targets, loop.Value), append(values, element(counter))
		}
		f.assign(targets, values)
	})
	f.loopBody(loop.Body, loop.name, loop.end)
	f.b.Update(token.ADD, counter, f.constant(constant.MakeInt64(1), limit.typ).Value)
	f.b.Bind(test)
	f.b.If(f.b.Compare(token.LSS, counter, limit.Value), top)
}

func (f *function) unchangedKey(loop *rangeLoop) *types.Var {
	if loop.Tok != token.DEFINE || isBlank(loop.Key) {
		return nil
	}
	if key := f.info.Defs[loop.Key.(*ast.Ident)].(*types.Var); f.usage.neverChanges(key) {
		return key
	}
	return nil
}

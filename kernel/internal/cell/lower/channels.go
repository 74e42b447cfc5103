package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"gohsi/kernel/internal/cell/subset"
	"gohsi/kernel/internal/cell/vm"
)

// The host does all channel operations, so that an interrupt ends a wait.

func (f *function) makeChannel(t types.Type, room value) value {
	erased := f.erased(t)
	return f.compute(t, func(args []reflect.Value) reflect.Value {
		room := int(args[0].Int())
		if !isAllocatable(room, erased.Elem().Size()) {
			panic(vm.RuntimeError("makechan: size out of range"))
		}
		vm.Reserve(room, erased.Elem().Size())
		return reflect.MakeChan(erased, room)
	}, room.Value)
}

func (f *function) receive(channel value, pos token.Pos, wantsOK bool) []value {
	f.locate(pos)
	results := f.callHelper([]reflect.Type{channel.Type.Elem(), subset.Bool}, func(args []reflect.Value) []reflect.Value {
		received, ok := vm.Receive(args[0])
		return []reflect.Value{received, reflect.ValueOf(ok)}
	}, channel.Value)
	values := []value{{results[0], elemOf(channel.typ)}}
	if wantsOK {
		values = append(values, value{results[1], boolType})
	}
	return values
}

func (f *function) sendOperands(stmt *ast.SendStmt) (channel, sent value) {
	operands := f.operands(stmt.Chan, stmt.Value)
	return operands[0], f.assignable(operands[1], elemOf(operands[0].typ))
}

func (f *function) sendStatement(stmt *ast.SendStmt) {
	channel, sent := f.sendOperands(stmt)
	f.callHelper(nil, func(args []reflect.Value) []reflect.Value {
		vm.Send(args[0], args[1])
		return nil
	}, channel.Value, sent.Value)
}

func (f *function) rangeOverChannel(loop *rangeLoop, channel value) {
	f.repeat(loop, func() []value {
		received := f.receive(channel, loop.For, true)
		f.b.If(subset.True(received[1].Value).Not(), loop.end)
		return received
	})
}

// A selection is the shape of a select statement. Its helper takes each case's
// channel and what it sends, and returns the clause chosen, ok, and what each case received.
type selection struct {
	cases   []selectCase // the default, if any, is last
	results []reflect.Type
}

type selectCase struct {
	direction reflect.SelectDir
	clause    int
	result    int
}

func (s *selection) choose(args []reflect.Value) []reflect.Value {
	cases := make([]reflect.SelectCase, len(s.cases))
	for i, c := range s.cases {
		switch cases[i].Dir = c.direction; c.direction {
		case reflect.SelectRecv:
			cases[i].Chan, args = args[0], args[1:]
		case reflect.SelectSend:
			cases[i].Chan, cases[i].Send, args = args[0], args[1], args[2:]
		}
	}
	i, received, ok := vm.Select(cases)
	results := []reflect.Value{reflect.ValueOf(s.cases[i].clause), reflect.ValueOf(ok)}
	for _, t := range s.results[len(results):] {
		results = append(results, reflect.Zero(t))
	}
	if s.cases[i].direction == reflect.SelectRecv {
		results[s.cases[i].result] = received
	}
	return results
}

func (f *function) selectStatement(stmt *ast.SelectStmt, name *types.Label) {
	clause := func(i int) *ast.CommClause { return stmt.Body.List[i].(*ast.CommClause) }
	shape := &selection{results: []reflect.Type{subset.Int, subset.Bool}}
	var args []subset.Value
	var otherwise []selectCase
	received := map[int]func([]subset.Value) value{}
	for i := range stmt.Body.List {
		switch comm := clause(i).Comm.(type) {
		case nil:
			otherwise = []selectCase{{direction: reflect.SelectDefault, clause: i}}
		case *ast.SendStmt:
			channel, sent := f.sendOperands(comm)
			args = append(args, f.b.Copy(channel.Value), f.b.Copy(sent.Value))
			shape.cases = append(shape.cases, selectCase{direction: reflect.SelectSend, clause: i})
		default:
			channel, result := f.copied(f.operand(receivedFrom(comm))), len(shape.results)
			args, shape.results = append(args, channel.Value), append(shape.results, channel.Type.Elem())
			shape.cases = append(shape.cases, selectCase{reflect.SelectRecv, i, result})
			received[i] = func(results []subset.Value) value { return value{results[result], elemOf(channel.typ)} }
		}
	}
	shape.cases = slices.Concat(shape.cases, otherwise)
	f.locate(stmt.Select)
	results := f.callHelper(shape.results, shape.choose, args...)
	f.clauses(len(stmt.Body.List), name, func(i int, chosen subset.Label) bool {
		f.b.If(f.b.Compare(token.EQL, results[0], f.b.Literal(i)), chosen)
		return true
	}, func(i int) []ast.Stmt {
		if assignment, ok := clause(i).Comm.(*ast.AssignStmt); ok {
			f.locate(assignment.Pos())
			f.assign(assignment.Lhs, []value{received[i](results), {results[1], boolType}})
		}
		return clause(i).Body
	})
}

func receivedFrom(comm ast.Stmt) ast.Expr {
	if assignment, ok := comm.(*ast.AssignStmt); ok {
		return ast.Unparen(assignment.Rhs[0]).(*ast.UnaryExpr).X
	}
	return ast.Unparen(comm.(*ast.ExprStmt).X).(*ast.UnaryExpr).X
}

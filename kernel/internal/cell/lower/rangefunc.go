package lower

import (
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"gohsi/kernel/internal/cell/subset"
	"gohsi/kernel/internal/cell/vm"
)

// The body of a range over a function becomes the yield function. To jump out
// of it, it notes where to and returns false; the jump is made when the iterator returns.

type rangeExits struct {
	state *types.Var // one of the states below, or the number of the exit taken
	exits []destination
}

const (
	rangeReady    = 0
	rangeInBody   = -1 // or it panicked there
	rangeFinished = -2
)

func (f *function) rangeOverFunction(loop *rangeLoop, iterator value, signature *types.Signature) {
	leaving := &rangeExits{state: types.NewVar(0, nil, "state", intType)}
	f.usage.addressed[leaving.state] = true
	f.allocate(leaving.state)
	yield := f.closure(f.lowerRangeBody(loop, signature.Params().At(0).Type(), leaving))
	f.locate(loop.For)
	f.b.Call(iterator.Value, yield)
	f.poll()

	state := f.variable(leaving.state).Value
	taken := f.b.Stored(state)
	f.b.Assign(state, f.b.Literal(rangeFinished))
	f.failIf(f.b.Compare(token.EQL, taken, f.b.Literal(rangeInBody)), func() {
		panic(vm.RuntimeError("runtime error: range function recovered a loop body panic and did not resume panicking"))
	})
	for i, exit := range leaving.exits {
		f.b.When(f.b.Compare(token.EQL, taken, f.b.Literal(i+1)), func() { f.jump(exit) })
	}
}

func (f *function) lowerRangeBody(loop *rangeLoop, yieldType types.Type, leaving *rangeExits) *function {
	body := f.begin(f.machine.NewFunction(f.nestedName("range"), f.erased(yieldType)), []reflect.Type{subset.Bool})
	body.outer, body.owner, body.body, body.leaving = f, f.owner, loop.Body, leaving
	var yielded []value
	for param := range yieldType.Underlying().(*types.Signature).Params().Variables() {
		yielded = append(yielded, value{body.b.Param(f.erased(param.Type())), param.Type()})
	}
	b, state := body.b, body.variable(leaving.state).Value
	body.locate(loop.For)
	body.failIf(b.Compare(token.NEQ, state, b.Literal(rangeReady)), continuedIteration, state)
	b.Assign(state, b.Literal(rangeInBody))
	body.assign(loop.targets(), yielded)
	resume := b.NewLabel()
	body.within(breakable{loop.name, destination{f, loop.end}, destination{body, resume}}, func() { body.statement(loop.Body) })
	b.Bind(resume)
	b.Assign(state, b.Literal(rangeReady))
	b.Return(b.Literal(true))
	body.finish()
	return body
}

func continuedIteration(state int) {
	after := "function for loop body returned false"
	switch state {
	case rangeInBody:
		after = "loop body panic"
	case rangeFinished:
		after = "whole loop exit"
	}
	panic(vm.RuntimeError("runtime error: range function continued iteration after " + after))
}

func (f *function) leaveRangeBody(to destination) {
	if !slices.Contains(f.leaving.exits, to) {
		f.leaving.exits = append(f.leaving.exits, to)
	}
	f.b.Assign(f.variable(f.leaving.state).Value, f.b.Literal(slices.Index(f.leaving.exits, to)+1))
	f.b.Return(f.b.Literal(false))
}

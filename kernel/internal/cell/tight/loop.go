// Package tight runs the instructions of a numeric loop on the variables' own
// memory. Yaegi reaches every operand through reflect, which takes several
// times as long as the operation.
//
// It holds no state and knows nothing of Go's statements: the function around
// a loop is yaegi's, and hands over the address of each variable on the way in.
package tight

import (
	"reflect"
	"slices"
)

// An action does an instruction, and says whether to jump.
type action func(frame) bool

// An operation is an action, or nothing if this package cannot do the instruction.
// Half of a loop is checks of bounds and for an interrupt, so those need no call.
type operation struct {
	do                   action
	form                 form
	x, y                 address
	less, equal, greater bool // when a comparison of ints jumps
}

type form int

const (
	called form = iota
	comparesInts
	guarded // by the bool at x
)

// An Instruction makes its operation.
type Instruction func(*Loop) operation

// A Step is an instruction with the numbers of the steps that may follow it.
type Step struct {
	Instruction Instruction
	Next, Jump  int
}

type step struct {
	operation
	next, jump int
}

// A Loop is a run of consecutively numbered steps.
type Loop struct {
	// Variables are the names of the places whose addresses it takes.
	Variables []string

	pointers []reflect.Type // to each variable
	slots    []int          // of each variable
	fixed    frame          // with nil for the variables
	first    int
	steps    []step
}

// mostVariables keeps within the 128 parameters and results that reflect allows a function.
const mostVariables = 126

// NewLoop returns the loop of the steps from number first on, or nil if one of them cannot be done.
func NewLoop(first int, steps []Step) *Loop {
	l := &Loop{first: first}
	for _, s := range steps {
		if s.Instruction == nil {
			return nil
		}
		op := s.Instruction(l)
		if op.do == nil || len(l.Variables) > mostVariables {
			return nil
		}
		l.steps = append(l.steps, step{op, s.Next - first, s.Jump - first})
	}
	return l
}

// Func returns a function that takes the number of a step and a pointer to each
// variable. It runs until it comes to a number outside the loop, and returns that.
func (l *Loop) Func() reflect.Value {
	number := []reflect.Type{reflect.TypeFor[int]()}
	return reflect.MakeFunc(reflect.FuncOf(slices.Concat(number, l.pointers), number, false), func(args []reflect.Value) []reflect.Value {
		addresses := slices.Clone(l.fixed)
		for i, pointer := range args[1:] {
			addresses[l.slots[i]] = pointer.UnsafePointer()
		}
		return []reflect.Value{reflect.ValueOf(l.first + run(l.steps, int(args[0].Int())-l.first, addresses))}
	})
}

func run(steps []step, at int, f frame) int {
	for uint(at) < uint(len(steps)) {
		s := &steps[at]
		at = s.next
		switch s.form {
		case comparesInts:
			if x, y := *(*int)(s.x.in(f)), *(*int)(s.y.in(f)); x < y && s.less || x == y && s.equal || x > y && s.greater {
				at = s.jump
			}
		case guarded:
			if *(*bool)(s.x.in(f)) {
				s.do(f)
			}
		case called:
			if s.do(f) {
				at = s.jump
			}
		}
	}
	return at
}

// Nothing is the instruction that only passes on to the next step.
func Nothing(*Loop) operation { return operation{do: func(frame) bool { return false }} }

// When does some instructions if a bool is true.
func When(flag Place, then ...Instruction) Instruction {
	return func(l *Loop) operation {
		actions := make([]action, len(then))
		for i, instruction := range then {
			if actions[i] = instruction(l).do; actions[i] == nil {
				return operation{}
			}
		}
		return operation{form: guarded, x: flag.locate(l), do: func(f frame) bool {
			for _, do := range actions {
				do(f)
			}
			return false
		}}
	}
}

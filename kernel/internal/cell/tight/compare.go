package tight

import (
	"cmp"
	"go/token"
	"reflect"
	"unsafe"
)

// True jumps if a bool is true.
func True(x Place) Instruction {
	return on([]Place{x}, func(at []address) action {
		value := at[0]
		return func(f frame) bool { return *(*bool)(value.in(f)) }
	})
}

// Compare jumps if x op y. A slice, a map or a function can only be compared with nil, which is their first word.
func Compare(op token.Token, x, y Place) Instruction {
	general := compare(op, x, y)
	return func(l *Loop) operation {
		test := general(l)
		if test.do != nil && x.typ.Kind() == reflect.Int {
			test.form, test.x, test.y = comparesInts, x.locate(l), y.locate(l)
			test.less = op == token.LSS || op == token.LEQ || op == token.NEQ
			test.equal = op == token.EQL || op == token.LEQ || op == token.GEQ
			test.greater = op == token.GTR || op == token.GEQ || op == token.NEQ
		}
		return test
	}
}

func compare(op token.Token, x, y Place) Instruction {
	return on([]Place{x, y}, func(at []address) action {
		switch x.typ.Kind() {
		case reflect.Bool:
			return equality[bool](op, at[0], at[1])
		case reflect.String:
			return order[string](op, at[0], at[1])
		case reflect.Pointer, reflect.UnsafePointer, reflect.Chan, reflect.Slice, reflect.Map, reflect.Func:
			return equality[unsafe.Pointer](op, at[0], at[1])
		}
		if n := numbers[x.typ.Kind()]; n != nil {
			return n.compare(op, at[0], at[1])
		}
		return nil
	})
}

// Outcome sets a bool to whether a test would jump.
func Outcome(dst Place, test Instruction) Instruction {
	return func(l *Loop) operation {
		holds, outcome := test(l).do, dst.locate(l)
		if holds == nil {
			return operation{}
		}
		return operation{do: func(f frame) bool {
			result := holds(f)
			*(*bool)(outcome.in(f)) = result
			return false
		}}
	}
}

func equality[T comparable](op token.Token, x, y address) action {
	wanted := op == token.EQL
	return func(f frame) bool { return (*(*T)(x.in(f)) == *(*T)(y.in(f))) == wanted }
}

func order[T cmp.Ordered](op token.Token, x, y address) action {
	switch op {
	case token.LSS:
		return func(f frame) bool { return *(*T)(x.in(f)) < *(*T)(y.in(f)) }
	case token.LEQ:
		return func(f frame) bool { return *(*T)(x.in(f)) <= *(*T)(y.in(f)) }
	case token.GTR:
		return func(f frame) bool { return *(*T)(x.in(f)) > *(*T)(y.in(f)) }
	case token.GEQ:
		return func(f frame) bool { return *(*T)(x.in(f)) >= *(*T)(y.in(f)) }
	}
	return equality[T](op, x, y)
}

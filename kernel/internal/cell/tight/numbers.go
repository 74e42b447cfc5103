package tight

import (
	"go/token"
	"reflect"
)

type whole interface {
	int | int8 | int16 | int32 | int64 | uint | uint8 | uint16 | uint32 | uint64 | uintptr
}

type realNumber interface{ whole | float32 | float64 }

// A number has the operations of one type.
type number interface {
	arithmetic(op token.Token, dst, x, y address) action
	negate(dst, x address) action
	compare(op token.Token, x, y address) action
	assign(dst, src address) action
	// widened reads a value as the 64-bit type of its family, which loses nothing.
	widened(x address) (reader any)
	convert(dst address, reader any) action
}

// bits are the further operations of an integer type.
type bits interface {
	flip(dst, x address) action
	shift(op token.Token, dst, x address, count func(frame) uint64) action
}

var numbers = map[reflect.Kind]number{
	reflect.Int: integer[int, int64]{}, reflect.Int8: integer[int8, int64]{}, reflect.Int16: integer[int16, int64]{},
	reflect.Int32: integer[int32, int64]{}, reflect.Int64: integer[int64, int64]{},
	reflect.Uint: integer[uint, uint64]{}, reflect.Uint8: integer[uint8, uint64]{}, reflect.Uint16: integer[uint16, uint64]{},
	reflect.Uint32: integer[uint32, uint64]{}, reflect.Uint64: integer[uint64, uint64]{}, reflect.Uintptr: integer[uintptr, uint64]{},
	reflect.Float32: anyNumber[float32, float64]{}, reflect.Float64: anyNumber[float64, float64]{},
}

// Arithmetic does dst = x op y. A shift count must not be negative.
func Arithmetic(dst Place, op token.Token, x, y Place) Instruction {
	return on([]Place{dst, x, y}, func(at []address) action {
		n := numbers[x.typ.Kind()]
		if n == nil {
			return nil
		}
		if op != token.SHL && op != token.SHR {
			return n.arithmetic(op, at[0], at[1], at[2])
		}
		count := numbers[y.typ.Kind()].widened(at[2])
		if signed, ok := count.(func(frame) int64); ok {
			count = func(f frame) uint64 { return uint64(signed(f)) }
		}
		return n.(bits).shift(op, at[0], at[1], count.(func(frame) uint64))
	})
}

// Unary does dst = op x, where op is -, ^ or !.
func Unary(dst Place, op token.Token, x Place) Instruction {
	return on([]Place{dst, x}, func(at []address) action {
		switch n := numbers[x.typ.Kind()]; {
		case op == token.NOT:
			return apply(at[0], at[1], func(x bool) bool { return !x })
		case op == token.XOR:
			return n.(bits).flip(at[0], at[1])
		case n != nil:
			return n.negate(at[0], at[1])
		}
		return nil
	})
}

// Convert converts between integer and floating-point types.
func Convert(dst, x Place) Instruction {
	return on([]Place{dst, x}, func(at []address) action {
		return numbers[dst.typ.Kind()].convert(at[0], numbers[x.typ.Kind()].widened(at[1]))
	})
}

// As in Go, a value is computed before the place that it goes to is followed.

func apply[X, R any](dst, x address, op func(X) R) action {
	return func(f frame) bool {
		result := op(*(*X)(x.in(f)))
		*(*R)(dst.in(f)) = result
		return false
	}
}

func store[T, From realNumber](dst address, compute func(frame) From) action {
	return func(f frame) bool {
		result := T(compute(f))
		*(*T)(dst.in(f)) = result
		return false
	}
}

type anyNumber[T, Wide realNumber] struct{}

func (anyNumber[T, _]) arithmetic(op token.Token, dst, x, y address) action {
	return func(f frame) bool {
		result, by := *(*T)(x.in(f)), *(*T)(y.in(f))
		switch op {
		case token.ADD:
			result += by
		case token.SUB:
			result -= by
		case token.MUL:
			result *= by
		default:
			result /= by
		}
		*(*T)(dst.in(f)) = result
		return false
	}
}

func (anyNumber[T, _]) negate(dst, x address) action {
	return apply(dst, x, func(x T) T { return -x })
}

func (anyNumber[T, _]) compare(op token.Token, x, y address) action { return order[T](op, x, y) }

func (anyNumber[T, _]) assign(dst, src address) action { return assign[T](dst, src) }

func (anyNumber[T, Wide]) widened(x address) any {
	return func(f frame) Wide { return Wide(*(*T)(x.in(f))) }
}

func (anyNumber[T, _]) convert(dst address, reader any) action {
	switch read := reader.(type) {
	case func(frame) int64:
		return store[T](dst, read)
	case func(frame) uint64:
		return store[T](dst, read)
	}
	return store[T](dst, reader.(func(frame) float64))
}

type integer[T, Wide whole] struct{ anyNumber[T, Wide] }

func (n integer[T, _]) arithmetic(op token.Token, dst, x, y address) action {
	if op == token.ADD || op == token.SUB || op == token.MUL || op == token.QUO {
		return n.anyNumber.arithmetic(op, dst, x, y)
	}
	return func(f frame) bool {
		result, by := *(*T)(x.in(f)), *(*T)(y.in(f))
		switch op {
		case token.REM:
			result %= by
		case token.AND:
			result &= by
		case token.OR:
			result |= by
		case token.XOR:
			result ^= by
		default:
			result &^= by
		}
		*(*T)(dst.in(f)) = result
		return false
	}
}

func (integer[T, _]) shift(op token.Token, dst, x address, count func(frame) uint64) action {
	if op == token.SHL {
		return store[T](dst, func(f frame) T { return *(*T)(x.in(f)) << count(f) })
	}
	return store[T](dst, func(f frame) T { return *(*T)(x.in(f)) >> count(f) })
}

func (integer[T, _]) flip(dst, x address) action { return apply(dst, x, func(x T) T { return ^x }) }

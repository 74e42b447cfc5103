package lower

import (
	"go/constant"
	"go/types"
	"math"
	"reflect"
)

// The checker folds constant expressions, exactly. The interpreter gets only the result, already of its type.

func (f *function) constant(exact constant.Value, t types.Type) value {
	t = types.Default(t)
	v := reflect.New(f.erased(t)).Elem()
	switch {
	case v.CanInt():
		n, fits := constant.Int64Val(constant.ToInt(exact))
		if !fits || v.OverflowInt(n) { // the checker lets it pass as the cell's last expression
			f.refuse("the constant %v overflows %v", exact, t)
		}
		v.SetInt(n)
	case v.CanUint():
		n, _ := constant.Uint64Val(constant.ToInt(exact))
		v.SetUint(n)
	case v.CanFloat():
		if v.SetFloat(rounded(exact, v.Type().Bits())); math.IsInf(v.Float(), 0) {
			f.refuse("the constant %v overflows %v", exact, t)
		}
	case v.CanComplex():
		bits := v.Type().Bits() / 2
		v.SetComplex(complex(rounded(constant.Real(exact), bits), rounded(constant.Imag(exact), bits)))
	case v.Kind() == reflect.Bool:
		v.SetBool(constant.BoolVal(exact))
	default:
		v.SetString(constant.StringVal(exact))
	}
	return value{f.b.Const(v), t}
}

func rounded(exact constant.Value, bits int) float64 {
	x, _ := constant.Float64Val(constant.ToFloat(exact))
	if bits == 32 {
		narrow, _ := constant.Float32Val(constant.ToFloat(exact))
		x = float64(narrow)
	}
	if x == 0 {
		return 0 // no constant is a negative zero
	}
	return x
}

func (f *function) integer(n int) value { return value{f.b.Literal(n), intType} }

func (f *function) zero(t types.Type) value { return value{f.b.Zero(f.storable(t)), t} }

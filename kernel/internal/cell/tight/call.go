package tight

import (
	"reflect"
	"slices"
)

// Call calls a function, and assigns its results.
func Call(results []Place, function Place, args []Place) Instruction {
	return on(slices.Concat([]Place{function}, args, results), func(at []address) action {
		callee, in, out := at[0], at[1:1+len(args)], at[1+len(args):]
		if direct := directCalls[function.typ]; direct != nil {
			return direct(callee, in, out)
		}
		return func(f frame) bool {
			values := make([]reflect.Value, len(args))
			for i, arg := range args {
				values[i] = arg.value(in[i], f)
			}
			for i, value := range function.value(callee, f).Call(values) {
				results[i].value(out[i], f).Set(value)
			}
			return false
		}
	})
}

// directCalls spare reflect for the signatures that most of package math has.
var directCalls = map[reflect.Type]func(callee address, in, out []address) action{
	reflect.TypeFor[func(float64) float64](): callWithOne[float64],
	reflect.TypeFor[func(float64) bool]():    callWithOne[bool],
	reflect.TypeFor[func(float64, float64) float64](): func(callee address, in, out []address) action {
		x, y := in[0], in[1]
		return store[float64](out[0], func(f frame) float64 {
			return (*(*func(x, y float64) float64)(callee.in(f)))(*(*float64)(x.in(f)), *(*float64)(y.in(f)))
		})
	},
}

func callWithOne[R any](callee address, in, out []address) action {
	x, dst := in[0], out[0]
	return func(f frame) bool {
		result := (*(*func(float64) R)(callee.in(f)))(*(*float64)(x.in(f)))
		*(*R)(dst.in(f)) = result
		return false
	}
}

package tight

import (
	"reflect"
	"unsafe"
)

// Assign copies src to dst.
func Assign(dst, src Place) Instruction {
	return on([]Place{dst, src}, func(at []address) action { return copier(dst, at[0], at[1]) })
}

// copier copies by a type with the same pointers in it, for the garbage collector's sake.
func copier(like Place, dst, src address) action {
	switch like.typ.Kind() {
	case reflect.Bool:
		return assign[bool](dst, src)
	case reflect.String:
		return assign[string](dst, src)
	case reflect.Slice:
		return assign[header](dst, src)
	case reflect.Pointer, reflect.UnsafePointer, reflect.Chan, reflect.Map, reflect.Func:
		return assign[unsafe.Pointer](dst, src)
	}
	if n := numbers[like.typ.Kind()]; n != nil {
		return n.assign(dst, src)
	}
	return func(f frame) bool {
		value := like.value(src, f)
		like.value(dst, f).Set(value)
		return false
	}
}

func assign[T any](dst, src address) action {
	return func(f frame) bool {
		value := *(*T)(src.in(f))
		*(*T)(dst.in(f)) = value
		return false
	}
}

// Address does dst = &x.
func Address(dst, x Place) Instruction {
	return on([]Place{dst, x}, func(at []address) action { return point(at[0], at[1].in) })
}

// New points dst at a new zero value.
func New(dst Place) Instruction {
	return on([]Place{dst}, func(at []address) action {
		t := dst.typ.Elem()
		return point(at[0], func(frame) unsafe.Pointer { return reflect.New(t).UnsafePointer() })
	})
}

func point(dst address, target func(frame) unsafe.Pointer) action {
	return func(f frame) bool {
		pointer := target(f)
		*(*unsafe.Pointer)(dst.in(f)) = pointer
		return false
	}
}

// Append does dst = append(s, x).
func Append(dst, s, x Place) Instruction {
	return on([]Place{dst, s, x}, func(at []address) action {
		result, slice, item := at[0], at[1], at[2]
		copyItem := copier(x, address{slot: 0}, address{slot: 1})
		return func(f frame) bool {
			h := *(*header)(slice.in(f))
			if h.length == h.capacity {
				grown := reflect.Append(s.value(slice, f), x.value(item, f))
				h.data, h.capacity = grown.UnsafePointer(), grown.Cap()
			} else {
				copyItem(frame{unsafe.Add(h.data, uintptr(h.length)*x.typ.Size()), item.in(f)})
			}
			h.length++
			*(*header)(result.in(f)) = h
			return false
		}
	})
}

package tight

import (
	"reflect"
	"slices"
	"unsafe"
)

// A Place is where an operand is. Its type is an erased one.
type Place struct {
	typ    reflect.Type
	locate func(*Loop) address
}

// Variable is one of the function's variables.
func Variable(name string, t reflect.Type) Place {
	return Place{t, func(l *Loop) address {
		if i := slices.Index(l.Variables, name); i >= 0 {
			return address{slot: l.slots[i]}
		}
		l.Variables, l.pointers, l.slots = append(l.Variables, name), append(l.pointers, reflect.PointerTo(t)), append(l.slots, len(l.fixed))
		return l.newSlot(nil)
	}}
}

// Constant is a copy of v.
func Constant(v reflect.Value) Place {
	return Place{v.Type(), func(l *Loop) address {
		box := reflect.New(v.Type())
		box.Elem().Set(v)
		return l.newSlot(box.UnsafePointer())
	}}
}

func (l *Loop) newSlot(fixed unsafe.Pointer) address {
	l.fixed = append(l.fixed, fixed)
	return address{slot: len(l.fixed) - 1}
}

// Global is the target of a constant pointer that is not nil.
func Global(pointer reflect.Value) Place {
	return Place{pointer.Type().Elem(), func(l *Loop) address { return l.newSlot(pointer.UnsafePointer()) }}
}

// Deref is *p.
func (p Place) Deref() Place { return p.then(p.typ.Elem(), toTarget, 0) }

// Field is a struct's field i.
func (p Place) Field(i int) Place {
	return p.then(p.typ.Field(i).Type, toField, p.typ.Field(i).Offset)
}

// Len is the length of a slice or a string. For other types it is no place.
func (p Place) Len() Place {
	if kind := p.typ.Kind(); kind != reflect.Slice && kind != reflect.String {
		return Place{}
	}
	return p.then(reflect.TypeFor[int](), toField, unsafe.Offsetof(elements{}.length))
}

// Cap is the capacity of a slice. For other types it is no place.
func (p Place) Cap() Place {
	if p.typ.Kind() != reflect.Slice {
		return Place{}
	}
	return p.then(reflect.TypeFor[int](), toField, unsafe.Offsetof(header{}.capacity))
}

// Index is element i of a slice, an array or a string.
func (p Place) Index(i Place, elem reflect.Type) Place {
	return Place{elem, func(l *Loop) address {
		h := &hop{kind: toSliceElement, from: p.locate(l), bytes: elem.Size(), index: i.locate(l)}
		if p.typ.Kind() == reflect.Array {
			h.kind, h.length = toArrayElement, p.typ.Len()
		}
		return address{path: h}
	}}
}

func (p Place) then(t reflect.Type, kind hopKind, bytes uintptr) Place {
	return Place{t, func(l *Loop) address {
		return address{path: &hop{kind: kind, from: p.locate(l), bytes: bytes}}
	}}
}

func (p Place) value(at address, f frame) reflect.Value { return reflect.NewAt(p.typ, at.in(f)).Elem() }

// on makes an instruction from what it does with the addresses of its operands.
func on(operands []Place, do func(at []address) action) Instruction {
	return func(l *Loop) operation {
		at := make([]address, len(operands))
		for i, operand := range operands {
			if operand.locate == nil {
				return operation{}
			}
			at[i] = operand.locate(l)
		}
		return operation{do: do(at)}
	}
}

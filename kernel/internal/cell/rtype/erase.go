package rtype

import (
	"reflect"
	"slices"
	"strconv"
	"sync"
	"unsafe"
)

var erasure = struct {
	sync.Mutex
	of   map[reflect.Type]reflect.Type
	maps map[[2]reflect.Type]reflect.Type
}{of: map[reflect.Type]reflect.Type{}, maps: map[[2]reflect.Type]reflect.Type{}}

var basicTypes = func() (byKind [reflect.UnsafePointer + 1]reflect.Type) {
	for _, zero := range []any{
		false, "", 0, int8(0), int16(0), int32(0), int64(0), uint(0), uint8(0), uint16(0), uint32(0), uint64(0),
		uintptr(0), float32(0), float64(0), complex64(0), complex128(0), unsafe.Pointer(nil),
	} {
		byKind[reflect.TypeOf(zero).Kind()] = reflect.TypeOf(zero)
	}
	return byKind
}()

// Erase returns a type that is stored, passed, compared and hashed just as t
// is, but has no methods, no private fields and no interfaces in it:
//
//   - a named number, string or bool is the plain one;
//   - a struct's fields are called F0, F1 and so on;
//   - an interface is a struct of its two words, and nil when F0 is 0;
//   - a channel goes both ways, and a variadic function takes a slice.
//
// Erasing the result changes nothing.
func Erase(t reflect.Type) reflect.Type {
	if basic := basicTypes[t.Kind()]; basic != nil {
		return basic
	}
	erasure.Lock()
	defer erasure.Unlock()
	return erase(t)
}

func erase(t reflect.Type) reflect.Type {
	if basic := basicTypes[t.Kind()]; basic != nil {
		return basic
	}
	if erased := erasure.of[t]; erased != nil {
		return erased
	}
	switch {
	case t.Kind() == reflect.Struct:
		return eraseStruct(t)
	case t.Kind() == reflect.Interface:
		return eraseInterface(t)
	case t.Name() != "" && containsItself(t, t, map[reflect.Type]bool{}):
		draft := twin(t, t)
		draft.SetUnderlying(eraseParts(t))
		return draft.Type()
	}
	return remember(t, eraseParts(t))
}

func remember(t, erased reflect.Type) reflect.Type {
	erasure.of[t], erasure.of[erased] = erased, erased
	return erased
}

// twin begins the erased form of t, and remembers it at once in case t's parts lead back to t.
func twin(t, layout reflect.Type) *Draft {
	draft := NewDraft(Spec{String: "erased.T" + strconv.Itoa(len(erasure.of)), Named: true, Layout: layout})
	remember(t, draft.Type())
	return draft
}

// FieldName returns the name of field i of an erased struct.
func FieldName(i int) string { return "F" + strconv.Itoa(i) }

func eraseStruct(t reflect.Type) reflect.Type {
	draft := twin(t, t)
	fields := make([]reflect.StructField, t.NumField())
	for i := range fields {
		fields[i] = reflect.StructField{Name: FieldName(i), Type: erase(t.Field(i).Type)}
	}
	draft.SetFields(fields)
	return draft.Type()
}

func eraseInterface(t reflect.Type) reflect.Type {
	model := reflect.TypeFor[error]()
	if t.NumMethod() == 0 {
		model = reflect.TypeFor[any]()
	}
	if t != model {
		return remember(t, erase(model))
	}
	draft := twin(t, reflect.TypeFor[struct {
		F0 uintptr
		F1 unsafe.Pointer
	}]())
	draft.header.equal = headerOf(t).equal
	draft.header.flags &^= flagRegularMemory
	return draft.Type()
}

func eraseParts(t reflect.Type) reflect.Type {
	switch t.Kind() {
	case reflect.Pointer:
		return reflect.PointerTo(erase(t.Elem()))
	case reflect.Slice:
		return reflect.SliceOf(erase(t.Elem()))
	case reflect.Array:
		return reflect.ArrayOf(t.Len(), erase(t.Elem()))
	case reflect.Chan:
		return reflect.ChanOf(reflect.BothDir, erase(t.Elem()))
	case reflect.Map:
		return eraseMap(t)
	}
	var in, out []reflect.Type
	for param := range t.Ins() {
		in = append(in, erase(param))
	}
	for result := range t.Outs() {
		out = append(out, erase(result))
	}
	return reflect.FuncOf(in, out, false)
}

// eraseMap keeps t's hash function, which compiled code will use on the same maps.
func eraseMap(t reflect.Type) reflect.Type {
	key, elem := erase(t.Key()), erase(t.Elem())
	parts := [2]reflect.Type{key, elem}
	if erasure.maps[parts] == nil {
		draft := NewDraft(Spec{String: "map[" + key.String() + "]" + elem.String(), Layout: t})
		descriptor := (*mapType)(unsafe.Pointer(draft.header))
		descriptor.key, descriptor.elem = headerOf(key), headerOf(elem)
		erasure.maps[parts] = draft.Type()
	}
	return erasure.maps[parts]
}

// containsItself reports whether the parts of t lead to named without passing a struct or an interface.
func containsItself(named, t reflect.Type, seen map[reflect.Type]bool) bool {
	if seen[t] {
		return t == named
	}
	seen[t] = true
	for _, part := range Parts(t) {
		if kind := part.Kind(); kind != reflect.Struct && containsItself(named, part, seen) {
			return true
		}
	}
	return false
}

// Parts returns the types of t's elements, keys, fields, parameters and results.
func Parts(t reflect.Type) []reflect.Type {
	var parts []reflect.Type
	switch t.Kind() {
	case reflect.Map:
		parts = append(parts, t.Key(), t.Elem())
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Chan:
		parts = append(parts, t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			parts = append(parts, field.Type)
		}
	case reflect.Func:
		parts = slices.AppendSeq(slices.Collect(t.Ins()), t.Outs())
	}
	return parts
}

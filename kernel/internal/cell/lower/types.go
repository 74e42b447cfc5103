package lower

import (
	"go/types"
	"reflect"
	"slices"
	"unsafe"

	"gohsi/kernel/internal/cell/gotypes"
	"gohsi/kernel/internal/cell/rtype"
)

var basicTypes = map[types.BasicKind]reflect.Type{
	types.Bool: reflect.TypeFor[bool](), types.String: reflect.TypeFor[string](),
	types.Int: reflect.TypeFor[int](), types.Uint: reflect.TypeFor[uint](),
	types.Int8: reflect.TypeFor[int8](), types.Uint8: reflect.TypeFor[uint8](),
	types.Int16: reflect.TypeFor[int16](), types.Uint16: reflect.TypeFor[uint16](),
	types.Int32: reflect.TypeFor[int32](), types.Uint32: reflect.TypeFor[uint32](),
	types.Int64: reflect.TypeFor[int64](), types.Uint64: reflect.TypeFor[uint64](),
	types.Float32: reflect.TypeFor[float32](), types.Float64: reflect.TypeFor[float64](),
	types.Complex64: reflect.TypeFor[complex64](), types.Complex128: reflect.TypeFor[complex128](),
	types.Uintptr: reflect.TypeFor[uintptr](), types.UnsafePointer: reflect.TypeFor[unsafe.Pointer](),
}

var (
	intType  = types.Typ[types.Int]
	boolType = types.Typ[types.Bool]
	anyType  = types.NewInterfaceType(nil, nil).Complete()
)

// erased returns the type by which the interpreter knows t.
func (c *Compiler) erased(t types.Type) reflect.Type { return rtype.Erase(c.real(t)) }

// real returns the run-time type that compiled Go would use for t.
func (c *Compiler) real(t types.Type) reflect.Type {
	if c.reals[t] == nil {
		c.reals[t] = c.makeReal(types.Unalias(t))
	}
	return c.reals[t]
}

func (c *Compiler) realTuple(t *types.Tuple) []reflect.Type {
	var list []reflect.Type
	for v := range t.Variables() {
		list = append(list, c.real(v.Type()))
	}
	return list
}

func (c *Compiler) makeReal(t types.Type) reflect.Type {
	switch t := t.(type) {
	case *types.Basic:
		return basicTypes[types.Default(t).(*types.Basic).Kind()]
	case *types.Pointer:
		return reflect.PointerTo(c.real(t.Elem()))
	case *types.Slice:
		return reflect.SliceOf(c.real(t.Elem()))
	case *types.Array:
		return reflect.ArrayOf(int(t.Len()), c.real(t.Elem()))
	case *types.Map:
		return reflect.MapOf(c.fitting(c.real(t.Key())), c.fitting(c.real(t.Elem())))
	case *types.Chan:
		directions := [...]reflect.ChanDir{types.SendRecv: reflect.BothDir, types.SendOnly: reflect.SendDir, types.RecvOnly: reflect.RecvDir}
		return reflect.ChanOf(directions[t.Dir()], c.real(t.Elem()))
	case *types.Signature:
		return reflect.FuncOf(c.realTuple(t.Params()), c.realTuple(t.Results()), t.Variadic())
	case *types.Struct:
		return c.noteShape(t, c.realStruct(t))
	case *types.Interface:
		return c.noteShape(t, c.realInterface(t))
	}
	named := t.(*types.Named)
	switch {
	case named.Obj().Pkg() == nil:
		return reflect.TypeFor[error]()
	case c.isCompiled(named):
		return c.compiledType(named.Obj())
	}
	return c.realNamed(named)
}

// isCompiled reports whether the binary holds a type. It holds no instances of generic types that we could find.
func (c *Compiler) isCompiled(t *types.Named) bool {
	return !c.state.IsSource(t.Obj().Pkg()) && t.TypeArgs().Len() == 0
}

// layout returns a type that lies in memory as t does, and that can be made without following t's pointers.
func (c *Compiler) layout(t types.Type) reflect.Type {
	pointer := reflect.TypeFor[*byte]()
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		if !c.isCompiled(t) {
			return c.layout(c.definition(t).Underlying())
		}
	case *types.Pointer:
		return pointer
	case *types.Slice:
		return reflect.TypeFor[[]byte]()
	case *types.Map:
		return reflect.TypeFor[map[int]int]()
	case *types.Chan:
		return reflect.TypeFor[chan byte]()
	case *types.Signature:
		return reflect.FuncOf(slices.Repeat([]reflect.Type{pointer}, t.Params().Len()+t.Results().Len()), nil, false)
	case *types.Interface:
		if t.NumMethods() > 0 {
			return reflect.TypeFor[error]()
		}
	case *types.Array:
		return reflect.ArrayOf(int(t.Len()), c.layout(t.Elem()))
	case *types.Struct:
		if compiled := c.compiledStruct(t); compiled != nil {
			return compiled
		}
		fields := make([]reflect.StructField, t.NumFields())
		for i := range fields {
			fields[i] = reflect.StructField{Name: rtype.FieldName(i), Type: c.layout(t.Field(i).Type())}
		}
		return reflect.StructOf(fields)
	}
	return c.real(t)
}

// definition returns the type whose source defines t, which for a generic type of the standard library may be a stand-in.
func (c *Compiler) definition(t *types.Named) *types.Named {
	if t.TypeArgs().Len() == 0 || c.state.IsSource(t.Obj().Pkg()) {
		return t
	}
	if standIn := c.standIn(t.Obj()); standIn != nil {
		return gotypes.Instantiate(standIn.Type(), slices.Collect(t.TypeArgs().Types())).(*types.Named)
	}
	return t
}

func namedOf(t types.Type) *types.Named {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	return types.Unalias(t).(*types.Named)
}

// pointee returns the type that t points to, or nil.
func pointee(t types.Type) types.Type {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		return pointer.Elem()
	}
	return nil
}

// is reports whether t's underlying type is a T.
func is[T types.Type](t types.Type) bool {
	_, ok := t.Underlying().(T)
	return ok
}

// isBasic reports whether t is a number, string or bool with any of the given properties.
func isBasic(t types.Type, properties types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&properties != 0
}

// elemOf returns the type of the elements of a slice, array, map, channel or string.
func elemOf(t types.Type) types.Type {
	if container, ok := t.Underlying().(interface{ Elem() types.Type }); ok {
		return container.Elem()
	}
	return types.Typ[types.Byte]
}

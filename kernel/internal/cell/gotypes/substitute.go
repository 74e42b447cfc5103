// Package gotypes holds operations on the types of go/types that it does not offer itself.
package gotypes

import (
	"go/types"
	"slices"
)

// Substitute returns t with its type parameters and named types replaced as
// replace says. Where that returns nil, a type stays, apart from its type arguments.
func Substitute(t types.Type, replace func(types.Type) types.Type) types.Type {
	if !Mentions(t, func(part types.Type) bool { return replace(part) != nil }) {
		return t
	}
	inner := func(part types.Type) types.Type { return Substitute(part, replace) }
	switch t := types.Unalias(t).(type) {
	case *types.TypeParam:
		return replace(t)
	case *types.Named:
		origin := replace(t)
		if origin == nil {
			origin = t.Origin()
		}
		if generic, ok := origin.(*types.Named); !ok || generic.TypeParams().Len() == 0 {
			return origin
		}
		var args []types.Type
		for arg := range t.TypeArgs().Types() {
			args = append(args, inner(arg))
		}
		return Instantiate(origin, args)
	case *types.Pointer:
		return types.NewPointer(inner(t.Elem()))
	case *types.Slice:
		return types.NewSlice(inner(t.Elem()))
	case *types.Array:
		return types.NewArray(inner(t.Elem()), t.Len())
	case *types.Chan:
		return types.NewChan(t.Dir(), inner(t.Elem()))
	case *types.Map:
		return types.NewMap(inner(t.Key()), inner(t.Elem()))
	case *types.Tuple:
		return mapTuple(t, inner)
	case *types.Signature:
		return mapSignature(t, inner)
	case *types.Struct:
		var fields []*types.Var
		var tags []string
		for i := range t.NumFields() {
			f := t.Field(i)
			fields, tags = append(fields, types.NewField(f.Pos(), f.Pkg(), f.Name(), inner(f.Type()), f.Embedded())), append(tags, t.Tag(i))
		}
		return types.NewStruct(fields, tags)
	case *types.Interface:
		var methods []*types.Func
		for m := range t.Methods() {
			methods = append(methods, types.NewFunc(m.Pos(), m.Pkg(), m.Name(), mapSignature(m.Signature(), inner)))
		}
		return types.NewInterfaceType(methods, nil).Complete()
	}
	return t
}

// Instantiate applies a generic type to arguments that are known to fit it.
func Instantiate(generic types.Type, args []types.Type) types.Type {
	instance, _ := types.Instantiate(nil, generic, args, false) // without validation there is no error
	return instance
}

func mapTuple(t *types.Tuple, change func(types.Type) types.Type) *types.Tuple {
	var vars []*types.Var
	for v := range t.Variables() {
		vars = append(vars, types.NewParam(v.Pos(), v.Pkg(), v.Name(), change(v.Type())))
	}
	return types.NewTuple(vars...)
}

func mapSignature(t *types.Signature, change func(types.Type) types.Type) *types.Signature {
	return types.NewSignatureType(nil, nil, nil, mapTuple(t.Params(), change), mapTuple(t.Results(), change), t.Variadic())
}

// Mentions reports whether the spelling of t has a named type or a type parameter that matches.
func Mentions(t types.Type, matches func(types.Type) bool) bool {
	t = types.Unalias(t)
	switch t.(type) {
	case *types.Basic:
		return false
	case *types.Named, *types.TypeParam:
		if matches(t) {
			return true
		}
	}
	return slices.ContainsFunc(parts(t), func(part types.Type) bool { return Mentions(part, matches) })
}

// parts returns the types that are spelled within t.
func parts(t types.Type) []types.Type {
	var list []types.Type
	switch t := t.(type) {
	case *types.Named:
		return slices.Collect(t.TypeArgs().Types())
	case *types.Map:
		return []types.Type{t.Key(), t.Elem()}
	case interface{ Elem() types.Type }:
		return []types.Type{t.Elem()}
	case *types.Signature:
		return []types.Type{t.Params(), t.Results()}
	case *types.Tuple:
		return TupleTypes(t)
	case *types.Struct:
		for field := range t.Fields() {
			list = append(list, field.Type())
		}
	case *types.Interface:
		for method := range t.Methods() {
			list = append(list, method.Type())
		}
	}
	return list
}

// TupleTypes returns the types of a tuple's variables.
func TupleTypes(t *types.Tuple) []types.Type {
	var list []types.Type
	for v := range t.Variables() {
		list = append(list, v.Type())
	}
	return list
}

// IsLocal reports whether a type is declared inside a function.
func IsLocal(t *types.Named) bool {
	obj := t.Obj()
	return obj.Pkg() != nil && obj.Parent() != obj.Pkg().Scope()
}

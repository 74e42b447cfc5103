package lower

import (
	"go/types"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"gohsi/kernel/internal/cell/rtype"
)

// A cell's own types become real run-time types, so that compiled code sees
// their names, private fields and methods. A type that is declared again just
// as it was stays the same type.

type forgedTypes struct {
	byIdentity map[string]reflect.Type
	byShape    map[string]reflect.Type // the latest
	lineage    *lineage
	linked     map[namedKey]bool // its methods have been lowered
	outdated   bool              // a type has a successor that the variables have not been upgraded to
}

// A namedKey tells apart the instances of one declaration of a type.
type namedKey struct {
	origin *types.Named
	detail string
}

func newForgedTypes() forgedTypes {
	return forgedTypes{map[string]reflect.Type{}, map[string]reflect.Type{}, &lineage{}, map[namedKey]bool{}, false}
}

func (c *Compiler) realNamed(t *types.Named) reflect.Type {
	name, identity := c.nameOf(t), c.state.Keys.Identity(t) // naming t's type arguments may forge t
	known, key := c.forged.byIdentity[identity], namedKey{t.Origin(), identity}
	if known == nil {
		c.forged.linked[key] = true
		spec := rtype.Spec{String: name, PkgPath: t.Obj().Pkg().Path(), Named: true}
		known = c.forge(t, c.definition(t).Underlying(), spec)
	} else if !c.forged.linked[key] {
		c.forged.linked[key] = true
		c.later(func() { c.methodsOf(t) }) // the old method table follows the links to the new bodies
	}
	return c.noteShape(t, known)
}

func (c *Compiler) forge(t, underlying types.Type, spec rtype.Spec) reflect.Type {
	spec.Layout, spec.Methods = c.layout(underlying), types.NewMethodSet(types.NewPointer(t)).Len()
	draft := rtype.NewDraft(spec)
	c.forged.byIdentity[c.state.Keys.Identity(t)] = draft.Type()
	switch underlying := underlying.(type) {
	case *types.Struct:
		if compiled := c.compiledStruct(underlying); compiled != nil {
			draft.SetUnderlying(compiled)
		} else {
			draft.SetFields(c.realFields(underlying))
		}
	case *types.Interface:
		draft.SetInterface(c.interfaceMethods(underlying))
	default:
		draft.SetUnderlying(c.real(underlying))
	}
	if spec.Methods > 0 {
		c.later(func() {
			if err := draft.SetMethods(c.methodsOf(t)); err != nil {
				c.refuse("%v", err)
			}
		})
	}
	return draft.Type()
}

// nameOf returns a type's name as %T prints it.
func (c *Compiler) nameOf(t *types.Named) string {
	return t.Obj().Pkg().Name() + "." + t.Obj().Name() + c.spellArguments(slices.Collect(t.TypeArgs().Types()))
}

func (c *Compiler) spellArguments(args []types.Type) string {
	if len(args) == 0 {
		return ""
	}
	var names []string
	for _, arg := range args {
		names = append(names, qualifiedName(c.real(arg)))
	}
	return "[" + strings.Join(names, ",") + "]"
}

func qualifiedName(t reflect.Type) string {
	switch {
	case t.PkgPath() != "":
		return t.PkgPath() + "." + t.Name()
	case t.Kind() == reflect.Pointer:
		return "*" + qualifiedName(t.Elem())
	case t.Kind() == reflect.Slice:
		return "[]" + qualifiedName(t.Elem())
	}
	return t.String()
}

// privatePath returns the path that qualifies a private name, or "".
func privatePath(obj types.Object) string {
	if obj.Exported() {
		return ""
	}
	return obj.Pkg().Path()
}

func (c *Compiler) realFields(t *types.Struct) []reflect.StructField {
	fields := make([]reflect.StructField, t.NumFields())
	for i := range fields {
		f := t.Field(i)
		fields[i] = reflect.StructField{
			Name: f.Name(), PkgPath: privatePath(f), Type: c.real(f.Type()), Tag: reflect.StructTag(t.Tag(i)), Anonymous: f.Embedded(),
		}
	}
	return fields
}

// realStruct leaves to reflect what it can do, since it finds the compiled type if there is one.
func (c *Compiler) realStruct(t *types.Struct) reflect.Type {
	fields := c.realFields(t)
	if !slices.ContainsFunc(fields, func(f reflect.StructField) bool { return f.Anonymous }) {
		return reflect.StructOf(fields)
	}
	var spelled []string
	for _, field := range fields {
		text := field.Type.String()
		if !field.Anonymous {
			text = field.Name + " " + text
		}
		if field.Tag != "" {
			text += " " + strconv.Quote(string(field.Tag))
		}
		spelled = append(spelled, text)
	}
	return c.realLiteral(t, "struct", spelled)
}

func (c *Compiler) realInterface(t *types.Interface) reflect.Type {
	if t.NumMethods() == 0 {
		return reflect.TypeFor[any]()
	}
	var spelled []string
	for _, method := range c.interfaceMethods(t) {
		name := method.Name
		if method.PkgPath != "" {
			name = method.PkgPath + "." + name
		}
		spelled = append(spelled, name+strings.TrimPrefix(method.Type.String(), "func"))
	}
	return c.realLiteral(t, "interface", spelled)
}

func (c *Compiler) realLiteral(t types.Type, keyword string, parts []string) reflect.Type {
	if known := c.forged.byIdentity[c.state.Keys.Identity(t)]; known != nil {
		return known
	}
	return c.forge(t, t, rtype.Spec{String: keyword + " { " + strings.Join(parts, "; ") + " }"})
}

func (c *Compiler) interfaceMethods(t *types.Interface) []rtype.Method {
	var methods []rtype.Method
	for m := range t.Methods() {
		methods = append(methods, rtype.Method{Name: m.Name(), PkgPath: privatePath(m), Type: c.real(m.Type())})
	}
	return methods
}

// methodsOf returns the method table of a concrete type, with the methods of what it embeds.
func (c *Compiler) methodsOf(t types.Type) []rtype.Method {
	var methods []rtype.Method
	pointer, onValue := types.NewPointer(t), types.NewMethodSet(t)
	for selection := range types.NewMethodSet(pointer).Methods() {
		m := selection.Obj().(*types.Func)
		if !m.Exported() && !c.state.IsSource(m.Pkg()) && !types.IsInterface(m.Signature().Recv().Type()) {
			continue // reflect cannot reach a compiled type's private method
		}
		method := rtype.Method{Name: m.Name(), PkgPath: privatePath(m), Type: c.real(m.Type()), OnPointer: c.methodFunc(pointer, m)}
		if onValue.Lookup(m.Pkg(), m.Name()) != nil {
			method.OnValue = c.methodFunc(t, m)
		}
		methods = append(methods, method)
	}
	return methods
}

// Package symbol is the shape of the generated symbol tables.
//
// A table is static data that the linker lays out, so it costs nothing at
// start-up and little to compile. Reflection begins only in [Package.Values].
package symbol

import (
	"go/constant"
	"go/token"
	"reflect"
	"strings"
)

// An Entry is one exported name.
type Entry struct {
	Name  string
	Value any
}

// A Package lists the compiled form of a package's exported, non-generic names.
type Package struct {
	Path    string
	Direct  []Entry // functions, typed constants, and a nil pointer for each type
	Vars    []Entry // a pointer to each variable
	Untyped []Entry // an int64, uint64, string or Float for each untyped constant
}

// Float is an untyped floating-point constant in full: a literal, or a fraction of two.
type Float string

// Values returns the package's symbols as yaegi takes them.
func (p *Package) Values() map[string]reflect.Value {
	values := make(map[string]reflect.Value, len(p.Direct)+len(p.Vars)+len(p.Untyped))
	for _, e := range p.Direct {
		values[e.Name] = reflect.ValueOf(e.Value)
	}
	for _, e := range p.Vars {
		values[e.Name] = reflect.ValueOf(e.Value).Elem()
	}
	for _, e := range p.Untyped {
		values[e.Name] = reflect.ValueOf(untyped(e.Value))
	}
	return values
}

func untyped(value any) constant.Value {
	switch v := value.(type) {
	case uint64:
		return constant.MakeUint64(v)
	case Float:
		numerator, denominator, isFraction := strings.Cut(string(v), "/")
		exact := constant.MakeFromLiteral(numerator, token.FLOAT, 0)
		if isFraction {
			exact = constant.BinaryOp(exact, token.QUO, constant.MakeFromLiteral(denominator, token.FLOAT, 0))
		}
		return exact
	default:
		return constant.Make(v)
	}
}

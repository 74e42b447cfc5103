package lower

import (
	"go/ast"
	"go/constant"
	"go/types"
	"iter"
	"reflect"

	"gohsi/kernel/internal/cell/subset"
)

// A composite literal is built in a temporary, element by element, and only then assigned.

func (f *function) compositeLiteral(lit *ast.CompositeLit) value {
	t := f.typeOf(lit)
	if elem := pointee(t); elem != nil { // the &T is implied by an enclosing literal
		return value{f.newComposite(lit, elem).Value, t}
	}
	return f.composite(lit, t)
}

func (f *function) composite(lit *ast.CompositeLit, t types.Type) value {
	switch t.Underlying().(type) {
	case *types.Map:
		return f.mapLiteral(lit, t)
	case *types.Slice:
		return f.sliceLiteral(lit, t)
	}
	if len(lit.Elts) == 0 {
		return f.zero(t)
	}
	result := value{f.b.Stored(f.zero(t).Value), t}
	f.fill(result, lit)
	return result
}

// newComposite returns &T{...}.
func (f *function) newComposite(lit *ast.CompositeLit, t types.Type) value {
	pointer := value{f.b.New(f.storable(t)), types.NewPointer(t)}
	if is[*types.Struct](t) {
		f.fill(f.deref(pointer), lit)
	} else {
		f.b.Scope(func() { f.b.Assign(f.deref(pointer).Value, f.composite(lit, t).Value) })
	}
	return pointer
}

// fill stores the elements of a literal in a struct, an array or a slice that is all zero.
func (f *function) fill(whole value, lit *ast.CompositeLit) {
	record, isStruct := whole.typ.Underlying().(*types.Struct)
	for i, expr := range f.elements(lit, record) {
		f.b.Scope(func() {
			switch element := f.expr(expr); {
			case !isStruct:
				f.store(f.element(whole, f.b.Literal(i)), element)
			case record.Field(i).Name() == "_":
				f.discard(element)
			default:
				f.store(f.field(whole, i), element)
			}
		})
	}
}

// elements yields the expressions of a literal, each with its index or field number.
func (f *function) elements(lit *ast.CompositeLit, record *types.Struct) iter.Seq2[int, ast.Expr] {
	return func(yield func(int, ast.Expr) bool) {
		i := 0
		for _, expr := range lit.Elts {
			if pair, keyed := expr.(*ast.KeyValueExpr); keyed {
				i, expr = f.keyNumber(pair.Key, record), pair.Value
			}
			if !yield(i, expr) {
				return
			}
			i++
		}
	}
}

func (f *function) keyNumber(key ast.Expr, record *types.Struct) (i int) {
	if record == nil {
		n, _ := constant.Int64Val(constant.ToInt(f.info.Types[key].Value))
		return int(n)
	}
	for record.Field(i).Name() != key.(*ast.Ident).Name {
		i++
	}
	return i
}

func (f *function) sliceLiteral(lit *ast.CompositeLit, t types.Type) value {
	length, keyed := 0, false
	for i, expr := range f.elements(lit, nil) {
		keyed = keyed || i >= len(lit.Elts) || lit.Elts[i] != expr
		length = max(length, i+1)
	}
	if keyed || length > mostPacked {
		slice := f.makeSlice(t, f.integer(length), f.integer(length))
		f.fill(slice, lit)
		return slice
	}
	var elements []value
	for _, expr := range lit.Elts {
		elements = append(elements, f.expr(expr))
	}
	return f.sliceOf(t, elements)
}

// mostPacked is the most elements that one call of a helper makes a slice of.
const mostPacked = 16

// sliceOf returns a new slice of the given elements.
func (f *function) sliceOf(t types.Type, elements []value) value {
	if len(elements) > mostPacked {
		slice := f.makeSlice(t, f.integer(len(elements)), f.integer(len(elements)))
		for i, element := range elements {
			f.b.Scope(func() { f.store(f.element(slice, f.b.Literal(i)), element) })
		}
		return slice
	}
	var args []subset.Value
	var params []reflect.Type
	for _, element := range elements {
		if !element.IsValid() || !types.IsInterface(elemOf(t)) { // the helper itself puts values in interfaces
			element = f.assignable(element, elemOf(t))
		}
		f.requireMethods(f.real(element.typ), f.real(elemOf(t)))
		args, params = append(args, element.Value), append(params, f.real(element.typ))
	}
	real, lineage := f.real(t), f.forged.lineage
	pack := f.helperFunc(params, []reflect.Type{real}, func(args []reflect.Value) []reflect.Value {
		slice := reflect.MakeSlice(real, len(args), len(args))
		for i, arg := range args {
			slice.Index(i).Set(lineage.fitted(arg, real.Elem()))
		}
		return []reflect.Value{slice}
	})
	return value{f.b.Call(pack, args...)[0], t}
}

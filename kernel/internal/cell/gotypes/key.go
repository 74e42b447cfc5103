package gotypes

import (
	"crypto/sha256"
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// Keys tells when two types are the same although they come from different runs
// of the type checker, as those of a cell that is run twice do.
type Keys struct {
	isSource func(*types.Package) bool
	digests  map[digestKey]string
	marks    map[*types.Named]string
}

type digestKey struct {
	named   *types.Named
	methods bool
}

// NewKeys returns keys that look into the named types of source packages, and know the others by name.
func NewKeys(isSource func(*types.Package) bool) *Keys {
	return &Keys{isSource, map[digestKey]string{}, map[*types.Named]string{}}
}

// Distinguish sets a local type apart from those of its name and place that have another mark.
func (k *Keys) Distinguish(t *types.Named, mark string) { k.marks[t] = mark }

// Identity returns a key that types share if their names, structures and method signatures are all the same.
func (k *Keys) Identity(t types.Type) string { return k.key(t, true) }

// Shape is Identity without the methods of concrete types. A value of one type is a value of any with its shape.
func (k *Keys) Shape(t types.Type) string { return k.key(t, false) }

func (k *Keys) key(t types.Type, methods bool) string {
	w := keyWriter{Keys: k, methods: methods}
	w.write(t)
	return w.String()
}

type keyWriter struct {
	*Keys
	strings.Builder
	methods bool
	seen    map[*types.Named]int // not nil while the definition of a named type is being written
}

func (w *keyWriter) write(t types.Type) {
	t = types.Unalias(t)
	switch t := t.(type) {
	case *types.Basic:
		w.WriteString(types.Typ[t.Kind()].Name())
		return
	case *types.TypeParam:
		fmt.Fprintf(w, "$%d", t.Index())
	case *types.Named:
		w.writeNamed(t.Origin())
	case *types.Array:
		fmt.Fprintf(w, "[%d]", t.Len())
	case *types.Chan:
		fmt.Fprintf(w, "chan%d", t.Dir())
	case *types.Signature:
		fmt.Fprintf(w, "func %t", t.Variadic())
	case *types.Struct:
		w.WriteString("struct")
		for i := range t.NumFields() {
			fmt.Fprintf(w, " %s %t %q", t.Field(i).Id(), t.Field(i).Embedded(), t.Tag(i))
		}
	case *types.Interface:
		w.WriteString("interface")
		for method := range t.Methods() {
			w.WriteString(" " + method.Id())
		}
	default:
		fmt.Fprintf(w, "%T", t)
	}
	w.WriteByte('(')
	for _, part := range parts(t) {
		w.write(part)
		w.WriteByte(',')
	}
	w.WriteByte(')')
}

func (w *keyWriter) writeNamed(t *types.Named) {
	obj := t.Obj()
	if obj.Pkg() != nil {
		w.WriteString(obj.Pkg().Path() + ".")
	}
	w.WriteString(obj.Name())
	switch index, seen := w.seen[t]; {
	case obj.Pkg() == nil || !w.isSource(obj.Pkg()):
	case seen:
		fmt.Fprintf(w, "^%d", index)
	case w.seen != nil:
		w.writeDefinition(t)
	default:
		w.WriteString(w.digest(t))
	}
}

func (w *keyWriter) digest(t *types.Named) string {
	key := digestKey{t, w.methods}
	if w.digests[key] == "" {
		whole := keyWriter{Keys: w.Keys, methods: w.methods, seen: map[*types.Named]int{}}
		whole.writeDefinition(t)
		sum := sha256.Sum256([]byte(whole.String()))
		w.digests[key] = fmt.Sprintf("#%x", sum[:12])
	}
	return w.digests[key]
}

func (w *keyWriter) writeDefinition(t *types.Named) {
	w.seen[t] = len(w.seen)
	if IsLocal(t) {
		fmt.Fprintf(w, "@%d%s", t.Obj().Pos(), w.marks[t])
	}
	w.WriteByte('=')
	w.write(t.Underlying())
	if !w.methods {
		return
	}
	byName := func(a, b *types.Func) int { return strings.Compare(a.Name(), b.Name()) }
	for _, method := range slices.SortedFunc(t.Methods(), byName) {
		fmt.Fprintf(w, ";%s %t", method.Name(), HasPointerReceiver(method))
		w.write(method.Type())
	}
}

// HasPointerReceiver reports whether a method is declared on a pointer.
func HasPointerReceiver(method *types.Func) bool {
	_, isPointer := types.Unalias(method.Signature().Recv().Type()).(*types.Pointer)
	return isPointer
}

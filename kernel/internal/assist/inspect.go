package assist

import (
	"cmp"
	"fmt"
	"go/doc/comment"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"gohsi/kernel/internal/cell"
	"gohsi/stdlib"
)

// Inspect explains the name at offset, or else the call that offset is in: its
// declaration, doc comment and members. It returns "" if there is neither.
func Inspect(session *cell.Session, source string, offset int) string {
	for _, at := range append([]int{offset}, calleesAround(source, offset)...) {
		start, end := nameAround(source, at)
		if !token.IsIdentifier(source[start:end]) {
			continue
		}
		s := analyze(session, source, start)
		if obj := s.object(); obj != nil {
			return s.explain(obj)
		}
	}
	return ""
}

// calleesAround returns the offsets of the names whose calls are open at
// offset, innermost first, and then of one whose call has just closed.
func calleesAround(source string, offset int) []int {
	tokens := lex(source[:offset])
	open := openBrackets(tokens)
	slices.Reverse(open)
	if last := len(tokens) - 1; last > 0 && tokens[last].token == token.RPAREN {
		if before := openBrackets(tokens[:last]); len(before) > 0 {
			open = append(open, before[len(before)-1])
		}
	}
	var offsets []int
	for _, i := range open {
		if i > 0 && tokens[i].token == token.LPAREN && tokens[i-1].token == token.IDENT {
			offsets = append(offsets, tokens[i-1].offset)
		}
	}
	return offsets
}

func (s site) object() types.Object {
	if s.ident == nil {
		return nil
	}
	if obj := s.Info.ObjectOf(s.ident); obj != nil {
		return obj
	}
	x := s.operand()
	if x == nil {
		return s.lookup(s.ident.Name)
	}
	for _, member := range s.members(x) {
		if member.Name() == s.ident.Name {
			return member
		}
	}
	return nil
}

func (s site) explain(obj types.Object) string {
	parts := []string{s.declaration(obj), s.doc(obj)}
	switch obj := obj.(type) {
	case *types.TypeName:
		parts = append(parts, s.listMembers(obj.Type()))
	case *types.Var:
		if t, ok := types.Unalias(pointee(obj.Type())).(*types.Named); ok {
			parts = append(parts, s.doc(t.Obj()))
		}
		parts = append(parts, s.listMembers(obj.Type()))
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "\n\n")
}

func (s site) declaration(obj types.Object) string {
	switch obj := obj.(type) {
	case *types.PkgName:
		return fmt.Sprintf("package %s // import %q", obj.Imported().Name(), obj.Imported().Path())
	case *types.Builtin:
		return cmp.Or(builtins[obj.Name()], "func "+obj.Name())
	case *types.Const:
		return fmt.Sprintf("%s = %v", types.ObjectString(obj, s.qualify), obj.Val())
	case *types.TypeName: // listMembers shows what can be used of a struct or an interface
		name := "type " + types.TypeString(obj.Type(), s.qualify)
		switch obj.Type().Underlying().(type) {
		case *types.Struct:
			return name + " struct"
		case *types.Interface:
			return name + " interface"
		}
	}
	return types.ObjectString(obj, s.qualify)
}

func (s site) doc(obj types.Object) string {
	text := cmp.Or(s.Doc(obj), stdlib.Doc(obj))
	// Taking every [Name] for a link removes its brackets, as go doc does.
	parser := comment.Parser{
		LookupSym:     func(string, string) bool { return true },
		LookupPackage: func(name string) (string, bool) { return name, true },
	}
	return strings.TrimSpace(string(new(comment.Printer).Text(parser.Parse(text))))
}

func (s site) listMembers(t types.Type) string {
	var lines []string
	for _, member := range membersOf(t, s.Package) {
		spelled := types.TypeString(member.Type(), s.qualify)
		if _, isMethod := member.(*types.Func); isMethod {
			lines = append(lines, "    ."+member.Name()+strings.TrimPrefix(spelled, "func"))
		} else {
			lines = append(lines, "    ."+member.Name()+" "+spelled)
		}
	}
	return strings.Join(lines, "\n")
}

package main

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/types"
	"maps"
	"slices"
	"strings"
)

// A stub is a package's API as Go source: declarations and doc comments, with
// no bodies. Unlike compiler export data it holds no file names, no private
// fields and no platform's constants, so it is the same everywhere.
type stub struct {
	program *program
	pkg     *types.Package
	require func(types.Object)
	imports map[string]bool
	decls   map[string]string
	sealing map[string]bool // names of the private methods that the package's interfaces ask for
}

// writeStubs returns a stub for each exposed package, by import path, and one
// for each other package with just the types that those mention.
func writeStubs(p *program) map[string]string {
	var queue []types.Object
	seen := map[types.Object]bool{}
	require := func(obj types.Object) {
		if obj.Pkg() != nil && !seen[obj] {
			seen[obj] = true
			queue = append(queue, obj)
		}
	}
	for _, pkg := range p.exposed {
		for _, obj := range exported(pkg) {
			require(obj)
		}
	}
	stubs := map[*types.Package]*stub{}
	for i := 0; i < len(queue); i++ {
		obj, pkg := queue[i], queue[i].Pkg()
		if stubs[pkg] == nil {
			stubs[pkg] = &stub{p, pkg, require, map[string]bool{}, map[string]string{}, sealingMethods(pkg)}
		}
		stubs[pkg].decls[obj.Name()] = stubs[pkg].doc(obj) + stubs[pkg].declare(obj)
	}
	sources := map[string]string{}
	for pkg, s := range stubs {
		sources[pkg.Path()] = s.source()
	}
	return sources
}

func exported(pkg *types.Package) []types.Object {
	var objects []types.Object
	for _, name := range pkg.Scope().Names() {
		if obj := pkg.Scope().Lookup(name); obj.Exported() {
			objects = append(objects, obj)
		}
	}
	return objects
}

func sealingMethods(pkg *types.Package) map[string]bool {
	names := map[string]bool{}
	for _, name := range pkg.Scope().Names() {
		if iface, ok := pkg.Scope().Lookup(name).Type().Underlying().(*types.Interface); ok {
			for method := range iface.Methods() {
				names[method.Name()] = true
			}
		}
	}
	return names
}

func (s *stub) source() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%spackage %s\n", s.comment(s.program.packageDoc[s.pkg.Path()]), s.pkg.Name())
	for _, path := range slices.Sorted(maps.Keys(s.imports)) {
		fmt.Fprintf(&b, "import _%s %q\n", identifier(path), path)
	}
	for _, name := range slices.Sorted(maps.Keys(s.decls)) {
		fmt.Fprintf(&b, "\n%s\n", s.decls[name])
	}
	return b.String()
}

func (s *stub) doc(obj types.Object) string { return s.comment(s.program.docs[obj.Pos()]) }

// comment keeps the whole of our own comments, and the first paragraph of others.
func (s *stub) comment(group *ast.CommentGroup) string {
	text := strings.TrimSpace(group.Text())
	if !isOwn(s.pkg.Path()) {
		text, _, _ = strings.Cut(text, "\n\n")
	}
	if text == "" {
		return ""
	}
	return "// " + strings.ReplaceAll(text, "\n", "\n// ") + "\n"
}

func (s *stub) declare(obj types.Object) string {
	switch obj := obj.(type) {
	case *types.Const:
		if isUntyped(obj) {
			return fmt.Sprintf("const %s = %s", obj.Name(), constantValue(obj))
		}
		return fmt.Sprintf("const %s %s = %s", obj.Name(), s.spell(obj.Type()), constantValue(obj))
	case *types.Var:
		return fmt.Sprintf("var %s %s", obj.Name(), s.spell(obj.Type()))
	case *types.Func:
		if isGeneric(obj) { // the checker insists on a body, though it does not read it
			return "func " + s.signature(obj) + " {}"
		}
		return "func " + s.signature(obj)
	}
	if alias, ok := obj.Type().(*types.Alias); ok {
		return fmt.Sprintf("type %s%s = %s", obj.Name(), s.typeParams(alias.TypeParams()), s.spell(alias.Rhs()))
	}
	return s.declareNamed(obj.Type().(*types.Named))
}

// constantValue writes out floating-point values. The rest may differ by
// platform, so stdlib fills them in from the compiled symbols.
func constantValue(c *types.Const) string {
	switch basic := c.Type().Underlying().(*types.Basic); {
	case basic.Info()&types.IsFloat != 0:
		return floatLiteral(c.Val())
	case basic.Kind() == types.UntypedRune:
		return "compiledRune"
	default:
		return "compiled"
	}
}

func floatLiteral(value constant.Value) string {
	text := value.ExactString()
	if !strings.Contains(text, ".") {
		text += ".0"
	}
	return text
}

func isUntyped(c *types.Const) bool {
	basic, ok := c.Type().(*types.Basic)
	return ok && basic.Info()&types.IsUntyped != 0
}

func (s *stub) declareNamed(named *types.Named) string {
	var b strings.Builder
	name := named.Obj().Name()
	fmt.Fprintf(&b, "type %s%s ", name, s.typeParams(named.TypeParams()))
	switch underlying := named.Underlying().(type) {
	case *types.Struct:
		b.WriteString(s.structBody(name, underlying))
	case *types.Interface:
		b.WriteString(s.interfaceBody(underlying))
	default:
		b.WriteString(s.spell(underlying))
	}
	for method := range named.Methods() {
		if method.Exported() || s.sealing[method.Name()] {
			receiver := method.Signature().Recv()
			fmt.Fprintf(&b, "\n\n%sfunc (%s %s) %s", s.doc(method), receiver.Name(), s.spell(receiver.Type()), s.signature(method))
		}
	}
	return b.String()
}

// structBody folds the private fields into one, which keeps the struct as
// comparable, and as closed to literals and conversions, as it was.
func (s *stub) structBody(name string, fields *types.Struct) string {
	var b strings.Builder
	b.WriteString("struct {\n")
	private := ""
	for i := range fields.NumFields() {
		field := fields.Field(i)
		switch {
		case s.pkg.Path() == "syscall": // its fields differ by platform
			private = "[0]func()"
		case field.Embedded() && (field.Exported() || promotes(field.Type())):
			fmt.Fprintf(&b, "%s\n", s.spell(field.Type()))
		case field.Exported():
			fmt.Fprintf(&b, "%s%s %s\n", s.doc(field), field.Name(), s.spell(field.Type()))
		case !types.Comparable(field.Type()):
			private = "[]byte"
		case private == "":
			private = "uintptr"
		}
	}
	if private != "" {
		fmt.Fprintf(&b, "private%s %s\n", name, private)
	}
	return b.String() + "}"
}

// promotes reports whether embedding t may add a method or an exported field.
func promotes(t types.Type) bool {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	if fields, ok := t.Underlying().(*types.Struct); ok {
		for field := range fields.Fields() {
			if field.Exported() || field.Embedded() {
				return true
			}
		}
	}
	return types.IsInterface(t) || types.NewMethodSet(types.NewPointer(t)).Len() > 0
}

func (s *stub) interfaceBody(iface *types.Interface) string {
	var b strings.Builder
	b.WriteString("interface {\n")
	for embedded := range iface.EmbeddedTypes() {
		fmt.Fprintf(&b, "%s\n", s.spell(embedded))
	}
	for method := range iface.ExplicitMethods() {
		fmt.Fprintf(&b, "%s%s\n", s.doc(method), s.signature(method))
	}
	return b.String() + "}"
}

func (s *stub) typeParams(list *types.TypeParamList) string {
	if list.Len() == 0 {
		return ""
	}
	var params []string
	for param := range list.TypeParams() {
		params = append(params, param.Obj().Name()+" "+s.spell(param.Constraint()))
	}
	return "[" + strings.Join(params, ", ") + "]"
}

func (s *stub) signature(f *types.Func) string {
	return f.Name() + strings.TrimPrefix(s.spell(f.Type()), "func")
}

// spell returns t as source, and asks for the declarations that it mentions.
func (s *stub) spell(t types.Type) string {
	eachName(t, s.require)
	return types.TypeString(t, func(pkg *types.Package) string {
		if pkg == s.pkg {
			return ""
		}
		s.imports[pkg.Path()] = true
		return "_" + identifier(pkg.Path())
	})
}

// eachName visits the declared types that the spelling of t mentions.
func eachName(t types.Type, visit func(types.Object)) {
	var parts []types.Type
	switch t := t.(type) {
	case interface {
		Obj() *types.TypeName
		TypeArgs() *types.TypeList
	}:
		visit(t.Obj())
		parts = slices.Collect(t.TypeArgs().Types())
	case *types.Map:
		parts = []types.Type{t.Key(), t.Elem()}
	case interface{ Elem() types.Type }:
		parts = []types.Type{t.Elem()}
	case *types.Signature:
		parts = []types.Type{t.Params(), t.Results()}
		for param := range t.TypeParams().TypeParams() {
			parts = append(parts, param.Constraint())
		}
	case *types.Tuple:
		for v := range t.Variables() {
			parts = append(parts, v.Type())
		}
	case *types.Struct:
		for field := range t.Fields() {
			parts = append(parts, field.Type())
		}
	case *types.Interface:
		parts = slices.Collect(t.EmbeddedTypes())
		for method := range t.ExplicitMethods() {
			parts = append(parts, method.Type())
		}
	case *types.Union:
		for term := range t.Terms() {
			parts = append(parts, term.Type())
		}
	}
	for _, part := range parts {
		eachName(part, visit)
	}
}

package lower

import (
	"cmp"
	"go/types"
	"reflect"
	"slices"
	"sync"

	"gohsi/kernel/internal/cell/rtype"
	"gohsi/kernel/internal/cell/vm"
	"gohsi/stdlib"
)

type symbols struct {
	overrides map[string]map[string]reflect.Value
	byPath    map[string]map[string]reflect.Value
}

func (s symbols) of(path string) map[string]reflect.Value {
	if s.byPath[path] == nil {
		s.byPath[path] = stdlib.Symbols(path)
	}
	return s.byPath[path]
}

// compiledSymbol returns a function or an addressable variable of a compiled package.
func (c *Compiler) compiledSymbol(obj types.Object) reflect.Value {
	path, name := obj.Pkg().Path(), obj.Name()
	if path == "runtime" && (name == "Callers" || name == "FuncForPC") {
		c.refuse("runtime.%s would describe the interpreter, not the cell; runtime.Caller gives a cell's lines", name)
	}
	symbol, found := c.symbols.overrides[path][name]
	if !found {
		symbol, found = vm.Override(path + "." + name)
	}
	if !found {
		symbol, found = c.symbols.of(path)[name]
	}
	if !found {
		c.refuse("%s.%s is not built into the kernel", obj.Pkg().Name(), name)
	}
	compiledTypes.note(symbol.Type())
	return vm.Guarded(path+"."+name, symbol)
}

// compiledMethod returns a method of a compiled type as a function that takes the receiver first.
func (c *Compiler) compiledMethod(receiver types.Type, name string) reflect.Value {
	named := namedOf(receiver).Obj()
	fullName := named.Pkg().Path() + "." + named.Name() + "." + name
	if override, found := vm.Override(fullName); found {
		return vm.Guarded(fullName, override)
	}
	method, found := c.real(receiver).MethodByName(name)
	if !found {
		c.refuse("the method %s of %s is not built into the kernel", name, named.Name())
	}
	compiledTypes.note(method.Type)
	return vm.Guarded(fullName, method.Func)
}

func (c *Compiler) compiledType(obj *types.TypeName) reflect.Type {
	path := obj.Pkg().Path()
	if symbol, exported := c.symbols.of(path)[obj.Name()]; exported {
		return symbol.Type().Elem()
	}
	found := compiledTypes.find(path, obj.Name())
	if found == nil {
		c.refuse("the type %s.%s is not built into the kernel", obj.Pkg().Name(), obj.Name())
	}
	return found
}

// compiledStruct returns the compiled type that declares a struct, as for type Date time.Time, or nil.
// Only that type knows the private fields and the tags.
func (c *Compiler) compiledStruct(t *types.Struct) reflect.Type {
	if t.NumFields() == 0 || t.Field(0).Pkg() == nil || c.state.IsSource(t.Field(0).Pkg()) {
		return nil
	}
	scope := t.Field(0).Pkg().Scope()
	for _, name := range scope.Names() {
		if obj, ok := scope.Lookup(name).(*types.TypeName); ok && obj.Type().Underlying() == t && !isGeneric(obj.Type()) {
			return c.compiledType(obj)
		}
	}
	if !t.Field(t.NumFields() - 1).Exported() {
		c.refuse("a type cannot be defined as a generic struct of package %s; embed it in a struct instead", t.Field(0).Pkg().Name())
	}
	return nil
}

func isGeneric(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.TypeParams().Len() > 0
}

// A typeIndex finds the compiled types that have no symbol, being private or in a package
// that cells cannot import, among the types that the symbols lead to.
type typeIndex struct {
	sync.Mutex
	byName      map[string]reflect.Type
	seen        map[reflect.Type]bool
	methodsToDo []reflect.Type
}

var compiledTypes = typeIndex{byName: map[string]reflect.Type{}, seen: map[reflect.Type]bool{}}

func (x *typeIndex) note(t reflect.Type) {
	x.Lock()
	defer x.Unlock()
	x.add(t)
}

func (x *typeIndex) add(t reflect.Type) {
	if x.seen[t] {
		return
	}
	x.seen[t] = true
	if t.Name() != "" {
		x.byName[t.PkgPath()+"."+t.Name()] = t
		x.methodsToDo = append(x.methodsToDo, t)
	}
	for _, part := range rtype.Parts(t) {
		x.add(part)
	}
}

// find searches the packages nearest to path first.
func (x *typeIndex) find(path, name string) reflect.Type {
	x.Lock()
	defer x.Unlock()
	key := path + "." + name
	if x.byName[key] != nil {
		return x.byName[key]
	}
	paths := stdlib.Paths()
	slices.SortStableFunc(paths, func(a, b string) int { return cmp.Compare(sharedPrefix(b, path), sharedPrefix(a, path)) })
	for _, near := range paths {
		for _, symbol := range stdlib.Symbols(near) {
			x.add(symbol.Type())
		}
		for x.byName[key] == nil && len(x.methodsToDo) > 0 {
			x.addMethodsOfNext()
		}
		if x.byName[key] != nil {
			break
		}
	}
	return x.byName[key]
}

func (x *typeIndex) addMethodsOfNext() {
	t := x.methodsToDo[0]
	x.methodsToDo = x.methodsToDo[1:]
	if t.Kind() != reflect.Interface {
		t = reflect.PointerTo(t)
	}
	for method := range t.Methods() {
		x.add(method.Type)
	}
}

func sharedPrefix(a, b string) (n int) {
	for n < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}
	return n
}

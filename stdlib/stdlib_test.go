package stdlib

import (
	"go/constant"
	"go/token"
	"go/types"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"
)

func lookup(t *testing.T, path, name string) types.Object {
	t.Helper()
	pkg, err := Import(path)
	if err != nil {
		t.Fatal(err)
	}
	owner, member, isMember := strings.Cut(name, ".")
	obj := pkg.Scope().Lookup(owner)
	if isMember {
		obj, _, _ = types.LookupFieldOrMethod(obj.Type(), true, nil, member)
	}
	if obj == nil {
		t.Fatalf("%s has no %s", path, name)
	}
	return obj
}

// The compiler, through reflect, is the judge of the type data.
func TestTypesAgreeWithCompiledSymbols(t *testing.T) {
	for _, path := range Paths() {
		for name, value := range Symbols(path) {
			switch obj := lookup(t, path, name).(type) {
			case *types.Func:
				if got, want := obj.Signature().Params().Len(), value.Type().NumIn(); got != want {
					t.Errorf("%s.%s has %d parameters, want %d", path, name, got, want)
				}
			case *types.Var:
				if !value.CanSet() {
					t.Errorf("%s.%s cannot be assigned", path, name)
				}
			case *types.TypeName:
				compareType(t, obj.Type(), value.Type().Elem())
			}
		}
	}
}

func compareType(t *testing.T, checked types.Type, compiled reflect.Type) {
	t.Helper()
	if types.Comparable(checked) != compiled.Comparable() {
		t.Errorf("%v: comparable is %v", checked, !compiled.Comparable())
	}
	var members []string
	for method := range reflect.PointerTo(compiled).Methods() {
		members = append(members, method.Name)
	}
	if compiled.Kind() == reflect.Struct {
		for _, field := range reflect.VisibleFields(compiled) {
			members = append(members, field.Name)
		}
	}
	for _, name := range members {
		if obj, _, _ := types.LookupFieldOrMethod(checked, true, nil, name); obj == nil && token.IsExported(name) {
			t.Errorf("%v lacks %s", checked, name)
		}
	}
}

func TestConstants(t *testing.T) {
	for _, c := range []struct {
		path, name, kind string
		want             constant.Value
	}{
		{"os", "O_CREATE", "int", constant.MakeInt64(int64(os.O_CREATE))},
		{"path/filepath", "Separator", "untyped rune", constant.MakeInt64(filepath.Separator)},
		{"runtime", "GOOS", "string", constant.MakeString(runtime.GOOS)},
		{"math", "MinInt64", "untyped int", constant.MakeInt64(math.MinInt64)},
		{"math", "MaxUint64", "untyped int", constant.MakeUint64(math.MaxUint64)},
		{"math", "MaxFloat64", "untyped float", constant.MakeFloat64(math.MaxFloat64)},
		{"math", "SmallestNonzeroFloat64", "untyped float", constant.MakeFloat64(math.SmallestNonzeroFloat64)},
		{"time", "Second", "time.Duration", constant.MakeInt64(1e9)},
	} {
		got := lookup(t, c.path, c.name).(*types.Const)
		if got.Type().String() != c.kind || !constant.Compare(got.Val(), token.EQL, c.want) {
			t.Errorf("%v = %v, want %s %v", got, got.Val(), c.kind, c.want)
		}
	}
	pi := Symbols("math")["Pi"].Interface().(constant.Value)
	if rounded, exact := constant.Float64Val(pi); rounded != math.Pi || exact {
		t.Errorf("Pi = %v, want more digits than a float64 has", pi.ExactString())
	}
}

func TestGenericsHaveTypesButNoSymbols(t *testing.T) {
	if n := lookup(t, "slices", "Sort").(*types.Func).Signature().TypeParams().Len(); n != 2 {
		t.Errorf("slices.Sort has %d type parameters, want 2", n)
	}
	if Symbols("slices")["Sort"].IsValid() {
		t.Error("slices.Sort has a symbol")
	}
}

func TestOtherPackagesAreRefused(t *testing.T) {
	for _, path := range []string{"syscall", "unsafe", "plugin", "no/such"} {
		if _, err := Import(path); err == nil || Symbols(path) != nil {
			t.Errorf("%s can be imported", path)
		}
	}
}

func TestDoc(t *testing.T) {
	for _, c := range []struct{ path, name, prefix string }{
		{"strings", "Fields", "Fields "},
		{"strings", "Builder", "A Builder "},
		{"strings", "Builder.Len", "Len "},
		{"net/http", "Request.Method", "Method "},
		{"sort", "Interface.Swap", "Swap "},
		{"gohsi/stdlib/display", "Show", "Show "},
	} {
		if got := Doc(lookup(t, c.path, c.name)); !strings.HasPrefix(got, c.prefix) {
			t.Errorf("Doc(%s.%s) = %q", c.path, c.name, got)
		}
	}
}

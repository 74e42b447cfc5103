package rtype

import (
	"encoding/json"
	"fmt"
	"image"
	"io"
	"reflect"
	"runtime"
	"testing"
	"time"
)

func TestTheRunTimeIsAsMirrored(t *testing.T) {
	if err := Verify(); err != nil {
		t.Fatal(err)
	}
}

func TestARecursiveStructWithMethodsIsReal(t *testing.T) {
	type layout struct {
		Depth  int
		Next   *byte
		hidden string
	}
	draft := NewDraft(Spec{String: "main.Node", PkgPath: "main", Named: true, Layout: reflect.TypeFor[layout](), Methods: 1})
	draft.SetFields([]reflect.StructField{
		{Name: "Depth", Type: reflect.TypeFor[int](), Tag: `json:"depth"`},
		{Name: "Next", Type: reflect.PointerTo(draft.Type())},
		{Name: "hidden", PkgPath: "main", Type: reflect.TypeFor[string]()},
	})
	err := draft.SetMethods([]Method{{
		Name:      "Error",
		Type:      reflect.TypeFor[func() string](),
		OnPointer: reflect.ValueOf(func(n *layout) string { return "node " + n.hidden }),
	}})
	if err != nil {
		t.Fatal(err)
	}
	node := View(reflect.ValueOf(layout{Depth: 2, hidden: "h"}), draft.Type())
	runtime.GC()
	encoded, err := json.Marshal(node.Interface())
	got := fmt.Sprintf("%T %+v %v %s %v", node.Interface(), node.Interface(), node.Addr().Interface(), encoded, err)
	if want := `main.Node {Depth:2 Next:<nil> hidden:h} node h {"depth":2,"Next":null} <nil>`; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestEveryTrampolineReachesItsOwnTarget(t *testing.T) {
	for _, i := range []int64{1000, 4097, 21845, trampolineCount - 1} {
		before := trampolinesUsed.Swap(i)
		draft := NewDraft(Spec{String: "p.T", Named: true, Layout: reflect.TypeFor[int](), Methods: 1})
		name := reflect.ValueOf(func(*int) string { return fmt.Sprint(i) })
		methods := []Method{{Name: "String", Type: reflect.TypeFor[func() string](), OnPointer: name}}
		if err := draft.SetMethods(methods); err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(reflect.New(draft.Type()).Interface()); got != fmt.Sprint(i) {
			t.Errorf("trampoline %d reached %s", i, got)
		}
		if _, err := codeOf(name); (err != nil) != (i == trampolineCount-1) {
			t.Errorf("after trampoline %d: %v", i, err)
		}
		trampolinesUsed.Store(before)
	}
}

func TestErasureKeepsTheLayoutAndDropsTheRest(t *testing.T) {
	type tree map[string]tree
	type state func() state
	type list struct {
		next  *list
		items [2]io.Reader
	}
	for _, value := range []any{time.Second, time.Time{}, tree{}, state(nil), list{next: nil, items: [2]io.Reader{}}, fmt.Printf, make(<-chan error)} {
		original := reflect.TypeOf(value)
		erased := Erase(original)
		if erased.Size() != original.Size() || erased.Comparable() != original.Comparable() ||
			erased.NumMethod() != 0 || Erase(erased) != erased {
			t.Errorf("%v is erased to %v", original, erased)
		}
	}
}

func TestErasedMapsAndInterfacesAgreeWithCompiledOnes(t *testing.T) {
	compiled := map[any]int{}
	for i := range 100 {
		compiled[image.Pt(i, i)] = i
	}
	erased := View(reflect.ValueOf(compiled), Erase(reflect.TypeOf(compiled)))
	var key any = image.Pt(7, 7)
	if got := erased.MapIndex(View(reflect.ValueOf(&key).Elem(), erased.Type().Key())); !got.IsValid() || got.Int() != 7 {
		t.Errorf("found %v under %v", got, key)
	}
}

package rtype

import (
	"fmt"
	"reflect"
	"runtime"
	"sync"
	"unsafe"
)

// Verify reports whether the Go run time that this binary was built with lays
// out its types as this package believes.
var Verify = sync.OnceValue(func() (err error) {
	refusal := fmt.Errorf("the kernel cannot run cells when built with %s; build it with Go 1.26, which install.sh and pip fetch by themselves", runtime.Version())
	defer func() {
		if recover() != nil {
			err = refusal
		}
	}()
	if !compiledTypesMatch() || !madeFuncsMatch() || !methodsWork() {
		return refusal
	}
	return nil
})

// Probes are compiled types of which everything is known.
type (
	probeMap    map[int16]string
	probeFunc   func(int, string) bool
	probeChan   <-chan int
	probeArray  [3]int
	probeSlice  []int
	probeStruct struct{ A, B int }
)

func (probeStruct) String() string { return "" }

// inspect returns the descriptor of T, and the uncommon part that follows it.
func inspect[T, Descriptor any]() (*Descriptor, *uncommon) {
	both := (*struct {
		descriptor Descriptor
		uncommon   uncommon
	})(unsafe.Pointer(headerOf(reflect.TypeFor[T]())))
	return &both.descriptor, &both.uncommon
}

func compiledTypesMatch() bool {
	integer := headerOf(reflect.TypeFor[int]())
	record, ours := inspect[probeStruct, structType]()
	table, afterMap := inspect[probeMap, mapType]()
	function, afterFunc := inspect[probeFunc, funcType]()
	channel, afterChan := inspect[probeChan, chanType]()
	array, afterArray := inspect[probeArray, arrayType]()
	slice, afterSlice := inspect[probeSlice, elemType]()
	iface, _ := inspect[fmt.Stringer, interfaceType]()
	for _, after := range []*uncommon{afterMap, afterFunc, afterChan, afterArray, afterSlice} {
		if after.pkgPath != ours.pkgPath {
			return false
		}
	}
	const named = flagUncommon | flagNamed
	return record.size == 16 && reflect.Kind(record.kind) == reflect.Struct && record.flags&(named|flagDirect) == named &&
		len(record.fields) == 2 && record.fields[1].typ == integer && record.fields[1].start == 8 && ours.exportedCount == 1 &&
		table.flags&flagDirect != 0 && table.key.size == 2 && table.elem.size == 16 &&
		function.inCount == 2 && function.outCount == 1 &&
		channel.elem == integer && array.elem == integer && array.length == 3 && slice.elem == integer &&
		len(iface.methods) == 1
}

func madeFuncsMatch() bool {
	t := reflect.TypeFor[probeFunc]()
	made := reflect.MakeFunc(t, func([]reflect.Value) []reflect.Value { return make([]reflect.Value, 7) })
	return (*(**madeFunc)(addressOf(made))).typ == headerOf(t) && len(Implementation(made)(nil)) == 7
}

func methodsWork() bool {
	draft := NewDraft(Spec{String: "probe.T", PkgPath: "probe", Named: true, Layout: reflect.TypeFor[string](), Methods: 1})
	err := draft.SetMethods([]Method{{
		Name:      "String",
		Type:      reflect.TypeFor[func() string](),
		OnValue:   reflect.ValueOf(func(s string) string { return s + "!" }),
		OnPointer: reflect.ValueOf(func(s *string) string { return *s + "!" }),
	}})
	if err != nil {
		return false
	}
	value := View(reflect.ValueOf("ok"), draft.Type()).Interface().(fmt.Stringer)
	parts := (*words)(unsafe.Pointer(&value))
	code := InterfaceMethod(parts.table, 0)
	return (*methodTable)(parts.table).typ == draft.header && draft.Type().Name() == "T" &&
		value.String() == "ok!" && (*(*func(unsafe.Pointer) string)(unsafe.Pointer(&code)))(parts.data) == "ok!"
}

package lower

import (
	"go/ast"
	"go/types"
	"reflect"
	"unsafe"
)

// measure gives a size that depends on type parameters. The checker has folded the others.
func (f *function) measure(name string, operand ast.Expr) value {
	t := f.real(f.typeOf(operand))
	size := t.Size()
	switch name {
	case "Alignof":
		size = uintptr(t.Align())
	case "Offsetof":
		selector := ast.Unparen(operand).(*ast.SelectorExpr)
		record := f.real(f.typeOf(selector.X))
		if size = 0; record.Kind() == reflect.Pointer {
			record = record.Elem()
		}
		for _, i := range f.info.Selections[selector].Index() {
			size, record = size+record.Field(i).Offset, record.Field(i).Type
		}
	}
	return value{f.b.Literal(size), types.Typ[types.Uintptr]}
}

func (f *function) unsafeValue(name string, t types.Type, args []value) value {
	if !args[0].IsValid() {
		args[0] = f.zero(types.Typ[types.UnsafePointer])
	}
	if len(args) == 2 {
		args[1] = f.toInt(args[1])
	}
	compiled := map[string]any{
		"Add":        func(p unsafe.Pointer, n int) unsafe.Pointer { return unsafe.Add(p, n) },
		"Slice":      func(p *struct{}, n int) []struct{} { return unsafe.Slice(p, n) },
		"SliceData":  func(s sliceHeader) unsafe.Pointer { return s.data },
		"String":     func(p *byte, n int) string { return unsafe.String(p, n) },
		"StringData": func(s string) *byte { return unsafe.StringData(s) },
	}
	return f.host(t, compiled[name], operandsOf(args)...)
}

package rtype

import (
	"cmp"
	"go/token"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// A Draft is a new type whose parts are filled in later, so that they can refer to it.
// No value of the type may exist before then.
type Draft struct {
	header   *header
	uncommon *uncommon
	params   []*header
	methods  []method
	pointer  *Draft
}

// A Spec describes a new type.
type Spec struct {
	String  string // as %T prints it
	PkgPath string
	Named   bool
	// Layout is of the new type's kind, and stands in for it in size, pointers,
	// comparison, field offsets and number of parameters.
	Layout reflect.Type
	// Methods is the most methods that the type, or a pointer to it, will have.
	Methods int
}

// NewDraft begins a type.
func NewDraft(spec Spec) *Draft {
	d := allocate(spec)
	if spec.Methods > 0 {
		d.pointer = allocate(Spec{String: "*" + spec.String, Layout: reflect.TypeFor[*byte](), Methods: spec.Methods})
		d.pointer.setElem(d.Type())
		d.header.pointerTo = typeOffset(d.pointer.Type())
	}
	return d
}

func allocate(spec Spec) *Draft {
	params := 0
	if spec.Layout.Kind() == reflect.Func {
		params = spec.Layout.NumIn() + spec.Layout.NumOut()
	}
	block := reflect.New(reflect.StructOf([]reflect.StructField{
		{Name: "Descriptor", Type: descriptorOf(spec.Layout.Kind())},
		{Name: "Uncommon", Type: reflect.TypeFor[uncommon]()},
		{Name: "Params", Type: reflect.ArrayOf(params, reflect.TypeFor[*header]())},
		{Name: "Methods", Type: reflect.ArrayOf(spec.Methods, reflect.TypeFor[method]())},
	})).Elem()
	d := &Draft{
		header:   (*header)(block.Addr().UnsafePointer()),
		uncommon: block.Field(1).Addr().Interface().(*uncommon),
		params:   block.Field(2).Slice(0, params).Interface().([]*header),
		methods:  block.Field(3).Slice(0, spec.Methods).Interface().([]method),
	}
	d.uncommon.methodsStart = uint32(block.Field(3).UnsafeAddr() - block.Field(1).UnsafeAddr())
	if spec.PkgPath != "" {
		d.uncommon.pkgPath = label{text: spec.PkgPath}.offset()
	}

	h := d.header
	*h = *headerOf(spec.Layout)
	h.hash, h.name, h.pointerTo = rand.Uint32(), label{text: spec.String}.offset(), 0
	h.flags = h.flags&^(flagExtraStar|flagNamed) | flagUncommon
	if spec.Named {
		h.flags |= flagNamed
	}
	d.SetUnderlying(spec.Layout)
	typeOffset(d.Type()) // interface values do not keep their types alive
	return d
}

// Type returns the new type.
func (d *Draft) Type() reflect.Type { return d.header.asType() }

// SetUnderlying gives the type the elements, keys, fields or parameters of t.
func (d *Draft) SetUnderlying(t reflect.Type) {
	descriptor, own := descriptorOf(t.Kind()), *d.header
	source := reflect.NewAt(descriptor, unsafe.Pointer(headerOf(t))).Elem()
	reflect.NewAt(descriptor, unsafe.Pointer(d.header)).Elem().Set(source)
	*d.header = own
	if t.Kind() == reflect.Func {
		for i, param := range slices.AppendSeq(slices.Collect(t.Ins()), t.Outs()) {
			d.params[i] = headerOf(param)
		}
	}
}

func (d *Draft) setElem(t reflect.Type) { (*elemType)(unsafe.Pointer(d.header)).elem = headerOf(t) }

// SetFields completes a struct. The offsets stay those of the layout.
func (d *Draft) SetFields(fields []reflect.StructField) {
	descriptor := (*structType)(unsafe.Pointer(d.header))
	complete := slices.Clone(descriptor.fields)
	for i, field := range fields {
		complete[i].name = label{text: field.Name, tag: string(field.Tag), embedded: field.Anonymous}.encode()
		complete[i].typ = headerOf(field.Type)
		if field.PkgPath != "" {
			descriptor.pkgPath = label{text: field.PkgPath}.encode()
		}
	}
	descriptor.fields = complete
}

// A Method belongs to an interface or to a concrete type.
type Method struct {
	Name    string
	PkgPath string       // of a private name
	Type    reflect.Type // without the receiver
	// The functions of a concrete type's method take the receiver first.
	// OnValue is the zero Value if only a pointer has the method.
	OnValue, OnPointer reflect.Value
}

func (m Method) nameOffset() offset { return label{text: m.Name, pkgPath: m.PkgPath}.offset() }

// sorted returns methods in the order in which the run time matches types against interfaces.
func sorted(methods []Method) []Method {
	private := func(m Method) int {
		if token.IsExported(m.Name) {
			return 0
		}
		return 1
	}
	return slices.SortedFunc(slices.Values(methods), func(a, b Method) int {
		return cmp.Or(private(a)-private(b), strings.Compare(a.Name, b.Name), strings.Compare(a.PkgPath, b.PkgPath))
	})
}

// SetInterface completes an interface.
func (d *Draft) SetInterface(methods []Method) {
	descriptor := (*interfaceType)(unsafe.Pointer(d.header))
	descriptor.methods = nil
	for _, m := range sorted(methods) {
		descriptor.methods = append(descriptor.methods, interfaceMethod{m.nameOffset(), typeOffset(m.Type)})
	}
}

// SetMethods gives a concrete type, and the pointer to it, their methods.
func (d *Draft) SetMethods(methods []Method) error {
	for _, m := range sorted(methods) {
		onPointer, err := codeOf(m.OnPointer)
		if err != nil {
			return err
		}
		d.pointer.addMethod(m, onPointer, onPointer)
		if !m.OnValue.IsValid() {
			continue
		}
		onValue, err := codeOf(m.OnValue)
		if err != nil {
			return err
		}
		if d.header.flags&flagDirect != 0 {
			d.addMethod(m, onValue, onValue)
		} else {
			d.addMethod(m, onPointer, onValue)
		}
	}
	return nil
}

func (d *Draft) addMethod(m Method, interfaceCode, directCode offset) {
	d.methods[d.uncommon.methodCount] = method{m.nameOffset(), typeOffset(m.Type), interfaceCode, directCode}
	d.uncommon.methodCount++
	if token.IsExported(m.Name) {
		d.uncommon.exportedCount++
	}
}

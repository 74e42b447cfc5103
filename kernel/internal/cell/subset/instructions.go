package subset

import (
	"fmt"
	"go/token"
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"gohsi/kernel/internal/cell/rtype"
	"gohsi/kernel/internal/cell/tight"
)

// Assign copies src to dst.
func (b *Builder) Assign(dst, src Value) {
	mustMatch(dst.Type, src.Type)
	b.emit(tight.Assign(dst.place, src.place), "%s = %s", dst, src)
}

// mustMatch stands in for yaegi's own check, which goes by the names of types.
func mustMatch(want, got reflect.Type) {
	if want != got {
		panic(fmt.Sprintf("an operand of type %v stands where %v is needed", got, want))
	}
}

// Move is Assign for a src that is not used again. If src was just computed, it is computed into dst instead.
func (b *Builder) Move(dst, src Value) {
	if src.class != temporary || b.last.result != src.text || b.last.end != len(b.body) {
		b.Assign(dst, src)
		return
	}
	mustMatch(dst.Type, src.Type)
	b.body = b.body[:len(b.body)-1]
	b.emit(b.last.into(dst.place), "%s = %s", dst, Value{text: b.last.expression})
	b.last = operation{}
}

// Copy returns an operand that keeps the value that v has now.
func (b *Builder) Copy(v Value) Value {
	if v.class == temporary || v.class == constant {
		return v
	}
	return b.Stored(v)
}

// Stored returns a new temporary that holds v.
func (b *Builder) Stored(v Value) Value {
	t := b.Temp(v.Type)
	b.Assign(t, v)
	t.notNil = v.notNil
	return t
}

// Cheap returns v in a form that costs little to use more than once.
func (b *Builder) Cheap(v Value) Value {
	if v.class == path && !v.IsVariable() {
		return b.Stored(v)
	}
	return v
}

// Variable returns a variable that holds v, and that may be read any number of times.
func (b *Builder) Variable(v Value) Value {
	if v.class != variable {
		v = b.unfolded(b.Copy(v))
		v.class = variable
	}
	return v
}

// unfolded keeps a constant from yaegi's constant folding, which has rules of its own.
func (b *Builder) unfolded(v Value) Value {
	if v.class == constant {
		return b.Stored(v)
	}
	return v
}

// infix prepares the operands of an operator, and returns the operator as part of a format.
func (b *Builder) infix(op token.Token, x *Value, y Value) string {
	if op != token.SHL && op != token.SHR {
		mustMatch(x.Type, y.Type)
	}
	if y.class == constant {
		*x = b.unfolded(*x)
	}
	if (op == token.QUO || op == token.REM) && y.Type.Kind() <= reflect.Uintptr && (y.class != constant || y.literal.IsZero()) {
		b.markLine()
	}
	return strings.ReplaceAll(op.String(), "%", "%%")
}

// Arithmetic returns x op y, for an operator that is neither a comparison nor && nor ||. A shift count must not be negative.
func (b *Builder) Arithmetic(op token.Token, x, y Value) Value {
	operator := b.infix(op, &x, y)
	into := func(dst tight.Place) tight.Instruction { return tight.Arithmetic(dst, op, x.place, y.place) }
	return b.compute(x.Type, into, "%s "+operator+" %s", x, y)
}

// Update does x op= y.
func (b *Builder) Update(op token.Token, x, y Value) {
	operator := b.infix(op, &x, y)
	b.emit(tight.Arithmetic(x.place, op, x.place, y.place), "%s "+operator+"= %s", inPlace(x), y)
}

// Unary returns op x, where op is -, ^ or !.
func (b *Builder) Unary(op token.Token, x Value) Value {
	if op == token.SUB && x.Type.Kind() <= reflect.Uintptr { // yaegi cannot negate unsigned numbers
		return b.Arithmetic(token.SUB, b.Zero(x.Type), x)
	}
	into := func(dst tight.Place) tight.Instruction { return tight.Unary(dst, op, x.place) }
	return b.compute(x.Type, into, op.String()+" %s", b.unfolded(x))
}

// Convert converts between integer and floating-point types. Yaegi's own
// conversions allocate, but it multiplies in the type of the destination.
func (b *Builder) Convert(x Value, t reflect.Type) Value {
	into := func(dst tight.Place) tight.Instruction { return tight.Convert(dst, x.place) }
	return b.compute(t, into, "%s * %s", b.unfolded(x), b.Number(1, x.Type))
}

// Deref returns *p.
func (b *Builder) Deref(p Value) Value {
	target := Value{Type: p.Type.Elem(), text: "*" + p.text, place: p.place.Deref(), class: path, pointer: &p, mayPanic: p.mayPanic || !p.notNil}
	if p.class == constant {
		target.place = tight.Global(p.literal)
	}
	if p.class == constant && target.Type.Kind() != reflect.Pointer {
		target.symbol = "At" + p.text
		b.code.symbols[target.symbol] = p.literal.Elem()
	}
	return target
}

// inPlace names the target of a constant pointer without the step of following
// it. Yaegi takes such a symbol for a constant, so it serves only where no constant could stand.
func inPlace(v Value) Value {
	if v.symbol != "" {
		v.text, v.pointer = v.symbol, nil
	}
	return v
}

// primary returns v's text in a form that a selector or an index may follow.
func primary(v Value) string {
	if v = inPlace(v); v.pointer != nil {
		return "(" + v.text + ")"
	}
	return v.text
}

// Field returns field i of a struct.
func (b *Builder) Field(x Value, i int) Value {
	x = b.unfolded(x)
	if field := x.Type.Field(i); x.pointer != nil && isLarge(field.Type) {
		return b.offset(*x.pointer, field.Type, b.Literal(1), field.Offset)
	}
	base := primary(x)
	if x.pointer != nil {
		base = primary(*x.pointer)
	}
	return Value{Type: x.Type.Field(i).Type, text: base + "." + rtype.FieldName(i), place: x.place.Field(i), class: path, mayPanic: x.mayPanic}
}

// Index returns x[i] for a slice, an array or a string. The caller has checked the bounds.
func (b *Builder) Index(x, i Value) Value {
	x = b.unfolded(x)
	elem := reflect.TypeFor[byte]()
	if x.Type.Kind() != reflect.String {
		elem = x.Type.Elem()
	}
	if x.pointer != nil && x.Type.Kind() == reflect.Array && isLarge(x.Type) && (x.symbol == "" || isLarge(elem)) {
		return b.offset(*x.pointer, elem, i, elem.Size())
	}
	return Value{Type: elem, text: primary(x) + "[" + i.text + "]", place: x.place.Index(i.place, elem), class: path, mayPanic: x.mayPanic || i.mayPanic}
}

// isLarge tells the types to keep out of paths. On every call, yaegi allocates a value for each step of a path.
func isLarge(t reflect.Type) bool { return t.Size() > 32<<10 }

// offset returns the value of type t that lies count strides beyond p.
func (b *Builder) offset(p Value, t reflect.Type, count Value, stride uintptr) Value {
	b.CheckNotNil(p)
	add := func(p unsafe.Pointer, count int) unsafe.Pointer { return unsafe.Add(p, uintptr(count)*stride) }
	return b.Deref(b.Host(add, []reflect.Type{reflect.PointerTo(t)}, p, count)[0].NotNil())
}

// Address returns &x.
func (b *Builder) Address(x Value) Value {
	if x.pointer != nil && x.pointer.notNil {
		return *x.pointer
	}
	if x.pointer != nil {
		b.CheckNotNil(*x.pointer)
		return x.pointer.NotNil()
	}
	address := b.Temp(reflect.PointerTo(x.Type))
	b.emit(tight.Address(address.place, x.place), "%s = &%s", address, x)
	return address.NotNil()
}

// CheckNotNil panics at run time if the pointer p is nil.
func (b *Builder) CheckNotNil(p Value) {
	if !p.notNil {
		b.If(b.IsNil(p), b.Cold(func() { b.Host(func(p *byte) byte { return *p }, nil, b.Zero(Pointer)) }))
	}
}

// Len returns len(x) for a slice, a string, a map or a channel.
func (b *Builder) Len(x Value) Value {
	into := func(dst tight.Place) tight.Instruction { return tight.Assign(dst, x.place.Len()) }
	return b.compute(Int, into, "len(%s)", inPlace(b.unfolded(x)))
}

// LenOperand returns len(x) as an operand for a comparison.
func (b *Builder) LenOperand(x Value) Value {
	return Value{Type: Int, text: "len(" + inPlace(b.unfolded(x)).text + ")", place: x.place.Len(), class: path, mayPanic: x.mayPanic}
}

// Cap returns cap(x) for a slice or a channel.
func (b *Builder) Cap(x Value) Value {
	into := func(dst tight.Place) tight.Instruction { return tight.Assign(dst, x.place.Cap()) }
	return b.compute(Int, into, "cap(%s)", b.unfolded(x))
}

// New returns a pointer to a new zero value.
func (b *Builder) New(t reflect.Type) Value {
	return b.compute(reflect.PointerTo(t), tight.New, "new("+b.typeName(t)+")").NotNil()
}

// CanAppend reports whether [Builder.Append] works on slices of type t. Yaegi
// spreads an element that looks to it like the slice.
func CanAppend(t reflect.Type) bool {
	return t.Elem() != t && !slices.Contains([]reflect.Kind{reflect.Slice, reflect.Array}, t.Elem().Kind())
}

// Append returns append(s, x).
func (b *Builder) Append(s, x Value) Value {
	mustMatch(s.Type.Elem(), x.Type)
	into := func(dst tight.Place) tight.Instruction { return tight.Append(dst, s.place, x.place) }
	return b.compute(s.Type, into, "append(%s, %s)", b.unfolded(s), x)
}

// Lookup does elem = m[key], or elem, ok = m[key] if ok is valid.
func (b *Builder) Lookup(elem, ok, m, key Value) {
	if !ok.IsValid() {
		b.Assign(elem, b.entry(m, key))
		return
	}
	b.Assign(elem, b.Zero(elem.Type)) // yaegi leaves it alone if the key is missing
	b.emit(nil, "%s, %s = %s", elem, ok, b.entry(m, key))
}

// Store does m[key] = x.
func (b *Builder) Store(m, key, x Value) {
	b.Assign(b.entry(m, key), b.Cheap(x)) // the target of a nil pointer would delete the key
}

func (b *Builder) entry(m, key Value) Value {
	mustMatch(m.Type.Key(), key.Type)
	return Value{Type: m.Type.Elem(), text: primary(b.unfolded(m)) + "[" + key.text + "]", class: path, mayPanic: true}
}

// Call calls a function value.
func (b *Builder) Call(function Value, args ...Value) []Value {
	for i, arg := range args {
		mustMatch(function.Type.In(i), arg.Type)
	}
	var results []Value
	for t := range function.Type.Outs() {
		results = append(results, b.Temp(t))
	}
	function.text = primary(function)
	format := "%s(" + placeholders(len(args)) + ")"
	if len(results) == 1 && results[0].Type.Kind() == reflect.Func {
		format = "(" + format + ")" // or yaegi would replace the variable, not set it
	}
	if len(results) > 0 {
		format = placeholders(len(results)) + " = " + format
	}
	b.markLine()
	b.emit(tight.Call(placesOf(results), function.place, placesOf(args)), format, slices.Concat(results, []Value{function}, args)...)
	return results
}

func placesOf(values []Value) []tight.Place {
	places := make([]tight.Place, len(values))
	for i, v := range values {
		places[i] = v.place
	}
	return places
}

func placeholders(n int) string { return strings.TrimPrefix(strings.Repeat(", %s", n), ", ") }

// Host calls a compiled function whose parameters and results are laid out like
// args and results. With no results given, the function's own are erased.
func (b *Builder) Host(function any, results []reflect.Type, args ...Value) []Value {
	return b.Call(b.HostFunc(function, results, args...), args...)
}

// HostFunc returns the function that [Builder.Host] would call.
func (b *Builder) HostFunc(function any, results []reflect.Type, args ...Value) Value {
	compiled := reflect.ValueOf(function)
	params := make([]reflect.Type, len(args))
	for i, arg := range args {
		params[i] = arg.Type
		if arg.Type.Size() != compiled.Type().In(i).Size() {
			mustMatch(compiled.Type().In(i), arg.Type)
		}
	}
	if results == nil {
		results = slices.Collect(compiled.Type().Outs())
	}
	return b.Const(rtype.View(compiled, reflect.FuncOf(params, results, false)))
}

// Return ends the call.
func (b *Builder) Return(results ...Value) {
	if b.isAtLabel() {
		b.emit(tight.Nothing, "{}") // yaegi recurses without end at a return that it reaches in two ways
	}
	b.emit(tight.Nothing, "return "+placeholders(len(results)), results...)
	b.body[len(b.body)-1].returns = true
}

// Package subset writes functions in the small part of Go that yaegi runs
// right, and hands them to it. Everything known about yaegi is in this package.
//
// A function is a flat list of instructions. Each does one operation, and the
// only control flow is goto. There are no declarations in the body, no
// closures, no methods, no interfaces and no untyped constants: every type is
// an erased one (see package rtype), and types, constants and callees all come
// in as compiled symbols. So
//
//	for i := range n { sum += xs[i] }
//
// becomes, roughly,
//
//	L1: v3 = len(v1); if v2 >= v3 { goto L4 }; *K1 += v1[v2]; v2 += K2
//	L2: if *stop { K3() }; if v2 < v4 { goto L1 }
//
// Each instruction also has a form for package tight, which runs the loops that it can.
package subset

import (
	"fmt"
	"reflect"
	"strconv"
	"unsafe"

	"gohsi/kernel/internal/cell/rtype"
	"gohsi/kernel/internal/cell/tight"
)

// Types that instructions yield.
var (
	Bool    = reflect.TypeFor[bool]()
	Int     = reflect.TypeFor[int]()
	Pointer = reflect.TypeFor[unsafe.Pointer]()
)

type class int

const (
	variable class = iota
	temporary
	constant
	path // an element, a field or the target of a pointer
)

// A Value is an operand. It names a place, which is read when an instruction
// uses it; [Builder.Copy] reads it at once.
type Value struct {
	Type     reflect.Type
	text     string
	place    tight.Place
	class    class
	literal  reflect.Value // of a constant
	pointer  *Value        // of the target of a pointer
	symbol   string        // of the target of a constant pointer
	notNil   bool
	mayPanic bool
}

// IsValid reports whether v is not the zero Value.
func (v Value) IsValid() bool { return v.Type != nil }

// Constant returns the value of a constant.
func (v Value) Constant() (reflect.Value, bool) { return v.literal, v.class == constant }

// IsVariable reports whether v is a whole variable, whose place no assignment can change.
func (v Value) IsVariable() bool {
	return v.class == variable || v.pointer != nil && v.pointer.notNil
}

// NotNil returns v, a pointer, marked as never nil.
func (v Value) NotNil() Value {
	v.notNil = true
	return v
}

// A Label is a place to jump to.
type Label int

// A Builder writes one function.
type Builder struct {
	code      Code
	body      []instruction
	types     map[reflect.Type]string
	constants map[any]Value
	zeros     map[reflect.Type]Value
	idle      map[reflect.Type][]Value
	busy      []Value
	names     int
	labels    Label
	bound     map[Label]int // where in the body
	cold      []func()
	last      operation
	line      int // of the instructions being written
	marked    int // what the line variable is known to hold here
}

type instruction struct {
	text    string
	tight   tight.Instruction // nil if only yaegi can do it
	target  Label             // for which @ stands in the text
	always  bool              // it jumps without a test
	returns bool
}

// An operation is an instruction that computed a temporary, kept so that [Builder.Move] can redirect it.
type operation struct {
	result     string
	expression string
	into       func(dst tight.Place) tight.Instruction
	end        int // the length of the body just after it
}

// NewBuilder begins a function with results of the given erased types.
func NewBuilder(results []reflect.Type) *Builder {
	b := &Builder{
		code:      Code{symbols: map[string]reflect.Value{}},
		types:     map[reflect.Type]string{},
		constants: map[any]Value{},
		zeros:     map[reflect.Type]Value{},
		idle:      map[reflect.Type][]Value{},
		bound:     map[Label]int{},
	}
	for _, t := range results {
		b.code.results = append(b.code.results, b.typeName(t))
	}
	return b
}

func (b *Builder) name(prefix string) string {
	b.names++
	return prefix + strconv.Itoa(b.names)
}

func (b *Builder) typeName(t reflect.Type) string {
	if b.types[t] == "" {
		b.types[t] = b.name("T")
		b.code.symbols[b.types[t]] = reflect.Zero(reflect.PointerTo(t))
	}
	return b.types[t]
}

func named(name string, t reflect.Type) Value {
	return Value{Type: t, text: name, place: tight.Variable(name, t)}
}

func (b *Builder) declare(list *[]string, t reflect.Type) Value {
	v := named(b.name("v"), t)
	*list = append(*list, v.text+" "+b.typeName(t))
	return v
}

// Capture declares the next of the parameters that a closure binds.
func (b *Builder) Capture(t reflect.Type) Value { return b.declare(&b.code.captures, t) }

// Param declares the next parameter.
func (b *Builder) Param(t reflect.Type) Value { return b.declare(&b.code.params, t) }

// Var declares a variable, which is zero when the function begins.
func (b *Builder) Var(t reflect.Type) Value { return b.declare(&b.code.locals, t) }

// Temp returns a variable that holds anything, and is the caller's until the enclosing [Builder.Scope] ends.
func (b *Builder) Temp(t reflect.Type) Value {
	var v Value
	if n := len(b.idle[t]); n > 0 {
		v, b.idle[t] = b.idle[t][n-1], b.idle[t][:n-1]
	} else {
		v = b.Var(t)
		v.class = temporary
	}
	b.busy = append(b.busy, v)
	return v
}

// Scope runs write, and then frees the temporaries that it took. Each variable costs an allocation per call.
func (b *Builder) Scope(write func()) {
	before := len(b.busy)
	write()
	for _, v := range b.busy[before:] {
		b.idle[v.Type] = append(b.idle[v.Type], v)
	}
	b.busy = b.busy[:before]
}

// Const returns a constant of v's erased type.
func (b *Builder) Const(v reflect.Value) Value {
	v = rtype.View(v, rtype.Erase(v.Type()))
	if v.Kind() == reflect.Pointer && v.IsNil() { // yaegi would take it for a type
		return b.Zero(v.Type())
	}
	var key any
	if v.Kind() <= reflect.Complex128 || v.Kind() == reflect.String || v.Kind() == reflect.Pointer {
		key = v.Interface()
		if known, ok := b.constants[key]; ok {
			return known
		}
	}
	c := Value{Type: v.Type(), text: b.name("K"), place: tight.Constant(v), class: constant, literal: v, notNil: v.Kind() == reflect.Pointer}
	b.code.symbols[c.text] = v
	if key != nil {
		b.constants[key] = c
	}
	return c
}

// Literal returns a constant of x's erased type.
func (b *Builder) Literal(x any) Value { return b.Const(reflect.ValueOf(x)) }

// Number returns n as a constant of a numeric type.
func (b *Builder) Number(n int, t reflect.Type) Value {
	v := reflect.New(t).Elem()
	if v.CanComplex() {
		v.SetComplex(complex(float64(n), 0))
		return b.Const(v)
	}
	return b.Const(reflect.ValueOf(n).Convert(t))
}

// Zero returns the zero value of t, which must not be assigned to.
func (b *Builder) Zero(t reflect.Type) Value {
	if t.Kind() != reflect.Pointer {
		return b.Const(reflect.Zero(t))
	}
	if !b.zeros[t].IsValid() {
		b.zeros[t] = b.Var(t)
	}
	return b.zeros[t]
}

// Frame returns the opaque pointer by which the host knows this call.
func (b *Builder) Frame() Value {
	b.code.UsesFrame = true
	return named("frame", Pointer)
}

// SetLine sets the number that the host sees if a later instruction panics.
func (b *Builder) SetLine(line int) { b.line = line }

// markLine keeps the line variable true before an instruction that may panic.
func (b *Builder) markLine() {
	if b.marked != b.line {
		b.marked, b.code.UsesLine = b.line, true
		b.Assign(named("line", Int), b.Literal(b.line))
	}
}

// emit writes an instruction in which each %s is an operand.
func (b *Builder) emit(inLoop tight.Instruction, format string, operands ...Value) {
	text := b.spell(format, operands)
	b.body = append(b.body, instruction{text: text, tight: inLoop})
}

func (b *Builder) spell(format string, operands []Value) string {
	texts := make([]any, len(operands))
	for i, operand := range operands {
		texts[i] = operand.text
		if operand.mayPanic {
			b.markLine()
		}
	}
	return fmt.Sprintf(format, texts...)
}

// compute writes an instruction that puts an expression's value in a new temporary.
func (b *Builder) compute(t reflect.Type, into func(dst tight.Place) tight.Instruction, format string, operands ...Value) Value {
	result, expression := b.Temp(t), b.spell(format, operands)
	b.body = append(b.body, instruction{text: result.text + " = " + expression, tight: into(result.place)})
	b.last = operation{result.text, expression, into, len(b.body)}
	return result
}

// Finish ends the function.
func (b *Builder) Finish() *Code {
	cold := len(b.body)
	for _, write := range b.cold {
		write()
	}
	b.code.body = b.source(cold)
	b.code.hidden = [3]string{
		"at " + b.typeName(reflect.TypeFor[**int]()),
		"stop " + b.typeName(reflect.TypeFor[*bool]()),
		"frame " + b.typeName(Pointer),
	}
	if b.code.UsesLine {
		b.code.locals = append(b.code.locals, "line "+b.typeName(Int))
	}
	code := b.code
	return &code
}

package subset

import (
	"go/token"
	"reflect"
	"strconv"
	"strings"

	"gohsi/kernel/internal/cell/tight"
)

// A Test is a comparison, or a bool, on which to branch.
type Test struct {
	op   token.Token // ILLEGAL for a bool
	x, y Value
	not  bool
}

// True tests a bool.
func True(x Value) Test { return Test{x: x} }

// Compare tests x op y.
func (b *Builder) Compare(op token.Token, x, y Value) Test {
	b.infix(op, &x, y)
	return Test{op: op, x: x, y: y}
}

// IsNil tests whether a pointer, slice, map, channel, function or erased interface is nil.
func (b *Builder) IsNil(x Value) Test {
	if x.Type.Kind() == reflect.Struct {
		table := b.Field(x, 0)
		return b.Compare(token.EQL, table, b.Zero(table.Type))
	}
	return Test{op: token.EQL, x: b.unfolded(x), y: Value{text: "nil", place: tight.Constant(reflect.Zero(x.Type))}}
}

var opposite = map[token.Token]token.Token{
	token.EQL: token.NEQ, token.NEQ: token.EQL,
	token.LSS: token.GEQ, token.GEQ: token.LSS,
	token.GTR: token.LEQ, token.LEQ: token.GTR,
}

// Not returns the opposite test.
func (t Test) Not() Test {
	kind := t.x.Type.Kind()
	mayBeNaN := (kind == reflect.Float32 || kind == reflect.Float64) && t.op != token.EQL && t.op != token.NEQ
	if t.op == token.ILLEGAL || mayBeNaN {
		t.not = !t.not
	} else {
		t.op = opposite[t.op]
	}
	return t
}

func (t Test) comparison() tight.Instruction { return tight.Compare(t.op, t.x.place, t.y.place) }

// Outcome returns the result of a test as a bool.
func (b *Builder) Outcome(t Test) Value {
	result := t.x
	if t.op != token.ILLEGAL {
		result = b.compute(Bool, func(dst tight.Place) tight.Instruction { return tight.Outcome(dst, t.comparison()) }, "%s "+t.op.String()+" %s", t.x, t.y)
	}
	if t.not {
		return b.Unary(token.NOT, result)
	}
	return result
}

// NewLabel returns a label that [Builder.Bind] must place once.
func (b *Builder) NewLabel() Label {
	b.labels++
	return b.labels
}

// Bind places a label before the next instruction. Yaegi allows only one there, so labels share a name.
func (b *Builder) Bind(l Label) {
	at := len(b.body)
	if b.isAtLabel() {
		at--
	} else {
		b.emit(tight.Nothing, labelName(at)+":")
	}
	b.bound[l], b.marked = at, 0
}

func (b *Builder) isAtLabel() bool { return len(b.body) > 0 && b.body[len(b.body)-1].isLabel() }

func (in instruction) isLabel() bool { return strings.HasSuffix(in.text, ":") }

func labelName(at int) string { return "L" + strconv.Itoa(at) }

// jump writes an instruction in which @ stands for a label.
func (b *Builder) jump(l Label, test tight.Instruction, format string, operands ...Value) {
	b.emit(test, format, operands...)
	b.body[len(b.body)-1].target = l
}

// Goto jumps to a label.
func (b *Builder) Goto(l Label) {
	b.body = append(b.body, instruction{text: "goto @", tight: tight.Nothing, target: l, always: true})
}

// Poll calls stop, a func(), if the function's goroutine has been told to end.
func (b *Builder) Poll(stop Value) {
	b.code.UsesStop, b.code.UsesLine = true, true
	flag, line := named("stop", reflect.PointerTo(Bool)).place.Deref(), b.Literal(b.line)
	inLoop := tight.When(flag, tight.Assign(named("line", Int).place, line.place), tight.Call(nil, stop.place, nil))
	b.emit(inLoop, "if *stop { line = %s; %s() }", line, stop)
}

// If jumps to a label when the test holds.
func (b *Builder) If(t Test, l Label) {
	switch {
	case t.op == token.ILLEGAL && t.x.class == constant:
		if t.x.literal.Bool() != t.not {
			b.Goto(l)
		}
	case t.not:
		otherwise := b.NewLabel()
		b.If(t.Not(), otherwise)
		b.Goto(l)
		b.Bind(otherwise)
	case t.op == token.ILLEGAL:
		b.jump(l, tight.True(t.x.place), "if %s { goto @ }", t.x)
	default:
		b.jump(l, t.comparison(), "if %s "+t.op.String()+" %s { goto @ }", t.x, t.y)
	}
}

// When writes instructions that run only if the test holds.
func (b *Builder) When(t Test, write func()) {
	end := b.NewLabel()
	b.If(t.Not(), end)
	write()
	b.Bind(end)
}

// Cold returns the label of instructions that rarely run, and so are written
// after the rest. They must end in a panic or a jump.
func (b *Builder) Cold(write func()) Label {
	label, line := b.NewLabel(), b.line
	b.cold = append(b.cold, func() {
		b.line, b.idle = line, map[reflect.Type][]Value{} // the temporaries now idle were not so at the jump
		b.Bind(label)
		write()
	})
	return label
}

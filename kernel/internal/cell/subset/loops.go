package subset

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"gohsi/kernel/internal/cell/tight"
)

// A loop that package tight can run is one call to yaegi, which says where to
// start and is told where to go on. Both are places in the body as it was written.

// source returns the body's text. Rarely run instructions start at cold, and jump back without being loops.
func (b *Builder) source(cold int) []string {
	var lines []string
	feet := map[int][]int{} // of the loops that start at a label, the outermost first
	for at, in := range slices.Backward(b.body[:cold]) {
		if top := b.bound[in.target]; in.target != 0 && top < at {
			feet[top] = append(feet[top], at)
		}
	}
	for at := 0; at < len(b.body); at++ {
		text := []string{b.text(at)}
		for _, foot := range feet[at] {
			if loop := b.tighten(at, foot+1); loop != nil {
				text, at = b.enter(loop, at, foot+1), foot
				break
			}
		}
		lines = append(lines, text...)
	}
	return lines
}

func (b *Builder) text(at int) string {
	return strings.Replace(b.body[at].text, "@", labelName(b.bound[b.body[at].target]), 1)
}

// tighten returns the loop of the instructions [top, end), or nil.
func (b *Builder) tighten(top, end int) *tight.Loop {
	// skip passes over labels, which do nothing.
	skip := func(at int) int {
		if top <= at && at < end && b.body[at].isLabel() {
			return at + 1
		}
		return at
	}
	var steps []tight.Step
	for at := top; at < end; at++ {
		in := b.body[at]
		step := tight.Step{Instruction: in.tight, Next: skip(at + 1), Jump: skip(b.bound[in.target])}
		switch {
		case in.returns:
			step.Next = ^at
		case in.always:
			step.Next = step.Jump
		}
		steps = append(steps, step)
	}
	return tight.NewLoop(top, steps)
}

// enter returns the text that stands for the instructions [top, end).
func (b *Builder) enter(loop *tight.Loop, top, end int) (lines []string) {
	within := func(at int) bool { return top <= at && at < end }
	entries, exits := map[int]bool{top: true}, map[int]string{}
	for at, in := range b.body {
		switch to := b.bound[in.target]; {
		case in.returns && within(at):
			exits[^at] = in.text
		case in.target == 0:
		case within(to) && !within(at):
			entries[to] = true
		case within(at) && !within(to) && to != end:
			exits[to] = "goto " + labelName(to)
		}
	}
	place, run, leave := b.Var(Int).text, "Run"+labelName(top), "Leave"+labelName(top)
	write := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	for _, at := range slices.Sorted(maps.Keys(entries)) {
		write("%s: %s = %s; goto %s", labelName(at), place, b.Literal(at).text, run)
	}
	if len(exits) > 0 {
		write("%s:", leave)
	}
	for _, at := range slices.Sorted(maps.Keys(exits)) {
		write("if %s == %s { %s }", place, b.Literal(at).text, exits[at])
	}
	write("%s: %s = %s(%s)", run, place, b.Const(loop.Func()).text, strings.Join(append([]string{place}, loop.Variables...), ", &"))
	if len(exits) > 0 {
		write("if %s != %s { goto %s }", place, b.Literal(end).text, leave)
	}
	return lines
}

// Package lower compiles checked Go down to the subset that yaegi is trusted with.
//
// Each rule has a file of its own, and a fixture of the same name in
// ../testdata/rules that the Go compiler judges. A rule either writes plain
// instructions or calls a small compiled helper, which stands beside it.
package lower

import (
	"fmt"
	"go/token"
	"go/types"
	"reflect"

	"gohsi/kernel/internal/cell/check"
	"gohsi/kernel/internal/cell/vm"
)

// A Compiler lowers the cells of one session, and owns their variables.
type Compiler struct {
	state   *check.State
	machine *vm.Machine
	symbols symbols

	declarations map[*types.Func]*check.Function
	instances    map[instanceKey]lowered
	links        map[string]*link
	globals      globals
	forged       forgedTypes

	// These last for one cell.
	reals        map[types.Type]reflect.Type
	pending      []func()
	commits      []func()
	refused      error
	at           token.Pos // what is being lowered
	instantiated int
	generation   int // how many queued jobs led to this one
}

// NewCompiler returns a compiler for the cells that state checks. Overrides replace compiled symbols, by path and name.
func NewCompiler(state *check.State, machine *vm.Machine, overrides map[string]map[string]reflect.Value) *Compiler {
	return &Compiler{
		state:        state,
		machine:      machine,
		symbols:      symbols{overrides: overrides, byPath: map[string]map[string]reflect.Value{}},
		declarations: map[*types.Func]*check.Function{},
		instances:    map[instanceKey]lowered{},
		links:        map[string]*link{},
		globals:      newGlobals(),
		forged:       newForgedTypes(),
	}
}

// later queues work, so that functions and types can refer to each other before they are complete.
func (c *Compiler) later(job func()) {
	at, generation := c.at, c.generation
	c.pending = append(c.pending, func() {
		c.at, c.generation = at, generation+1
		job()
	})
}

// drain does all the queued work, even after a refusal, since later cells may use what this one began.
func (c *Compiler) drain() {
	for len(c.pending) > 0 {
		job := c.pending[0]
		c.pending = c.pending[1:]
		_ = c.attempt(job)
	}
}

// attempt runs job, and returns the refusal that ended it, if any.
func (c *Compiler) attempt(job func()) (refusal *check.Error) {
	defer func() {
		r := recover()
		if r == nil {
			return
		}
		var deliberate bool
		if refusal, deliberate = r.(*check.Error); !deliberate {
			refusal = c.state.ErrorAt(c.at, "the kernel cannot run this; try writing it in simpler steps (%v)", r)
		}
		if c.refused == nil {
			c.refused = refusal
		}
	}()
	job()
	return nil
}

// refuse gives up on what is being lowered.
func (c *Compiler) refuse(format string, args ...any) {
	panic(c.state.ErrorAt(c.at, "%s", fmt.Sprintf(format, args...)))
}

// Package cell runs the cells of a notebook, and gives the answers that compiled Go would.
//
// A cell is split into its declarations and statements (package split), checked
// by go/types against what earlier cells defined (check), lowered to a small
// part of Go (lower, subset), and run by yaegi under a host that keeps the
// kernel alive (vm). A cell that does not compile changes nothing. One that
// fails while it runs keeps what it had assigned.
package cell

import (
	"context"
	"fmt"
	"go/types"
	"os"
	"reflect"
	"strings"
	"sync"

	"gohsi/kernel/internal/cell/check"
	"gohsi/kernel/internal/cell/lower"
	"gohsi/kernel/internal/cell/vm"
)

// Config is what a session takes from its host.
type Config struct {
	// Overrides replaces compiled symbols, by import path and name.
	Overrides map[string]map[string]reflect.Value
}

// Input is one cell.
type Input struct {
	Number int
	Source string
}

// Output is the value of a cell's last expression. Its methods may be
// interpreted, so whatever calls them belongs in [Session.Call].
type Output struct {
	Value    any
	HasValue bool
}

// A tuple is the value of a call that has several results.
type tuple []any

func (t tuple) String() string { return strings.TrimSuffix(fmt.Sprintln([]any(t)...), "\n") }

// A Variable is a live top-level variable.
type Variable struct {
	Name, Type string
}

// An Analysis is what the type checker makes of unfinished text.
type Analysis = check.Analysis

// A Session holds what a notebook's cells have defined. It runs one cell at a
// time; Analyze and Variables may be called while it does.
type Session struct {
	config  Config
	machine *vm.Machine

	mutex    sync.Mutex
	state    *check.State
	compiler *lower.Compiler
}

// NewSession returns an empty session.
func NewSession(config Config) *Session {
	s := &Session{config: config, machine: vm.NewMachine(reportLateFailure)}
	s.Reset()
	return s
}

func reportLateFailure(failure *vm.Failure) { fmt.Fprintln(os.Stderr, runError(failure)) }

// Reset forgets everything, and stops the goroutines that cells have left running.
func (s *Session) Reset() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.machine.Halt()
	s.state = check.NewState()
	s.compiler = lower.NewCompiler(s.state, s.machine, s.config.Overrides)
}

// Run runs a cell. Cancelling ctx interrupts it. Its error is an [*Error].
func (s *Session) Run(ctx context.Context, input Input) (Output, error) {
	checked, program, err := s.compile(input)
	if err != nil {
		return Output{}, compileError(err)
	}
	err = s.Call(ctx, program.Run)
	defined, shown := program.Outcome()

	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.state.Conclude(checked, defined)
	s.compiler.Conclude(defined)
	switch {
	case err != nil || len(shown) == 0:
		return Output{}, err
	case len(shown) == 1:
		return Output{shown[0], true}, nil
	}
	return Output{tuple(shown), true}, nil
}

func (s *Session) compile(input Input) (_ *check.Cell, _ *lower.Program, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	defer func() {
		if r := recover(); r != nil { // a fault of ours, or of the checker, must not cost the user's variables
			err = fmt.Errorf("the kernel could not compile the cell: %v", r)
		}
	}()
	checked, err := s.state.Check(input.Number, input.Source)
	if err != nil {
		return nil, nil, err
	}
	program, err := s.compiler.Lower(checked)
	if err != nil {
		return nil, nil, err
	}
	s.state.Commit(checked)
	program.Commit()
	return checked, program, nil
}

// Call runs host code that may call the methods of a cell's values, as a cell
// is run: ctx interrupts it, and a panic comes back as an [*Error]. If it is
// interrupted, host may still be running when Call returns.
func (s *Session) Call(ctx context.Context, host func()) error {
	if failure := s.machine.Execute(ctx, host); failure != nil {
		return runError(failure)
	}
	return nil
}

// Variables lists the live variables by name.
func (s *Session) Variables() []Variable {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	var list []Variable
	for _, v := range s.state.Variables() {
		list = append(list, Variable{v.Name(), types.TypeString(v.Type(), qualifier)})
	}
	return list
}

func qualifier(pkg *types.Package) string {
	if pkg.Path() == check.MainPath {
		return ""
	}
	return pkg.Name()
}

// Analyze checks unfinished text against the live state, and changes nothing.
// Offset is in bytes. It returns nil if the text is beyond the checker.
func (s *Session) Analyze(source string, offset int) (analysis *Analysis) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	defer func() {
		if recover() != nil {
			analysis = nil
		}
	}()
	return s.state.Analyze(source, offset)
}

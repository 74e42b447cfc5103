package subset

import (
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"

	"github.com/traefik/yaegi/interp"

	"gohsi/kernel/internal/cell/rtype"
)

// Code is a finished function. It takes, in order: a **int in which it stores
// the address of its line number, a *bool that tells it to stop, and a frame,
// each only if it uses it; then its captures; then its parameters.
type Code struct {
	UsesLine, UsesStop, UsesFrame bool

	hidden                            [3]string
	captures, params, locals, results []string
	body                              []string
	symbols                           map[string]reflect.Value
}

// maxParams is the most parameters and results that reflect allows a function.
const maxParams = 128

// String returns the function as Go source.
func (c *Code) String() string {
	var params []string
	for i, used := range []bool{c.UsesLine, c.UsesStop, c.UsesFrame} {
		if used {
			params = append(params, c.hidden[i])
		}
	}
	params = slices.Concat(params, c.captures, c.params)
	// Yaegi allocates a declared variable twice, and a parameter that is never passed once.
	asParams := min(len(c.locals), max(maxParams-len(params)-len(c.results), 0))
	params = append(params, c.locals[:asParams]...)

	var b strings.Builder
	fmt.Fprintf(&b, "package main\nimport . \"host\"\nfunc F(%s) (%s) {\n", strings.Join(params, ", "), strings.Join(c.results, ", "))
	for _, local := range c.locals[asParams:] {
		b.WriteString("var " + local + "\n")
	}
	if c.UsesLine {
		b.WriteString("*at = &line\n")
	}
	for _, instruction := range c.body {
		b.WriteString(instruction + "\n")
	}
	b.WriteString("}\n")
	return b.String()
}

// Load compiles the function in an interpreter of its own, so that nothing
// carries over from one function or cell to another, and returns the way to call it.
func (c *Code) Load() (call func([]reflect.Value) []reflect.Value, err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("yaegi: %v", r)
		}
	}()
	interpreter := interp.New(interp.Options{Unrestricted: true, Stderr: io.Discard})
	if err := interpreter.Use(interp.Exports{"host/host": c.symbols}); err != nil {
		return nil, fmt.Errorf("yaegi: %w", err)
	}
	if _, err := interpreter.Eval(c.String()); err != nil {
		return nil, fmt.Errorf("yaegi: %w", err)
	}
	return rtype.Implementation(interpreter.Symbols("main")["main"]["F"]), nil
}

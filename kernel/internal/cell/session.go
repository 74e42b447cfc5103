// Package cell runs the cells of a notebook.
package cell

import (
	"context"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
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

// Output is the value of a cell's last expression.
type Output struct {
	Value    any
	HasValue bool
}

// A Variable is a live top-level variable.
type Variable struct {
	Name, Type string
}

// An Analysis is what the type checker makes of unfinished text.
type Analysis struct {
	Package *types.Package
	Info    *types.Info
	File    *ast.File
	Pos     token.Pos
	Scope   *types.Scope
}

// Doc returns the doc comment of something that a cell or a local package declares.
func (a *Analysis) Doc(types.Object) string { return "" }

// A Session holds what a notebook's cells have defined.
type Session struct{}

// NewSession returns an empty session.
func NewSession(Config) *Session { return &Session{} }

// Run runs a cell.
func (s *Session) Run(context.Context, Input) (Output, error) {
	return Output{}, &Error{Name: "internal error", Message: "cells do not run yet"}
}

// Call runs host code that may call the methods of a cell's values.
func (s *Session) Call(_ context.Context, host func()) error { host(); return nil }

// Variables lists the live variables by name.
func (s *Session) Variables() []Variable { return nil }

// Reset forgets everything.
func (s *Session) Reset() {}

// Analyze checks unfinished text against the live state.
func (s *Session) Analyze(source string, offset int) *Analysis { return nil }

// Package stdlib is what a cell can import: hsi, display, most of Go's standard
// library, gonum and gonum/plot.
//
// Each package comes in two generated forms: compiled symbols for the
// interpreter, and declarations with doc comments for the type checker,
// completion and help. Both are unpacked on first use.
//
// The archive api/external.zip holds the declarations of packages by the Go
// Authors and the Gonum Authors (BSD-3-Clause), and of the types that those
// mention, each with the first paragraph of its doc comment.
package stdlib

//go:generate go run ./internal/generate

import (
	"maps"
	"reflect"
	"slices"
	"sync"

	"gohsi/stdlib/internal/external"
	"gohsi/stdlib/internal/symbol"
)

var tables = sync.OnceValue(func() map[string]*symbol.Package {
	byPath := map[string]*symbol.Package{}
	for _, list := range [][]symbol.Package{own, external.Packages} {
		for i := range list {
			byPath[list[i].Path] = &list[i]
		}
	}
	return byPath
})

// Paths returns the import paths that a cell can use, sorted.
func Paths() []string { return slices.Sorted(maps.Keys(tables())) }

// Symbols returns the compiled symbols of a package in a new map, or nil for a
// path that is not in [Paths]. They follow yaegi's conventions: a type is a nil
// pointer to it, a variable is addressable, and an untyped constant is a
// constant.Value. Generic names have no symbol.
func Symbols(path string) map[string]reflect.Value {
	table := tables()[path]
	if table == nil {
		return nil
	}
	return table.Values()
}

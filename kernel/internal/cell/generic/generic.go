// Package generic holds source for the generic functions and types of Go's
// standard library, which have no compiled form that a cell could call.
//
// Each folder stands in for the package of that path, and declares the same
// type parameters in the same order. The folders are ordinary packages, so the
// compiler checks them too, but only the interpreter runs them.
package generic

import (
	"embed"
	"path"
)

//go:embed cmp errors iter maps math reflect slices sync
var sources embed.FS

// Files returns the texts of the files for an import path, by name.
func Files(importPath string) map[string]string {
	texts := map[string]string{}
	entries, _ := sources.ReadDir(importPath) // most packages have none
	for _, entry := range entries {
		if text, err := sources.ReadFile(path.Join(importPath, entry.Name())); err == nil {
			texts[entry.Name()] = string(text)
		}
	}
	return texts
}

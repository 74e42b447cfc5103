// Generate writes the symbol tables and API archives of package stdlib. It runs
// in that package's folder, takes about two seconds, and compiles nothing.
//
// The project's own packages go in files apart from the rest, and a file is
// written only if it changes, so a change to hsi rebuilds little.
package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"log"
	"maps"
	"os"
	"runtime"
	"slices"
)

const (
	ownTable        = "own_generated.go"
	ownArchive      = "api/own.zip"
	externalTable   = "internal/external/external_generated.go"
	externalArchive = "api/external.zip"
)

func main() {
	log.SetFlags(0)
	files, err := generate()
	if err != nil {
		log.Fatal(err)
	}
	for name, content := range files {
		if old, err := os.ReadFile(name); err == nil && bytes.Equal(old, content) {
			continue
		}
		if err := os.WriteFile(name, content, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

// generate returns the content of each generated file, by name.
func generate() (map[string][]byte, error) {
	program, err := load(exposed)
	if err != nil {
		return nil, err
	}
	ownStubs, externalStubs := map[string]string{}, map[string]string{}
	for path, stub := range writeStubs(program) {
		if isOwn(path) {
			ownStubs[path] = stub
		} else {
			externalStubs[path] = stub
		}
	}
	files := map[string][]byte{}
	if files[ownArchive], err = archive(ownStubs, ""); err != nil {
		return nil, err
	}
	if files[externalArchive], err = archive(externalStubs, runtime.Version()); err != nil {
		return nil, err
	}
	if files[ownTable], err = writeTable("stdlib", "own", program, isOwn); err != nil {
		return nil, err
	}
	files[externalTable], err = writeTable("external", "Packages", program, func(path string) bool { return !isOwn(path) })
	return files, err
}

// archive packs stubs, each under its import path plus ".go".
func archive(stubs map[string]string, comment string) ([]byte, error) {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for _, path := range slices.Sorted(maps.Keys(stubs)) {
		entry, err := w.Create(path + ".go")
		if err == nil {
			_, err = io.WriteString(entry, stubs[path])
		}
		if err != nil {
			return nil, fmt.Errorf("pack %s: %w", path, err)
		}
	}
	if err := w.SetComment(comment); err != nil {
		return nil, err
	}
	err := w.Close()
	return packed.Bytes(), err
}

package main

import (
	"archive/zip"
	"bytes"
	"go/version"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

func TestGeneratedFilesAreCurrent(t *testing.T) {
	if testing.Short() {
		t.Skip("type-checks the standard library")
	}
	fresh, err := generate()
	if err != nil {
		t.Fatal(err)
	}
	saved := func(name string) []byte {
		content, err := os.ReadFile(filepath.Join("..", "..", name))
		if err != nil {
			t.Fatal(err)
		}
		return content
	}
	// Go's API is fixed within a language version, and its comments within a release.
	madeBy := unzip(t, saved(externalArchive)).Comment
	names := []string{ownTable, ownArchive}
	if version.Lang(madeBy) == version.Lang(runtime.Version()) {
		names = append(names, externalTable)
	}
	if madeBy == runtime.Version() {
		names = append(names, externalArchive)
	}
	for _, name := range names {
		if !bytes.Equal(plain(t, name, saved(name)), plain(t, name, fresh[name])) {
			t.Errorf("stdlib/%s is stale: run go generate ./stdlib", name)
		}
	}
}

func unzip(t *testing.T, packed []byte) *zip.Reader {
	t.Helper()
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		t.Fatal(err)
	}
	return archive
}

// plain undoes what may differ by machine: compression, and a checkout's line endings.
func plain(t *testing.T, name string, content []byte) []byte {
	t.Helper()
	if filepath.Ext(name) != ".zip" {
		return bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n"))
	}
	var all []byte
	archive := unzip(t, content)
	for _, file := range archive.File {
		stub, err := fs.ReadFile(archive, file.Name)
		if err != nil {
			t.Fatal(err)
		}
		all = append(append(all, file.Name...), stub...)
	}
	return all
}

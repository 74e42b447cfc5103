// Package store keeps a sweep's inputs and finished pieces in a folder that
// many processes share. docs/cluster.md gives the format.
//
// It takes no locks. Every file is named by a hash of what determines it and
// appears whole or not at all, so two writers of one name write the same thing.
package store

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"gohsi/internal/atomicfile"
)

// Version is that of the format that this package writes.
const Version = 1

const formatName = "gohsi sweep store"

type marker struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// A Store is an open folder.
type Store struct{ Folder string }

// Open opens the store in folder, making it if need be.
func Open(folder string) (*Store, error) {
	folder, err := filepath.Abs(folder)
	if err != nil {
		return nil, err
	}
	s := &Store{Folder: folder}
	path := s.Path("store.json")
	text, err := os.ReadFile(path)
	var found marker
	switch {
	case errors.Is(err, fs.ErrNotExist), err == nil && len(text) == 0:
		return s, writeJSON(path, marker{formatName, Version})
	case err != nil:
		return nil, err
	case json.Unmarshal(text, &found) != nil || found.Format != formatName:
		return nil, fmt.Errorf("%s does not mark a sweep store; choose another folder, or delete that file if it was damaged", path)
	case found.Version > Version:
		return nil, fmt.Errorf("%s has format version %d, but this release reads up to %d; upgrade gohsi", folder, found.Version, Version)
	}
	return s, nil
}

// Path is that of a file or folder in the store.
func (s *Store) Path(parts ...string) string {
	return filepath.Join(append([]string{s.Folder}, parts...)...)
}

// Key is the SHA-256, in hexadecimal, of a value's JSON.
func Key(value any) (string, error) {
	text, err := json.Marshal(value)
	return checksum(text), err
}

func checksum(text []byte) string {
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:])
}

// A record lets a reader tell a whole file from a torn or misplaced one.
type record struct {
	Key      string          `json:"key"`
	Checksum string          `json:"sha256"`
	Content  json.RawMessage `json:"content"`
}

// recordPath spreads records over 256 folders, as cluster file systems prefer.
func (s *Store) recordPath(kind, key string) string { return s.Path(kind, key[:2], key+".json") }

// Put writes a record of some kind, such as "pieces".
func (s *Store) Put(kind, key string, content any) error {
	text, err := json.Marshal(content)
	if err != nil {
		return err
	}
	return writeJSON(s.recordPath(kind, key), record{Key: key, Checksum: checksum(text), Content: text})
}

// Get reads a record, and reports whether it was there and whole.
func (s *Store) Get(kind, key string, content any) bool {
	if len(key) != 2*sha256.Size {
		return false
	}
	text, err := os.ReadFile(s.recordPath(kind, key))
	var r record
	return err == nil && json.Unmarshal(text, &r) == nil &&
		r.Key == key && r.Checksum == checksum(r.Content) && json.Unmarshal(r.Content, content) == nil
}

func writeJSON(path string, value any) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(value) })
}

package array

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"gohsi/hsi/internal/task"
)

// An Input is an open file. Reads are safe for concurrent use.
type Input struct {
	io.ReaderAt
	Path string
	Size int64
	Task *task.Task

	closers []io.Closer
}

// Open opens a regular file.
func Open(t *task.Task, path string) (*Input, error) {
	// Stat comes first because opening a pipe would wait for its writer.
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, withoutPath(err)
	case info.IsDir():
		return nil, errors.New("it is a folder; name a file in it")
	case !info.Mode().IsRegular():
		return nil, errors.New("it is a pipe or a device; save it as a file first")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	return &Input{ReaderAt: file, Path: path, Size: info.Size(), Task: t, closers: []io.Closer{file}}, nil
}

// InMemory returns an input that reads data.
func InMemory(data []byte) *Input {
	return &Input{ReaderAt: bytes.NewReader(data), Size: int64(len(data))}
}

// withoutPath drops what the caller's own message already says.
func withoutPath(err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return cause.Err
	}
	return err
}

// OpenAlso opens a file that belongs with in, and is closed with it.
func (in *Input) OpenAlso(path string) (*Input, error) {
	other, err := Open(in.Task, path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", filepath.Base(path), err)
	}
	in.closers = append(in.closers, other)
	return other, nil
}

// Close closes the file, and those that were opened with it.
func (in *Input) Close() error {
	var err error
	for _, closer := range in.closers {
		err = errors.Join(err, closer.Close())
	}
	return err
}

// Name is the file's name, without its folder.
func (in *Input) Name() string { return filepath.Base(in.Path) }

// Check returns an error if count bytes from offset on are not all in the file.
func (in *Input) Check(what string, offset, count int64) error {
	if offset < 0 || count < 0 || offset > huge || count > huge {
		return Damaged("%s has an impossible place or size", what)
	}
	if offset+count > in.Size {
		return fmt.Errorf("%s holds %s bytes, but %s needs %s; is the file cut short?",
			in.Name(), Thousands(in.Size), what, Thousands(offset+count))
	}
	return nil
}

// Fill reads len(dst) bytes.
func (in *Input) Fill(what string, dst []byte, offset int64) error {
	if err := in.Check(what, offset, int64(len(dst))); err != nil {
		return err
	}
	if n, err := in.ReadAt(dst, offset); n < len(dst) {
		return fmt.Errorf("read %s: %w", what, err)
	}
	return nil
}

// Bytes reads a piece of metadata, whose size the file itself claims.
func (in *Input) Bytes(what string, offset, count int64) ([]byte, error) {
	if err := in.Check(what, offset, count); err != nil {
		return nil, err
	}
	if count > MaxMetadata {
		return nil, fmt.Errorf("%s takes %s bytes, and the limit is %s", what, Thousands(count), Thousands(MaxMetadata))
	}
	data := make([]byte, count)
	return data, in.Fill(what, data, offset)
}

// Head returns the first count bytes, or as many as can be read.
func (in *Input) Head(count int) []byte {
	head := make([]byte, count)
	n, _ := in.ReadAt(head, 0)
	return head[:n]
}

// Damaged is the error for content that breaks its format's rules.
func Damaged(format string, args ...any) error {
	return fmt.Errorf("the file is damaged: %w; copy or export it again", fmt.Errorf(format, args...))
}

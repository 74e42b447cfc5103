// Package atomicfile replaces files so that a failure, a full disk or a kill
// leaves the old ones whole.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// A File is a path, and the function that writes its new content.
type File struct {
	Path  string
	Write func(io.Writer) error
}

// Write replaces the file at path with what write produces. The writer is
// buffered. An existing file keeps its permissions, and a symbolic link to it
// stays a link.
func Write(path string, write func(io.Writer) error) error {
	return WriteAll(File{path, write})
}

// WriteAll is Write for files that belong together: none is replaced until
// all are safely on the disk.
func WriteAll(files ...File) error {
	drafts := make([]draft, len(files))
	defer func() {
		for _, d := range drafts {
			if d.path != "" {
				os.Remove(d.path)
			}
		}
	}()
	for i, file := range files {
		if err := drafts[i].write(file); err != nil {
			return err
		}
	}
	defer holdOld(drafts)()
	for i, d := range drafts {
		if d.path == "" {
			continue
		}
		if err := os.Rename(d.path, d.target); err != nil {
			return d.explain(err)
		}
		drafts[i].path = ""
	}
	return nil
}

// holdOld keeps the files that are about to be replaced open. Otherwise renaming
// over a large one waits for its blocks to be freed, and a kill in that time
// would leave it new and the rest old. Windows cannot replace an open file.
func holdOld(drafts []draft) (release func()) {
	var held []*os.File
	for _, d := range drafts {
		if d.path == "" || runtime.GOOS == "windows" {
			continue
		}
		if old, err := os.Open(d.target); err == nil {
			held = append(held, old)
		}
	}
	return func() {
		for _, old := range held {
			old.Close()
		}
	}
}

// Check reports whether path could be written now, so that a long job can fail
// before it starts.
func Check(path string) error {
	var d draft
	file, err := d.create(path)
	if err != nil {
		return err
	}
	file.Close()
	if d.path == "" {
		return nil
	}
	return os.Remove(d.path)
}

// A draft is new content under a hidden name beside its target. Its path is
// empty when the target is a device, which is written in place.
type draft struct{ path, target string }

func (d *draft) write(file File) error {
	out, err := d.create(file.Path)
	if err != nil {
		return err
	}
	defer out.Close()
	buffer := bufio.NewWriterSize(out, 256<<10)
	err = file.Write(buffer)
	if err == nil {
		err = buffer.Flush()
	}
	if err == nil && d.path != "" {
		err = out.Sync()
	}
	if err == nil {
		err = out.Close()
	}
	return d.explain(err)
}

func (d *draft) create(path string) (*os.File, error) {
	d.target = path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		d.target = resolved
	}
	old, err := os.Stat(path)
	exists := err == nil
	switch {
	case exists && old.IsDir():
		return nil, fmt.Errorf("%s is a folder; give a file name", path)
	case exists && !old.Mode().IsRegular():
		return os.OpenFile(path, os.O_WRONLY, 0)
	case exists && old.Mode().Perm()&0o222 == 0:
		return nil, fmt.Errorf("%s is read-only: %w", path, fs.ErrPermission)
	}
	folder := filepath.Dir(d.target)
	d.path = filepath.Join(folder, ".gohsi-"+rand.Text()[:12]+".tmp")
	file, err := os.OpenFile(d.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("the folder %s does not exist; make it first", folder)
	}
	if err == nil && exists {
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no permissions to keep
	}
	return file, d.explain(err)
}

// explain words an error about the draft as one about its target.
func (d *draft) explain(err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok && cause.Path == d.path {
		return fmt.Errorf("cannot write %s: %w", d.target, cause.Err)
	}
	if cause, ok := errors.AsType[*os.LinkError](err); ok && cause.Old == d.path {
		return fmt.Errorf("cannot replace %s: %w", d.target, cause.Err)
	}
	return err
}

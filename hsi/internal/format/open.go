// Package format opens a file of any kind that is read, by its content, and
// saves a raster as the kind that a name asks for.
//
// Each format has a package below this one, which lists a file's arrays under
// the contract of package array. This package does what they share: it chooses
// the array, tells its axes apart, and finds the wavelengths and the like that
// are stored beside it.
package format

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/envi"
	"gohsi/hsi/internal/format/erdas"
	"gohsi/hsi/internal/format/hdf5"
	"gohsi/hsi/internal/format/mat"
	"gohsi/hsi/internal/format/npy"
	"gohsi/hsi/internal/format/png"
	"gohsi/hsi/internal/format/tiff"
	"gohsi/hsi/internal/task"
)

// A Source is an open file.
type Source struct {
	*array.Input
	*array.File        // nil for a table of labelled points
	Variable    string // what followed '#' in the path

	leaves map[string][]*array.Array // by the last part of their names
}

const headSize = 4096

// Open opens the file at path, which may end in "#name", and lists its arrays.
func Open(t *task.Task, path string) (*Source, error) {
	path, variable := splitPath(path)
	in, err := array.Open(t, path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, missing(path, err)
	} else if err != nil {
		return nil, err
	}
	file, err := list(in)
	if err != nil {
		in.Close()
		return nil, err
	}
	return &Source{Input: in, File: file, Variable: variable}, nil
}

// splitPath takes the longest start of path that is a file's name, so that a
// name with '#' in it still opens.
func splitPath(path string) (file, variable string) {
	for end := len(path); end > 0; end = strings.LastIndexByte(path[:end], '#') {
		if info, err := os.Stat(path[:end]); err == nil && (end == len(path) || !info.IsDir()) {
			return path[:end], path[min(end+1, len(path)):]
		}
	}
	return path, ""
}

func missing(path string, err error) error {
	if filepath.IsAbs(path) {
		return err
	}
	if folder, failure := os.Getwd(); failure == nil {
		return fmt.Errorf("%w (the working folder is %s)", err, folder)
	}
	return err
}

type reader func(*array.Input) (*array.File, error)

// byMagic returns the reader of a format that marks its files, or nil.
func byMagic(in *array.Input, head []byte) reader {
	switch start := string(head); {
	case strings.HasPrefix(start, npy.Magic):
		return npy.Open
	case strings.HasPrefix(start, "PK\x03\x04"), strings.HasPrefix(start, "PK\x05\x06"):
		return npy.OpenArchive
	case strings.HasPrefix(start, png.Magic):
		return png.Open
	case tiff.Is(head):
		return tiff.Open
	case erdas.Is(head):
		return erdas.Open
	case strings.HasPrefix(start, hdf5.MATLABMagic), hdf5.Is(in):
		return hdf5.Open
	case mat.IsV5(head), strings.HasPrefix(start, "MATLAB 5.0"):
		return mat.Open
	}
	return nil
}

func list(in *array.Input) (*array.File, error) {
	head := in.Head(headSize)
	if envi.IsHeader(head) {
		return openENVI(in, nil)
	}
	if err := standIn(in, head); err != nil {
		return nil, err
	}
	read := byMagic(in, head)
	if path := envi.FindHeader(in.Path); path != "" && (read == nil || !slices.Contains(markedExtensions, extension(in.Path))) {
		// Plain values can start with any bytes, so a header that fits them outranks a magic number.
		header, err := in.OpenAlso(path)
		if err != nil {
			return nil, err
		}
		if file, err := openENVI(header, in); err == nil || read == nil {
			return file, err
		}
	}
	switch {
	case tiff.Is(head):
		return openTIFF(in)
	case read != nil:
		return read(in)
	case mat.IsV4(head):
		return mat.OpenV4(in)
	case isTable(in, head):
		return nil, nil
	}
	return nil, unknown(in, head)
}

// markedExtensions are those of formats that have a magic number.
var markedExtensions = []string{".mat", ".npy", ".npz", ".png", ".tif", ".tiff", ".h5", ".hdf5", ".he5", ".nc", ".lan", ".gis"}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// openTIFF heeds the header that ENVI puts beside a TIFF, for its wavelengths.
func openTIFF(in *array.Input) (*array.File, error) {
	if header := headerOfTIFF(in); header != nil {
		return openENVI(header, in)
	}
	return tiff.Open(in)
}

// headerOfTIFF returns nil if there is none.
func headerOfTIFF(in *array.Input) *array.Input {
	header, err := in.OpenAlso(strings.TrimSuffix(in.Path, filepath.Ext(in.Path)) + ".hdr")
	if err != nil {
		return nil
	}
	header.Task = nil // it may be another image's, and then its notices are not wanted
	if image, err := envi.ReadHeader(header); err != nil || !image.IsTIFF() {
		return nil
	}
	header.Task = in.Task
	return header
}

// openENVI reads a header, and finds its data if that is nil.
func openENVI(header, data *array.Input) (*array.File, error) {
	image, err := envi.ReadHeader(header)
	if err != nil {
		return nil, err
	}
	if data == nil {
		path, err := image.FindData(header.Path)
		if err != nil {
			return nil, err
		}
		if data, err = header.OpenAlso(path); err != nil {
			return nil, err
		}
	}
	head := data.Head(headSize)
	if err := standIn(data, head); err != nil {
		return nil, err
	}
	read := byMagic(data, head)
	if read == nil || image.Fits(data.Size) && !image.IsTIFF() {
		return image.Open(data)
	}
	// The header only adds to a file that says its own layout.
	file, err := read(data)
	if err != nil {
		return nil, err
	}
	if len(file.Arrays) != 1 || file.Arrays[0].Axes == nil || file.Arrays[0].Custom {
		return nil, fmt.Errorf("%s is a %s file, and not the plain values that %s describes", data.Name(), file.Format, header.Name())
	}
	return file, image.AddTo(file.Arrays[0])
}

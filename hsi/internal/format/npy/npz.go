package npy

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"strings"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/inflate"
)

// OpenArchive lists the arrays of a .npz file.
func OpenArchive(in *array.Input) (*array.File, error) {
	archive, err := zip.NewReader(in, in.Size)
	if err != nil {
		return nil, fmt.Errorf("it starts as a ZIP archive (.npz), but its %s bytes do not end in an index; is the file cut short?", array.Thousands(in.Size))
	}
	if len(archive.File) > array.MaxArrays {
		return nil, fmt.Errorf("it holds %d files, and the limit is %d", len(archive.File), array.MaxArrays)
	}
	archive.RegisterDecompressor(zip.Deflate, func(r io.Reader) io.ReadCloser { return io.NopCloser(inflate.NewReader(r, in.Size, inflate.Bare)) })
	file := &array.File{Format: "NumPy archive", Size: in.Size}
	for _, entry := range archive.File {
		if strings.HasPrefix(entry.Name, "xl/") || entry.Name == "content.xml" {
			return nil, errors.New("it is a spreadsheet; save it as CSV")
		}
		name, ok := strings.CutSuffix(entry.Name, ".npy")
		if !ok {
			continue
		}
		a, err := openEntry(in, entry)
		if err != nil {
			return nil, fmt.Errorf("array %q: %w", name, err)
		}
		a.Name = name
		file.Arrays = append(file.Arrays, a)
	}
	if len(file.Arrays) == 0 {
		return nil, errors.New("it is a ZIP archive with no NumPy array in it; unpack it first")
	}
	return file, nil
}

func openEntry(in *array.Input, entry *zip.File) (*array.Array, error) {
	content, err := entry.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, fmt.Errorf("it is compressed by ZIP method %d, which is not supported; save it with numpy.savez_compressed", entry.Method)
	} else if err != nil {
		return nil, array.Damaged("%w", err)
	}
	defer content.Close()
	h, err := readHeader(content, int64(entry.UncompressedSize64))
	if err != nil {
		return nil, err
	} else if h.Refusal != "" {
		return h.Array, nil
	}
	offset, err := entry.DataOffset()
	if err != nil {
		return nil, array.Damaged("%w", err)
	}
	if err := h.CheckFits(&array.Input{Path: entry.Name, Size: int64(entry.UncompressedSize64)}, h.size); err != nil {
		return nil, err
	}
	if entry.Method == zip.Store {
		err = h.CheckFits(in, offset+h.size)
	} else {
		err = h.CheckInflates(min(int64(entry.CompressedSize64), in.Size))
	}
	h.Read = func(s *array.Sink) error {
		if entry.Method == zip.Store && !s.Whole() { // only a whole read can check the CRC
			return s.ReadDense(in, offset+h.size, h.order)
		}
		content, err := entry.Open()
		if err != nil {
			return err
		}
		defer content.Close()
		if _, err := io.CopyN(io.Discard, content, h.size); err != nil {
			return err
		}
		return s.ReadStream(content, h.order)
	}
	return h.Array, err
}

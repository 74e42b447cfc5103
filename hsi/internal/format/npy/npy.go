// Package npy reads NumPy's .npy and .npz files, and writes .npy.
//
// A .npy file is a magic string, a version, a Python dictionary that gives the
// type, shape and order, and then the values. A .npz file is a ZIP archive of
// them. Only booleans, integers and floats are read: nothing is ever unpickled.
package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/task"
)

// Magic starts every .npy file.
const Magic = "\x93NUMPY"

const maxHeader = 1 << 20

// Open lists the array of a .npy file.
func Open(in *array.Input) (*array.File, error) {
	h, err := readHeader(io.NewSectionReader(in, 0, in.Size), in.Size)
	if err != nil {
		return nil, err
	}
	if h.Refusal == "" {
		if err := h.CheckFits(in, h.size); err != nil {
			return nil, err
		}
		h.Read = func(s *array.Sink) error { return s.ReadDense(in, h.size, h.order) }
	}
	return &array.File{Format: "NumPy", Size: in.Size, Arrays: []*array.Array{h.Array}}, nil
}

type header struct {
	*array.Array
	size  int64
	order []int
}

var (
	typeEntry  = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([<>|=]?)([a-zA-Z?])(\d*)|\[)`)
	orderEntry = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeEntry = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

func readHeader(r io.Reader, fileSize int64) (*header, error) {
	cutShort := func(need int64) error {
		return fmt.Errorf("it holds %s bytes, but its header needs %s; is the file cut short?", array.Thousands(fileSize), array.Thousands(need))
	}
	var start [12]byte
	if _, err := io.ReadFull(r, start[:10]); err != nil {
		return nil, cutShort(10)
	}
	if string(start[:6]) != Magic {
		return nil, errors.New("it is not a NumPy array")
	}
	prefix := 10
	switch version := start[6]; version {
	case 1:
	case 2, 3:
		prefix = 12
		if _, err := io.ReadFull(r, start[10:]); err != nil {
			return nil, cutShort(12)
		}
	default:
		return nil, fmt.Errorf("it has version %d of NumPy's format, and only 1 to 3 are known", version)
	}
	length := int64(binary.LittleEndian.Uint32(start[8:]))
	if length > maxHeader {
		return nil, array.Damaged("its header claims %s bytes", array.Thousands(length))
	}
	dictionary := make([]byte, length)
	if _, err := io.ReadFull(r, dictionary); err != nil {
		return nil, cutShort(int64(prefix) + length)
	}
	h := &header{Array: &array.Array{Custom: true}, size: int64(prefix) + length}
	return h, h.parse(string(dictionary))
}

func (h *header) parse(dictionary string) error {
	kind, order, shape := typeEntry.FindStringSubmatch(dictionary), orderEntry.FindStringSubmatch(dictionary), shapeEntry.FindStringSubmatch(dictionary)
	if kind == nil || order == nil || shape == nil {
		return array.Damaged("its header lacks the type, the order or the shape")
	}
	for field := range strings.FieldsSeq(strings.ReplaceAll(shape[1], ",", " ")) {
		side, err := strconv.Atoi(strings.TrimSuffix(field, "L"))
		if err != nil || side < 0 || len(h.Shape) == array.MaxRank {
			return array.Damaged("its shape is (%.80s)", shape[1])
		}
		h.Shape = append(h.Shape, side)
	}
	h.order = array.RowMajor(len(h.Shape))
	if order[1] == "True" {
		h.order, h.Storage = array.ColumnMajor(len(h.Shape)), "Fortran order"
	}
	size, _ := strconv.Atoi(kind[3])
	switch letter := kind[2]; letter {
	case "b", "?":
		h.Type = raster.Uint8
	case "u", "i", "f":
		var ok bool
		if h.Element, ok = array.ElementOf(raster.Kind(letter[0]), size, kind[1] == ">"); !ok {
			h.Refusal = fmt.Sprintf("an array of %d-byte numbers; save it with astype(float)", size)
		}
	case "c":
		h.Refusal = "complex; save its real part or its magnitude"
	case "O":
		h.Refusal = "pickled Python objects, which are never loaded; save a numeric array"
	case "U", "S":
		h.Refusal = array.IsText
	default:
		h.Refusal = "records or dates; save a plain numeric array"
	}
	return nil
}

// Write writes a raster's stored values, in the given shape.
func Write(t *task.Task, w io.Writer, r *raster.Raster, shape []int) error {
	stored, order := r.Values.Type(), '<'
	if stored.Size() == 1 {
		order = '|'
	}
	dictionary := fmt.Sprintf("{'descr': '%c%c%d', 'fortran_order': False, 'shape': (%s), }",
		order, stored.Kind(), stored.Size(), strings.ReplaceAll(array.ShapeText(shape), " × ", ", "))
	const prefix, alignment = 10, 64
	dictionary += strings.Repeat(" ", alignment-1-(prefix+len(dictionary))%alignment) + "\n"
	start := binary.LittleEndian.AppendUint16([]byte(Magic+"\x01\x00"), uint16(len(dictionary)))
	if _, err := w.Write(append(start, dictionary...)); err != nil {
		return err
	}
	return array.Emit(t, w, r, array.BIP)
}

package mat

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"unicode/utf8"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/task"
)

// A Variable is a small value to write beside the image: a matrix of Numbers
// in row order, one string, or a cell array of strings.
type Variable struct {
	Name    string
	Cols    int // of Numbers; 0 for all in one row
	Numbers raster.Values
	Text    string
	Cells   []string
}

const (
	miInt8   = 1
	miInt32  = 5
	miUint32 = 6
)

var validName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]{0,62}$`)

// Write writes a v5 file, uncompressed, with r's stored values under name.
func Write(t *task.Task, w io.Writer, name string, r *raster.Raster, others []Variable) error {
	if !validName.MatchString(name) {
		return fmt.Errorf("%q is not a MATLAB name, which is a letter and then letters, digits or underscores", name)
	}
	if size := len(r.Values.Bytes()); size > math.MaxInt32-256 {
		return fmt.Errorf("the values take %s bytes, and a MATLAB v5 variable holds 2 GiB at most; write .tif, .hdr or .npy", array.Thousands(int64(size)))
	}
	if _, err := fmt.Fprintf(w, "%-116s\x00\x00\x00\x00\x00\x00\x00\x00\x00\x01IM", "MATLAB 5.0 MAT-file, written by gohsi"); err != nil {
		return err
	}
	if err := writeNumbers(t, w, name, r); err != nil {
		return err
	}
	for _, v := range others {
		var err error
		switch {
		case v.Name == name:
			err = fmt.Errorf("the name %s is needed for the image's metadata; choose another", name)
		case v.Numbers != nil:
			cols := v.Cols
			if cols == 0 {
				cols = v.Numbers.Len()
			}
			err = writeNumbers(t.Quiet(), w, v.Name, &raster.Raster{Rows: v.Numbers.Len() / cols, Cols: cols, Bands: 1, Values: v.Numbers})
		case v.Cells != nil:
			content := matrixStart(classCell, v.Name, 1, len(v.Cells))
			for _, cell := range v.Cells {
				content = append(content, chars("", cell)...)
			}
			_, err = w.Write(element(miMatrix, content))
		default:
			_, err = w.Write(chars(v.Name, v.Text))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func writeNumbers(t *task.Task, w io.Writer, name string, r *raster.Raster) error {
	shape := []int{r.Rows, r.Cols, r.Bands}
	if r.Bands == 1 {
		shape = shape[:2]
	}
	size := len(r.Values.Bytes())
	padding := make([]byte, -size&7)
	var start []byte
	for kind, stored := range numberTypes {
		if stored.Type == r.Values.Type() {
			start = append(matrixStart(stored.class, name, shape...), words(int(kind), size)...)
		}
	}
	if _, err := w.Write(append(words(miMatrix, len(start)+size+len(padding)), start...)); err != nil {
		return err
	}
	if err := array.Emit(t, w, r, array.ColumnMajor(3)); err != nil {
		return err
	}
	_, err := w.Write(padding)
	return err
}

func chars(name, text string) []byte {
	count := utf8.RuneCountInString(text)
	return element(miMatrix, append(matrixStart(classChar, name, min(count, 1), count), element(miUTF8, []byte(text))...))
}

func matrixStart(class uint32, name string, shape ...int) []byte {
	return slices.Concat(element(miUint32, words(int(class), 0)), element(miInt32, words(shape...)), element(miInt8, []byte(name)))
}

func element(kind int, content []byte) []byte {
	return slices.Concat(words(kind, len(content)), content, make([]byte, -len(content)&7))
}

func words(numbers ...int) []byte {
	var data []byte
	for _, number := range numbers {
		data = binary.LittleEndian.AppendUint32(data, uint32(number))
	}
	return data
}

package mat

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/text"
)

// MaxCells is the size beyond which a cell or struct array is listed without its content.
const MaxCells = 4096

const (
	maxName = 4096
	maxText = 64 << 10 // longer strings are listed without their text
)

// A lister adds a variable's arrays to a file.
type lister struct {
	*cursor
	file *array.File
}

// matrix lists the matrix that runs from the cursor to end. At the top level
// name is empty, and the matrix gives its own.
func (l *lister) matrix(name string, end int64, depth int) error {
	if depth > array.MaxNesting {
		return fmt.Errorf("its structs or cells nest more than %d deep, which is the limit", array.MaxNesting)
	}
	if len(l.file.Arrays) >= array.MaxArrays {
		return fmt.Errorf("it holds more than %d arrays, which is the limit; save the one you need on its own", array.MaxArrays)
	}
	a := &array.Array{Name: name, Custom: true, Shape: []int{0, 0}, Refusal: "empty"}
	l.file.Arrays = append(l.file.Arrays, a)
	if l.position == end {
		return nil
	}
	flags, err := l.describe(a)
	if err != nil {
		return err
	}
	switch class := flags & 0xff; {
	case a.Name == "": // MATLAB's own store of objects
		l.file.Arrays = l.file.Arrays[:len(l.file.Arrays)-1]
	case a.Count() == 0 && class == classChar:
		a.Text = []string{""}
	case a.Count() == 0:
	case class == classCell:
		return l.cells(a, depth)
	case class == classStruct:
		return l.fields(a, depth)
	case class == classChar:
		return l.chars(a)
	case class == classSparse:
		a.Refusal = Sparse
	case class < classDouble || class > classUint64:
		a.Refusal = Object
	case flags&complexFlag != 0:
		a.Refusal = Complex
	default:
		return l.numbers(a, end)
	}
	return nil
}

// describe reads what every matrix starts with.
func (l *lister) describe(a *array.Array) (flags uint32, err error) {
	data, err := l.element("flags", 8)
	if err != nil {
		return 0, err
	}
	if len(data) < 4 {
		return 0, array.Damaged("a variable has no class")
	}
	flags = l.order.Uint32(data)
	a.Shape = nil
	if flags&0xff != classOpaque { // which has no shape
		if data, err = l.element("shape", 4*array.MaxRank); err != nil {
			return 0, err
		}
		for word := range slices.Chunk(data[:len(data)&^3], 4) {
			if l.order.Uint32(word) > array.MaxSide {
				return 0, array.Damaged("a variable has a negative size")
			}
			a.Shape = append(a.Shape, int(l.order.Uint32(word)))
		}
	}
	data, err = l.element("name", maxName)
	if a.Name == "" {
		a.Name = text.Name(data)
	}
	return flags, err
}

func (l *lister) numbers(a *array.Array, end int64) error {
	t, err := l.tag()
	if err != nil {
		return err
	}
	stored, ok := numberTypes[t.kind]
	if !ok {
		return array.Damaged("the values of %s have the unknown type %d", a.Name, t.kind)
	}
	a.Type, a.BigEndian, a.Refusal = stored.Type, l.order == binary.BigEndian, ""
	v, position, order := l.variable, l.position, array.ColumnMajor(len(a.Shape))
	if room := min(t.size, end-position); a.Bytes() != t.size || a.Bytes() > room {
		return array.Damaged("%s has %s bytes, but %s values need %s", a.Name, array.Thousands(room), a.Describe(), array.Thousands(a.Bytes()))
	}
	if !v.compressed {
		a.Read = func(s *array.Sink) error { return s.ReadDense(v.in, v.offset+position, order) }
		return a.CheckFits(v.in, v.offset+position)
	}
	a.Storage = "compressed"
	a.Read = func(s *array.Sink) error {
		c := v.start()
		if err := c.skipTo(position); err != nil {
			return err
		}
		return s.ReadStream(c.reader, order)
	}
	return a.CheckInflates(v.size)
}

// children lists count matrices that follow one another. It leaves the cursor
// inside the last, because skipping that may mean inflating a whole cube.
func (l *lister) children(count, depth int, name func(i int) string) error {
	next := l.position
	for i := range count {
		if err := l.skipTo(next); err != nil {
			return err
		}
		t, err := l.tag()
		if err != nil {
			return err
		}
		if t.kind != miMatrix {
			return array.Damaged("%s is not an array", name(i))
		}
		if err := l.matrix(name(i), l.position+t.size, depth+1); err != nil {
			return err
		}
		next = t.end
	}
	return nil
}

func (l *lister) cells(a *array.Array, depth int) error {
	a.Refusal = array.IsCells
	if a.Count() > MaxCells {
		return nil
	}
	first := len(l.file.Arrays)
	if err := l.children(int(a.Count()), depth, func(i int) string { return fmt.Sprintf("%s{%d}", a.Name, i+1) }); err != nil {
		return err
	}
	var texts []string
	for _, cell := range l.file.Arrays[first:] {
		if len(cell.Text) != 1 {
			return nil
		}
		texts = append(texts, cell.Text[0])
	}
	a.Text, a.Refusal, l.file.Arrays = texts, array.IsText, l.file.Arrays[:first]
	return nil
}

func (l *lister) fields(a *array.Array, depth int) error {
	a.Refusal = array.IsStruct
	data, err := l.element("field length", 4)
	if err != nil {
		return err
	}
	names, err := l.element("field names", 1<<20)
	if err != nil || len(names) == 0 {
		return err
	}
	if len(data) != 4 || l.order.Uint32(data) == 0 {
		return array.Damaged("the fields of %s have no names", a.Name)
	}
	var fields []string
	for name := range slices.Chunk(names, int(l.order.Uint32(data))) {
		fields = append(fields, text.Name(name[:min(len(name), maxName)]))
	}
	count := array.Product(int(a.Count()), len(fields))
	if a.Count() > 1 && count > MaxCells {
		return nil
	}
	return l.children(int(count), depth, func(i int) string {
		if a.Count() == 1 {
			return a.Name + "." + fields[i]
		}
		return fmt.Sprintf("%s(%d).%s", a.Name, i/len(fields)+1, fields[i%len(fields)])
	})
}

// chars reads a matrix of characters, one string a row.
func (l *lister) chars(a *array.Array) error {
	a.Refusal = array.IsText
	t, err := l.tag()
	if err != nil || t.size > maxText || len(a.Shape) == 0 {
		return err
	}
	data, err := l.read(t.size)
	if err != nil {
		return err
	}
	var letters []rune
	switch {
	case t.kind == miUTF16 || numberTypes[t.kind].Size() == 2:
		units := make([]uint16, len(data)/2)
		for i := range units {
			units[i] = l.order.Uint16(data[2*i:])
		}
		letters = utf16.Decode(units)
	case t.kind == miUTF32:
		for word := range slices.Chunk(data[:len(data)&^3], 4) {
			letters = append(letters, rune(l.order.Uint32(word)))
		}
	default:
		letters = []rune(text.Name(data))
	}
	rows := a.Shape[0]
	for row := range min(rows, len(letters)) {
		var line []rune
		for i := row; i < len(letters); i += rows {
			line = append(line, letters[i])
		}
		a.Text = append(a.Text, strings.TrimRight(string(line), " "))
	}
	return nil
}

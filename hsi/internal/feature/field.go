// Package feature turns a cube into the vectors that kernels compare.
package feature

// A Field gives each pixel of a grid a vector. Pixels count in row order.
// Fields are pointers that do not change, so one can be a key in a cache, and
// are safe for concurrent use.
type Field interface {
	// Dims is the length of each vector.
	Dims() int
	// At writes a valid pixel's vector, which is finite, to dst[:Dims()].
	At(pixel int, dst []float64)
}

// A Grid is the shape of an image, and which of its pixels hold data.
type Grid struct {
	Rows, Cols int
	Valid      []bool
}

// A Table is a Field held in memory.
type Table struct {
	Width  int
	Values []float64 // pixels × Width
}

// NewTable returns a table of zeros.
func NewTable(pixels, width int) *Table {
	return &Table{Width: width, Values: make([]float64, pixels*width)}
}

func (t *Table) Dims() int { return t.Width }

func (t *Table) At(pixel int, dst []float64) { copy(dst, t.Row(pixel)) }

// Row is the pixel's vector itself, not a copy.
func (t *Table) Row(pixel int) []float64 { return t.Values[pixel*t.Width:][:t.Width] }

type stack struct{ fields []Field }

// Stack joins the vectors of several fields end to end.
func Stack(fields ...Field) Field { return &stack{fields} }

func (s *stack) Dims() int {
	dims := 0
	for _, field := range s.fields {
		dims += field.Dims()
	}
	return dims
}

func (s *stack) At(pixel int, dst []float64) {
	for _, field := range s.fields {
		field.At(pixel, dst)
		dst = dst[field.Dims():]
	}
}

// Count is the number of valid pixels.
func (g Grid) Count() int {
	count := 0
	for _, valid := range g.Valid {
		if valid {
			count++
		}
	}
	return count
}

// Package array is the contract between a file format and the rest.
//
// A format's reader lists a file's arrays without reading their values. When
// one is chosen, it hands blocks of stored values to a [Sink], in whatever
// order and layout the file has them. The sink keeps the wanted window and
// bands, and rearranges them into a raster.
package array

import (
	"fmt"
	"math"
	"strings"

	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/table"
	"gohsi/internal/memory"
)

// Limits on what a file may claim, far above real use. Readers check them
// before they allocate.
const (
	MaxSide     = 1<<31 - 1 // values along one axis
	MaxBands    = 1 << 16
	MaxRank     = 32
	MaxArrays   = 50_000   // in one file
	MaxNesting  = 32       // of structs, groups or trees
	MaxMetadata = 64 << 20 // bytes in one header, tag or attribute

	// MaxDeflateRatio is the most that Deflate can shrink anything by.
	MaxDeflateRatio = 1032
)

// A File is what a reader found.
type File struct {
	Format string // for people, as in "MATLAB v5"
	Size   int64  // bytes on the disk
	Arrays []*Array
	// Aliases maps the other names of arrays, or of groups of them, to those in Arrays.
	Aliases map[string]string
	// Groups holds the attributes of each group, by its path, and under "" the file's own.
	Groups map[string]map[string]Attribute
}

// An Array is one variable, data set or image of a file.
type Array struct {
	Name  string // empty in a format that holds just one
	Shape []int  // as the software that wrote it shows it
	Element
	Axes    *Axes  // nil if the file does not say which axis is which
	Custom  bool   // custom gives the axes (Axes, or else bands last), so the user may overrule it
	Storage string // for people, as in "LZW tiles"
	Meta    raster.Meta

	// Mask is nil, or an [Image] whose band MaskBand is 0 where there is no data.
	// It is the array itself if that has an alpha band.
	Mask     *Array
	MaskBand int

	// Read puts the values that the sink wants. It is nil if they are no real
	// numbers or cannot be read; Refusal then says what they are, and the way out.
	Read    func(*Sink) error
	Refusal string
	Text    []string // the value of a string, or of a list of strings

	// What a self-describing format attaches to an array. Attribute names are
	// in lower case.
	Attributes map[string]Attribute
	AxisNames  []string // nil, or one for each axis
	Scales     []*Array // nil, or each axis's coordinates, where it has them
}

// The refusals of what could never be an image.
const (
	IsText   = "text"
	IsCells  = "a cell array"
	IsStruct = "a struct"
)

// An Attribute is a few numbers or strings.
type Attribute struct {
	Numbers []float64
	Text    []string
}

// String returns the first text, or "".
func (a Attribute) String() string {
	if len(a.Text) == 0 {
		return ""
	}
	return a.Text[0]
}

// An Element is how one value is stored.
type Element struct {
	Type      raster.Type
	BigEndian bool
	Half      bool // a 16-bit float, with Type Uint16; the sink widens it
}

// ElementOf returns the element of a kind and size, if there is one.
func ElementOf(kind raster.Kind, size int, bigEndian bool) (_ Element, ok bool) {
	if kind == raster.Float && size == 2 {
		return Element{Type: raster.Uint16, BigEndian: bigEndian, Half: true}, true
	}
	t := raster.TypeOf(kind, size)
	return Element{Type: t, BigEndian: bigEndian}, t != 0
}

// Loaded is the type that the values have in memory.
func (e Element) Loaded() raster.Type {
	if e.Half {
		return raster.Float32
	}
	return e.Type
}

func (e Element) String() string {
	if e.Half {
		return "float16"
	}
	return e.Type.String()
}

// Axes are indices into an array's Shape, or Absent. Any other axis has size 1.
type Axes struct {
	Row, Col, Band int
	// Fold, unless it is 0, is the number of rows of an image whose pixels are
	// all listed along Row, down each column in turn, as MATLAB's reshape takes them.
	Fold int
}

// Absent stands for an axis that an array does not have.
const Absent = -1

// Image returns the one array of a format that knows its rows, columns and
// bands. They are its axes, in that order.
func Image(rows, cols, bands int, element Element) *Array {
	return &Array{Shape: []int{rows, cols, bands}, Element: element, Axes: &Axes{Row: 0, Col: 1, Band: 2}}
}

// Side is the size of an axis, which may be Absent.
func (a *Array) Side(axis int) int {
	if axis == Absent {
		return 1
	}
	return a.Shape[axis]
}

// LongAxes lists the axes whose size is not 1.
func (a *Array) LongAxes() []int {
	var axes []int
	for axis, side := range a.Shape {
		if side != 1 {
			axes = append(axes, axis)
		}
	}
	return axes
}

// Count is the number of values.
func (a *Array) Count() int64 { return Product(a.Shape...) }

// Bytes is the size of the values, uncompressed.
func (a *Array) Bytes() int64 { return Product(int(a.Count()), a.Type.Size()) }

// Describe gives the shape and type, as in "145 × 145 × 200 uint16".
func (a *Array) Describe() string { return ShapeText(a.Shape) + " " + a.String() }

// CheckFits returns an error if the values, stored plainly from offset on, run
// past the end of a file.
func (a *Array) CheckFits(in *Input, offset int64) error {
	if offset <= in.Size && a.Bytes() <= in.Size-offset {
		return nil
	}
	header := ""
	if offset > 0 {
		header = fmt.Sprintf(" from byte %s on", Thousands(offset))
	}
	return fmt.Errorf("%s holds %s bytes, but %s values%s need %s; is the file cut short?",
		in.Name(), Thousands(in.Size), a.Describe(), header, Thousands(min(offset, huge)+a.Bytes()))
}

// CheckInflates returns an error if the values cannot come out of so few
// deflated bytes.
func (a *Array) CheckInflates(compressed int64) error {
	if a.Bytes()/MaxDeflateRatio > compressed {
		return fmt.Errorf("%s values need %s bytes, which cannot be compressed into the %s that are there; the file is damaged or cut short",
			a.Describe(), Thousands(a.Bytes()), Thousands(compressed))
	}
	return nil
}

// CheckExpansion refuses to unpack what can only be a bomb, or holes: real
// scenes shrink tenfold at best.
func CheckExpansion(what string, unpacked, fileSize int64) error {
	const floor, maxRatio = 512 << 20, 500
	if unpacked > floor && unpacked/maxRatio > fileSize {
		return fmt.Errorf("%s would unpack to %s from a file of %s bytes, and the limit is %d times a file's size",
			what, memory.Format(unpacked), Thousands(fileSize), maxRatio)
	}
	return nil
}

// huge is larger than any file, and two of it add up without overflow.
const huge = math.MaxInt64 / 4

// Product multiplies sizes that a file claims. Instead of overflowing, it stops
// at a number that no file or memory can hold.
func Product(sides ...int) int64 {
	product := int64(1)
	for _, side := range sides {
		if side < 0 || side > 0 && product > huge/int64(side) {
			product = huge
		} else {
			product *= int64(side)
		}
	}
	return product
}

// ShapeText writes a shape as "145 × 145 × 200".
func ShapeText(shape []int) string {
	if len(shape) == 0 {
		return "1"
	}
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", " × ")
}

// Thousands writes a number with commas.
func Thousands(number int64) string { return table.Thousands(int(number)) }

// RowMajor is the storage order, slowest axis first, of C and NumPy.
func RowMajor(rank int) []int {
	order := make([]int, rank)
	for i := range order {
		order[i] = i
	}
	return order
}

// ColumnMajor is the storage order of Fortran and MATLAB.
func ColumnMajor(rank int) []int {
	order := make([]int, rank)
	for i := range order {
		order[i] = rank - 1 - i
	}
	return order
}

// The storage orders of an [Image], under remote sensing's names.
var (
	BSQ = []int{2, 0, 1}
	BIL = []int{0, 2, 1}
	BIP = []int{0, 1, 2}
)

// Strides returns each axis's step, in values, for a shape stored in an order.
func Strides(shape, order []int) []int {
	strides, step := make([]int, len(shape)), 1
	for i := len(order) - 1; i >= 0; i-- {
		strides[order[i]] = step
		step *= shape[order[i]]
	}
	return strides
}

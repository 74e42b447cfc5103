package raster

import (
	"fmt"
	"math"
	"slices"
	"unsafe"

	"gohsi/internal/memory"
)

// Number is any type that a file may store values in.
type Number interface {
	uint8 | int8 | uint16 | int16 | uint32 | int32 | uint64 | int64 | float32 | float64
}

// A Type names a Number.
type Type int

// The types. The zero Type is none of them.
const (
	Uint8 Type = iota + 1
	Int8
	Uint16
	Int16
	Uint32
	Int32
	Uint64
	Int64
	Float32
	Float64
)

// A Kind is a family of types, under NumPy's letter for it.
type Kind byte

// The kinds.
const (
	Unsigned Kind = 'u'
	Signed   Kind = 'i'
	Float    Kind = 'f'
)

var types = [...]struct {
	kind Kind
	size int
	make func(int) Values
}{
	Uint8: {Unsigned, 1, zeros[uint8]}, Int8: {Signed, 1, zeros[int8]},
	Uint16: {Unsigned, 2, zeros[uint16]}, Int16: {Signed, 2, zeros[int16]},
	Uint32: {Unsigned, 4, zeros[uint32]}, Int32: {Signed, 4, zeros[int32]},
	Uint64: {Unsigned, 8, zeros[uint64]}, Int64: {Signed, 8, zeros[int64]},
	Float32: {Float, 4, zeros[float32]}, Float64: {Float, 8, zeros[float64]},
}

func zeros[T Number](count int) Values { return Slice[T](memory.Large[T](count)) }

// TypeOf returns the type of a kind that has size bytes, or 0 if there is none.
func TypeOf(kind Kind, size int) Type {
	for t, known := range types {
		if known.kind == kind && known.size == size {
			return Type(t)
		}
	}
	return 0
}

// Kind is the type's family.
func (t Type) Kind() Kind { return types[t].kind }

// Size is the number of bytes in one value.
func (t Type) Size() int { return types[t].size }

// Make returns count zeros.
func (t Type) Make(count int) Values { return types[t].make(count) }

// Store returns the bytes of one value.
func (t Type) Store(value float64) []byte {
	one := t.Make(1)
	one.(interface{ setFirst(float64) }).setFirst(value)
	return one.Bytes()
}

func (s Slice[T]) setFirst(value float64) { s[0] = T(value) }

func (t Type) String() string {
	return fmt.Sprint(map[Kind]string{Unsigned: "uint", Signed: "int", Float: "float"}[t.Kind()], 8*t.Size())
}

// Values is a Slice of any Number.
type Values interface {
	Type() Type
	// TypeName is Go's name for the element type.
	TypeName() string
	Len() int
	// Bytes is the values' own memory, which is little-endian on every
	// platform that this module builds for.
	Bytes() []byte
	// Float returns one stored value.
	Float(index int) float64
	// Int returns one stored value exactly, if it is a whole number that fits.
	Int(index int) (value int, ok bool)
	// Floats fills dst with the stored values from index start on.
	Floats(dst []float64, start int)
	// Runs copies count runs of length values, stride apart, from start on.
	Runs(start, length, stride, count int) Values
	// Pick copies the given offsets of each run of length values.
	Pick(offsets []int, length int) Values
}

// A Slice holds values of one type.
type Slice[T Number] []T

func (s Slice[T]) Type() Type {
	var zero T
	kind := Unsigned
	if (zero+1)/2 > 0 {
		kind = Float
	} else if zero-1 < 0 {
		kind = Signed
	}
	return TypeOf(kind, int(unsafe.Sizeof(zero)))
}

func (s Slice[T]) TypeName() string { return s.Type().String() }

func (s Slice[T]) Len() int { return len(s) }

func (s Slice[T]) Bytes() []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(T(0))))
}

func (s Slice[T]) Float(index int) float64 { return float64(s[index]) }

func (s Slice[T]) Int(index int) (int, bool) {
	value := s[index]
	whole := int(value)
	return whole, T(whole) == value && (whole < 0) == (value < 0) && math.Abs(float64(value)) <= 1<<63
}

func (s Slice[T]) Floats(dst []float64, start int) {
	for i, value := range s[start : start+len(dst)] {
		dst[i] = float64(value)
	}
}

func (s Slice[T]) Runs(start, length, stride, count int) Values {
	runs := make(Slice[T], 0, length*count)
	for i := range count {
		runs = append(runs, s[start+i*stride:][:length]...)
	}
	return runs
}

func (s Slice[T]) Pick(offsets []int, length int) Values {
	picked := make(Slice[T], 0, len(s)/length*len(offsets))
	for run := range slices.Chunk(s, length) {
		for _, offset := range offsets {
			picked = append(picked, run[offset])
		}
	}
	return picked
}

// View returns data's own memory as values. It must be aligned for them, as
// the start of any allocation of whole values is.
func View[T Number](data []byte) Slice[T] {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/int(unsafe.Sizeof(T(0))))
}

// AllFloats returns every value.
func AllFloats(values Values) []float64 {
	floats := make([]float64, values.Len())
	values.Floats(floats, 0)
	return floats
}

// FromInts stores whole numbers in the narrowest type that old software reads
// too: never int8, and 64 bits only when it must.
func FromInts(numbers []int) Values {
	switch low, high := slices.Min(numbers), slices.Max(numbers); {
	case low >= 0 && high <= math.MaxUint8:
		return cast[uint8](numbers)
	case low >= 0 && high <= math.MaxUint16:
		return cast[uint16](numbers)
	case low >= math.MinInt16 && high <= math.MaxInt16:
		return cast[int16](numbers)
	case low >= math.MinInt32 && high <= math.MaxInt32:
		return cast[int32](numbers)
	}
	return cast[int64](numbers)
}

func cast[T Number](numbers []int) Values {
	values := make(Slice[T], len(numbers))
	for i, number := range numbers {
		values[i] = T(number)
	}
	return values
}

package raster

import "fmt"

// Number is any type that a file may store values in.
type Number interface {
	uint8 | int8 | uint16 | int16 | uint32 | int32 | uint64 | int64 | float32 | float64
}

// Values is a Slice of any Number.
type Values interface {
	// TypeName is Go's name for the element type.
	TypeName() string
	// Floats fills dst with the stored values from index start on.
	Floats(dst []float64, start int)
	// Runs copies count runs of length values, stride apart, from start on.
	Runs(start, length, stride, count int) Values
}

// A Slice holds values of one type.
type Slice[T Number] []T

func (s Slice[T]) TypeName() string { return fmt.Sprintf("%T", T(0)) }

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

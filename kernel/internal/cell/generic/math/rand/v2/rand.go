// Package rand stands in for the generic part of math/rand/v2.
package rand

import "math/rand/v2"

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

func N[Int integer](limit Int) Int {
	if limit < 1 {
		panic("invalid argument to N")
	}
	return Int(rand.Uint64N(uint64(limit)))
}

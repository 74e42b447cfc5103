// Package sync stands in for the generic part of the standard package.
package sync

import "sync"

func OnceValue[T any](compute func() T) func() T {
	both := OnceValues(func() (T, bool) { return compute(), true })
	return func() T {
		value, _ := both()
		return value
	}
}

func OnceValues[A, B any](compute func() (A, B)) func() (A, B) {
	var a A
	var b B
	fill := sync.OnceFunc(func() { a, b = compute() })
	return func() (A, B) {
		fill()
		return a, b
	}
}

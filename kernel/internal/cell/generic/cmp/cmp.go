// Package cmp stands in for the standard package of that name.
package cmp

import "cmp"

func Compare[T cmp.Ordered](a, b T) int {
	switch {
	case a < b:
		return -1
	case a > b:
		return 1
	case isNumber(a) == isNumber(b):
		return 0
	case isNumber(a):
		return 1
	}
	return -1
}

func Less[T cmp.Ordered](a, b T) bool { return a < b || !(a >= b) && Compare(a, b) < 0 } //nolint:staticcheck // for a NaN, neither a < b nor a >= b

// isNumber is false for NaN alone, which comes before all other values.
func isNumber[T cmp.Ordered](x T) bool {
	var zero T
	return x < zero || x >= zero
}

func Or[T comparable](candidates ...T) (first T) {
	for i := range candidates {
		if candidates[i] != first {
			return candidates[i]
		}
	}
	return first
}

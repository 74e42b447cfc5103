// Package slices stands in for the standard package of that name.
package slices

import (
	"cmp"
	"sort"
)

func Index[S ~[]E, E comparable](s S, wanted E) int {
	at := 0
	for at < len(s) && s[at] != wanted {
		at++
	}
	return foundAt(at, len(s))
}

func IndexFunc[S ~[]E, E any](s S, matches func(E) bool) int {
	at := 0
	for at < len(s) && !matches(s[at]) {
		at++
	}
	return foundAt(at, len(s))
}

func foundAt(at, end int) int {
	if at == end {
		return -1
	}
	return at
}

func Contains[S ~[]E, E comparable](s S, wanted E) bool { return Index(s, wanted) != -1 }

func ContainsFunc[S ~[]E, E any](s S, matches func(E) bool) bool { return IndexFunc(s, matches) != -1 }

func Equal[S ~[]E, E comparable](a, b S) bool {
	equal := len(a) == len(b)
	for i := 0; equal && i < len(a); i++ {
		equal = a[i] == b[i]
	}
	return equal
}

func EqualFunc[S1 ~[]E1, S2 ~[]E2, E1, E2 any](a S1, b S2, same func(E1, E2) bool) bool {
	equal := len(a) == len(b)
	for i := 0; equal && i < len(a); i++ {
		equal = same(a[i], b[i])
	}
	return equal
}

func Compare[S ~[]E, E cmp.Ordered](a, b S) int { return CompareFunc(a, b, cmp.Compare[E]) }

func CompareFunc[S1 ~[]E1, S2 ~[]E2, E1, E2 any](a S1, b S2, compare func(E1, E2) int) int {
	for i := range min(len(a), len(b)) {
		if order := compare(a[i], b[i]); order != 0 {
			return order
		}
	}
	return cmp.Compare(len(a), len(b))
}

func BinarySearch[S ~[]E, E cmp.Ordered](sorted S, wanted E) (int, bool) {
	return BinarySearchFunc(sorted, wanted, cmp.Compare[E])
}

func BinarySearchFunc[S ~[]E, E, T any](sorted S, wanted T, compare func(E, T) int) (int, bool) {
	at := sort.Search(len(sorted), func(i int) bool { return compare(sorted[i], wanted) >= 0 })
	return at, at < len(sorted) && compare(sorted[at], wanted) == 0
}

func firstOf[E any](s []E, caller string) E {
	if len(s) == 0 {
		panic("slices." + caller + ": empty list")
	}
	return s[0]
}

func Min[S ~[]E, E cmp.Ordered](s S) E {
	least := firstOf(s, "Min")
	for _, x := range s {
		least = min(least, x)
	}
	return least
}

func Max[S ~[]E, E cmp.Ordered](s S) E {
	greatest := firstOf(s, "Max")
	for _, x := range s {
		greatest = max(greatest, x)
	}
	return greatest
}

func MinFunc[S ~[]E, E any](s S, compare func(a, b E) int) E {
	return extreme(s, "MinFunc", func(a, b E) bool { return compare(a, b) < 0 })
}

func MaxFunc[S ~[]E, E any](s S, compare func(a, b E) int) E {
	return extreme(s, "MaxFunc", func(a, b E) bool { return compare(a, b) > 0 })
}

func extreme[E any](s []E, caller string, beats func(a, b E) bool) E {
	best := firstOf(s, caller)
	for _, x := range s[1:] {
		if beats(x, best) {
			best = x
		}
	}
	return best
}

package slices

import (
	"cmp"
	"iter"
	"sort"
)

// Package sort is compiled, and runs the same algorithms as the standard
// slices, so even an unstable sort leaves equal elements in the same order.

func Sort[S ~[]E, E cmp.Ordered](s S) {
	switch plain := any([]E(s)).(type) {
	case []int:
		sort.Ints(plain)
	case []float64:
		sort.Float64s(plain)
	case []string:
		sort.Strings(plain)
	default:
		sort.Slice(s, func(i, j int) bool { return s[i] < s[j] || !(s[i] >= s[j]) && cmp.Less(s[i], s[j]) }) //nolint:staticcheck // as cmp.Less, spared a call
	}
}

func byIndex[E any](s []E, compare func(a, b E) int) func(i, j int) bool {
	return func(i, j int) bool { return compare(s[i], s[j]) < 0 }
}

func SortFunc[S ~[]E, E any](s S, compare func(a, b E) int) { sort.Slice(s, byIndex(s, compare)) }

func SortStableFunc[S ~[]E, E any](s S, compare func(a, b E) int) {
	sort.SliceStable(s, byIndex(s, compare))
}

func IsSorted[S ~[]E, E cmp.Ordered](s S) bool { return IsSortedFunc(s, cmp.Compare[E]) }

func IsSortedFunc[S ~[]E, E any](s S, compare func(a, b E) int) bool {
	return sort.SliceIsSorted(s, byIndex(s, compare))
}

func Sorted[E cmp.Ordered](values iter.Seq[E]) (sorted []E) {
	sorted = Collect(values)
	Sort(sorted)
	return sorted
}

func SortedFunc[E any](values iter.Seq[E], compare func(E, E) int) (sorted []E) {
	sorted = Collect(values)
	SortFunc(sorted, compare)
	return sorted
}

func SortedStableFunc[E any](values iter.Seq[E], compare func(E, E) int) (sorted []E) {
	sorted = Collect(values)
	SortStableFunc(sorted, compare)
	return sorted
}

package slices

import "math"

func Clip[S ~[]E, E any](s S) S {
	n := len(s)
	return s[0:n:n]
}

func Clone[S ~[]E, E any](s S) (clone S) {
	if s != nil {
		clone = append(make(S, 0), s...)
	}
	return clone
}

func Grow[S ~[]E, E any](s S, room int) S {
	if room < 0 {
		panic("cannot be negative")
	}
	return append(s[:cap(s)], make(S, max(len(s)+room-cap(s), 0))...)[:len(s)]
}

func Concat[S ~[]E, E any](parts ...S) (whole S) {
	total := 0
	for i := range parts {
		total += len(parts[i])
	}
	whole = Grow(whole, total)
	for i := range parts {
		whole = append(whole, parts[i]...)
	}
	return whole
}

func Repeat[S ~[]E, E any](s S, times int) S {
	switch {
	case times < 0:
		panic("cannot be negative")
	case times > 0 && len(s) > math.MaxInt/times:
		panic("the result of (len(x) * count) overflows")
	}
	repeated := make(S, len(s)*times)
	for filled := copy(repeated, s); filled < len(repeated); filled *= 2 {
		copy(repeated[filled:], repeated[:filled])
	}
	return repeated
}

func Reverse[S ~[]E, E any](s S) {
	for i := range len(s) / 2 {
		mirror := len(s) - 1 - i
		s[i], s[mirror] = s[mirror], s[i]
	}
}

func Replace[S ~[]E, E any](s S, from, to int, values ...E) S {
	_ = s[from:to]
	tail := append(Clone(values), s[to:]...) // a copy, since the values may lie in s
	edited := append(s[:from], tail...)
	if len(edited) < len(s) {
		clear(s[len(edited):])
	}
	return edited
}

func Insert[S ~[]E, E any](s S, at int, values ...E) S {
	_ = s[at:]
	return Replace(s, at, at, values...)
}

func Delete[S ~[]E, E any](s S, from, to int) S {
	return shorten(s, from+copy(s[from:to:len(s)][:len(s)-from], s[to:]))
}

// shorten zeroes what it cuts off, so that the collector can have it.
func shorten[S ~[]E, E any](s S, length int) S {
	clear(s[length:])
	return s[:length]
}

func DeleteFunc[S ~[]E, E any](s S, unwanted func(E) bool) S {
	kept := 0
	for _, x := range s {
		if !unwanted(x) {
			s[kept] = x
			kept++
		}
	}
	return shorten(s, kept)
}

func Compact[S ~[]E, E comparable](s S) S { return CompactFunc(s, func(a, b E) bool { return a == b }) }

func CompactFunc[S ~[]E, E any](s S, same func(E, E) bool) S {
	kept := 0
	var previous E
	for i, x := range s {
		if i == 0 || !same(x, previous) {
			s[kept] = x
			kept++
		}
		previous = x
	}
	return shorten(s, kept)
}

package slices

import "iter"

func All[S ~[]E, E any](s S) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		for i := 0; i < len(s) && yield(i, s[i]); {
			i++
		}
	}
}

func Backward[S ~[]E, E any](s S) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		for left := len(s); left > 0 && yield(left-1, s[left-1]); {
			left--
		}
	}
}

func Values[S ~[]E, E any](s S) iter.Seq[E] {
	return func(yield func(E) bool) { IndexFunc(s, func(x E) bool { return !yield(x) }) }
}

func Chunk[S ~[]E, E any](s S, size int) iter.Seq[S] {
	if size <= 0 {
		panic("cannot be less than 1")
	}
	return func(yield func(S) bool) {
		for rest := s; len(rest) > 0 && yield(Clip(rest[:min(size, len(rest))])); {
			rest = rest[min(size, len(rest)):]
		}
	}
}

func AppendSeq[S ~[]E, E any](s S, values iter.Seq[E]) S {
	values(func(x E) bool {
		s = append(s, x)
		return true
	})
	return s
}

func Collect[E any](values iter.Seq[E]) (collected []E) { return AppendSeq(collected, values) }

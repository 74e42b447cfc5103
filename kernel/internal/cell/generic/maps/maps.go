// Package maps stands in for the standard package of that name.
package maps

import "iter"

func All[M ~map[K]V, K comparable, V any](m M) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		for key, value := range m {
			if more := yield(key, value); !more {
				break
			}
		}
	}
}

func Keys[M ~map[K]V, K comparable, V any](m M) iter.Seq[K] {
	return func(yield func(K) bool) { All(m)(func(key K, _ V) bool { return yield(key) }) }
}

func Values[M ~map[K]V, K comparable, V any](m M) iter.Seq[V] {
	return func(yield func(V) bool) { All(m)(func(_ K, value V) bool { return yield(value) }) }
}

func Insert[M ~map[K]V, K comparable, V any](m M, pairs iter.Seq2[K, V]) {
	pairs(func(key K, value V) bool {
		m[key] = value
		return true
	})
}

func Collect[K comparable, V any](pairs iter.Seq2[K, V]) map[K]V {
	collected := map[K]V{}
	Insert(collected, pairs)
	return collected
}

func Copy[M1 ~map[K]V, M2 ~map[K]V, K comparable, V any](to M1, from M2) { Insert(to, All(from)) }

func Clone[M ~map[K]V, K comparable, V any](m M) (clone M) {
	if m != nil {
		clone = make(M, len(m))
		Copy(clone, m)
	}
	return clone
}

func DeleteFunc[M ~map[K]V, K comparable, V any](m M, unwanted func(K, V) bool) {
	All(m)(func(key K, value V) bool {
		if unwanted(key, value) {
			delete(m, key)
		}
		return true
	})
}

func Equal[M1, M2 ~map[K]V, K, V comparable](a M1, b M2) bool {
	return EqualFunc(a, b, func(x, y V) bool { return x == y })
}

func EqualFunc[M1 ~map[K]V1, M2 ~map[K]V2, K comparable, V1, V2 any](a M1, b M2, same func(V1, V2) bool) bool {
	equal := len(a) == len(b)
	for key, x := range a {
		if !equal {
			break
		}
		y, shared := b[key]
		equal = shared && same(x, y)
	}
	return equal
}

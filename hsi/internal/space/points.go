// Package space answers questions about distances within a set of points:
// the largest, each point's nearest, and all that are below a limit.
package space

import (
	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/task"
)

// Points are vectors of one length. They are read many times, from several
// goroutines, and need not be held in memory.
type Points interface {
	Len() int
	Dims() int
	// At writes a point, which is finite, to dst[:Dims()].
	At(i int, dst []float64)
}

// SquaredDistance is ‖a − b‖².
func SquaredDistance(a, b []float64) float64 {
	b = b[:len(a)]
	var even, odd float64
	i := 1
	for ; i < len(a); i += 2 {
		x, y := a[i-1]-b[i-1], a[i]-b[i]
		even, odd = even+x*x, odd+y*y
	}
	if i == len(a) {
		x := a[i-1] - b[i-1]
		even += x * x
	}
	return even + odd
}

// each visits every point, on every core. The vector is reused.
func each(t *task.Task, points Points, visit func(i int, vector []float64)) error {
	const chunk = 1024
	return t.Parallel(simd.Ceil(points.Len(), chunk), func(_, item int) {
		vector := make([]float64, points.Dims())
		for i := item * chunk; i < min((item+1)*chunk, points.Len()); i++ {
			points.At(i, vector)
			visit(i, vector)
		}
	})
}

// sample returns up to 512 points, evenly spread, and their mean.
func sample(points Points) (vectors [][]float64, mean []float64) {
	vectors, mean = make([][]float64, min(points.Len(), 512)), make([]float64, points.Dims())
	for i := range vectors {
		vectors[i] = make([]float64, points.Dims())
		points.At(i*points.Len()/len(vectors), vectors[i])
		for k, value := range vectors[i] {
			mean[k] += value / float64(len(vectors))
		}
	}
	return vectors, mean
}

package space

import (
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/task"
)

// A point's sketch is its first 15 principal components, and the length of
// what they leave. Two sketches are never farther apart than their points, and
// for spectra they are nearly as far.
const components = simd.Side - 1

// ErrTooWide is the error for points whose squared distances overflow float32.
var ErrTooWide = errors.New("the points lie too far apart to compute with")

// axes returns orthonormal directions along which the sample varies most, as a
// dims × Side matrix. Poor directions would cost time, but not exactness.
func axes(vectors [][]float64, mean []float64) []float64 {
	dims := len(mean)
	for _, vector := range vectors {
		floats.Sub(vector, mean)
	}
	random := rand.New(rand.NewPCG(1, 1))
	basis := make([][]float64, min(components, dims))
	for i := range basis {
		basis[i] = make([]float64, dims)
		for k := range dims {
			basis[i][k] = random.NormFloat64()
		}
	}
	const rounds = 3 // of subspace iteration
	for range rounds {
		for i, direction := range basis {
			next := make([]float64, dims)
			for _, vector := range vectors {
				floats.AddScaled(next, floats.Dot(vector, direction), vector)
			}
			basis[i] = orthonormal(next, basis[:i])
		}
	}
	matrix := make([]float64, dims*simd.Side)
	for i, direction := range basis {
		for k, value := range direction {
			matrix[k*simd.Side+i] = value
		}
	}
	return matrix
}

// orthonormal makes v a unit vector at right angles to basis, or zero if
// nothing of it is left.
func orthonormal(v []float64, basis [][]float64) []float64 {
	for range 2 { // once leaves rounding error along the basis
		before := floats.Norm(v, 2)
		for _, direction := range basis {
			floats.AddScaled(v, -floats.Dot(v, direction), direction)
		}
		after := floats.Norm(v, 2)
		if !(after > 1e-10*before && after > 1e-300) {
			clear(v)
			return v
		}
		floats.Scale(1/after, v)
	}
	return v
}

func sketchAll(t *task.Task, points Points, stage *task.Stage) ([]simd.Row, error) {
	vectors, mean := sample(points)
	directions, sketches := axes(vectors, mean), make([]simd.Row, points.Len())
	const chunk = 1024
	err := t.Parallel(simd.Ceil(len(sketches), chunk), func(_, item int) {
		vector, panel, projected := make([]float64, len(mean)), make([]simd.WideRow, len(mean)), make([]simd.WideRow, simd.Side)
		mine := sketches[item*chunk : min((item+1)*chunk, len(sketches))]
		for start := 0; start < len(mine); start += simd.WideSide {
			var left simd.WideRow
			count := min(simd.WideSide, len(mine)-start)
			for j := range count {
				points.At(item*chunk+start+j, vector)
				left[j] = SquaredDistance(vector, mean)
				for k, value := range vector {
					panel[k][j] = value - mean[k]
				}
			}
			clear(projected)
			simd.Best().AddInnerWide(projected, 1, directions, 0, simd.Side, panel, 1, len(panel))
			for j := range count {
				for i := range components {
					mine[start+j][i] = float32(projected[i][j])
					left[j] -= projected[i][j] * projected[i][j]
				}
				mine[start+j][components] = float32(math.Sqrt(max(left[j], 0)))
			}
		}
		stage.Add(int64(len(mine)))
	})
	for i := 0; i < len(sketches) && err == nil; i++ {
		if !(squaredNorm(&sketches[i]) < 1e30) {
			err = ErrTooWide
		}
	}
	return sketches, err
}

func squaredNorm(row *simd.Row) float64 {
	sum := 0.0
	for _, value := range row {
		sum += float64(value) * float64(value)
	}
	return sum
}

package transform

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"gohsi/hsi/internal/feature"
	"gohsi/hsi/internal/product"
	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/task"
)

// batch is the vectors that go into one matrix product.
const batch = 128

// principal projects on the directions of most variance.
func principal(t *task.Task, grid feature.Grid, field feature.Field, count int) (*feature.Table, error) {
	mean, total, err := covariance(t, grid, field)
	if err != nil {
		return nil, err
	}
	_, axes, err := eigen(total)
	if err != nil {
		return nil, err
	}
	return project(t, grid, field, mean, axes, count)
}

// leastNoisy is the minimum noise fraction: principal components once the noise
// is made white. A component's variance is then λ, of which 1 is noise. It is
// scaled down to λ − 1, so that one with little signal counts for little.
func leastNoisy(t *task.Task, grid feature.Grid, field feature.Field, count int) (*feature.Table, error) {
	const (
		ridge      = 1e-9 // of the largest, for directions in which no noise shows
		leastShare = 1e-3 // of a component's variance
	)
	mean, total, err := covariance(t, grid, field)
	if err != nil {
		return nil, err
	}
	noise, err := noiseCovariance(t, grid, field, total)
	if err != nil {
		return nil, err
	}
	noises, whitener, err := eigen(noise)
	if err != nil {
		return nil, err
	}
	floor := max(ridge*max(noises[0], 1e-6*mat.Trace(total)), 1e-300)
	whitener.Apply(func(_, j int, value float64) float64 { return value / math.Sqrt(max(noises[j], floor)) }, whitener)
	var whitened, axes mat.Dense
	whitened.Product(whitener.T(), total, whitener)
	variances, rotation, err := eigen(&whitened)
	if err != nil {
		return nil, err
	}
	axes.Mul(whitener, rotation)
	axes.Apply(func(_, j int, value float64) float64 {
		return value * math.Sqrt(max(1-1/max(variances[j], 1), leastShare))
	}, &axes)
	return project(t, grid, field, mean, &axes, count)
}

// noiseCovariance is half the mean outer product of the differences between
// each pixel and those to its right and below it.
func noiseCovariance(t *task.Task, grid feature.Grid, field feature.Field, total *mat.Dense) (*mat.Dense, error) {
	dims := field.Dims()
	noise, pairs, err := meanOuter(t, "noise", grid, dims, func(pixel int, own []float64, next func() []float64) {
		field.At(pixel, own)
		for i, other := range [2]int{pixel + grid.Cols, pixel + 1} {
			if other < len(grid.Valid) && grid.Valid[other] && (i == 0 || other%grid.Cols != 0) {
				difference := next()
				field.At(other, difference)
				floats.Sub(difference, own)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	noise.Scale(0.5, noise)
	if pairs >= 3*dims {
		return noise, nil
	}
	t.Noticef("too few pairs of adjacent pixels hold data (%d) to tell how the noise of %d bands is related; MNF takes it to be independent", pairs, dims)
	if pairs == 0 {
		noise.Copy(total)
	}
	noise.Apply(func(i, j int, value float64) float64 {
		if i != j {
			return 0
		}
		return value
	}, noise)
	return noise, nil
}

func covariance(t *task.Task, grid feature.Grid, field feature.Field) (mean []float64, total *mat.Dense, err error) {
	mean, _ = moments(grid, field)
	total, _, err = meanOuter(t, "covariance", grid, len(mean), func(pixel int, _ []float64, next func() []float64) {
		vector := next()
		field.At(pixel, vector)
		floats.Sub(vector, mean)
	})
	return mean, total, err
}

// meanOuter returns the mean of vvᵀ, and the number of vectors v. For each
// valid pixel, vectors fills as many as it likes of those that next hands out.
func meanOuter(t *task.Task, name string, grid feature.Grid, dims int, vectors func(pixel int, scratch []float64, next func() []float64)) (*mat.Dense, int, error) {
	const parts = 16 // fixed, so that the sum is the same on any number of cores
	sums, counts := make([]product.Matrix, parts), make([]int, parts)
	stage := t.Stage(name, parts)
	err := t.Parallel(parts, func(_, part int) {
		sum, rows, scratch := product.New(dims, dims), product.New(batch, dims), make([]float64, dims)
		rows.Rows = 0
		next := func() []float64 {
			if rows.Rows == batch {
				sum.AddInner(rows, rows)
				rows.Rows = 0
			}
			rows.Rows++
			counts[part]++
			return rows.Row(rows.Rows - 1)
		}
		for pixel := part * len(grid.Valid) / parts; pixel < (part+1)*len(grid.Valid)/parts; pixel++ {
			if pixel%batch == 0 && t.Err() != nil {
				return
			}
			if grid.Valid[pixel] {
				vectors(pixel, scratch, next)
			}
		}
		if rows.Rows > 0 {
			sum.AddInner(rows, rows)
		}
		sums[part] = sum
		stage.Add(1)
	})
	if err != nil {
		return nil, 0, err
	}
	mean, count := mat.NewDense(dims, dims, nil), 0
	for part, sum := range sums {
		count += counts[part]
		for i := range dims {
			floats.Add(mean.RawRowView(i), sum.Row(i))
		}
	}
	mean.Scale(1/float64(max(count, 1)), mean)
	return mean, count, nil
}

// eigen decomposes a symmetric matrix: the largest value first, and the
// vectors as columns.
func eigen(m *mat.Dense) ([]float64, *mat.Dense, error) {
	n, _ := m.Dims()
	var decomposed mat.EigenSym
	if size := mat.Norm(m, 1); !(size < math.Inf(1)) || !decomposed.Factorize(mat.NewSymDense(n, m.RawMatrix().Data), true) {
		return nil, nil, errors.New("the bands' covariance cannot be decomposed; scale the bands")
	}
	values, vectors := decomposed.Values(nil), &mat.Dense{}
	decomposed.VectorsTo(vectors)
	slices.Reverse(values)
	for i := range n {
		slices.Reverse(vectors.RawRowView(i))
	}
	return values, vectors, nil
}

// project gives each valid pixel its coordinates on the first count axes.
func project(t *task.Task, grid feature.Grid, field feature.Field, mean []float64, axes *mat.Dense, count int) (*feature.Table, error) {
	dims, pixels := len(mean), len(grid.Valid)
	basis := product.New(dims, count)
	for j := range count {
		axis := mat.Col(nil, j, axes)
		if floats.Max(axis) < -floats.Min(axis) { // a sign that does not hang on rounding
			floats.Scale(-1, axis)
		}
		basis.SetCol(j, axis)
	}
	table := feature.NewTable(pixels, count)
	in, out := make([]product.Matrix, task.Workers()), make([]product.Matrix, task.Workers())
	return table, t.Parallel(simd.Ceil(pixels, batch), func(worker, item int) {
		if in[worker].Values == nil {
			in[worker], out[worker] = product.New(dims, batch), product.New(batch, count)
		}
		start, vector := item*batch, make([]float64, dims)
		valid := grid.Valid[start:min(start+batch, pixels)]
		for i := range valid {
			if valid[i] {
				field.At(start+i, vector)
				floats.Sub(vector, mean)
				in[worker].SetCol(i, vector)
			}
		}
		out[worker].SetInner(in[worker], basis)
		for i := range valid {
			if valid[i] {
				copy(table.Row(start+i), out[worker].Row(i))
			}
		}
	})
}

// whiten divides each coordinate by its standard deviation to a power. One
// that varies by rounding alone becomes 0.
func whiten(grid feature.Grid, table *feature.Table, power float64) {
	_, scales := moments(grid, table)
	rounding := 1e-20 * floats.Max(scales)
	for i, variance := range scales {
		if scales[i] = 0; variance > rounding {
			scales[i] = math.Pow(variance, -power/2)
		}
	}
	for pixel := range grid.Valid {
		floats.Mul(table.Row(pixel), scales)
	}
}

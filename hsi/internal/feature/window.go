package feature

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/task"
)

// WindowMean gives each pixel the mean of field over the valid pixels of the
// window × window square around it that lie inside the image.
func WindowMean(t *task.Task, grid Grid, field Field, window int) (*Table, error) {
	dims, reach := field.Dims(), window/2
	means := NewTable(grid.Rows*grid.Cols, dims)
	stage := t.Stage("window means", int64(grid.Rows))
	sums := make([]*Table, task.Workers())
	return means, t.Parallel(grid.Rows, func(worker, row int) {
		if sums[worker] == nil {
			sums[worker] = NewTable(grid.Cols, dims)
		}
		// Sum down each column of the window first, then across.
		columnSums, columnCounts := sums[worker], make([]int, grid.Cols)
		clear(columnSums.Values)
		vector := make([]float64, dims)
		for r := max(row-reach, 0); r <= min(row+reach, grid.Rows-1); r++ {
			for col := range grid.Cols {
				if pixel := r*grid.Cols + col; grid.Valid[pixel] {
					field.At(pixel, vector)
					floats.Add(columnSums.Row(col), vector)
					columnCounts[col]++
				}
			}
		}
		for col := range grid.Cols {
			mean, count := means.Row(row*grid.Cols+col), 0
			for c := max(col-reach, 0); c <= min(col+reach, grid.Cols-1); c++ {
				floats.Add(mean, columnSums.Row(c))
				count += columnCounts[c]
			}
			for i := range mean {
				mean[i] /= float64(max(count, 1))
			}
			if pixel := row*grid.Cols + col; grid.Valid[pixel] {
				field.At(pixel, vector)
				snap(mean, vector, float64(window)*0x1p-51)
			}
		}
		stage.Add(1)
	})
}

// snap gives a mean the centre's own value where the two differ by rounding
// alone. A tied bandwidth would magnify that in a uniform scene, into a pattern.
func snap(mean, centre []float64, rounding float64) {
	for i, value := range centre {
		if math.Abs(mean[i]-value) <= rounding*math.Abs(value) {
			mean[i] = value
		}
	}
}

// WindowDeviation is like WindowMean, for the standard deviation around means.
func WindowDeviation(t *task.Task, grid Grid, field, means Field, window int) (*Table, error) {
	dims, reach := field.Dims(), window/2
	deviations := NewTable(grid.Rows*grid.Cols, dims)
	stage := t.Stage("window deviations", int64(grid.Rows))
	return deviations, t.Parallel(grid.Rows, func(_, row int) {
		mean, vector := make([]float64, dims), make([]float64, dims)
		for col := range grid.Cols {
			centre, count := row*grid.Cols+col, 0
			if !grid.Valid[centre] {
				continue
			}
			means.At(centre, mean)
			deviation := deviations.Row(centre)
			for r := max(row-reach, 0); r <= min(row+reach, grid.Rows-1); r++ {
				for c := max(col-reach, 0); c <= min(col+reach, grid.Cols-1); c++ {
					if pixel := r*grid.Cols + c; grid.Valid[pixel] {
						field.At(pixel, vector)
						for i, value := range vector {
							deviation[i] += (value - mean[i]) * (value - mean[i])
						}
						count++
					}
				}
			}
			for i, sum := range deviation {
				deviation[i] = math.Sqrt(sum / float64(count))
			}
		}
		stage.Add(1)
	})
}

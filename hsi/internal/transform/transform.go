// Package transform turns one field of vectors into another: it cuts the
// vectors down to their main components, or smooths them over the image.
package transform

import (
	"fmt"
	"math"
	"slices"

	"gohsi/hsi/internal/feature"
	"gohsi/hsi/internal/space"
	"gohsi/hsi/internal/task"
	"gohsi/internal/memory"
)

// A Kind of step is named as the function of package hsi that makes it.
type Kind string

const (
	PCA         Kind = "PCA"         // Amount is the components kept
	MNF         Kind = "MNF"         // the same
	Whiten      Kind = "Whiten"      // Amount is the power of the deviation that divides
	Diffusion   Kind = "Diffusion"   // Amount is the steps taken
	Superpixels Kind = "Superpixels" // Amount is their side
)

// A Step is one transform, as plain data.
type Step struct {
	Kind   Kind    `json:"kind"`
	Amount float64 `json:"amount"`
}

func (s Step) String() string { return fmt.Sprintf("%s(%g)", s.Kind, s.Amount) }

// Check says whether the amount suits the kind.
func (s Step) Check() error {
	switch {
	case !slices.Contains([]Kind{PCA, MNF, Whiten, Diffusion, Superpixels}, s.Kind):
		return fmt.Errorf("%v is not a known transform", s)
	case s.Kind == Whiten && !(s.Amount >= 0 && s.Amount <= 1):
		return fmt.Errorf("%v needs a share from 0 to 1", s)
	case s.Kind != Whiten && !(s.Amount >= 1):
		return fmt.Errorf("%v needs a number that is at least 1", s)
	}
	return nil
}

// Apply transforms the valid pixels' vectors. The step has passed Check.
func (s Step) Apply(t *task.Task, grid feature.Grid, field feature.Field) (*feature.Table, error) {
	amount, held := int(min(s.Amount, math.MaxInt32)), 2*field.Dims()
	if s.Kind == PCA || s.Kind == MNF {
		amount = min(amount, field.Dims())
		held = amount
	}
	if err := memory.Require(s.String(), 8*int64(len(grid.Valid))*int64(held)); err != nil {
		return nil, err
	}
	switch s.Kind {
	case PCA:
		return principal(t, grid, field, amount)
	case MNF:
		return leastNoisy(t, grid, field, amount)
	}
	table, err := tabulate(t, grid, field)
	switch {
	case err != nil:
		return nil, err
	case s.Kind == Whiten:
		whiten(grid, table, s.Amount)
		return table, nil
	case s.Kind == Diffusion:
		return diffuse(t, grid, table, amount)
	}
	return table, flatten(t, grid, table, amount)
}

// tabulate copies a field. Pixels without data get zeros.
func tabulate(t *task.Task, grid feature.Grid, field feature.Field) (*feature.Table, error) {
	table := feature.NewTable(len(grid.Valid), field.Dims())
	return table, eachValid(t, grid, func(pixel int) { field.At(pixel, table.Row(pixel)) })
}

// eachValid visits the valid pixels, on every core.
func eachValid(t *task.Task, grid feature.Grid, visit func(pixel int)) error {
	return t.Parallel(grid.Rows, func(_, row int) {
		for pixel := row * grid.Cols; pixel < (row+1)*grid.Cols; pixel++ {
			if grid.Valid[pixel] {
				visit(pixel)
			}
		}
	})
}

// eachAround visits the valid pixels among the eight around one.
func eachAround(grid feature.Grid, pixel int, visit func(other int)) {
	row, col := pixel/grid.Cols, pixel%grid.Cols
	for r := max(row-1, 0); r <= min(row+1, grid.Rows-1); r++ {
		for c := max(col-1, 0); c <= min(col+1, grid.Cols-1); c++ {
			if other := r*grid.Cols + c; other != pixel && grid.Valid[other] {
				visit(other)
			}
		}
	}
}

// moments returns each coordinate's mean and variance over the valid pixels.
func moments(grid feature.Grid, field feature.Field) (means, variances []float64) {
	dims := field.Dims()
	first, vector := make([]float64, dims), make([]float64, dims)
	means, variances = make([]float64, dims), make([]float64, dims)
	field.At(slices.Index(grid.Valid, true), first) // sums start here, so that an offset costs no digits
	for pixel, valid := range grid.Valid {
		if !valid {
			continue
		}
		field.At(pixel, vector)
		for i, value := range vector {
			means[i] += value - first[i]
			variances[i] += (value - first[i]) * (value - first[i])
		}
	}
	count := float64(grid.Count())
	for i, sum := range means {
		means[i], variances[i] = first[i]+sum/count, max(variances[i]/count-sum*sum/(count*count), 0)
	}
	return means, variances
}

// A Spread gives sizes of squared distance in a field. They are positive.
type Spread struct {
	// Variance is the mean from the centroid: half that between two pixels
	// picked at random.
	Variance float64
	// Contrast is what is usual within one object: the median between adjacent
	// pixels. Where objects are so small that most such pairs straddle an edge,
	// a share of Variance stands in for it.
	Contrast float64
	// Speckled is whether most adjacent pixels differ by more than Variance, so
	// that a pixel says little about the next.
	Speckled bool
}

// Measure finds a field's spread over the valid pixels.
func Measure(grid feature.Grid, field feature.Field) Spread {
	const (
		sample                = 20_000 // pixels
		leastShare, mostShare = 1e-6, 0.24
	)
	var spread Spread
	_, variances := moments(grid, field)
	for _, variance := range variances {
		spread.Variance += variance
	}
	if spread.Variance < 1e-200 {
		return Spread{Variance: 1, Contrast: 1}
	}
	var distances []float64
	own, next := make([]float64, field.Dims()), make([]float64, field.Dims())
	stride, seen := 1+grid.Count()/sample, 0
	for pixel, valid := range grid.Valid {
		if !valid {
			continue
		}
		if seen++; seen%stride != 0 {
			continue
		}
		field.At(pixel, own)
		eachAround(grid, pixel, func(other int) {
			if other > pixel {
				field.At(other, next)
				distances = append(distances, space.SquaredDistance(own, next))
			}
		})
	}
	spread.Contrast = mostShare * spread.Variance
	if len(distances) > 0 {
		slices.Sort(distances)
		median := feature.Quantile(distances, 0.5)
		spread.Contrast, spread.Speckled = max(min(spread.Contrast, median), leastShare*spread.Variance), median > spread.Variance
	}
	return spread
}

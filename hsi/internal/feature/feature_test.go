package feature

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"gohsi/hsi/internal/raster"
)

func TestScalings(t *testing.T) {
	// A rising band with a large offset, and a constant one whose mean does not round to itself.
	cube := &raster.Raster{Rows: 1, Cols: 102, Bands: 2}
	values := raster.Slice[float64]{}
	for i := range 101 {
		values = append(values, 1e9+float64(i), 0.1)
	}
	cube.Values = append(values, 5, math.NaN())
	for scaling, want := range map[Scaling][2]float64{MinMax: {0.2, 0}, ZScore: {-30 / math.Sqrt(850), 0}, Percentile: {19.0 / 98, 0}, Unscaled: {1e9 + 20, 0.1}} {
		spectra, err := NewSpectra(nil, cube, scaling)
		if err != nil {
			t.Fatal(err)
		}
		got := make([]float64, 2)
		if spectra.At(20, got); math.Abs(got[0]-want[0]) > 1e-12 || got[1] != want[1] || spectra.Valid[101] {
			t.Errorf("scaling %d gave %v, want %v", scaling, got, want)
		}
	}
}

func TestWindowStatisticsSkipBordersAndGaps(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		grid, window := Grid{Rows: 1 + random.IntN(7), Cols: 1 + random.IntN(7)}, 1+2*random.IntN(6)
		field := NewTable(grid.Rows*grid.Cols, 1)
		for pixel := range field.Values {
			field.Values[pixel], grid.Valid = random.NormFloat64(), append(grid.Valid, random.IntN(4) > 0)
		}
		means, _ := WindowMean(nil, grid, field, window)
		deviations, _ := WindowDeviation(nil, grid, field, means, window)
		for a := range field.Values {
			var inside []float64
			for b, value := range field.Values {
				down, across := a/grid.Cols-b/grid.Cols, a%grid.Cols-b%grid.Cols
				if grid.Valid[b] && max(down, -down, across, -across) <= window/2 {
					inside = append(inside, value)
				}
			}
			mean := stat.Mean(inside, nil)
			deviation := math.Sqrt(stat.MomentAbout(2, inside, mean, nil))
			if grid.Valid[a] && math.Abs(means.Values[a]-mean)+math.Abs(deviations.Values[a]-deviation) > 1e-12 {
				t.Fatalf("%+v, window %d, pixel %d: got %g ± %g, want %g ± %g", grid, window, a, means.Values[a], deviations.Values[a], mean, deviation)
			}
		}
	}
}

func TestAUniformSceneHasUniformWindows(t *testing.T) {
	grid, field := Grid{Rows: 9, Cols: 9, Valid: slices.Repeat([]bool{true}, 81)}, NewTable(81, 3)
	copy(field.Values, slices.Repeat([]float64{0.1, -1e-7 / 3, 5e7 + 0.7}, 81))
	for _, window := range []int{3, 5, 9} {
		means, _ := WindowMean(nil, grid, field, window)
		deviations, _ := WindowDeviation(nil, grid, field, means, window)
		if !slices.Equal(means.Values, field.Values) || slices.Max(deviations.Values) != 0 {
			t.Errorf("window %d leaves rounding in the means or the deviations", window)
		}
	}
}

func TestRanges(t *testing.T) {
	if got := Ranges([]int{0, 3, 4, 5, 9, 10}); got != "0, 3–5, 9–10" {
		t.Errorf("got %q", got)
	}
}

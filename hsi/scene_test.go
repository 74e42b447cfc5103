package hsi_test

import (
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"gohsi/hsi"
	_ "gohsi/internal/testenv"
)

// quiet keeps expected notices out of the test's output.
var quiet = hsi.WithNotices(nil)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func errorOf[T any](_ T, err error) error { return err }

func wantError(t *testing.T, err error, cause string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("got the error %v, want one with %q", err, cause)
	}
}

// heard collects notices as one text.
func heard(into *string) hsi.CallOption {
	return hsi.WithNotices(func(text string) { *into += text + "\n" })
}

// smallScene is a corner of the demo with five classes, small enough to classify many times.
var smallScene = sync.OnceValue(func() *hsi.Scene { return must(hsi.Demo().Crop(14, 42, 14, 58)) })

// skipIfShort is for tests that are slow under the race detector, and start no goroutines that quicker ones do not.
func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
}

func valuesOf(cube *hsi.Cube) []float64 {
	var values []float64
	for row := range cube.Rows() {
		for col := range cube.Cols() {
			values = append(values, cube.Spectrum(row, col)...)
		}
	}
	return values
}

// edited is the cube with some values changed.
func edited(cube *hsi.Cube, edit func(values []float64)) *hsi.Cube {
	values := valuesOf(cube)
	edit(values)
	return must(hsi.NewCube(cube.Rows(), cube.Cols(), cube.Bands(), values))
}

func TestDemoDependsOnItsSeedAlone(t *testing.T) {
	first, again, other := hsi.Demo(), hsi.Demo(hsi.Seed(1)), hsi.Demo(hsi.Seed(2))
	if !slices.Equal(valuesOf(first.Cube), valuesOf(again.Cube)) || !slices.Equal(first.Truth.Values(), again.Truth.Values()) {
		t.Error("one seed gave two scenes")
	}
	if slices.Equal(first.Truth.Values(), other.Truth.Values()) {
		t.Error("two seeds gave one scene")
	}
}

func TestDemoClassesRecurFarApart(t *testing.T) {
	for seed := range 6 {
		truth := hsi.Demo(hsi.Seed(seed)).Truth
		first, reach := map[int][2]int{}, map[int]float64{}
		for pixel, class := range truth.Values() {
			row, col := pixel/truth.Cols(), pixel%truth.Cols()
			if _, ok := first[class]; !ok {
				first[class] = [2]int{row, col}
			}
			reach[class] = max(reach[class], math.Hypot(float64(row-first[class][0]), float64(col-first[class][1])))
		}
		for class := 1; class <= 8; class++ {
			if reach[class] < 55 {
				t.Errorf("seed %d: class %d spans only %.0f pixels", seed, class, reach[class])
			}
		}
	}
}

func TestCropKeepsPlaces(t *testing.T) {
	scene := hsi.Demo()
	crop := must(scene.Crop(10, 30, 40, 45))
	if crop.Cube.Rows() != 20 || crop.Truth.Cols() != 5 || crop.Cube.At(3, 2, 7) != scene.Cube.At(13, 42, 7) || crop.Truth.At(19, 4) != scene.Truth.At(29, 44) {
		t.Errorf("the crop is not rows 10:30, columns 40:45:\n%v", crop)
	}
	wantError(t, errorOf(scene.Crop(0, 97, 0, 5)), "reach outside the 96 × 112 image")
	wantError(t, errorOf(scene.Crop(5, 5, 0, 5)), "hold no pixel")
}

func TestValuesDoNotShareMemoryWithTheirCaller(t *testing.T) {
	values, classes := []float64{1, 2}, []int{1, 2}
	cube, labels := must(hsi.NewCube(1, 2, 1, values)), must(hsi.NewLabels(1, 2, classes))
	values[0], classes[0], cube.Band(0)[1], labels.Values()[1] = 9, 9, 9, 9
	labels.WithNames(map[int]string{1: "changed"})
	if !slices.Equal(cube.Band(0), []float64{1, 2}) || !slices.Equal(labels.Values(), []int{1, 2}) || labels.Name(1) != "Class 1" {
		t.Errorf("values changed: %v, %v", cube.Band(0), labels)
	}
	wantError(t, errorOf(hsi.NewCube(2, 2, 2, values)), "2 × 2 × 2 needs 8 values, but 2 were given")
	wantError(t, errorOf(hsi.NewLabels(-1, -2, classes)), "each side must be at least 1")
}

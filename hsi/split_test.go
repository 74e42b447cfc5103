package hsi_test

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"gohsi/hsi"
)

// strip is one row with runs of classes, given as class and length in turn.
func strip(runs ...int) *hsi.Labels {
	var values []int
	for run := range slices.Chunk(runs, 2) {
		values = append(values, slices.Repeat(run[:1], run[1])...)
	}
	return must(hsi.NewLabels(1, len(values), values))
}

func labelledPixels(labels *hsi.Labels) (pixels []int) {
	for pixel, class := range labels.Values() {
		if class != 0 {
			pixels = append(pixels, pixel)
		}
	}
	return pixels
}

func TestSplitPerClassPartsTheTruth(t *testing.T) {
	truth, notices := strip(0, 5, 3, 40, 700, 11, -2, 10, 9, 7), ""
	split := must(hsi.SplitPerClass(truth, 10, heard(&notices)))
	if want := map[int]int{3: 10, 700: 10, -2: 5, 9: 3}; !maps.Equal(split.Train.Counts(), want) {
		t.Errorf("trained on %v, want %v", split.Train.Counts(), want)
	}
	for pixel, class := range truth.Values() {
		if train, test := split.Train.At(0, pixel), split.Test.At(0, pixel); train+test != class || train*test != 0 {
			t.Fatalf("pixel %d of class %d became %d and %d", pixel, class, train, test)
		}
	}
	if !strings.Contains(notices, "Class 9 has only 7 pixels, so it gives 3") || strings.Count(notices, "\n") != 2 {
		t.Errorf("notices:\n%s", notices)
	}
	if got := must(hsi.SplitPerClass(truth, 10, hsi.SmallClassCount(8), quiet)).Train.Counts(); got[-2] != 8 || got[9] != 3 {
		t.Errorf("with 8 from a small class, trained on %v", got)
	}
}

// Shared notebooks depend on a seed's pixels never changing.
func TestASeedKeepsItsPixels(t *testing.T) {
	truth := strip(1, 50, 2, 50)
	for name, c := range map[string]struct {
		got  *hsi.Labels
		want []int
	}{
		"per class": {must(hsi.SplitPerClass(truth, 3, hsi.Seed(1))).Train, []int{12, 27, 30, 51, 68, 93}},
		"disjoint":  {must(hsi.SplitDisjoint(truth, 3, 1, hsi.Seed(1))).Train, []int{31, 36, 40, 56, 64, 71}},
		"sample":    {must(hsi.SampleRandom(truth, map[int]int{1: 2, 2: 2}, hsi.Seed(1))), []int{22, 31, 65, 72}},
	} {
		if got := labelledPixels(c.got); !slices.Equal(got, c.want) {
			t.Errorf("%s drew %#v, want %v", name, got, c.want)
		}
	}
}

func TestSplitsNestAndIgnoreOtherClasses(t *testing.T) {
	truth := strip(1, 50, 2, 50, 3, 50)
	few := must(hsi.SplitPerClass(must(truth.Keep(2)), 4, hsi.Seed(7))).Train
	many := must(hsi.SplitPerClass(truth, 9, hsi.Seed(7))).Train
	for _, pixel := range labelledPixels(few) {
		if many.At(0, pixel) != 2 {
			t.Errorf("pixel %d is among 4 labels but not among 9", pixel)
		}
	}
}

func TestEveryPixelIsAsLikelyToBeDrawn(t *testing.T) {
	const draws, size, count = 2000, 10, 3
	truth, drawn := strip(1, size), make([]float64, size)
	for seed := range draws {
		for _, pixel := range labelledPixels(must(hsi.SplitPerClass(truth, count, hsi.Seed(seed))).Train) {
			drawn[pixel]++
		}
	}
	const p = float64(count) / size
	for pixel, times := range drawn {
		if math.Abs(times-draws*p) > 4*math.Sqrt(draws*p*(1-p)) {
			t.Errorf("pixel %d was drawn %g times in %d", pixel, times, draws)
		}
	}
}

func TestSplitFraction(t *testing.T) {
	truth := strip(1, 100, 2, 26, 3, 2)
	for fraction, want := range map[float64]map[int]int{0.1: {1: 10, 2: 3, 3: 1}, 0.999: {1: 99, 2: 25, 3: 1}} {
		if got := must(hsi.SplitFraction(truth, fraction)).Train.Counts(); !maps.Equal(got, want) {
			t.Errorf("a fraction of %g trained on %v, want %v", fraction, got, want)
		}
	}
}

func TestSplitGiven(t *testing.T) {
	notices := ""
	split := must(hsi.SplitGiven(strip(1, 3, 2, 3), strip(1, 1, 0, 4, 1, 1), heard(&notices)))
	if !slices.Equal(split.Test.Values(), []int{0, 1, 1, 2, 2, 0}) || !strings.Contains(notices, "1 training pixels have another class") {
		t.Errorf("tests on %v, with notices %q", split.Test.Values(), notices)
	}
}

func TestSplitDisjointKeepsItsBuffer(t *testing.T) {
	truth := hsi.Demo().Truth
	for seed, buffer := range []int{0, 3, 8} {
		split := must(hsi.SplitDisjoint(truth, 5, buffer, hsi.Seed(seed), quiet))
		nearest, cols, train := math.MaxInt, truth.Cols(), labelledPixels(split.Train)
		for _, a := range labelledPixels(split.Test) {
			for _, b := range train {
				nearest = min(nearest, max(a/cols-b/cols, b/cols-a/cols, a%cols-b%cols, b%cols-a%cols))
			}
		}
		if nearest <= buffer || len(train) != 40 || split.Test.Count() > truth.Count()/2+8 {
			t.Errorf("buffer %d: %d labels, %d test pixels, the nearest %d apart", buffer, len(train), split.Test.Count(), nearest)
		}
	}
}

func TestSamples(t *testing.T) {
	truth, counts := strip(1, 4, 2, 4, 1, 4, 3, 2), map[int]int{1: 5, 2: 1}
	if got := labelledPixels(must(hsi.SampleFirst(truth, counts))); !slices.Equal(got, []int{0, 1, 2, 3, 4, 8}) {
		t.Errorf("the first pixels are %v", got)
	}
	if got := must(hsi.SampleRandom(truth, counts)).Counts(); !maps.Equal(got, counts) {
		t.Errorf("sampled %v, want %v", got, counts)
	}
}

func TestBadSplits(t *testing.T) {
	truth := strip(1, 5, 2, 5)
	for cause, err := range map[string]error{
		"the truth is nil":             errorOf(hsi.SplitPerClass(nil, 1)),
		"every pixel is class 0":       errorOf(hsi.SplitPerClass(strip(0, 4), 1)),
		"must be at least 1":           errorOf(hsi.SplitPerClass(truth, 0)),
		"the fraction is 10":           errorOf(hsi.SplitFraction(truth, 10)),
		"the fraction is NaN":          errorOf(hsi.SplitFraction(truth, math.NaN())),
		"none is left to test on":      errorOf(hsi.SplitGiven(truth, truth)),
		"are 1 × 3 but the truth":      errorOf(hsi.SplitGiven(truth, strip(1, 3))),
		"cannot be negative":           errorOf(hsi.SplitDisjoint(truth, 1, -1)),
		"leaves nothing to test on":    errorOf(hsi.SplitDisjoint(truth, 1, math.MaxInt)),
		"of class 2 were asked for":    errorOf(hsi.SampleFirst(truth, map[int]int{2: 6})),
		"no pixel has class 3":         errorOf(truth.Keep(1, 3)),
		"is class 1 in the labels but": errorOf(hsi.SplitGiven(truth.WithNames(map[int]string{2: "Oats"}), strip(1, 1, 0, 9).WithNames(map[int]string{1: "Oats"}))),
	} {
		wantError(t, err, cause)
	}
}

func TestASmallClassIsNoticedWithWhatItGives(t *testing.T) {
	said := ""
	split := must(hsi.SplitDisjoint(strip(1, 20, 2, 80), 30, 0, hsi.SmallClassCount(15), heard(&said)))
	if split.Train.Counts()[1] != 10 || !strings.Contains(said, "gives 10 labels, not 30") || strings.Contains(said, "15") {
		t.Errorf("%v: %q", split.Train.Counts(), said)
	}
}

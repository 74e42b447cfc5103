package hsi

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gohsi/internal/testenv"
)

// speckleScene has five materials, and each pixel is of one at random.
func speckleScene() (*Cube, *Labels) {
	const side, bands = 40, 30
	random := rand.New(rand.NewPCG(5, 5))
	values, classes := make([]float64, side*side*bands), make([]int, side*side)
	for pixel := range classes {
		classes[pixel] = 1 + random.IntN(5)
		light := 1 + 0.15*random.NormFloat64()
		for band := range bands {
			values[pixel*bands+band] = light*(3+0.4*math.Sin(float64(classes[pixel]*band)/9)) + 0.3*random.NormFloat64()
		}
	}
	return orFail(NewCube(side, side, bands, values)), orFail(NewLabels(side, side, classes))
}

func TestAutoBeatsThePaperOnLargeAndSmallObjects(t *testing.T) {
	fields := orFail(Demo().Crop(0, 48, 0, 56))
	speckle, speckleTruth := speckleScene()
	for name, scene := range map[string]*Scene{"fields": fields, "speckle": {Cube: speckle, Truth: speckleTruth}} {
		for _, splits := range []SweepOption{nil, Disjoint(0)} {
			if testing.Short() && splits != nil {
				continue
			}
			rows := orFail(Sweep(scene.Cube, scene.Truth, Method("auto", Auto()), Method("paper"), LabelCounts(1, 5), Runs(4), splits, hushed)).Rows
			for i, auto := range rows[:2] {
				if paper := rows[2+i]; auto.OA.Mean < paper.OA.Mean {
					t.Errorf("%s, %d labels, disjoint %t: OA %.3f, and the paper's method %.3f", name, auto.Labels, splits != nil, auto.OA.Mean, paper.OA.Mean)
				}
			}
		}
	}
}

func TestAutoOnIndianPines(t *testing.T) {
	testenv.NeedIndianPines(t)
	if testing.Short() {
		t.Skip("the whole scene is slow under the race detector")
	}
	scene := orFail(Dataset(IndianPines))
	if oa := orFail(Sweep(scene.Cube, scene.Truth, Auto(), LabelCounts(10), Runs(3), hushed)).Rows[0].OA; oa.Mean < 0.88 {
		t.Errorf("OA is %v", oa)
	}
	counts := map[int]int{}
	for _, class := range scene.Truth.Classes() {
		counts[class] = 20
	}
	if cell := orFail(Classify(scene.Cube, orFail(SampleFirst(scene.Truth, counts)), Auto())).Cell(); strings.Contains(cell, "Position") {
		t.Errorf("each class is labelled at its top only, yet Auto chose\n%s", cell)
	}
}

func TestAutoDoesNotSmoothSpeckle(t *testing.T) {
	cube, truth := speckleScene()
	result := orFail(Classify(cube, orFail(SplitPerClass(truth, 20)).Train, Auto()))
	if strings.Contains(result.Cell(), "Position") || orFail(Score(result.Labels, truth, hushed)).OA < 0.9 {
		t.Errorf("Auto chose\n%s%v", result.Cell(), orFail(Score(result.Labels, truth, hushed)))
	}
}

func TestAutoSeesSpeckleWithOneLabelAClass(t *testing.T) {
	cube, truth := speckleScene()
	fields := orFail(Demo().Crop(0, 48, 0, 56))
	for speckled, scene := range map[bool]*Scene{true: {Cube: cube, Truth: truth}, false: fields} {
		cell := orFail(Classify(scene.Cube, orFail(SplitPerClass(scene.Truth, 1, hushed)).Train, Auto())).Cell()
		if strings.Contains(cell, "Diffusion") == speckled || strings.Contains(cell, "Position") == speckled {
			t.Errorf("speckled is %t, and Auto chose\n%s", speckled, cell)
		}
	}
}

func TestAutoIsNamedOnlyWhileItsPartsStand(t *testing.T) {
	if got := configure([]ClassifyOption{Auto(), MinConfidence(0.5)}).summary(); got != "Auto, confidence at least 0.5" {
		t.Errorf("got %q", got)
	}
	if got := configure([]ClassifyOption{Auto(), Poisson}).summary(); strings.HasPrefix(got, "Auto") || !strings.Contains(got, "Poisson") {
		t.Errorf("got %q", got)
	}
}

func TestAutoTakesThousandsOfLabels(t *testing.T) {
	if testing.Short() {
		t.Skip("the factorisation is slow under the race detector")
	}
	scene := orFail(Demo().Crop(0, 64, 0, 64))
	split := orFail(SplitFraction(scene.Truth, 0.6, hushed))
	result := orFail(Classify(scene.Cube, split.Train, Auto(), hushed))
	if oa := orFail(Score(result.Labels, split.Test)).OA; oa < 0.97 || len(result.Notices()) != 1 {
		t.Errorf("OA is %.3f from %d labels, with notices %q", oa, split.Train.Count(), result.Notices())
	}
}

func TestAutoGivesEachLabelSetItsOwnMap(t *testing.T) {
	cube, split := patchScene()
	trains, s := []*Labels{split.Train, orFail(SplitPerClass(split.Test, 1, hushed)).Train}, configure([]ClassifyOption{Auto(), hushed})
	for i, together := range orFail((&workbench{cube: cube}).classify(s.start(), s, trains)) {
		alone := orFail(Classify(cube, trains[i], Auto()))
		if !slices.Equal(together.scores.Values, alone.scores.Values) || together.Cell() != alone.Cell() {
			t.Errorf("label set %d differs when it is solved with another", i)
		}
	}
}

func TestPartsStopWhenCancelled(t *testing.T) {
	cube, split := patchScene()
	for _, method := range []ClassifyOption{Auto(), AfterMa(), AfterShao(), AfterVelascoForero(), Superpixels(4)} {
		var stages []string
		orFail(Classify(cube, split.Train, method, hushed, WithProgress(func(p Progress) { stages = append(stages, p.Stage) })))
		for _, stage := range slices.Compact(stages) {
			ctx, cancel := context.WithCancel(t.Context())
			_, err := Classify(cube, split.Train, method, hushed, WithContext(ctx), WithProgress(func(p Progress) {
				if p.Stage == stage {
					cancel()
				}
			}))
			if cancel(); !errors.Is(err, context.Canceled) {
				t.Errorf("cancelled during %q: %v", stage, err)
			}
		}
		if testing.Short() {
			break
		}
	}
}

func TestConfidenceRanksPixelsAndSurvivesSaving(t *testing.T) {
	cube, truth := speckleScene()
	train := orFail(SplitPerClass(truth, 2)).Train
	all, sure := orFail(Classify(cube, train, Auto())), orFail(Classify(cube, train, Auto(), MinConfidence(0.2)))
	var right, count [2]float64
	for pixel, confidence := range all.Confidence() {
		group, want := 0, 0
		if confidence >= 0.2 {
			group, want = 1, all.Labels.values[pixel]
		}
		if sure.Labels.values[pixel] != want || train.values[pixel] != 0 && confidence != 1 || !(confidence >= 0 && confidence <= 1) {
			t.Fatalf("pixel %d has confidence %g and class %d", pixel, confidence, sure.Labels.values[pixel])
		}
		if count[group]++; all.Labels.values[pixel] == truth.values[pixel] {
			right[group]++
		}
	}
	if float64(sure.Uncertain) != count[0] || !(right[1]/count[1] > right[0]/count[0]+0.1) {
		t.Errorf("%d uncertain; %v right of %v, below and above the threshold", sure.Uncertain, right, count)
	}

	path := filepath.Join(t.TempDir(), "result.npz")
	if err := SaveResult(path, sure); err != nil {
		t.Fatal(err)
	}
	loaded := orFail(LoadResult(path))
	if loaded.String() != sure.String() || !strings.Contains(loaded.String(), "hsi.Anchor(") || !slices.Equal(loaded.Confidence(), sure.Confidence()) {
		t.Errorf("loaded as\n%v\nbut saved as\n%v", loaded, sure)
	}
	orFail(PlotConfidence(loaded).PNG())
}

func TestSuggestionsBeatRandomLabels(t *testing.T) {
	if testing.Short() {
		t.Skip("it classifies many times")
	}
	scene, gain := orFail(Demo().Crop(0, 48, 0, 64)), 0.0
	for seed := range 4 {
		start, random := orFail(SplitPerClass(scene.Truth, 1, Seed(seed))).Train, rand.New(rand.NewPCG(uint64(seed), 1))
		suggested, drawn := start, start
		for _, p := range orFail(Suggest(orFail(Classify(scene.Cube, start, Auto())), 10, scene.Truth)) {
			suggested = suggested.With(p.Row, p.Col, scene.Truth.At(p.Row, p.Col))
		}
		for drawn.Count() < start.Count()+10 {
			row, col := random.IntN(48), random.IntN(64)
			drawn = drawn.With(row, col, scene.Truth.At(row, col))
		}
		if suggested.Count() != drawn.Count() {
			t.Fatal("a suggestion was repeated, labelled already, or not among the pixels offered")
		}
		for sign, train := range map[float64]*Labels{1: suggested, -1: drawn} {
			gain += sign * orFail(Score(orFail(Classify(scene.Cube, train, Auto())).Labels, orFail(SplitGiven(scene.Truth, train)).Test)).OA / 4
		}
	}
	if gain <= 0 {
		t.Errorf("suggestions gain %.3f over random labels", gain)
	}
}

func TestSuggestRunsOutAndRefuses(t *testing.T) {
	cube := orFail(NewCube(1, 5, 1, []float64{0, 0.1, math.NaN(), 0.5, 1}))
	result := orFail(Classify(cube, orFail(NewLabels(1, 5, []int{1, 0, 0, 0, 2})), Auto(), hushed))
	if got := orFail(Suggest(result, 9, nil)); !slices.Equal(got, []Pixel{{0, 3}, {0, 1}}) {
		t.Errorf("got %v", got)
	}
	if _, err := Suggest(result, 0, nil); err == nil {
		t.Error("a count of 0 was accepted")
	}
	if _, err := Suggest(result, 1, Demo().Truth); err == nil {
		t.Error("a mask of another shape was accepted")
	}
}

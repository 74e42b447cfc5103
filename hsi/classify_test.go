package hsi_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gohsi/hsi"
)

func TestClassifyIsTheThreeSteps(t *testing.T) {
	scene := smallScene()
	train := must(hsi.SplitPerClass(scene.Truth, 3)).Train
	kernel := hsi.Compose(hsi.Spectral(0.25), hsi.LocalMean(0.25), hsi.Position(0.5))
	features := must(hsi.BuildFeatures(scene.Cube, hsi.Window(5), hsi.Scale(hsi.ZScore)))
	steps := must(hsi.Propagate(must(hsi.BuildGraph(features, kernel, hsi.Sigma2(30), hsi.Mask(scene.Truth))), train, hsi.Alpha(0.8)))
	call := must(hsi.Classify(scene.Cube, train, kernel, hsi.Window(5), hsi.Scale(hsi.ZScore), hsi.Sigma2(30), hsi.Mask(scene.Truth), hsi.Alpha(0.8)))
	if !slices.Equal(valuesOf(steps.Scores()), valuesOf(call.Scores())) || !slices.Equal(steps.Labels.Values(), call.Labels.Values()) {
		t.Error("Classify and the steps differ")
	}
}

func TestClassifyKeepsLabelledPixelsInAMask(t *testing.T) {
	scene := smallScene()
	split := must(hsi.SplitPerClass(scene.Truth, 3))
	result := must(hsi.Classify(scene.Cube, split.Train, hsi.Mask(split.Test)))
	if !slices.Equal(labelledPixels(result.Labels), labelledPixels(scene.Truth)) {
		t.Errorf("mapped %d pixels, want the truth's %d", result.Labels.Count(), scene.Truth.Count())
	}
}

func TestMissingDataStaysOut(t *testing.T) {
	scene := smallScene()
	train := must(hsi.SplitPerClass(scene.Truth, 3)).Train
	bands, labelled := scene.Cube.Bands(), labelledPixels(train)[0]
	cube := edited(scene.Cube, func(values []float64) {
		for i := 5; i < len(values); i += bands {
			values[i] = math.NaN()
		}
		values[labelled*bands], values[len(values)-1] = math.NaN(), math.Inf(1)
	})
	notices := ""
	values := must(hsi.Classify(cube, train, hsi.DirectSum(1), hsi.Sigma2(200), heard(&notices))).Labels.Values()
	if values[labelled] != 0 || values[len(values)-1] != 0 || len(slices.DeleteFunc(values, func(class int) bool { return class != 0 })) != 2 {
		t.Error("class 0 is not at the two pixels with no data alone")
	}
	for _, want := range []string{"left out bands 5,", "2 of 1232 pixels", "1 of the 15 training labels"} {
		if !strings.Contains(notices, want) {
			t.Errorf("no notice says %q:\n%s", want, notices)
		}
	}
}

func TestASaturatedPixelIsNoticedAndCanBeClipped(t *testing.T) {
	scene := smallScene()
	split := must(hsi.SplitPerClass(scene.Truth, 3))
	bands := scene.Cube.Bands()
	cube := edited(scene.Cube, func(values []float64) {
		copy(values[(3*44+7)*bands:], slices.Repeat([]float64{65535}, bands))
	})
	clean, stretched, clipped := "", "", ""
	want := must(hsi.Classify(scene.Cube, split.Train, hsi.Scale(hsi.Percentile))).Labels
	must(hsi.BuildFeatures(scene.Cube, heard(&clean)))
	must(hsi.BuildFeatures(cube, heard(&stretched)))
	got := must(hsi.Classify(cube, split.Train, hsi.Scale(hsi.Percentile), heard(&clipped))).Labels
	if clean != "" || clipped != "" || !strings.Contains(stretched, "65535 at row 3, column 7") {
		t.Errorf("clean: %q; clipped: %q; saturated: %q", clean, clipped, stretched)
	}
	if agreement := must(hsi.Score(got, want, quiet)).OA; agreement < 0.95 {
		t.Errorf("with clipping, one saturated pixel still changed %.0f%% of the map", 100-100*agreement)
	}
}

func TestAMapOfOneClassIsNoticed(t *testing.T) {
	scene := smallScene()
	train := must(hsi.SplitPerClass(scene.Truth, 3)).Train
	train = train.With(0, 0, train.Classes()[0]).With(0, 1, train.Classes()[0])
	for sigma2, want := range map[float64]bool{20: false, 1e12: true} {
		notices := ""
		result := must(hsi.Classify(scene.Cube, train, hsi.Sigma2(sigma2), heard(&notices)))
		for _, said := range []string{notices, result.String()} {
			if strings.Contains(said, "the same class") != want {
				t.Errorf("σ² %g: %q", sigma2, said)
			}
		}
	}
}

func TestABlankCubeIsNoticedByEveryMethod(t *testing.T) {
	values := make([]float64, 6*6*3)
	blank := must(hsi.NewCube(6, 6, 3, values))
	values[0] = 1
	speck, train := must(hsi.NewCube(6, 6, 3, values)), must(hsi.NewLabels(6, 6, make([]int, 6*6))).With(0, 0, 1).With(5, 5, 2)
	for i, method := range []hsi.ClassifyOption{nil, hsi.Auto(), hsi.AfterJamshidpour()} {
		for cube, want := range map[*hsi.Cube]bool{blank: true, speck: false} {
			notices := ""
			if must(hsi.Classify(cube, train, method, heard(&notices))); strings.Contains(notices, "the same spectrum") != want {
				t.Errorf("method %d, blank %t: %q", i, want, notices)
			}
		}
	}
}

func TestBadInputNamesItsCause(t *testing.T) {
	scene := smallScene()
	cube, train := scene.Cube, must(hsi.SplitPerClass(scene.Truth, 3)).Train
	blank := must(hsi.NewLabels(28, 44, make([]int, 28*44)))
	turned := must(hsi.NewLabels(44, 28, train.Values()))
	with := func(options ...hsi.ClassifyOption) error { return errorOf(hsi.Classify(cube, train, options...)) }
	empty := edited(cube, func(values []float64) { copy(values, slices.Repeat([]float64{math.NaN()}, len(values))) })
	for cause, err := range map[string]error{
		"the labels are 44 × 28 but the cube is 28 × 44; they look transposed": errorOf(hsi.Classify(cube, turned)),

		"the cube is nil":            errorOf(hsi.Classify(nil, train)),
		"training labels is nil":     errorOf(hsi.Classify(cube, nil)),
		"no pixel is labelled":       errorOf(hsi.Classify(cube, blank)),
		"at least two classes":       errorOf(hsi.Classify(cube, must(train.Keep(train.Classes()[0])))),
		"only NaN and no-data":       errorOf(hsi.Classify(empty, train)),
		"the spectral weight is -1":  with(hsi.Compose(hsi.Spectral(-1), hsi.Position(2))),
		"the position weight is NaN": with(hsi.Product(hsi.Spectral(1), hsi.Position(math.NaN()))),
		"weights are all 0":          with(hsi.Spectral(0)),
		"has no terms":               with(hsi.Compose()),
		"spectral bandwidth is 0":    with(hsi.Spectral(1, hsi.Bandwidth(0))),
		`no term called "texture"`:   with(hsi.DirectSum(1).Without("texture")),
		"share is 2":                 with(hsi.WeightedSum(1, 2)),
		"its cube is 96 × 112":       with(hsi.Layer("height", hsi.Demo().Cube, 1)),
		"α is 1":                     with(hsi.Alpha(1)),
		"α is NaN":                   with(hsi.Alpha(math.NaN())),
		"σ² is -3":                   with(hsi.Sigma2(-3)),
		"the window is 4":            with(hsi.Window(4)),
		"Scaling(9)":                 with(hsi.Scale(9)),
		"the mask is 44 × 28":        with(hsi.Mask(turned)),
		"the mask is nil":            with(hsi.Mask(nil)),
		"memory":                     with(hsi.Memory(1000)),
	} {
		wantError(t, err, cause)
	}
}

func TestLongCallsStopWhenCancelled(t *testing.T) {
	scene := smallScene()
	split := must(hsi.SplitPerClass(scene.Truth, 3))
	for name, call := range map[string]func(ctx, progress hsi.CallOption) error{
		"Classify": func(a, b hsi.CallOption) error { return errorOf(hsi.Classify(scene.Cube, split.Train, a, b)) },
		"Sweep":    func(a, b hsi.CallOption) error { return errorOf(hsi.Sweep(scene.Cube, scene.Truth, a, b)) },
		"Tune":     func(a, b hsi.CallOption) error { return errorOf(hsi.Tune(scene.Cube, split.Train, a, b)) },
		"Explore":  func(a, b hsi.CallOption) error { return errorOf(hsi.Explore(scene.Cube, split, a, b)) },
	} {
		ctx, cancel := context.WithCancel(t.Context())
		if err := call(hsi.WithContext(ctx), hsi.WithProgress(func(hsi.Progress) { cancel() })); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled at its first report, returned %v", name, err)
		}
		cancel()
	}
}

func TestKernelsShowTheirFormula(t *testing.T) {
	case1 := hsi.Compose(hsi.Spectral(0.25), hsi.Position(0.5), hsi.LocalMean(0.25))
	for want, kernel := range map[string]hsi.Kernel{
		"0.3333 spectral + 0.6667 position":                          case1.Without("local mean"),
		"0.25 spectral + 0.5 position + 0.25 local mean":             case1,
		"0.7 spectral + 0.3 local mean":                              hsi.WeightedSum(1, 0.3),
		"2 spectral + 2 local mean + 2 cross":                        hsi.CrossInformation(2),
		"2 spectral × position(σ² 9) + 6 local std × position(σ² 9)": hsi.Product(hsi.Compose(hsi.Spectral(1), hsi.LocalStd(3)), hsi.Position(2, hsi.Bandwidth(9))),
	} {
		if kernel.String() != want {
			t.Errorf("got %v, want %s", kernel, want)
		}
	}
}

func TestAgreementSaysWhichLabelSetItIsOf(t *testing.T) {
	scene := smallScene()
	graph := must(hsi.BuildGraph(must(hsi.BuildFeatures(scene.Cube)), hsi.Spectral(1), hsi.Approximate(2)))
	trains := []*hsi.Labels{must(hsi.SplitPerClass(scene.Truth, 9)).Train, must(hsi.SplitPerClass(scene.Truth, 1)).Train}
	if said := strings.Join(must(hsi.PropagateAll(graph, trains, quiet))[1].Notices(), "\n"); !strings.Contains(said, "the first of 2 label sets agrees") {
		t.Errorf("got %q", said)
	}
}

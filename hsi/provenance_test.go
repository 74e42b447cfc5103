package hsi_test

import (
	"strings"
	"testing"

	"gohsi/hsi"
)

func TestABlendRecordsOnlyItsOwnSettings(t *testing.T) {
	scene := smallScene()
	trials := must(hsi.Sweep(scene.Cube, scene.Truth, hsi.Runs(1), hsi.Window(7), hsi.Sigma2(5), hsi.Blend(0.5, hsi.LocalMean(1)), quiet))
	recipe := string(trials.Provenance().Settings[0])
	for _, key := range []string{"window", "scale", "alpha", "solver"} {
		if strings.Count(recipe, `"`+key+`"`) != 1 {
			t.Errorf("%s is not there once: %s", key, recipe)
		}
	}
	if !strings.Contains(trials.String(), "(1 local mean, σ² 20)") {
		t.Errorf("the blend's σ² is not shown:\n%v", trials)
	}
}

func TestASplitIsNamedOnlyWhileItsLabelsAreAsDrawn(t *testing.T) {
	scene := smallScene()
	train := must(hsi.SplitPerClass(scene.Truth, 5, hsi.SmallClassCount(2))).Train
	result := must(hsi.Classify(scene.Cube, train.WithNames(nil)))
	if got := result.Provenance().Splits; got != "5 a class at random, seed 1, 2 from a small class" {
		t.Errorf("got %q", got)
	}
	a, b := train.Classes()[0], train.Classes()[1]
	for name, changed := range map[string]*hsi.Labels{
		"cropped": must(train.Crop(0, 20, 0, 44)), "kept": must(train.Keep(a, b)), "edited": train.With(0, 0, a),
		"sampled": must(hsi.SampleFirst(train, map[int]int{a: 1, b: 1})), "a map": result.Labels,
	} {
		cube := must(scene.Cube.Crop(0, changed.Rows(), 0, changed.Cols()))
		if got := must(hsi.Classify(cube, changed, quiet)).Provenance().Splits; got != "" {
			t.Errorf("%s: %q", name, got)
		}
	}
}

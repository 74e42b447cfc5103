package hsi_test

import (
	"context"
	"strings"
	"testing"

	"gohsi/hsi"
)

func settingsText(result *hsi.Result) string { return string(result.Provenance().Settings[0]) }

func TestBestLeavesOtherOptionsAlone(t *testing.T) {
	scene, said := smallScene(), ""
	train := must(hsi.SplitPerClass(scene.Truth, 3)).Train
	ctx, cancel := context.WithCancel(t.Context())
	best := must(hsi.Tune(scene.Cube, train, hsi.VarySigma2(10), hsi.Seed(7), hsi.WithContext(ctx), heard(&said))).Best
	cancel()
	got := must(hsi.Classify(scene.Cube, train, hsi.Mask(scene.Truth), hsi.MinConfidence(0.5), hsi.Window(5), quiet, best))
	want := must(hsi.Classify(scene.Cube, train, hsi.Mask(scene.Truth), hsi.MinConfidence(0.5), hsi.Window(5), quiet, hsi.Sigma2(10), hsi.Seed(7)))
	if settingsText(got) != settingsText(want) || said != "" {
		t.Errorf("got %s and the notices %q, want %s", settingsText(got), said, settingsText(want))
	}
	wantError(t, errorOf(hsi.Classify(scene.Cube, train, hsi.Memory(1000), best)), "budget")
	trials := must(hsi.Sweep(scene.Cube, scene.Truth, hsi.Runs(3), hsi.Seed(100), hsi.VarySigma2(5, 6), best))
	if splits := trials.Provenance().Splits; !strings.Contains(splits, "seeds 100 to 102") || len(trials.Rows) != 2 {
		t.Errorf("%d rows on %s", len(trials.Rows), splits)
	}
}

func TestBestIsTheTunedSettingEvenAfterItsOwnOptions(t *testing.T) {
	scene := smallScene()
	train := must(hsi.SplitPerClass(scene.Truth, 3)).Train
	pca, blend := hsi.PCA(5), hsi.Blend(0.5, hsi.Position(1))
	best := must(hsi.Tune(scene.Cube, train, pca, blend, hsi.Approximate(4), hsi.Seed(7), hsi.Method("m", hsi.Spectral(1)), hsi.VaryAlpha(0.3), quiet)).Best
	want := settingsText(must(hsi.Classify(scene.Cube, train, pca, blend, hsi.Approximate(4), hsi.Seed(7), hsi.Spectral(1), hsi.Alpha(0.3), quiet)))
	for _, options := range [][]hsi.ClassifyOption{{quiet, best}, {quiet, pca, blend, best}} {
		if got := settingsText(must(hsi.Classify(scene.Cube, train, options...))); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

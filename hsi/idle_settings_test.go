package hsi_test

import (
	"slices"
	"strings"
	"testing"

	"gohsi/hsi"
)

func TestASettingThatChangesNothingIsNoticed(t *testing.T) {
	if testing.Short() {
		t.Skip("it makes 24 maps")
	}
	scene := must(hsi.Demo().Crop(0, 24, 0, 30))
	train := must(hsi.SplitPerClass(scene.Truth, 2, hsi.WithNotices(nil))).Train
	own := hsi.Spectral(1, hsi.Bandwidth(1))
	for name, c := range map[string]struct {
		method  []hsi.ClassifyOption
		setting hsi.ClassifyOption
		idle    bool
	}{
		"σ², the paper":         {nil, hsi.Sigma2(5), false},
		"σ², Auto":              {[]hsi.ClassifyOption{hsi.Auto()}, hsi.Sigma2(5), true},
		"σ², own bandwidths":    {[]hsi.ClassifyOption{hsi.Compose(own, hsi.Position(0))}, hsi.Sigma2(5), true},
		"σ², a tied anchor":     {[]hsi.ClassifyOption{own, hsi.Anchor(1, hsi.Position(1))}, hsi.Sigma2(5), false},
		"window, the paper":     {nil, hsi.Window(5), true},
		"window, Auto":          {[]hsi.ClassifyOption{hsi.Auto()}, hsi.Window(5), true},
		"window, a local mean":  {[]hsi.ClassifyOption{hsi.LocalMean(1)}, hsi.Window(5), false},
		"window, a blend":       {[]hsi.ClassifyOption{hsi.Blend(0.5, hsi.Stacked(1))}, hsi.Window(5), false},
		"window, after Ma":      {[]hsi.ClassifyOption{hsi.AfterMa(), own}, hsi.Window(5), false},
		"approximate, paper":    {nil, hsi.Approximate(4), false},
		"approximate, Auto":     {[]hsi.ClassifyOption{hsi.Auto()}, hsi.Approximate(4), true},
		"approximate, a sparse": {[]hsi.ClassifyOption{hsi.Nearest(5)}, hsi.Approximate(4), true},
	} {
		notices := ""
		without := must(hsi.Classify(scene.Cube, train, append(c.method, hsi.WithNotices(nil))...))
		with := must(hsi.Classify(scene.Cube, train, append(c.method, c.setting, heard(&notices))...))
		if same, noticed := sameScores(with, without), strings.Contains(notices, "no effect"); same != c.idle || noticed != c.idle {
			t.Errorf("%s: the same scores: %t; notices %q", name, same, notices)
		}
	}
}

func TestAGridIsNoticedOnlyIfNothingInItReadsTheSetting(t *testing.T) {
	scene := must(hsi.Demo().Crop(0, 24, 0, 30))
	for kernel, idle := range map[*hsi.Kernel]bool{new(hsi.LocalMean(1)): false, new(hsi.Position(1)): true} {
		grid, swept, tuned := []hsi.GridOption{hsi.VaryKernel(hsi.Spectral(1), *kernel), hsi.VaryWindow(3, 5)}, "", ""
		must(hsi.Sweep(scene.Cube, scene.Truth, grid[0], grid[1], hsi.Runs(1), heard(&swept)))
		must(hsi.Tune(scene.Cube, must(hsi.SplitPerClass(scene.Truth, 2)).Train, grid[0], grid[1], heard(&tuned)))
		if strings.Contains(swept, "no effect") != idle || strings.Contains(tuned, "no effect") != idle {
			t.Errorf("%v: %q and %q", kernel, swept, tuned)
		}
	}
}

func sameScores(a, b *hsi.Result) bool {
	x, y := a.Scores(), b.Scores()
	for row := range x.Rows() {
		for col := range x.Cols() {
			if !slices.Equal(x.Spectrum(row, col), y.Spectrum(row, col)) {
				return false
			}
		}
	}
	return true
}

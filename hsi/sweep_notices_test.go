package hsi_test

import (
	"fmt"
	"strings"
	"testing"

	"gohsi/hsi"
)

func TestASweepSaysInHowManyRunsAClassIsUntested(t *testing.T) {
	scene, said, partly := smallScene(), "", false
	trials := must(hsi.Sweep(scene.Cube, scene.Truth, hsi.Position(1), hsi.Disjoint(6), hsi.LabelCounts(3), hsi.Runs(8), heard(&said)))
	for _, class := range scene.Truth.Classes() {
		untested := 0
		for seed := 1; seed <= 8; seed++ {
			if must(hsi.SplitDisjoint(scene.Truth, 3, 6, hsi.Seed(seed), quiet)).Test.Counts()[class] == 0 {
				untested++
			}
		}
		partly = partly || untested > 0 && untested < 8
		want := fmt.Sprintf("%s has no test pixel in %d of the 8 runs", scene.Truth.Name(class), untested)
		for where, text := range map[string]string{"said": said, "Markdown": trials.Table().Markdown(), "LaTeX": trials.ClassTable(3).LaTeX()} {
			if strings.Contains(text, want) != (untested > 0) {
				t.Errorf("%s: %q in:\n%s", where, want, text)
			}
		}
	}
	if !partly {
		t.Error("no class is untested in only some runs, so this tests little")
	}
}

func TestAMethodsOwnMaskIsWidenedWithANotice(t *testing.T) {
	scene, said := smallScene(), ""
	part := must(scene.Truth.Keep(scene.Truth.Classes()[:2]...))
	must(hsi.Sweep(scene.Cube, scene.Truth, hsi.Runs(1), hsi.Method("part", hsi.Mask(part)), hsi.Method("whole", hsi.Mask(scene.Truth)), heard(&said)))
	if !strings.Contains(said, fmt.Sprintf(`"part" gains the %d pixels`, scene.Truth.Count()-part.Count())) || strings.Contains(said, `"whole"`) {
		t.Errorf("got %q", said)
	}
}

func TestANoticeNamesTheMethodThatGaveIt(t *testing.T) {
	said := ""
	twoMethods(hsi.Method("narrow", hsi.Position(1), hsi.Sigma2(0.01), hsi.Alpha(0.001)), heard(&said))
	if !strings.HasPrefix(said, "under narrow, ") || !strings.Contains(said, "unreached") {
		t.Errorf("got %q", said)
	}
}

func TestAStoredPieceKeepsTheNoticesOfAGraphThatAnotherBuilt(t *testing.T) {
	scene, store := smallScene(), hsi.Store(t.TempDir())
	flat := hsi.Compose(hsi.Position(1), hsi.Layer("flat", edited(scene.Cube, func(values []float64) { clear(values) }), 1e-3))
	sweep := func(options ...hsi.SweepOption) string {
		return must(hsi.Sweep(scene.Cube, scene.Truth, append(options, flat, hsi.Runs(1), quiet)...)).Table().Markdown()
	}
	sweep(store, hsi.VaryAlpha(0.3, 0.6))
	if got, want := sweep(store, hsi.Alpha(0.6)), sweep(hsi.Alpha(0.6)); got != want || !strings.Contains(got, "the same at every pixel") {
		t.Errorf("from the store:\n%s\nafresh:\n%s", got, want)
	}
}

func TestRowsOfAnotherExperimentAreRefused(t *testing.T) {
	trials := twoMethods()
	trials.Rows = append(trials.Rows, twoMethods(hsi.Sigma2(5)).Rows...)
	if err := trials.Table().Err(); err != nil {
		t.Error(err)
	}
	trials.Rows = append(trials.Rows, twoMethods(hsi.Seed(9)).Rows...)
	wantError(t, trials.Table().Err(), "on these splits")
	if p := (*hsi.Trials)(nil).Provenance(); len(p.Settings) != 0 || p.Version == "" {
		t.Errorf("got %v", p)
	}
}

func TestTheRecordAndFiguresTellKernelsApart(t *testing.T) {
	scene := smallScene()
	sweep := func(options ...hsi.SweepOption) *hsi.Trials {
		return must(hsi.Sweep(scene.Cube, scene.Truth, append(options, hsi.Runs(1), hsi.Mask(scene.Truth), quiet)...))
	}
	reduced := hsi.Compose(hsi.Spectral(0.25, hsi.PCA(3)), hsi.Position(0.75))
	for want, option := range map[string]hsi.SweepOption{"0.25,0.75,0,": reduced, ",custom,": hsi.Poisson, ",paper,": hsi.LocalMean(1)} {
		if got := sweep(option).Table().CSV(); !strings.Contains(got, want) {
			t.Errorf("no %q in %s", want, got)
		}
	}
	plain := hsi.Compose(hsi.Spectral(1), hsi.Position(3))
	clashing, alike := sweep(hsi.VaryKernel(reduced, plain)), sweep(hsi.VaryKernel(plain, hsi.Compose(hsi.Position(0.75), hsi.Spectral(0.25))))
	wantError(t, hsi.PlotTriangle(clashing).Err(), "fall on one point")
	wantError(t, hsi.PlotAccuracy(clashing, hsi.BySpectral).Err(), "fall on one point")
	if err := hsi.Panels(hsi.PlotTriangle(alike), hsi.PlotAccuracy(alike, hsi.BySpectral)).Err(); err != nil {
		t.Error(err)
	}
}

func TestTheExplorerShowsWhatItRan(t *testing.T) {
	scene, said := must(smallScene().Crop(0, 14, 0, 24)), ""
	split := must(hsi.SplitPerClass(scene.Truth, 2))
	wantError(t, errorOf(hsi.Explore(scene.Cube, split, hsi.Auto())), "cannot show")
	explorer := must(hsi.Explore(scene.Cube, &hsi.Split{Train: split.Train, Test: scene.Truth}, hsi.Harmonic, hsi.Alpha(0.3), heard(&said)))
	if title := explorer.String(); strings.Contains(title, "α") || !strings.Contains(title, hsi.Harmonic.String()) {
		t.Errorf("the title is %q", title)
	}
	for _, want := range []string{"given for training", "no effect on the"} {
		if !strings.Contains(said, want) || !strings.Contains(explorer.HTML(), want) {
			t.Errorf("%q is not in the page and in %q", want, said)
		}
	}
}

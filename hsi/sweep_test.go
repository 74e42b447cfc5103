package hsi_test

import (
	"context"
	"encoding/csv"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"gohsi/hsi"
)

func TestEachRunIsTheSplitOfItsSeed(t *testing.T) {
	skipIfShort(t)
	scene := smallScene()
	kernels := []hsi.Kernel{hsi.Position(1), hsi.Compose(hsi.Spectral(1), hsi.LocalMean(1), hsi.Position(1))}
	for _, disjoint := range []bool{false, true} {
		options := []hsi.SweepOption{hsi.VaryKernel(kernels...), hsi.VaryWindow(3, 5), hsi.LabelCounts(4, 2), hsi.Runs(2), hsi.Seed(5), hsi.Mask(scene.Truth), quiet}
		if disjoint {
			options = append(options, hsi.Disjoint(1))
		}
		trials := must(hsi.Sweep(scene.Cube, scene.Truth, options...))
		if len(trials.Rows) != 8 {
			t.Fatalf("%d rows, want 8", len(trials.Rows))
		}
		for i, row := range trials.Rows {
			if row.Kernel.String() != kernels[i/4].String() || row.Window != []int{3, 5}[i/2%2] || row.Labels != []int{4, 2}[i%2] {
				t.Fatalf("row %d is out of order: %v", i, row)
			}
			split := must(hsi.SplitPerClass(scene.Truth, row.Labels, hsi.Seed(6)))
			if disjoint {
				split = must(hsi.SplitDisjoint(scene.Truth, row.Labels, 1, hsi.Seed(6), quiet))
			}
			result := must(hsi.Classify(scene.Cube, split.Train, row.Kernel, hsi.Window(row.Window), hsi.Mask(scene.Truth), hsi.ClosedForm))
			want := must(hsi.Score(result.Labels, split.Test))
			class := want.PerClass[0]
			// A near tie may go either way between solvers.
			if math.Abs(row.OA.Runs[1]-want.OA) > 0.005 || math.Abs(row.Kappa.Runs[1]-want.Kappa) > 0.01 || math.Abs(row.PerClass[class.Class].Runs[1]-class.Accuracy) > 0.02 {
				t.Errorf("row %d, run 1 has OA %g, but alone %g", i, row.OA.Runs[1], want.OA)
			}
		}
	}
}

func twoMethods(options ...hsi.SweepOption) *hsi.Trials {
	scene := smallScene()
	base := []hsi.SweepOption{hsi.Method("paper"), hsi.Method(hostileName, hsi.Position(1)), hsi.LabelCounts(2), hsi.Runs(4)}
	return must(hsi.Sweep(scene.Cube, scene.Truth, append(base, options...)...))
}

func TestPairedNeedsTheSameSplits(t *testing.T) {
	trials := twoMethods()
	a, b := must(trials.Find("paper", 2)), must(trials.Find(hostileName, 2))
	if d := must(hsi.Paired(a, b)); !near(d.OA.Mean, a.OA.Mean-b.OA.Mean) || d.Wins+d.Losses != 4 {
		t.Errorf("got %v", d)
	}
	if d := must(hsi.Paired(a, twoMethods().Rows[0])); d.P != 1 || d.OA.Mean != 0 {
		t.Errorf("a trial against its repeat: %v", d)
	}
	wantError(t, errorOf(hsi.Paired(a, twoMethods(hsi.Seed(2)).Rows[0])), "not run on the same splits")
	wantError(t, errorOf(trials.Find("other", 2)), "no method is called")
	wantError(t, trials.ClassTable(3).Err(), "no trial has 3 labels a class; there are [2]")
}

func TestChoosingOnTestIsMarked(t *testing.T) {
	trials := twoMethods()
	best := must(trials.BestOnTest(2))
	if best.OA.Mean != max(trials.Rows[0].OA.Mean, trials.Rows[1].OA.Mean) || !strings.Contains(best.HTML(), "Chosen by test accuracy") || strings.Contains(trials.Rows[0].String(), "Chosen") {
		t.Errorf("got\n%v", best)
	}
}

func TestSavedTablesCarryProvenanceAndNoMarkup(t *testing.T) {
	trials := twoMethods()
	checksum := trials.Provenance().Inputs["cube"]
	for _, table := range []*hsi.Table{trials.Table(hsi.Published{Method: "paper", Percent: []float64{71.1}}), trials.ClassTable(2), trials.Versus("paper")} {
		for extension, markup := range map[string]string{".csv": ",=1+1", ".md": " <img", ".tex": `\input`, ".html": "<img", ".txt": "\x00"} {
			path := filepath.Join(t.TempDir(), "table"+extension)
			if err := table.Save(path); err != nil {
				t.Fatal(err)
			}
			text := string(must(os.ReadFile(path)))
			if !strings.Contains(text, checksum) || !strings.Contains(text, "onerror") || strings.Contains(text, markup) {
				t.Errorf("%s:\n%s", extension, text)
			}
		}
		for _, record := range must(csv.NewReader(strings.NewReader(table.CSV())).ReadAll()) {
			if slices.ContainsFunc(record, func(field string) bool { return strings.HasPrefix(field, "=") }) {
				t.Errorf("a formula in %q", record)
			}
		}
	}
	wantError(t, trials.Table(hsi.Published{Method: "paper"}).Save("table.csv"), "has 0 published figures, but the table needs 1")
}

func TestTuneIsLeaveOneOutByHand(t *testing.T) {
	scene := smallScene()
	train := must(hsi.SplitPerClass(scene.Truth, 3)).Train
	kernels, best, most := []hsi.Kernel{hsi.Position(1), hsi.Spectral(1), hsi.LocalMean(1)}, hsi.Kernel{}, -1
	for _, kernel := range kernels {
		graph, right := must(hsi.BuildGraph(must(hsi.BuildFeatures(scene.Cube)), kernel)), 0
		for _, pixel := range labelledPixels(train) {
			rest := train.Values()
			rest[pixel] = 0
			if must(hsi.Propagate(graph, must(hsi.NewLabels(28, 44, rest)), quiet)).Labels.Values()[pixel] == train.Values()[pixel] {
				right++
			}
		}
		if right > most {
			best, most = kernel, right
		}
	}
	tuning := must(hsi.Tune(scene.Cube, train, hsi.VaryKernel(kernels...), hsi.LeaveOneOut(), quiet))
	got, want := must(hsi.Classify(scene.Cube, train, tuning.Best, quiet)), must(hsi.Classify(scene.Cube, train, best, quiet))
	if !near(tuning.Accuracy, float64(most)/15) || !slices.Equal(got.Labels.Values(), want.Labels.Values()) {
		t.Errorf("want %v with %d of 15 right, got\n%v", best, most, tuning)
	}
}

func TestBadSweepsFailBeforeAnyWork(t *testing.T) {
	scene, folder := smallScene(), filepath.Join(t.TempDir(), "store")
	own := hsi.Custom("mine", func(_, _ []float64) float64 { return 1 }, 1)
	for cause, options := range map[string][]hsi.SweepOption{
		"α is 2":                     {hsi.VaryAlpha(0.5, 2)},
		"VarySigma2 was given no":    {hsi.VarySigma2()},
		"b: the window is 2":         {hsi.Method("a"), hsi.Method("b", hsi.Window(2))},
		`two methods are called "a"`: {hsi.Method("a"), hsi.Method("a")},
		"0 labels a class":           {hsi.LabelCounts(3, 0)},
		"0 runs":                     {hsi.Runs(0)},
		"triangle has 0 steps":       {hsi.VaryKernel(hsi.Triangle(0)...)},
		"a function of your own":     {own, hsi.Slurm(hsi.Cluster{})},
	} {
		wantError(t, errorOf(hsi.Sweep(scene.Cube, scene.Truth, append(options, hsi.Store(folder))...)), cause)
	}
	if _, err := os.Stat(folder); err == nil {
		t.Error("a refused sweep made its store")
	}
}

// storedSweep runs a sweep in a store, and returns its table and how many pieces it had to do.
func storedSweep(cube *hsi.Cube, folder string, options ...hsi.SweepOption) (table string, done int64) {
	count := hsi.WithProgress(func(p hsi.Progress) {
		if p.Stage == "sweep" {
			done = p.Total
		}
	})
	base := []hsi.SweepOption{hsi.VaryAlpha(0.3, 0.6), hsi.LabelCounts(2, 3), hsi.Runs(2), hsi.Store(folder), count, quiet}
	return must(hsi.Sweep(cube, smallScene().Truth, append(base, options...)...)).Table().CSV(), done
}

func TestAStoreDoesOnlyWhatIsMissing(t *testing.T) {
	skipIfShort(t)
	scene, folder := smallScene(), t.TempDir()
	plain := must(hsi.Sweep(scene.Cube, scene.Truth, hsi.VaryAlpha(0.3, 0.6), hsi.LabelCounts(2, 3), hsi.Runs(2))).Table().CSV()
	expect := func(what string, want int64, cube *hsi.Cube, options ...hsi.SweepOption) {
		t.Helper()
		if table, done := storedSweep(cube, folder, options...); done != want || cube == scene.Cube && options == nil && table != plain {
			t.Errorf("%s: did %d pieces, want %d; table:\n%s", what, done, want, table)
		}
	}
	expect("first", 4, scene.Cube)
	expect("again", 0, scene.Cube)

	pieces := must(filepath.Glob(filepath.Join(folder, "pieces", "*", "*.json")))
	text := must(os.ReadFile(pieces[1]))
	if err := errors.Join(
		os.Truncate(pieces[0], 200),
		os.WriteFile(pieces[1], []byte(strings.Replace(string(text), `"hits":`, `"hits":1`, 1)), 0o644),
		os.WriteFile(pieces[2], text, 0o644),
	); err != nil {
		t.Fatal(err)
	}
	expect("torn, altered and misplaced", 3, scene.Cube)
	expect("the same values in another type", 0, edited(scene.Cube, func([]float64) {}))
	expect("a wider grid", 2, scene.Cube, hsi.VaryAlpha(0.3, 0.45, 0.6))
	expect("another memory budget", 0, scene.Cube, hsi.Memory(8<<30))
	expect("one value changed", 4, edited(scene.Cube, func(values []float64) { values[100]++ }))
	for _, other := range []hsi.SweepOption{hsi.Seed(2), hsi.Runs(3), hsi.Disjoint(0), hsi.Sigma2(21), hsi.Scale(hsi.ZScore), hsi.Mask(scene.Truth), hsi.Position(1), hsi.Iteration} {
		expect("another setting", 4, scene.Cube, other)
	}
}

func TestAnInterruptedSweepGoesOn(t *testing.T) {
	scene, folder := smallScene(), t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := hsi.Sweep(scene.Cube, scene.Truth, hsi.VaryAlpha(0.3, 0.6), hsi.LabelCounts(2, 3), hsi.Runs(2), hsi.Store(folder), hsi.WithContext(ctx),
		hsi.WithProgress(func(p hsi.Progress) {
			if p.Stage == "sweep" && p.Done > 0 {
				cancel()
			} else if p.Stage == "sweep" {
				time.Sleep(50 * time.Millisecond) // so that the first piece is reported
			}
		}))
	if _, done := storedSweep(scene.Cube, folder); !errors.Is(err, context.Canceled) || done != 3 {
		t.Errorf("the first call returned %v, and the second did %d pieces", err, done)
	}
}

func TestTwoSweepsShareAStore(t *testing.T) {
	cube, folder := smallScene().Cube, filepath.Join(t.TempDir(), "new")
	var tables [3]string
	var group sync.WaitGroup
	for i := range tables {
		group.Go(func() { tables[i], _ = storedSweep(cube, folder) })
	}
	group.Wait()
	if _, done := storedSweep(cube, folder); tables[0] != tables[1] || tables[1] != tables[2] || done != 0 {
		t.Errorf("%d pieces were lost, or the tables differ: %q", done, tables)
	}
}

func TestANewerStoreIsRefused(t *testing.T) {
	scene, folder := smallScene(), t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "store.json"), []byte(`{"format":"gohsi sweep store","version":2}`), 0o644); err != nil {
		t.Fatal(err)
	}
	wantError(t, errorOf(hsi.Sweep(scene.Cube, scene.Truth, hsi.Store(folder))), "upgrade gohsi")
}

func TestTheGridLeavesAMethodsOwnOptions(t *testing.T) {
	scene, said := smallScene(), ""
	trials := must(hsi.Sweep(scene.Cube, scene.Truth, hsi.Runs(2), hsi.LabelCounts(2), heard(&said),
		hsi.Method("paper"), hsi.Method("position alone", hsi.Position(1), hsi.Alpha(0.5)), hsi.Method("auto", hsi.Auto()),
		hsi.VaryKernel(hsi.Spectral(1), hsi.LocalMean(1)), hsi.VaryAlpha(0.3, 0.6)))
	alone := must(hsi.Sweep(scene.Cube, scene.Truth, hsi.Runs(2), hsi.LabelCounts(2), hsi.Position(1))).Rows[0]
	if row := must(trials.Find("position alone", 2)); len(trials.Rows) != 6 || !slices.Equal(row.OA.Runs, alone.OA.Runs) || strings.Contains(said, "no effect") {
		t.Errorf("%s%v", said, trials)
	}
	if text := trials.Versus("position alone").String(); !strings.Contains(text, "paper, 1 local mean, α 0.6") || strings.Contains(text, "auto,") {
		t.Errorf("rows are misnamed:\n%s", text)
	}
	trials = must(hsi.Sweep(scene.Cube, scene.Truth, hsi.Runs(1), heard(&said), hsi.Method("wide", hsi.Sigma2(200)), hsi.VarySigma2(10, 20)))
	if len(trials.Rows) != 1 || trials.Rows[0].Sigma2 != 200 || !strings.Contains(said, "VarySigma2 has no effect") {
		t.Errorf("%s%v", said, trials)
	}
}

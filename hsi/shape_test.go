package hsi

import (
	"strings"
	"testing"

	"gohsi/hsi/internal/geo"
)

func TestGridsFromElsewhereGetANotice(t *testing.T) {
	scene := orFail(Demo().Crop(14, 30, 14, 44))
	cube, here := scene.Cube, scene.Truth
	cube.data.Geo = &geo.Reference{Transform: geo.Transform{0, 1, 0, 0, 0, -1}}
	here.meta.Geo = cube.data.Geo
	train := orFail(SplitPerClass(here, 2)).Train
	for shift, noticed := range []bool{false, true} {
		place := cube.data.Geo.Crop(shift, 0)
		truth, labels, layer := *here, *train, orFail(cube.Crop(0, cube.Rows(), 0, cube.Cols()))
		truth.meta.Geo, labels.meta.Geo, layer.data.Geo = place, place, place
		for name, call := range map[string]func(CallOption){
			"labels": func(o CallOption) { orFail(Classify(cube, &labels, o)) },
			"mask":   func(o CallOption) { orFail(Classify(cube, train, Mask(&truth), o)) },
			"layer":  func(o CallOption) { orFail(Classify(cube, train, Layer("height", layer, 1), o)) },
			"tune":   func(o CallOption) { orFail(Tune(cube, &labels, o)) },
			"sweep":  func(o CallOption) { orFail(Sweep(cube, &truth, Runs(1), o)) },
			"split":  func(o CallOption) { orFail(SplitGiven(&truth, train, o)) },
			"score":  func(o CallOption) { orFail(Score(here, &truth, o)) },
		} {
			said := ""
			call(WithNotices(func(text string) { said += text }))
			if strings.Contains(said, "1 pixels apart") != noticed {
				t.Errorf("%s, shifted by %d: %q", name, shift, said)
			}
		}
	}
}

func TestClassNamesClashInAnyLetterCase(t *testing.T) {
	labels := orFail(NewLabels(1, 2, []int{1, 2}))
	_, err := Score(labels.WithNames(map[int]string{1: "rye", 2: "oats"}), labels.WithNames(map[int]string{1: "Oats", 2: "Rye"}))
	if err == nil || !strings.Contains(err.Error(), "MatchClasses") {
		t.Errorf("got %v", err)
	}
}

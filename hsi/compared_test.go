package hsi

import (
	"slices"
	"testing"

	"gohsi/hsi/internal/solve"
)

// The weights of Ma, Gu and Shao face their definitions in internal/sparse.

func methodGraph(cube *Cube, options ...ClassifyOption) *Graph {
	s := configure(append(options, hushed))
	return orFail((&workbench{cube: cube}).graphFor(s.start(), s))
}

// acrossClasses is the share of W that joins pixels of different classes.
func acrossClasses(w solve.Block, truth *Labels) float64 {
	across, all := 0.0, 0.0
	for i, a := range truth.values {
		for j, b := range truth.values {
			if all += w.Row(i)[j]; a != b {
				across += w.Row(i)[j]
			}
		}
	}
	return across / all
}

func TestShaoJoinsFewerPixelsAcrossClassesThanGu(t *testing.T) {
	cube, truth := speckleScene()
	cube, truth = orFail(cube.Crop(0, 20, 0, 20)), orFail(truth.Crop(0, 20, 0, 20))
	shao := methodGraph(cube, AfterShao())
	set, _, _ := shao.labelSet(orFail(SplitPerClass(truth, 15)).Train)
	discriminant := acrossClasses(orFail(orFail(shao.edgesFor(nil, set)).Matrix(nil)), truth)
	if plain := acrossClasses(unitMatrix(methodGraph(cube, AfterGu())), truth); !(discriminant < plain) {
		t.Errorf("%.4f of the weight is across classes, and %.4f without the labels", discriminant, plain)
	}
}

func TestSpatialMethodsJoinFewerPixelsAcrossClassesThanSpectraAlone(t *testing.T) {
	cube, clean := slantedScene()
	cube, classes := orFail(cube.Crop(2, 30, 0, 30)), make([]int, 28*30)
	for pixel := range classes {
		classes[pixel] = 1 + int(clean[60+pixel])
	}
	noisy := make([]float64, 0, len(classes))
	for pixel, value := range cube.Band(0) { // one band, with five times the noise
		noisy = append(noisy, clean[60+pixel]+5*(value-clean[60+pixel]))
	}
	cube, truth := orFail(NewCube(28, 30, 1, noisy)), orFail(NewLabels(28, 30, classes))
	spectral := acrossClasses(unitMatrix(methodGraph(cube, Spectral(1), SelfTuned())), truth)
	for _, method := range []ClassifyOption{AfterMa(), AfterJamshidpour(), AfterVelascoForero()} {
		g := methodGraph(cube, method)
		if got := acrossClasses(unitMatrix(g), truth); !(got < 0.9*spectral) {
			t.Errorf("%s: %.3f of the weight is across classes, and %.3f by spectra alone", g.made.method, got, spectral)
		}
	}
}

func TestRecipesAreTheirDocumentedParts(t *testing.T) {
	cube, split := patchScene()
	for _, pair := range [][2][]ClassifyOption{
		{{AfterJamshidpour()}, {Spectral(1), Nearest(10), SelfTuned(), Blend(0.5, Spectral(1), Adjacent(1), SelfTuned()), Alpha(0.99)}},
		{{Auto(), AfterVelascoForero()}, {Compose(Spectral(0.2), Spectral(0.8, Diffusion(10))), Nearest(10), SelfTuned(), Alpha(0.99)}},
	} {
		short, long := orFail(Classify(cube, split.Train, pair[0]...)), orFail(Classify(cube, split.Train, pair[1]...))
		if !slices.Equal(short.Labels.values, long.Labels.values) {
			t.Errorf("%s gives another map", configure(pair[1]).summary())
		}
	}
}

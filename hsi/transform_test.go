package hsi

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

func transformed(cube *Cube, options ...FeatureOption) *Cube {
	return orFail(BuildFeatures(cube, append(options, Scale(Unscaled), hushed)...)).Spectra()
}

func TestPCAAgreesWithTheSingularValues(t *testing.T) {
	cube, _ := patchScene()
	spectra := mat.NewDense(cube.Rows()*cube.Cols(), cube.Bands(), nil)
	for band := range cube.Bands() {
		spectra.SetCol(band, cube.Band(band))
	}
	var judge stat.PC
	if !judge.PrincipalComponents(spectra, nil) {
		t.Fatal("gonum found no components")
	}
	reduced, whitened := transformed(cube, PCA(5)), transformed(cube, PCA(5), Whiten(0.5))
	for k, want := range judge.VarsTo(nil)[:5] {
		if got := stat.Variance(reduced.Band(k), nil); math.Abs(got/want-1) > 1e-8 {
			t.Errorf("component %d has variance %g, want %g", k, got, want)
		}
		if got := stat.PopVariance(whitened.Band(k), nil); math.Abs(got/stat.PopStdDev(reduced.Band(k), nil)-1) > 1e-8 {
			t.Errorf("half whitened, component %d has variance %g", k, got)
		}
	}
	if got := transformed(cube, PCA(1000)).Bands(); got != cube.Bands() {
		t.Errorf("asked for too many components, got %d", got)
	}
}

// slantedScene is two flat areas that meet on a slanted edge, with noise and a
// pixel that holds no data.
func slantedScene() (cube *Cube, clean []float64) {
	const side, bands = 30, 6
	random, values := rand.New(rand.NewPCG(1, 1)), make([]float64, side*side*bands)
	for pixel := range side * side {
		clean = append(clean, float64(min(1, (pixel/side+2*(pixel%side))/43)))
		for band := range bands {
			values[pixel*bands+band] = clean[pixel] + 0.1*random.NormFloat64()
		}
	}
	values[(side+1)*bands] = math.NaN()
	return orFail(NewCube(side, side, bands, values)), clean
}

func TestSmoothingRemovesNoiseAndKeepsEdges(t *testing.T) {
	cube, clean := slantedScene()
	for name, smooth := range map[string]Transform{"diffusion": Diffusion(10), "superpixels": Superpixels(6)} {
		errs := floats.SubTo(make([]float64, len(clean)), transformed(cube, smooth).Band(0), clean)
		if errs = slices.DeleteFunc(errs, math.IsNaN); len(errs) != len(clean)-1 {
			t.Errorf("%s: %d pixels hold data", name, len(errs))
		}
		if noise, worst := stat.StdDev(errs, nil), floats.Norm(errs, math.Inf(1)); noise > 0.035 || worst > 0.25 {
			t.Errorf("%s: noise of 0.1 became %.3f, and the worst pixel is off by %.2f", name, noise, worst)
		}
	}
	if patches := len(slices.Compact(slices.Sorted(slices.Values(transformed(cube, Superpixels(6)).Band(0))))); patches < 15 || patches > 45 {
		t.Errorf("there are %d superpixels, want about 25", patches)
	}
}

func TestATransformMeansTheSameOnFeaturesAndOnATerm(t *testing.T) {
	cube, split := patchScene()
	shared := orFail(Classify(cube, split.Train, MNF(4), Diffusion(2), Spectral(1), hushed))
	own := orFail(Classify(cube, split.Train, Spectral(1, MNF(4), Diffusion(2)), hushed))
	plain := orFail(Classify(cube, split.Train, Spectral(1), hushed))
	if !slices.Equal(shared.scores.Values, own.scores.Values) || slices.Equal(own.scores.Values, plain.scores.Values) {
		t.Error("the transforms differ, or do nothing")
	}
}

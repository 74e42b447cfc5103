package hsi

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/solve"
)

var hushed = WithNotices(nil)

// orFail is for calls whose error is not what a test is about.
func orFail[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// patchScene is part of the demo, small enough for dense matrices, with three
// labels a class.
func patchScene() (*Cube, *Split) {
	scene := orFail(Demo().Crop(10, 34, 12, 36))
	return scene.Cube, orFail(SplitPerClass(scene.Truth, 3, hushed))
}

func patchGraph(kernel Kernel, options ...GraphOption) *Graph {
	cube, _ := patchScene()
	return orFail(BuildGraph(orFail(BuildFeatures(cube, PCA(6), hushed)), kernel, append(options, hushed)...))
}

// unitMatrix is the graph's W, scaled to add up to 1.
func unitMatrix(g *Graph) solve.Block {
	w := orFail(g.edges.Matrix(nil))
	floats.Scale(1/floats.Sum(w.Values), w.Values)
	return w
}

func TestNearestKeepsTheStrongestEdgesOfAnyKernel(t *testing.T) {
	cases := 40
	if testing.Short() {
		cases = 8
	}
	for seed := range cases {
		c, count := hostileCase(seed), 1+seed%7
		g := c.graph(t, Nearest(count))
		want := oracleWeights(orFail(c.kernel.resolve(nil, g.features)), g.nodes.Pixels, c.cube.Cols(), c.sigma2)
		got, floor := orFail(g.edges.Matrix(nil)), 1e-250*max(1, c.kernel.totalWeight())
		cuts, scale := make([]float64, len(want)), 0.0
		for i, row := range want {
			cuts[i] = slices.Sorted(slices.Values(row))[max(len(row)-count, 1)]
			if j := floats.MaxIdx(row); row[j] > floor && scale == 0 {
				scale = row[j] / floats.Max(got.Row(i))
			}
		}
		for i, row := range want {
			for j, weight := range row {
				kept, cut := got.Row(i)[j], min(cuts[i], cuts[j])
				switch {
				case weight < floor:
				case kept == 0 && weight > cut*1.001, kept > 0 && weight < cut*0.999:
					t.Fatalf("case %d (%v): edge %d–%d of %g is kept as %g, with the cut at %g", seed, c.kernel, i, j, weight, kept, cut)
				case kept > 0 && math.Abs(kept*scale/weight-1) > 1e-4:
					t.Fatalf("case %d (%v): edge %d–%d weighs %g, want %g", seed, c.kernel, i, j, kept*scale, weight)
				}
			}
		}
	}
}

func TestAdjacentJoinsTheWindowWithinTheMask(t *testing.T) {
	cube, split := patchScene()
	g := patchGraph(Spectral(1, Bandwidth(10)), Adjacent(2), Mask(split.Test))
	w := unitMatrix(g)
	for i, a := range g.nodes.Pixels {
		for j, b := range g.nodes.Pixels {
			down, across := a/cube.Cols()-b/cube.Cols(), a%cube.Cols()-b%cube.Cols()
			if near := i != j && max(down, -down, across, -across) <= 2; near != (w.Row(i)[j] > 0) {
				t.Fatalf("pixels %d and %d have weight %g", a, b, w.Row(i)[j])
			}
		}
	}
}

func TestSelfTunedGraphIgnoresTheBandwidth(t *testing.T) {
	narrow, wide := patchGraph(Spectral(1, Bandwidth(1e-9)), SelfTuned()), patchGraph(Spectral(1, Bandwidth(50)), SelfTuned(), Nearest(10))
	if !floats.EqualApprox(unitMatrix(narrow).Values, unitMatrix(wide).Values, 1e-12) {
		t.Error("the two graphs differ")
	}
}

func TestBalancedWeightsAreSharesOfTheDegree(t *testing.T) {
	spectral, position := Spectral(0.3, Bandwidth(5)), Position(0.7, Bandwidth(1))
	for _, edges := range []GraphOption{nil, Adjacent(3)} {
		want := floats.ScaleTo(make([]float64, 576*576), 0.3, unitMatrix(patchGraph(spectral, edges)).Values)
		floats.AddScaled(want, 0.7, unitMatrix(patchGraph(position, edges)).Values)
		if got := unitMatrix(patchGraph(Compose(spectral, position), edges, Balanced())); floats.Distance(got.Values, want, 1) > 1e-5 {
			t.Errorf("with %v, the graph is %g from the mixture", edges, floats.Distance(got.Values, want, 1))
		}
	}
}

func TestBlendIsAWeightedSumOfGraphs(t *testing.T) {
	blended := patchGraph(Position(1), Sigma2(2), Blend(0.25, Spectral(1), SelfTuned()), Blend(0.2, Spectral(1), Sigma2(9)))
	want := make([]float64, 576*576)
	for share, g := range map[float64]*Graph{0.6: patchGraph(Position(1), Sigma2(2)), 0.2: patchGraph(Spectral(1), SelfTuned()), 0.2 + 1e-12: patchGraph(Spectral(1), Sigma2(9))} {
		floats.AddScaled(want, share, unitMatrix(g).Values)
	}
	if distance := floats.Distance(unitMatrix(blended).Values, want, 1); distance > 1e-9 {
		t.Errorf("the graph is %g from the sum", distance)
	}
	if text := blended.String(); !strings.Contains(text, "10 nearest, self-tuned widths") || !strings.Contains(text, "0.6") {
		t.Errorf("the display does not describe the parts:\n%s", text)
	}
}

func TestBadPartsAreNamed(t *testing.T) {
	cube, split := patchScene()
	nan := func(_, _ []float64) float64 { return math.NaN() }
	for want, options := range map[string][]ClassifyOption{
		"PCA(0) needs":                  {PCA(0)},
		"Whiten(2) needs":               {Spectral(1, Whiten(2))},
		"at most 6":                     slices.Repeat([]ClassifyOption{Diffusion(1)}, 7),
		"position term takes no":        {Position(1, MNF(3))},
		"Nearest must be at least 1":    {Nearest(0)},
		"Adjacent must be at least 1":   {Adjacent(-2)},
		"share is 1,":                   {Blend(1, Spectral(1))},
		"blended graph: the kernel has": {Blend(0.5, Kernel{})},
		"mask outside Blend":            {Blend(0.5, Spectral(1), Mask(split.Test))},
		"Learner(7)":                    {Learner(7)},
		"pull is 0":                     {Anchor(0, Spectral(1))},
		"no distance to regress on":     {Anchor(1, CrossInformation(1))},
		"use Fastest or ClosedForm":     {Auto(), Iteration},
		"priors are for classes [1 99]": {Priors(map[int]float64{1: 1, 99: 1})},
		"prior of class 1 is -1":        {Priors(map[int]float64{1: -1})},
		"priors are empty":              {Priors(nil)},
		"confidence is 20":              {MinConfidence(20)},
		"returned NaN":                  {Custom("mine", nan, 1), Nearest(3)},
		"cannot be balanced":            {Position(1, Bandwidth(1e-9)), Balanced()},
		"budget":                        {Auto(), Memory(1 << 10)},
	} {
		if _, err := Classify(cube, split.Train, append(options, hushed)...); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

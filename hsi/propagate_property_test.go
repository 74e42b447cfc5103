package hsi

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var solverCases = flag.Int("solver.cases", 150, "random cases on which the solver faces the oracle")

func oneOf[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// hostileCube has patches of a few materials, and perhaps duplicates, outliers
// alone and in pairs, a large offset, and pixels with no data.
func hostileCube(random *rand.Rand, rows, cols int) *Cube {
	bands, noise := oneOf(random, 1, 2, 5, 19, 40), oneOf(random, 0, 0.003, 0.03, 0.1, 1)
	materials := make([]float64, 5*bands)
	for i := range materials {
		materials[i] = random.Float64()
	}
	patch, values := 1+random.IntN(12), make([]float64, rows*cols*bands)
	for i := range values {
		row, col := i/bands/cols, i/bands%cols
		values[i] = materials[(row/patch+2*(col/patch))%5*bands+i%bands] + noise*random.NormFloat64()
	}
	spectrum := func() []float64 { return values[random.IntN(rows*cols)*bands:][:bands] }
	for range oneOf(random, 0, 0, 1, 4) {
		outlier, size := spectrum(), oneOf(random, 0.5, 2, 30, 1000)
		for band := range outlier {
			outlier[band] += size * random.NormFloat64()
		}
		if twin := spectrum(); random.IntN(2) == 0 {
			copy(twin, outlier)
			twin[0] += oneOf(random, 0, 0.02, 0.2) * size
		}
	}
	if rows*cols > 50 && random.IntN(4) == 0 {
		spectrum()[0] = math.NaN()
	}
	gain, offset := oneOf(random, 1, 1e-6, 5000), oneOf(random, 0, 0, 1e4)
	for i := range values {
		values[i] = gain * (values[i] + offset)
	}
	cube, _ := NewCube(rows, cols, bands, values)
	return cube
}

func hostileKernel(random *rand.Rand) Kernel {
	weight := func() float64 { return oneOf(random, 1, 0.5, 0.2, 0.05, 1e-12, 1e12) }
	cauchy := func(a, b []float64) float64 { return 1 / (1 + 50*(a[0]-b[0])*(a[0]-b[0])) }
	return oneOf(random,
		Position(weight()),
		Spectral(weight()),
		Spectral(1),
		Compose(Spectral(0.45), Position(0.55)),
		Compose(Spectral(weight()), Position(weight())),
		Compose(Spectral(weight()), LocalMean(weight())),
		Compose(Spectral(weight()), LocalMean(weight()), Position(weight())),
		Compose(Product(Spectral(weight()), Position(1, Bandwidth(30))), LocalStd(weight())),
		Compose(Product(Position(1), Position(1, Bandwidth(9))), Stacked(weight())),
		CrossInformation(weight()),
		Product(CrossInformation(1), oneOf(random, Position(1), CrossInformation(1))),
		Compose(Product(Custom("cauchy", cauchy, weight()), Position(1)), Spectral(weight())),
	)
}

func hostileCase(seed int) solverCase {
	random := rand.New(rand.NewPCG(uint64(seed), 4))
	shape := oneOf(random, [2]int{1, 2}, [2]int{1, 150}, [2]int{170, 1}, [2]int{3, 90}, [2]int{4, 4},
		[2]int{2 + random.IntN(20), 2 + random.IntN(20)}, [2]int{2 + random.IntN(20), 2 + random.IntN(20)}, [2]int{17, 33})
	pixels := shape[0] * shape[1]
	c := solverCase{
		cube: hostileCube(random, shape[0], shape[1]), kernel: hostileKernel(random), scaling: oneOf(random, MinMax, ZScore, Unscaled),
		sigma2: oneOf(random, 1e-4, 0.01, 0.1, 0.5, 2, 2, 8, 20, 110, 1e9), alpha: oneOf(random, 1e-6, 0.1, 0.5, 0.5, 0.9, 0.99, 0.99, 0.99999),
	}
	kept, mask := oneOf(random, 1, 1, 0.6, 0.15), make([]int, pixels)
	var nodes []int
	for pixel := range mask {
		if (len(nodes) < 2 || random.Float64() < kept) && !math.IsNaN(c.cube.At(pixel/shape[1], pixel%shape[1], 0)) {
			mask[pixel], nodes = 1, append(nodes, pixel)
		}
	}
	if kept < 1 {
		c.mask, _ = NewLabels(shape[0], shape[1], mask)
	}
	for range oneOf(random, 1, 1, 3, 40) {
		// Labels are spread, or all in one corner so that most pixels are far from them.
		choices := slices.Clone(nodes[:min(len(nodes), oneOf(random, 8, pixels))])
		random.Shuffle(len(choices), func(i, j int) { choices[i], choices[j] = choices[j], choices[i] })
		values, classes := make([]int, pixels), oneOf(random, 2, 3, 18)
		for i, pixel := range choices[:min(len(choices), classes*oneOf(random, 1, 3))] {
			values[pixel] = 3 * (1 + i%classes)
		}
		train, _ := NewLabels(shape[0], shape[1], values)
		c.trains = append(c.trains, train)
	}
	return c
}

func TestSolversKeepThePromise(t *testing.T) {
	cases := *solverCases
	if testing.Short() {
		cases /= 15
	}
	for seed := range cases {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			c := hostileCase(seed)
			graph := c.graph(t)
			judge := c.judge(t, graph)
			solvers := []Solver{Fastest}
			if seed%3 == 0 && c.alpha <= 0.9 {
				solvers = append(solvers, Iteration, ClosedForm)
			}
			for _, solver := range solvers {
				if err := judge(c.propagate(t, graph, solver)); err != nil {
					t.Errorf("%v, α %v, σ² %v: %v\n%v", solver, c.alpha, c.sigma2, err, graph)
				}
			}
		})
	}
}

package hsi

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/solve"
)

// stripes is a noisy scene of three materials, with a few labels of each in
// every set.
func stripes(rows, cols, sets int) solverCase {
	const bands = 8
	random, values := rand.New(rand.NewPCG(5, 5)), make([]float64, rows*cols*bands)
	material := func(pixel int) int { return (pixel/cols + pixel%cols) / 9 % 3 }
	for i := range values {
		values[i] = math.Sin(float64((material(i/bands)+1)*(i%bands))) + 0.4*random.NormFloat64()
	}
	c := solverCase{kernel: Compose(Spectral(0.3), LocalMean(0.2), Position(0.5)), sigma2: 10, alpha: 0.5}
	c.cube, _ = NewCube(rows, cols, bands, values)
	for range sets {
		classes := make([]int, rows*cols)
		for _, pixel := range random.Perm(rows * cols)[:24] {
			classes[pixel] = 1 + material(pixel)
		}
		train, _ := NewLabels(rows, cols, classes)
		c.trains = append(c.trains, train)
	}
	return c
}

func sameBits(a, b []*Result) bool {
	return slices.EqualFunc(a, b, func(a, b *Result) bool { return slices.Equal(a.scores.Values, b.scores.Values) })
}

func stagesOf(stages *[]string) CallOption {
	return WithProgress(func(p Progress) {
		if !slices.Contains(*stages, p.Stage) {
			*stages = append(*stages, p.Stage)
		}
	})
}

type solverPath func(...CallOption) ([]*Result, error)

// solverPaths are cases that between them take every path of the solver, each
// with a stage that shows it.
func solverPaths() map[string]solverPath {
	run := func(c solverCase, more ...ClassifyOption) solverPath {
		return func(options ...CallOption) ([]*Result, error) {
			all := append([]ClassifyOption{c.kernel, Sigma2(c.sigma2), WithNotices(nil)}, more...)
			for _, option := range options {
				all = append(all, option)
			}
			s := configure(all)
			return (&workbench{cube: c.cube}).classify(s.start(), s, c.trains)
		}
	}
	return map[string]solverPath{
		"spectral kernel":     run(stripes(30, 40, 1)),
		"factorisation":       run(stripes(20, 25, 30)),
		"weak ties":           run(stripes(24, 30, 1), Spectral(1), Sigma2(0.2)),
		"closed form":         run(stripes(12, 14, 1), ClosedForm),
		"spectral neighbours": run(stripes(20, 30, 1), Approximate(8)),
	}
}

func TestNoRoomToFactoriseIsSaid(t *testing.T) {
	c := stripes(20, 25, 30)
	graph := orFail(BuildGraph(orFail(BuildFeatures(c.cube)), c.kernel, Sigma2(c.sigma2)))
	var sets []solve.LabelSet
	for _, train := range c.trains {
		set, _, err := graph.labelSet(train)
		sets = append(sets, orFail(set, err))
	}
	const little, plenty = 1 << 19, 1 << 30
	for _, spare := range []int64{little, plenty} { // in this order, since a factor is kept
		said := ""
		call := configure([]CallOption{WithNotices(func(text string) { said += text })}).start()
		op := orFail(graph.edges.Operator(call, solve.Tolerance(0.5)))
		orFail(solve.Spread(call, op, sets, solve.Job{Alpha: 0.5, Spare: func(int64) int64 { return spare }}))
		if strings.Contains(said, "too little memory to factorise") != (spare == little) {
			t.Errorf("with %d bytes to spare: %q", spare, said)
		}
	}
}

func TestThreadsDoNotChangeABit(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for stage, run := range solverPaths() {
		var first []*Result
		for _, threads := range []int{1, 7} {
			runtime.GOMAXPROCS(threads)
			var stages []string
			results, err := run(stagesOf(&stages))
			if err != nil || !slices.Contains(stages, stage) {
				t.Fatalf("%s: went through %q, and returned %v", stage, stages, err)
			}
			if first == nil {
				first = results
			} else if !sameBits(first, results) {
				t.Errorf("%s: %d threads give other scores than 1", stage, threads)
			}
		}
	}
}

func TestEveryStageCanBeCancelled(t *testing.T) {
	for name, run := range solverPaths() {
		var stages []string
		if testing.Short() && name != "spectral kernel" {
			continue
		}
		if _, err := run(stagesOf(&stages)); err != nil {
			t.Fatal(err)
		}
		for _, stage := range stages {
			ctx, cancel := context.WithCancel(t.Context())
			_, err := run(WithContext(ctx), WithProgress(func(p Progress) {
				if p.Stage == stage {
					cancel()
				}
			}))
			if cancel(); !errors.Is(err, context.Canceled) {
				t.Errorf("%s, cancelled during %q: %v", name, stage, err)
			}
		}
	}
}

func TestReweightSharesKernelsAndChangesNoBit(t *testing.T) {
	c := stripes(20, 20, 1)
	graph := c.graph(t)
	for _, c.kernel = range []Kernel{Compose(Position(1), Spectral(3)), LocalMean(1)} {
		var stages []string
		var err error
		if graph, err = Reweight(graph, c.kernel, stagesOf(&stages)); err != nil {
			t.Fatal(err)
		}
		if stages = slices.DeleteFunc(stages, func(stage string) bool { return stage == "weak ties" }); len(stages) > 0 {
			t.Errorf("%v computed %q again", c.kernel, stages)
		}
		if !sameBits(c.propagate(t, graph), c.propagate(t, c.graph(t))) {
			t.Errorf("%v differs from a fresh graph", c.kernel)
		}
	}
}

func TestAFactorisationServesLaterCallsAtItsAlpha(t *testing.T) {
	c := stripes(20, 25, 30)
	graph := c.graph(t)
	for i, alpha := range []float64{0.5, 0.5, 0.9} {
		var stages []string
		c.alpha = alpha
		results := c.propagate(t, graph, stagesOf(&stages))
		if slices.Contains(stages, "factorisation") != (i != 1) || !sameBits(results, c.propagate(t, c.graph(t))) {
			t.Errorf("call %d went through %q, or differs from one on a fresh graph", i, stages)
		}
	}
}

func TestAnyStartGivesTheExactAnswer(t *testing.T) {
	c := stripes(3, 120, 2)
	c.kernel, c.sigma2 = Position(1), 1
	graph := c.graph(t)
	earlier := c.propagate(t, graph)[1]
	// Labels only at one end, so that most of the guess is far too high.
	c.trains = []*Labels{c.trains[0].where(func(pixel, _ int) bool { return pixel%120 < 30 })}
	if err := c.judge(t, graph)(c.propagate(t, graph, StartFrom(earlier))); err != nil {
		t.Error(err)
	}
}

func TestATieGoesToTheLowestClassAndFarPixelsToNone(t *testing.T) {
	c := stripes(1, 401, 0)
	c.kernel, c.sigma2 = Position(1), 0.5
	for _, classes := range [][2]int{{4, 9}, {9, 4}} {
		values := make([]int, 401)
		values[195], values[205] = classes[0], classes[1]
		train, _ := NewLabels(1, 401, values)
		c.trains = []*Labels{train}
		for _, solver := range []Solver{Fastest, Iteration, ClosedForm} {
			result := c.propagate(t, c.graph(t), solver)[0]
			if got := result.Labels.values[199:202]; !slices.Equal(got, []int{classes[0], 4, classes[1]}) {
				t.Errorf("%v: half way between %v, the classes are %v", solver, classes, got)
			}
			if result.Unreached == 0 || result.Unreached != 401-result.Labels.Count() || !strings.Contains(result.Notices()[0], "unreached") {
				t.Errorf("%v: %d unreached, %d labelled, notices %q", solver, result.Unreached, result.Labels.Count(), result.Notices())
			}
		}
	}
}

func TestAHeavyWeightKeepsATieThatFloat64Holds(t *testing.T) {
	// The last two pixels are tied by exp(−730), and by 1e-12 of that in the heavy term's scale.
	c := solverCase{kernel: Compose(Spectral(1, Bandwidth(0.5)), Position(1e12)), scaling: Unscaled, sigma2: 1e-4, alpha: 0.5}
	c.cube = orFail(NewCube(1, 3, 1, []float64{-100, 0, math.Sqrt(730)}))
	c.trains = []*Labels{orFail(NewLabels(1, 3, []int{1, 2, 0}))}
	if got := c.propagate(t, c.graph(t))[0].Labels.Values(); !slices.Equal(got, []int{1, 2, 2}) {
		t.Errorf("the map is %v, want [1 2 2]", got)
	}
}

func TestApproximateSaysHowWellItAgrees(t *testing.T) {
	c := stripes(40, 40, 1)
	agreement := func(neighbours int, options ...PropagateOption) float64 {
		exact, approximate := c.propagate(t, c.graph(t), options...)[0], c.propagate(t, c.graph(t, Approximate(neighbours)), options...)[0]
		same := -c.trains[0].Count()
		for pixel, class := range exact.Labels.values {
			if approximate.Labels.values[pixel] == class {
				same++
			}
		}
		share := float64(same) / float64(40*40-c.trains[0].Count())
		if want := fmt.Sprintf("on %.2f%% of the graph's 1,576", 100*share); !strings.Contains(strings.Join(approximate.Notices(), ""), want) {
			t.Errorf("%v, %v: the maps agree %s, and the notices are %q", c.kernel, options, want, approximate.Notices())
		}
		return share
	}
	if testing.Short() {
		agreement(2)
		return
	}
	priors := map[int]float64{}
	for _, class := range c.trains[0].Classes() {
		priors[class] = float64(class)
	}
	for _, learner := range []PropagateOption{Harmonic, Poisson, Anchor(1, Spectral(1)), Priors(priors)} {
		agreement(2, learner)
	}
	for _, c.kernel = range []Kernel{c.kernel, CrossInformation(1)} {
		if share := agreement(32); share < 0.97 {
			t.Errorf("%v: the maps agree on %g of the pixels", c.kernel, share)
		}
	}
}

func TestABlendSaysThatItIsApproximate(t *testing.T) {
	c := stripes(20, 20, 1)
	for want, graph := range map[string]*Graph{
		"neither": c.graph(t, Blend(0.5, Spectral(1))),
		"first":   c.graph(t, Approximate(2), Blend(0.5, Spectral(1))),
		"second":  c.graph(t, Blend(0.5, Spectral(1), Approximate(2))),
	} {
		if notices := strings.Join(c.propagate(t, graph)[0].Notices(), ""); strings.Contains(notices, "is approximate") == (want == "neither") {
			t.Errorf("%s is approximate, and the notices are %q", want, notices)
		}
	}
}

func TestTermsRowsAndDegreesAreTheOracles(t *testing.T) {
	c := stripes(9, 11, 1)
	c.kernel = Compose(c.kernel, CrossInformation(7))
	graph := c.graph(t)
	terms, _ := c.kernel.resolve(nil, graph.features)
	rows, err := graph.affinities(nil, 40)
	if err != nil {
		t.Fatal(err)
	}
	degrees, _ := graph.termDegrees()
	for i := range terms {
		w := oracleWeights(terms[i:i+1], graph.nodes.Pixels, 11, c.sigma2)
		if !floats.EqualApprox(rows[i].values, w[40], 1e-12) || math.Abs(degrees[i].values[40]/floats.Sum(w[40])-1) > 1e-5 {
			t.Errorf("%s: degree %g, want %g", rows[i].name, degrees[i].values[40], floats.Sum(w[40]))
		}
	}
}

func TestGraphAndPropagateNameWhatIsWrong(t *testing.T) {
	c := stripes(6, 8, 1)
	features, train := c.graph(t).features, c.trains[0]
	build := func(kernel Kernel, options ...GraphOption) error {
		_, err := BuildGraph(features, kernel, options...)
		return err
	}
	propagate := func(graph *Graph, train *Labels, options ...PropagateOption) error {
		_, err := Propagate(graph, train, options...)
		return err
	}
	only := func(keep func(pixel, class int) bool) *Labels { return train.where(keep) }
	none, transposed := only(func(int, int) bool { return false }), stripes(8, 6, 1).trains[0]
	graph, masked := c.graph(t), c.graph(t, Mask(only(func(pixel, _ int) bool { return pixel < 30 })))
	_, errSecond := PropagateAll(graph, []*Labels{train, none})
	for want, err := range map[string]error{
		"σ² is NaN":                   build(c.kernel, Sigma2(math.NaN())),
		"too small to compute with":   build(c.kernel, Sigma2(1e-60)),
		"the mask is nil":             build(c.kernel, Mask(nil)),
		"the mask keeps 0":            build(c.kernel, Mask(none)),
		"the mask is 8 × 6":           build(c.kernel, Mask(transposed)),
		"of the 1.0 MiB budget":       build(c.kernel, Memory(1<<20)),
		"budget is -1":                build(c.kernel, Memory(-1)),
		"has 0 neighbours":            build(c.kernel, Approximate(0)),
		"the mine term returned -1":   build(Custom("mine", func(_, _ []float64) float64 { return -1 }, 1)),
		"mine term is not symmetric":  build(Custom("mine", func(a, _ []float64) float64 { return a[0] }, 1)),
		"the graph is nil":            propagate(nil, train),
		"α is 1,":                     propagate(graph, train, Alpha(1)),
		"Solver(99)":                  propagate(graph, train, Solver(99)),
		"look transposed":             propagate(graph, transposed),
		"label at least two classes":  propagate(graph, only(func(_, class int) bool { return class == 1 })),
		"is outside the graph's mask": propagate(masked, train),
		"graph on other pixels":       propagate(masked, train, StartFrom(c.propagate(t, graph)[0])),
		"label set 1: no pixel":       errSecond,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

package hsi

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// oracleAnchor is the regression by its definition, for one Gaussian on the spectrum.
func oracleAnchor(g *Graph, train *Labels, sigma2 float64) *mat.Dense {
	set, _, _ := g.labelSet(train)
	spectra, m := g.features.Spectra(), len(set.Seeds)
	at := func(node int) []float64 { return spectra.Spectrum(node/spectra.Cols(), node%spectra.Cols()) }
	all, among, y := mat.NewDense(g.Nodes(), m, nil), mat.NewDense(m, m, nil), mat.NewDense(m, set.Classes, nil)
	all.Apply(func(node, k int, _ float64) float64 {
		r := floats.Distance(at(node), at(set.Seeds[k].Node), 2) / math.Sqrt(2*sigma2)
		return (1 + r) * math.Exp(-r)
	}, all)
	for k, seed := range set.Seeds {
		among.SetRow(k, all.RawRowView(seed.Node))
		among.Set(k, k, 1.01)
		y.Set(k, seed.Class, 1)
	}
	var fitted, scores mat.Dense
	if err := fitted.Solve(among, y); err != nil {
		panic(err)
	}
	scores.Mul(all, &fitted)
	return &scores
}

// oracleLearn writes out a learner's equation, and solves it densely.
func oracleLearn(g *Graph, train *Labels, learner Learner, pull, sigma2 float64) *mat.Dense {
	const alpha = 0.5
	set, _, _ := g.labelSet(train)
	n, w, b := g.Nodes(), unitMatrix(g), oracleAnchor(g, train, sigma2)
	floats.Scale(float64(n), w.Values)
	b.Scale(pull, b)
	a, degrees := mat.NewDense(n, n, nil), make([]float64, n)
	for i := range n {
		degrees[i] = floats.Sum(w.Row(i))
	}
	for i := range n {
		for j, weight := range w.Row(i) {
			switch learner {
			case Spreading:
				a.Set(i, j, -alpha*weight/math.Sqrt(degrees[i]*degrees[j])/(1-alpha))
			case Poisson:
				a.Set(i, j, -weight+map[bool]float64{true: degrees[i] * degrees[j]}[pull == 0]) // which makes the mean by degree 0
			default:
				a.Set(i, j, -weight)
			}
		}
		a.Set(i, i, a.At(i, i)+map[bool]float64{true: 1 / (1 - alpha), false: degrees[i] + pull}[learner == Spreading])
	}
	for _, seed := range set.Seeds {
		if learner == Harmonic {
			clear(a.RawRowView(seed.Node))
			clear(b.RawRowView(seed.Node))
			a.Set(seed.Node, seed.Node, 1)
		}
		b.RawRowView(seed.Node)[seed.Class]++
	}
	for i := 0; i < n && learner == Poisson; i++ { // the classes have equal numbers of labels
		floats.AddConst(-floats.Sum(b.RawRowView(i))/float64(set.Classes), b.RawRowView(i))
	}
	var u mat.Dense
	if err := u.Solve(a, b); err != nil {
		panic(err)
	}
	if learner != Poisson {
		u.Apply(func(_, _ int, score float64) float64 { return max(score, 0) }, &u)
	}
	return &u
}

func TestLearnersSolveTheirEquations(t *testing.T) {
	_, split := patchScene()
	graphs := map[string]*Graph{"blended": patchGraph(Spectral(1), SelfTuned(), Blend(0.3, Position(1), Sigma2(2)))}
	if !testing.Short() {
		graphs["every pair"] = patchGraph(Compose(Spectral(0.45), Position(0.55)), Sigma2(4))
		graphs["sparse"] = patchGraph(Spectral(1), Adjacent(1), SelfTuned())
	}
	for name, g := range graphs {
		for _, learner := range []Learner{Spreading, Harmonic, Poisson} {
			for _, pull := range []float64{0, 0.05} {
				want, options := oracleLearn(g, split.Train, learner, pull, 0.7), []PropagateOption{learner, hushed}
				if pull > 0 {
					options = append(options, Anchor(pull, Spectral(1, Bandwidth(0.7))))
				}
				for _, solver := range []Solver{Fastest, ClosedForm} {
					got := orFail(Propagate(g, split.Train, append(options, solver)...)).scores.Values
					if off := floats.Distance(got, want.RawMatrix().Data, math.Inf(1)); !(off < 2e-4*floats.Max(got)) {
						t.Errorf("%s graph, %v, pull %g, %v: scores are off by %g of %g", name, learner, pull, solver, off, floats.Max(got))
					}
				}
			}
		}
	}
}

func TestAPartWithNoLabelIsUnreached(t *testing.T) {
	cube := orFail(NewCube(1, 7, 1, []float64{0, 0.1, 0.9, 1, math.NaN(), 0.05, 0.95}))
	train := orFail(NewLabels(1, 7, []int{4, 0, 0, 9, 0, 0, 0}))
	for _, learner := range []Learner{Spreading, Harmonic, Poisson} {
		for _, solver := range []Solver{Fastest, ClosedForm} {
			options := []ClassifyOption{Spectral(1, Bandwidth(0.1)), Adjacent(1), learner, solver, hushed}
			alone := orFail(Classify(cube, train, options...))
			if got := alone.Labels.Values(); !slices.Equal(got, []int{4, 4, 9, 9, 0, 0, 0}) || alone.Unreached != 2 {
				t.Errorf("%v, %v: %v with %d unreached", learner, solver, got, alone.Unreached)
			}
			anchored := orFail(Classify(cube, train, append(options, Anchor(5, Spectral(1, Bandwidth(0.1))))...))
			if got := anchored.Labels.Values(); !slices.Equal(got, []int{4, 4, 9, 9, 0, 4, 9}) {
				t.Errorf("%v, %v, anchored: %v", learner, solver, got)
			}
		}
	}
}

func TestPriorsSetTheClassesShares(t *testing.T) {
	_, split := patchScene()
	g, priors, total := patchGraph(Spectral(1), Adjacent(2), SelfTuned()), map[int]float64{}, 0.0
	for i, class := range split.Train.Classes() {
		priors[class], total = float64(1+i), total+float64(1+i)
	}
	for _, learner := range []Learner{Spreading, Harmonic, Poisson} {
		counts := orFail(Propagate(g, split.Train, learner, Priors(priors), hushed)).Labels.Counts()
		for class, prior := range priors {
			if want := prior / total * float64(g.Nodes()); math.Abs(float64(counts[class])-want) > 3 {
				t.Errorf("%v: class %d has %d pixels, want %.0f", learner, class, counts[class], want)
			}
		}
	}
}

// randomParts draws one option, or none, of each kind.
func randomParts(random *rand.Rand, train *Labels) []ClassifyOption {
	priors := map[int]float64{}
	for _, class := range train.Classes() {
		priors[class] = 0.1 + random.Float64()
	}
	return []ClassifyOption{
		oneOf(random, nil, nil, nil, Auto(), Auto(), AfterMa(), AfterGu(), AfterShao(), AfterJamshidpour(), AfterVelascoForero()),
		oneOf[ClassifyOption](random, nil, nil, PCA(3), MNF(50), Whiten(1), Diffusion(2), Superpixels(3), Superpixels(1000)),
		oneOf[ClassifyOption](random, nil, nil, Nearest(1), Nearest(5), Nearest(math.MaxInt)),
		oneOf[ClassifyOption](random, nil, nil, Adjacent(1), Adjacent(math.MaxInt)),
		oneOf[ClassifyOption](random, nil, nil, SelfTuned(), Balanced()),
		oneOf[ClassifyOption](random, nil, nil, Blend(0.3, LocalMean(1, MNF(2)), SelfTuned()), Blend(0.5, Position(1))),
		oneOf[ClassifyOption](random, nil, Harmonic, Poisson),
		oneOf[ClassifyOption](random, nil, nil, Anchor(0.1, Compose(Spectral(1, PCA(2)), Position(1)))),
		oneOf[ClassifyOption](random, nil, nil, Priors(priors), MinConfidence(0.3)),
	}
}

func TestPartsCombineOnHostileScenes(t *testing.T) {
	cases := *solverCases / 3
	if testing.Short() {
		cases /= 10
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	refused := 0
	for seed := range cases {
		c := hostileCase(seed)
		train := c.trains[0]
		options := append([]ClassifyOption{c.kernel, Scale(c.scaling), Sigma2(c.sigma2), hushed}, randomParts(rand.New(rand.NewPCG(uint64(seed), 7)), train)...)
		if c.mask != nil {
			options = append(options, Mask(c.mask))
		}
		s := configure(options)
		if rule := s.wiring.rule(); s.wiring.Weighting != byKernel && s.wiring.Weighting != selfTuned && rule.Most(len(train.values)) > 40 {
			continue // sound, but slow
		}
		name := fmt.Sprintf("case %d (%s)", seed, s.summary())
		runtime.GOMAXPROCS(1)
		result, err := Classify(c.cube, train, options...)
		if err != nil {
			if refused++; !strings.Contains(err.Error(), "widen") {
				t.Errorf("%s: %v", name, err)
			}
			continue
		}
		if slices.ContainsFunc(result.scores.Values, func(score float64) bool { return !(math.Abs(score) < math.Inf(1)) }) {
			t.Errorf("%s: a score is not finite", name)
		}
		if result.Labels.Count()+result.Unreached+result.Uncertain != len(result.nodes.Pixels) {
			t.Errorf("%s: %d classified, %d unreached and %d uncertain of %d", name, result.Labels.Count(), result.Unreached, result.Uncertain, len(result.nodes.Pixels))
		}
		runtime.GOMAXPROCS(3)
		if again := orFail(Classify(c.cube, train, options...)); !slices.Equal(again.scores.Values, result.scores.Values) {
			t.Errorf("%s: the scores depend on the number of threads", name)
		}
	}
	if refused > 1+cases/10 {
		t.Errorf("%d of %d cases were refused", refused, cases)
	}
}

func TestPartsSurviveTheirRecipe(t *testing.T) {
	_, split := patchScene()
	for seed := range 100 {
		s := configure(randomParts(rand.New(rand.NewPCG(uint64(seed), 8)), split.Train))
		var read recipe
		if err := json.Unmarshal([]byte(s.recipe(newInputs()).String()), &read); err != nil {
			t.Fatal(err)
		}
		back := orFail(read.settings(nil))
		same := back.featureSettings == s.featureSettings && back.kernel.equal(s.kernel) && back.wiring == s.wiring &&
			reflect.DeepEqual(back.learnSettings, s.learnSettings) && back.summary() == s.summary() && back.methodName() == s.methodName()
		if !same {
			t.Fatalf("%s came back as %s", s.summary(), back.summary())
		}
	}
}

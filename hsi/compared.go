package hsi

import (
	"gohsi/hsi/internal/composite"
	"gohsi/hsi/internal/learn"
	"gohsi/hsi/internal/neighbor"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/sparse"
	"gohsi/hsi/internal/task"
)

// wholeMethod is an option that sets the kernel, the graph's edges and the
// learner afresh. Options after it can change any of them.
func wholeMethod(name string, options ...ClassifyOption) ClassifyOption {
	return setter(func(s *settings) {
		s.method, s.wiring, s.blend, s.learner, s.anchor = name, wiring{}, nil, Spreading, nil
		s.alpha = defaultPropagateSettings.alpha
		applyAll(s, options)
	})
}

func weighBy(w weighting) GraphOption { return setter(func(s *settings) { s.wiring.Weighting = w }) }

// anyWidth is for a kernel of one term that only ranks pixels or is self-tuned.
// It spares the search for a tied bandwidth.
var anyWidth = Bandwidth(1)

// AfterMa follows Ma and others (2016), as far as the paper describes them. A
// pixel's 10 neighbours are those whose [Window] is nearest to its own by the
// sum of minimum distances, edges have locally linear weights, and the learner
// is [Harmonic]. docs/accuracy.md lists what was assumed.
func AfterMa() ClassifyOption {
	return wholeMethod("after Ma", LocalMean(1, anyWidth), Nearest(10), weighBy(manifold), Harmonic)
}

// AfterGu follows Gu and Feng's L1 graph (2012), as far as the paper describes
// it. Each spectrum is written as a sparse mixture of its 30 nearest, the
// weights are the edges, and labels spread as in the paper.
func AfterGu() ClassifyOption {
	return wholeMethod("after Gu", Spectral(1, anyWidth), Nearest(30), weighBy(sparseCode), Alpha(0.99))
}

// AfterShao follows the discriminant sparse graph of Shao and others (2017), as
// far as the paper describes it. It is [AfterGu], except that a pixel pays more
// for one that is probably of another class. So each label set has its own graph.
func AfterShao() ClassifyOption {
	return wholeMethod("after Shao", Spectral(1, anyWidth), Nearest(30), weighBy(discriminant), Alpha(0.99))
}

// AfterJamshidpour follows the two graphs of Jamshidpour and others (2016), as
// far as the paper describes them. It is short for
//
//	Spectral(1), Nearest(10), SelfTuned(),
//	Blend(0.5, Spectral(1), Adjacent(1), SelfTuned()), Alpha(0.99)
func AfterJamshidpour() ClassifyOption {
	spectral := Spectral(1, anyWidth)
	return wholeMethod("after Jamshidpour", spectral, Nearest(10), SelfTuned(), Blend(0.5, spectral, Adjacent(1), SelfTuned()), Alpha(0.99))
}

// AfterVelascoForero follows Velasco-Forero and Manian (2009), as far as the
// paper describes them, without their wavelet shrinkage. It is short for
//
//	Compose(Spectral(0.2), Spectral(0.8, Diffusion(10))), Nearest(10), SelfTuned(), Alpha(0.99)
func AfterVelascoForero() ClassifyOption {
	return wholeMethod("after Velasco-Forero", Compose(Spectral(0.2), Spectral(0.8, Diffusion(10))), Nearest(10), SelfTuned(), Alpha(0.99))
}

// shortlist is how many times more neighbours the kernel picks than the sum of
// minimum distances keeps. That sum is too costly to take for every pair.
const shortlist = 3

// spectraMetric holds the nodes' spectra, which these methods mix whatever
// kernel picked the neighbours.
func (g *Graph) spectraMetric(t *task.Task) (*neighbor.Metric, error) {
	spectra := composite.Term{Weight: 1, Factors: []composite.Factor{{Field: g.features.spectrum, Sigma2: 1}}}
	return neighbor.New(t, g.nodes, []composite.Term{spectra}, g.budget)
}

func (g *Graph) wireManifold(t *task.Task, lists [][]neighbor.Edge, count int) error {
	spectra, err := g.spectraMetric(t)
	if err != nil {
		return err
	}
	if lists, err = sparse.RankByWindows(t, spectra, lists, g.features.window/2, count); err != nil {
		return err
	}
	weights, err := sparse.ManifoldWeights(t, spectra, lists)
	if err == nil {
		g.edges = weights.Summed(lists, g.budget)
	}
	return err
}

func (g *Graph) wireCodes(t *task.Task, lists [][]neighbor.Edge, byLabels bool) error {
	spectra, err := g.spectraMetric(t)
	if err == nil {
		err = g.budget.Require("the spectra at unit length", 8*int64(g.Nodes())*int64(g.features.spectrum.Dims()))
	}
	if err != nil {
		return err
	}
	coder := sparse.NewCoder(spectra, lists)
	code := func(t *task.Task, chances solve.Block) (edges, error) {
		weights, err := coder.Weights(t, chances)
		if err != nil {
			return nil, err
		}
		return weights.Summed(lists, g.budget), nil
	}
	if !byLabels {
		g.edges, err = code(t, solve.Block{})
		return err
	}
	g.edgesFor = func(t *task.Task, set solve.LabelSet) (edges, error) {
		few := solve.LabelSet{Classes: set.Classes, Seeds: learn.Thin(g.nodes, set, learn.MostRegressed, 0)}
		chances, err := coder.Chances(t, few)
		if err != nil {
			return nil, err
		}
		return code(t, chances)
	}
	return nil
}

package hsi

import (
	"fmt"
	"strings"

	"gohsi/hsi/internal/transform"
)

// partsRecipe is the part of a recipe that goes beyond the paper. For the
// paper's method it is empty.
type partsRecipe struct {
	Method        string           `json:"method,omitempty"`
	Transforms    []transform.Step `json:"transforms,omitempty"`
	Wiring        wiring           `json:"edges,omitzero"`
	Blends        []blendRecipe    `json:"blends,omitempty"`
	Learner       string           `json:"learner,omitempty"`
	Anchor        *anchorRecipe    `json:"anchor,omitempty"`
	Priors        map[int]float64  `json:"priors,omitempty"`
	MinConfidence float64          `json:"min_confidence,omitempty"`
}

type blendRecipe struct {
	Share float64     `json:"share"`
	Graph graphRecipe `json:"graph"`
}

// A graphRecipe is what a blended graph has of its own. Its pixels and features
// are those of the first.
type graphRecipe struct {
	Kernel      []termRecipe  `json:"kernel"`
	Sigma2      float64       `json:"sigma2"`
	Wiring      wiring        `json:"edges,omitzero"`
	Approximate int           `json:"approximate,omitempty"`
	Seed        int64         `json:"seed"`
	Blends      []blendRecipe `json:"blends,omitempty"`
}

func (b *blend) recipes(in *inputs) (recipes []blendRecipe) {
	for _, b := range b.list() {
		s := b.other
		recipes = append(recipes, blendRecipe{b.share, graphRecipe{
			s.kernel.recipe(in), s.sigma2, s.wiring, s.sampledNeighbours, int64(s.samplingSeed), s.blend.recipes(in),
		}})
	}
	return recipes
}

// blendFrom is the inverse of blend.recipes.
func blendFrom(recipes []blendRecipe, in *storedInputs) (all *blend, err error) {
	for _, r := range recipes {
		s := configure([]GraphOption{Sigma2(r.Graph.Sigma2), Seed(int(r.Graph.Seed))})
		s.wiring, s.approximate, s.sampledNeighbours = r.Graph.Wiring, r.Graph.Approximate != 0, r.Graph.Approximate
		if s.kernel, err = kernelFrom(r.Graph.Kernel, in); err != nil {
			return nil, err
		}
		if s.blend, err = blendFrom(r.Graph.Blends, in); err != nil {
			return nil, err
		}
		all = &blend{all, r.Share, s}
	}
	return all, nil
}

type anchorRecipe struct {
	Chosen bool         `json:"chosen,omitempty"`
	Pull   float64      `json:"pull,omitempty"`
	Kernel []termRecipe `json:"kernel,omitempty"`
}

func (s *settings) partsRecipe(in *inputs) partsRecipe {
	r := partsRecipe{Method: s.method, Transforms: s.transforms.list(), Wiring: s.wiring, Blends: s.blend.recipes(in), MinConfidence: s.minConfidence}
	if s.learner != Spreading {
		r.Learner = s.learner.String()
	}
	if a := s.anchor; a != nil {
		r.Anchor = &anchorRecipe{a.chosen, a.pull, a.kernel.recipe(in)}
	}
	if s.priors != nil {
		r.Priors = *s.priors
	}
	return r
}

// restore is the inverse of settings.partsRecipe.
func (r partsRecipe) restore(s *settings, in *storedInputs) (err error) {
	s.method, s.transforms, s.wiring, s.minConfidence = r.Method, chain{}.then(r.Transforms...), r.Wiring, r.MinConfidence
	if s.blend, err = blendFrom(r.Blends, in); err != nil {
		return err
	}
	if r.Learner != "" {
		s.learner = byName(r.Learner, Poisson)
	}
	if a := r.Anchor; a != nil {
		kernel, err := kernelFrom(a.Kernel, in)
		if err != nil {
			return err
		}
		s.anchor = &anchor{a.Chosen, a.Pull, kernel}
	}
	if r.Priors != nil {
		s.priors = &r.Priors
	}
	return nil
}

// withoutAuto returns the settings less Auto's graph and learner, if those are
// as Auto set them.
func (s *settings) withoutAuto() (rest *settings, isAuto bool) {
	auto, less := configure([]ClassifyOption{Auto()}), *s
	if s.anchor == nil || !s.anchor.chosen || !s.kernel.equal(auto.kernel) || s.wiring != auto.wiring || s.learner != auto.learner {
		return s, false
	}
	less.wiring, less.learner, less.anchor = wiring{}, Spreading, nil
	return &less, true
}

// partsSummary names the settings beyond the paper, a few words for each.
func (s *settings) partsSummary() (parts []string) {
	if s.approximate {
		parts = append(parts, fmt.Sprintf("approximate with %d neighbours", s.sampledNeighbours))
	}
	for _, step := range s.transforms.list() {
		parts = append(parts, step.String())
	}
	if s.wiring != (wiring{}) {
		parts = append(parts, s.wiring.String())
	}
	for _, b := range s.blend.list() {
		other := []string{b.other.kernel.withoutZeros().String()}
		if b.other.readsSigma2() {
			other = append(other, fmt.Sprintf("σ² %g", b.other.sigma2))
		}
		other = append(other, b.other.partsSummary()...)
		parts = append(parts, fmt.Sprintf("blended with %g of (%s)", b.share, strings.Join(other, ", ")))
	}
	if s.learner != Spreading {
		parts = append(parts, s.learner.String())
	}
	if a := s.anchor; a != nil && a.chosen {
		parts = append(parts, "anchor chosen by Auto")
	} else if a != nil {
		parts = append(parts, fmt.Sprintf("anchor %g on (%v)", a.pull, a.kernel.withoutZeros()))
	}
	if s.priors != nil {
		parts = append(parts, "priors")
	}
	if s.minConfidence > 0 {
		parts = append(parts, fmt.Sprint("confidence at least ", s.minConfidence))
	}
	return parts
}

// everyTerm joins the terms of all the kernels in the settings.
func (s *settings) everyTerm() Kernel {
	all := s.kernel
	for _, b := range s.blend.list() {
		all = Compose(all, b.other.everyTerm())
	}
	if s.anchor != nil {
		all = Compose(all, s.anchor.kernel)
	}
	return all
}

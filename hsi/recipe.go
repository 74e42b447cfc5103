package hsi

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"gohsi/hsi/internal/transform"
)

// A recipe is every setting that a map depends on, as stores, saved results and
// tables write it. Cubes and masks appear by their checksums. Its JSON is a
// stored format: add fields that may be left out, and rename none.
type recipe struct {
	Kernel []termRecipe `json:"kernel"`
	Sigma2 float64      `json:"sigma2"`
	Alpha  float64      `json:"alpha"`
	Window int          `json:"window"`
	Scale  string       `json:"scale"`
	Solver string       `json:"solver"`
	Mask   string       `json:"mask,omitempty"`
	Seed   int64        `json:"seed"`
	partsRecipe

	Approximate int `json:"approximate,omitempty"` // neighbours
}

type termRecipe struct {
	Weight  float64        `json:"weight"`
	Factors []factorRecipe `json:"factors"`
}

type factorRecipe struct {
	Name          string           `json:"name"`
	On            string           `json:"on"` // one of sourceNames
	Cube          string           `json:"cube,omitempty"`
	Sigma2        float64          `json:"sigma2,omitempty"`
	Cross         bool             `json:"cross,omitempty"`
	Function      bool             `json:"function,omitempty"`
	Transforms    []transform.Step `json:"transforms,omitempty"`
	ContrastShare float64          `json:"contrast_share,omitempty"`
}

var sourceNames = []string{
	fromPosition: "position", fromSpectrum: "spectrum", fromLocalMean: "local mean",
	fromLocalStd: "local std", fromStack: "stack", fromCube: "cube",
}

func (s *settings) recipe(in *inputs) recipe {
	r := recipe{Sigma2: s.sigma2, Alpha: s.alpha, Window: s.window, Scale: s.scaling.String(), Solver: s.solver.String(), Seed: int64(s.samplingSeed)}
	r.Approximate = s.sampledNeighbours
	if s.mask != nil {
		r.Mask = in.labels(s.mask)
	}
	r.Kernel, r.partsRecipe = s.kernel.recipe(in), s.partsRecipe(in)
	return r
}

func (k Kernel) recipe(in *inputs) (terms []termRecipe) {
	for _, t := range k.withoutZeros().terms {
		term := termRecipe{Weight: t.weight}
		for _, f := range t.factors {
			factor := factorRecipe{Name: f.name, On: sourceNames[f.from.kind], Sigma2: f.sigma2, Cross: f.cross, Function: f.function != nil}
			factor.Transforms, factor.ContrastShare = f.from.steps.list(), f.contrastShare
			if f.from.cube != nil {
				factor.Cube = in.cube(f.from.cube)
			}
			term.Factors = append(term.Factors, factor)
		}
		terms = append(terms, term)
	}
	return terms
}

// settings is the inverse of settings.recipe.
func (r recipe) settings(in *storedInputs) (_ *settings, err error) {
	s := configure([]ClassifyOption{Sigma2(r.Sigma2), Alpha(r.Alpha), Window(r.Window), Seed(int(r.Seed))})
	s.scaling, s.solver = byName(r.Scale, Percentile), byName(r.Solver, ClosedForm)
	if r.Approximate != 0 {
		Approximate(r.Approximate).apply(s)
	}
	if r.Mask != "" {
		mask, err := in.labels(r.Mask)
		if err != nil {
			return nil, err
		}
		Mask(mask).apply(s)
	}
	if s.kernel, err = kernelFrom(r.Kernel, in); err != nil {
		return nil, err
	}
	if err := r.restore(s, in); err != nil {
		return nil, err
	}
	return s, s.checkMethod()
}

// kernelFrom is the inverse of Kernel.recipe.
func kernelFrom(terms []termRecipe, in *storedInputs) (k Kernel, err error) {
	for _, t := range terms {
		term := term{weight: t.Weight}
		for _, f := range t.Factors {
			kind := slices.Index(sourceNames, f.On)
			if kind < 0 || f.Function {
				return k, fmt.Errorf("the %s term cannot be made again from its description", f.Name)
			}
			factor := factor{name: f.Name, from: source{kind: sourceKind(kind)}, sigma2: f.Sigma2, cross: f.Cross}
			factor.from.steps, factor.contrastShare = chain{}.then(f.Transforms...), f.ContrastShare
			if f.Cube != "" {
				if factor.from.cube, err = in.cube(f.Cube); err != nil {
					return k, err
				}
			}
			term.factors = append(term.factors, factor)
		}
		k.terms = append(k.terms, term)
	}
	return k, nil
}

// byName returns the constant, from 0 to last, that has a name, or else −1,
// which the settings' check refuses.
func byName[T interface {
	~int
	fmt.Stringer
}](name string, last T) T {
	for value := range last + 1 {
		if value.String() == name {
			return value
		}
	}
	return -1
}

func (r recipe) String() string {
	text, err := json.Marshal(r)
	if err != nil { // a value that is not finite, which every check refuses
		return err.Error()
	}
	return string(text)
}

// summary is the settings in a few words, for a reader.
func (s *settings) summary() string {
	if rest, isAuto := s.withoutAuto(); isAuto {
		return rest.summaryAfter("Auto")
	}
	return s.kernel.withoutZeros().String() + ", " + s.summaryWithoutKernel()
}

func (s *settings) summaryWithoutKernel() string {
	if s.learner != Spreading {
		return s.summaryAfter(fmt.Sprintf("σ² %g", s.sigma2))
	}
	return s.summaryAfter(fmt.Sprintf("σ² %g, α %g", s.sigma2, s.alpha))
}

// summaryAfter follows a text with the other settings that are not the default.
func (s *settings) summaryAfter(text string) string {
	parts := []string{text}
	if s.window != defaultFeatureSettings.window {
		parts = append(parts, fmt.Sprint("window ", s.window))
	}
	if s.scaling != defaultFeatureSettings.scaling {
		parts = append(parts, fmt.Sprint("scale ", s.scaling))
	}
	return strings.Join(append(parts, s.partsSummary()...), ", ")
}

// methodName is what the command line's --method calls the settings, or "custom".
func (s *settings) methodName() string {
	switch {
	case s.method != "":
		return s.method
	case s.kernel.isPapers() && s.transforms.count == 0 && s.wiring == (wiring{}) && s.blend == nil &&
		s.learner == Spreading && s.anchor == nil && s.priors == nil:
		return "paper"
	}
	return "custom"
}

// functionName is the name of a [Custom] term, or "".
func (k Kernel) functionName() string {
	for _, t := range k.withoutZeros().terms {
		for _, f := range t.factors {
			if f.function != nil {
				return cmp.Or(f.name, "unnamed")
			}
		}
	}
	return ""
}

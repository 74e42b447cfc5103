package hsi

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gohsi/hsi/internal/composite"
	"gohsi/hsi/internal/task"
	"gohsi/hsi/internal/transform"
)

// A Kernel says how alike two pixels are. Make one from [Spectral],
// [LocalMean], [Position] and the other terms, with [Compose] and [Product].
// A bad weight is reported by the call that uses the kernel.
//
// A Kernel is also an option of [Classify].
type Kernel struct {
	terms []term // a sum
	err   error
}

// A term is weight times a product.
type term struct {
	weight  float64
	factors []factor
}

type factor struct {
	name     string
	from     source
	sigma2   float64 // 0 when tied
	cross    bool    // between the spectrum and the local mean
	function *composite.Function
	// contrastShare, if not 0, makes σ² that share of the contrast between adjacent pixels.
	contrastShare float64
}

func (k Kernel) apply(s *settings) { s.kernel = k }
func (Kernel) forClassify()        {}
func (Kernel) forSweep()           {}
func (Kernel) forTune()            {}

// A TermOption is an option of one term of a [Kernel]: a [Bandwidth] or a [Transform].
type TermOption interface{ applyToTerm(*factor) error }

type bandwidth float64

func (b bandwidth) applyToTerm(f *factor) error {
	if f.sigma2 = float64(b); !(f.sigma2 > 0) || math.IsInf(f.sigma2, 0) {
		return fmt.Errorf("the %s bandwidth is %g, but it must be a positive number", f.name, f.sigma2)
	}
	return nil
}

// Bandwidth sets one term's σ² outright, in the units of its scaled feature,
// instead of tying it to [Sigma2].
func Bandwidth(sigma2 float64) TermOption { return bandwidth(sigma2) }

func newKernel(weight float64, f factor, options []TermOption) Kernel {
	var err error
	for _, o := range options {
		if o != nil && err == nil {
			err = o.applyToTerm(&f)
		}
	}
	if !(weight >= 0) || math.IsInf(weight, 0) {
		err = fmt.Errorf("the %s weight is %g, but a weight must be finite and not negative", f.name, weight)
	}
	return Kernel{terms: []term{{weight, []factor{f}}}, err: err}
}

// Spectral is a Gaussian kernel on the pixels' spectra. Its weight is the paper's β.
func Spectral(weight float64, options ...TermOption) Kernel {
	return newKernel(weight, factor{name: "spectral", from: source{kind: fromSpectrum}}, options)
}

// LocalMean is a Gaussian kernel on the mean spectrum of the [Window] around
// each pixel. Its weight is the paper's γ.
func LocalMean(weight float64, options ...TermOption) Kernel {
	return newKernel(weight, factor{name: "local mean", from: source{kind: fromLocalMean}}, options)
}

// Position is a Gaussian kernel on the pixels' rows and columns. Its weight is
// the paper's λ.
func Position(weight float64, options ...TermOption) Kernel {
	return newKernel(weight, factor{name: "position", from: source{kind: fromPosition}}, options)
}

// LocalStd is a Gaussian kernel on each band's standard deviation in the
// [Window] around each pixel: a measure of texture.
func LocalStd(weight float64, options ...TermOption) Kernel {
	return newKernel(weight, factor{name: "local std", from: source{kind: fromLocalStd}}, options)
}

// Layer is a Gaussian kernel on another cube of the same scene, such as a
// height map. It is scaled as the image is. The name is for display.
func Layer(name string, cube *Cube, weight float64, options ...TermOption) Kernel {
	return newKernel(weight, factor{name: name, from: source{kind: fromCube, cube: cube}}, options)
}

// Custom is your own function of two pixels' scaled spectra. It must be
// symmetric, finite and not negative, and must not keep or change its
// arguments. It is called for every pair of pixels, so one written in a cell
// suits a few thousand pixels at most.
func Custom(name string, similarity func(a, b []float64) float64, weight float64) Kernel {
	k := newKernel(weight, factor{name: name, from: source{kind: fromSpectrum}, function: &composite.Function{Call: similarity}}, nil)
	if similarity == nil {
		k.err = fmt.Errorf("the function of the %s term is nil", name)
	}
	return k
}

// Stacked is Camps-Valls's stacked kernel: one Gaussian on the spectrum and
// the local mean, end to end.
func Stacked(weight float64, options ...TermOption) Kernel {
	return newKernel(weight, factor{name: "stacked", from: source{kind: fromStack}}, options)
}

// DirectSum is Camps-Valls's direct summation kernel: spectral plus local mean.
func DirectSum(weight float64) Kernel { return Compose(Spectral(weight), LocalMean(weight)) }

// WeightedSum is Camps-Valls's weighted summation kernel: the share μ, in
// [0, 1], of local mean, and the rest spectral.
func WeightedSum(weight, share float64) Kernel {
	k := Compose(Spectral(weight*(1-share)), LocalMean(weight*share))
	if !(share >= 0 && share <= 1) {
		k.err = fmt.Errorf("the weighted sum's share is %g, but it must be in [0, 1]", share)
	}
	return k
}

// CrossInformation is Camps-Valls's cross-information kernel: the direct sum,
// plus Gaussians between each pixel's spectrum and the other's local mean.
func CrossInformation(weight float64, options ...TermOption) Kernel {
	cross := newKernel(weight, factor{name: "cross", from: source{kind: fromSpectrum}, cross: true}, options)
	return Compose(Spectral(weight, options...), LocalMean(weight, options...), cross)
}

// Compose adds kernels. Only the ratios of the weights matter.
func Compose(kernels ...Kernel) Kernel {
	var sum Kernel
	for _, k := range kernels {
		sum.terms = append(sum.terms, k.terms...)
		if sum.err == nil {
			sum.err = k.err
		}
	}
	return sum
}

// Product multiplies kernels, so that pixels are alike only if they are alike
// under each. Sums and products nest freely.
func Product(kernels ...Kernel) Kernel {
	if len(kernels) == 0 {
		return Kernel{}
	}
	product := Kernel{terms: kernels[0].terms, err: Compose(kernels...).err}
	for _, k := range kernels[1:] {
		var terms []term
		for _, a := range product.terms {
			for _, b := range k.terms {
				terms = append(terms, term{a.weight * b.weight, slices.Concat(a.factors, b.factors)})
			}
		}
		product.terms = terms
	}
	return product
}

// Without drops the named term, such as "local mean", and scales the others so
// that they keep their ratios and the weights their sum, as the paper does.
func (k Kernel) Without(name string) Kernel {
	rest := Kernel{err: k.err}
	var names []string
	for _, t := range k.terms {
		names = append(names, t.name())
		if t.name() != name {
			rest.terms = append(rest.terms, t)
		}
	}
	if len(rest.terms) == len(k.terms) && rest.err == nil {
		rest.err = fmt.Errorf("the kernel has no term called %q to drop; it has %q", name, names)
	}
	if kept := rest.totalWeight(); kept > 0 {
		for i := range rest.terms {
			rest.terms[i].weight *= k.totalWeight() / kept
		}
	}
	return rest
}

func (k Kernel) totalWeight() float64 {
	total := 0.0
	for _, t := range k.terms {
		total += t.weight
	}
	return total
}

func (t term) name() string {
	names := make([]string, len(t.factors))
	for i, f := range t.factors {
		names[i] = f.name
	}
	return strings.Join(names, " × ")
}

func (k Kernel) check() error {
	switch total := k.totalWeight(); {
	case k.err != nil:
		return k.err
	case len(k.terms) == 0:
		return errors.New("the kernel has no terms; make one with Compose(Spectral(0.45), Position(0.55)), say")
	case total == 0:
		return errors.New("the kernel's weights are all 0, but at least one must be positive")
	case math.IsInf(total, 0):
		return errors.New("the kernel's weights are too large to add; only their ratios matter, so scale them down")
	}
	return nil
}

// resolve checks the kernel, and attaches the features' vectors to those of
// its terms whose weight is not 0.
func (k Kernel) resolve(t *task.Task, features *Features) ([]composite.Term, error) {
	if err := k.check(); err != nil {
		return nil, err
	}
	features.mu.Lock()
	defer features.mu.Unlock()
	var terms []composite.Term
	for _, term := range k.terms {
		if term.weight == 0 {
			continue
		}
		resolved := composite.Term{Name: term.name(), Weight: term.weight}
		for _, f := range term.factors {
			factor := composite.Factor{Name: f.name, Sigma2: f.sigma2, Function: f.function}
			var err error
			if factor.Field, err = features.field(t, f.from); err == nil && f.cross {
				factor.Cross, err = features.field(t, source{kind: fromLocalMean})
			}
			if err == nil && f.contrastShare > 0 {
				var spread transform.Spread
				spread, err = features.spread(t, f.from)
				factor.Sigma2 = rounded(f.contrastShare * spread.Contrast)
			}
			if err != nil {
				return nil, fmt.Errorf("the %s term: %w", f.name, err)
			}
			resolved.Factors = append(resolved.Factors, factor)
		}
		terms = append(terms, resolved)
	}
	return terms, nil
}

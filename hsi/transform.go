package hsi

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gohsi/hsi/internal/feature"
	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/task"
	"gohsi/hsi/internal/transform"
)

// A Transform changes a feature, using all the image's valid pixels and no
// label. Transforms apply in the order given. As options of [BuildFeatures] or
// [Classify] they change the spectrum for every term; as options of one term,
// they change that term's feature alone:
//
//	Compose(Spectral(0.5, PCA(20)), Spectral(0.5, MNF(20), Diffusion(6)))
type Transform interface {
	FeatureOption
	TermOption
}

type stepOption struct {
	setter
	step transform.Step
}

func newTransform(kind transform.Kind, amount float64) Transform {
	step := transform.Step{Kind: kind, Amount: amount}
	return stepOption{func(s *settings) { s.transforms = s.transforms.then(step) }, step}
}

func (o stepOption) applyToTerm(f *factor) error {
	if f.from.kind == fromPosition || f.cross {
		return fmt.Errorf("the %s term takes no transform of its own, but was given %v", f.name, o.step)
	}
	f.name += " → " + o.step.String()
	f.from.steps = f.from.steps.then(o.step)
	return f.from.steps.check()
}

// PCA keeps the first principal components, or all if there are fewer.
func PCA(components int) Transform { return newTransform(transform.PCA, float64(components)) }

// MNF keeps the first minimum-noise-fraction components, or all if there are
// fewer: the directions in which the image varies most beside its noise. Noise
// is measured from the differences between adjacent pixels, and each component
// is scaled so that its variance is its signal-to-noise ratio.
func MNF(components int) Transform { return newTransform(transform.MNF, float64(components)) }

// Whiten divides each band or component by its standard deviation to the power
// share, in [0, 1]. At 1 they all count the same. After [PCA], 0.5 lets the
// faint components count without raising their noise as far.
func Whiten(share float64) Transform { return newTransform(transform.Whiten, share) }

// Diffusion smooths within objects and not across their edges. At each step, a
// pixel moves towards those of the eight around it that are like it.
func Diffusion(steps int) Transform { return newTransform(transform.Diffusion, float64(steps)) }

// Superpixels cuts the image into connected patches of about side × side pixels
// that follow its edges, and gives each pixel the mean of its patch.
func Superpixels(side int) Transform { return newTransform(transform.Superpixels, float64(side)) }

const mostTransforms = 6

// A chain is transforms in order. It is an array so that == compares it.
type chain struct {
	steps [mostTransforms]transform.Step
	count int // may be above mostTransforms, which check refuses
}

func (c chain) then(steps ...transform.Step) chain {
	for _, step := range steps {
		if c.count < mostTransforms {
			c.steps[c.count] = step
		}
		c.count++
	}
	return c
}

func (c chain) list() []transform.Step {
	return append([]transform.Step(nil), c.steps[:min(c.count, mostTransforms)]...)
}

func (c chain) check() error {
	if c.count > mostTransforms {
		return fmt.Errorf("%d transforms were given in a row, but at most %d can be", c.count, mostTransforms)
	}
	for _, step := range c.list() {
		if err := step.Check(); err != nil {
			return err
		}
	}
	return nil
}

// transformed makes the field of a source that has steps. The caller holds f.mu.
func (f *Features) transformed(t *task.Task, from source) (feature.Field, error) {
	steps := from.steps.list()
	earlier := from
	earlier.steps = chain{}.then(steps[:len(steps)-1]...)
	field, err := f.field(t, earlier)
	if err != nil {
		return nil, err
	}
	return steps[len(steps)-1].Apply(t, f.spectra.Grid, field)
}

// transformSpectra applies the features' own transforms, once, as they are built.
func (f *Features) transformSpectra(t *task.Task) (err error) {
	f.spectrum = f.spectra
	for _, step := range f.transforms.list() {
		if f.spectrum, err = step.Apply(t, f.spectra.Grid, f.spectrum); err != nil {
			return err
		}
	}
	return nil
}

// spread returns the sizes of distance in a source's field. The caller holds f.mu.
func (f *Features) spread(t *task.Task, from source) (transform.Spread, error) {
	if spread, ok := f.spreads[from]; ok {
		return spread, nil
	}
	field, err := f.field(t, from)
	if err != nil {
		return transform.Spread{}, err
	}
	if f.spreads == nil {
		f.spreads = map[source]transform.Spread{}
	}
	f.spreads[from] = transform.Measure(f.spectra.Grid, field)
	return f.spreads[from], nil
}

// rounded keeps three digits, so that a bandwidth taken from the image is short
// enough to read and is the same when typed in.
func rounded(value float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 3, 64), 64) // it is a number
	return short
}

// Spectra returns the spectra as kernels see them, scaled and transformed, with
// NaN at pixels that hold no data.
func (f *Features) Spectra() *Cube {
	dims := f.spectrum.Dims()
	values := slices.Repeat(raster.Slice[float64]{math.NaN()}, len(f.spectra.Valid)*dims)
	for pixel, valid := range f.spectra.Valid {
		if valid {
			f.spectrum.At(pixel, values[pixel*dims:][:dims])
		}
	}
	data := &raster.Raster{Rows: f.cube.Rows(), Cols: f.cube.Cols(), Bands: dims, Values: values}
	data.Geo = f.cube.data.Geo
	return &Cube{origin: f.cube.origin, data: data}
}

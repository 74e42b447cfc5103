package hsi

import (
	"fmt"
	"sync"

	"gohsi/hsi/internal/feature"
	"gohsi/hsi/internal/task"
	"gohsi/hsi/internal/transform"
	"gohsi/internal/memory"
)

// Scaling is a way to put a cube's bands on a common scale.
type Scaling int

const (
	// MinMax maps each band to [0, 1]. It is the default.
	MinMax = Scaling(feature.MinMax)
	// ZScore gives each band mean 0 and standard deviation 1.
	ZScore = Scaling(feature.ZScore)
	// Unscaled keeps the values as they were measured.
	Unscaled = Scaling(feature.Unscaled)
	// Percentile maps each band's 1st to 99th percentile to [0, 1] and clips
	// the rest, so that a saturated pixel does no harm.
	Percentile = Scaling(feature.Percentile)
)

// String is the scaling's name on the command line.
func (s Scaling) String() string {
	if s < MinMax || s > Percentile {
		return fmt.Sprintf("Scaling(%d)", int(s))
	}
	return [...]string{MinMax: "minmax", ZScore: "zscore", Unscaled: "none", Percentile: "percentile"}[s]
}

type featureSettings struct {
	window     int
	scaling    Scaling
	transforms chain
}

var defaultFeatureSettings = featureSettings{window: 3, scaling: MinMax}

// Window sets the side of the square that [LocalMean] and [LocalStd] look at.
// It is odd, and 3 by default.
func Window(side int) FeatureOption { return setter(func(s *settings) { s.window = side }) }

// Scale sets how bands are scaled, over the cube's valid pixels.
func Scale(scaling Scaling) FeatureOption { return setter(func(s *settings) { s.scaling = scaling }) }

func (s featureSettings) check() error {
	if s.window < 1 || s.window%2 == 0 {
		return fmt.Errorf("the window is %d, but it must be odd and at least 1, so that it has a centre", s.window)
	}
	if s.scaling < MinMax || s.scaling > Percentile {
		return fmt.Errorf("%v is not one of MinMax, ZScore, Unscaled and Percentile", s.scaling)
	}
	return s.transforms.check()
}

// Features are what kernels compare: each pixel's scaled spectrum, the
// statistics of the window around it, and its position.
type Features struct {
	featureSettings
	cube     *Cube
	spectra  *feature.Spectra
	spectrum feature.Field // spectra after the transforms
	notices  []string

	mu      sync.Mutex
	fields  map[source]feature.Field // made when a kernel first asks
	spreads map[source]transform.Spread
}

// BuildFeatures prepares a cube for [BuildGraph]. Bands that are marked bad or
// hold no data are left out, and so are pixels with NaN or no-data in any other
// band, each with a notice.
func BuildFeatures(cube *Cube, options ...FeatureOption) (*Features, error) {
	s := configure(options)
	return buildFeatures(s.start(), cube, s.featureSettings)
}

func buildFeatures(t *task.Task, cube *Cube, s featureSettings) (_ *Features, err error) {
	defer wrap(&err, "build features")
	if cube == nil || cube.data == nil {
		return nil, errNil("the cube")
	}
	if err := s.check(); err != nil {
		return nil, err
	}
	spectra, err := feature.NewSpectra(t, cube.data, feature.Scaling(s.scaling))
	if err != nil {
		return nil, err
	}
	if !spectra.Varies {
		t.Noticef("every pixel has the same spectrum, so a map can follow only where the labels are; is the cube blank?")
	}
	f := &Features{featureSettings: s, cube: cube, spectra: spectra, fields: map[source]feature.Field{}}
	if err := f.transformSpectra(t); err != nil {
		return nil, err
	}
	f.notices = t.Notices()
	return f, nil
}

// wrap puts the name of a step before its error, if there is one.
func wrap(err *error, step string) {
	if *err != nil {
		*err = fmt.Errorf("%s: %w", step, *err)
	}
}

// A source names a field of vectors.
type source struct {
	kind  sourceKind
	cube  *Cube // for fromCube
	steps chain
}

type sourceKind int

const (
	fromPosition sourceKind = iota
	fromSpectrum
	fromLocalMean
	fromLocalStd
	fromStack // the spectrum, then the local mean
	fromCube
)

// field returns the vectors of a source: the same value each time, and nil
// for position. The caller holds f.mu.
func (f *Features) field(t *task.Task, from source) (feature.Field, error) {
	if field, ok := f.fields[from]; ok {
		return field, nil
	}
	field, err := f.makeField(t, from)
	if err != nil {
		return nil, err
	}
	f.fields[from] = field
	return field, nil
}

func (f *Features) makeField(t *task.Task, from source) (feature.Field, error) {
	if from.steps.count > 0 {
		return f.transformed(t, from)
	}
	if from.kind == fromLocalMean || from.kind == fromLocalStd {
		if err := memory.Require("its table of window statistics", 8*int64(len(f.spectra.Valid))*int64(f.spectrum.Dims())); err != nil {
			return nil, err
		}
	}
	switch from.kind {
	case fromPosition:
		return nil, nil
	case fromSpectrum:
		return f.spectrum, nil
	case fromLocalMean:
		return feature.WindowMean(t, f.spectra.Grid, f.spectrum, f.window)
	case fromCube:
		return f.otherCube(t, from.cube)
	}
	means, err := f.field(t, source{kind: fromLocalMean})
	if err != nil {
		return nil, err
	}
	if from.kind == fromStack {
		return feature.Stack(f.spectrum, means), nil
	}
	return feature.WindowDeviation(t, f.spectra.Grid, f.spectrum, means, f.window)
}

// otherCube scales a second cube as the first was.
func (f *Features) otherCube(t *task.Task, cube *Cube) (feature.Field, error) {
	if cube == nil || cube.data == nil {
		return nil, errNil("its cube")
	}
	if err := checkSameShape("its cube is", cube, "the image is", f.cube); err != nil {
		return nil, err
	}
	noteElsewhere(t, "a layer and the image", cube, f.cube)
	spectra, err := feature.NewSpectra(t, cube.data, feature.Scaling(f.scaling))
	if err != nil {
		return nil, err
	}
	for pixel, valid := range f.spectra.Valid {
		if valid && !spectra.Valid[pixel] {
			return nil, fmt.Errorf("its cube has no data at row %d, column %d, where the image has; fill the gaps, or crop both", pixel/cube.Cols(), pixel%cube.Cols())
		}
	}
	return spectra, nil
}

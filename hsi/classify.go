package hsi

import (
	"cmp"
	"fmt"
	"slices"

	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/task"
)

// Classify maps a cube from a few labelled pixels: [BuildFeatures], [BuildGraph]
// and [Propagate] in one call, with the options of all three and a [Kernel].
// The defaults are those of the paper's fourth experiment:
//
//	Compose(Spectral(0.45), Position(0.55)), Sigma2(20), Alpha(0.5), Window(3)
//
// Labelled pixels are in the graph even where a [Mask] is 0. Labels on pixels
// with no data are left out, with a notice.
func Classify(cube *Cube, train *Labels, options ...ClassifyOption) (_ *Result, err error) {
	s, bench := configure(options), &workbench{cube: cube}
	t := s.start()
	if train, err = bench.prepare(t, train, s); err != nil {
		return nil, fmt.Errorf("classify: %w", err)
	}
	noteIdleSettings(t, []*settings{s})
	results, err := bench.classify(t, s, []*Labels{train})
	if err != nil {
		return nil, err
	}
	return results[0], nil
}

// checkMethod finds what is wrong with the settings before any work is done.
func (s *settings) checkMethod() error {
	return cmp.Or(s.featureSettings.check(), s.kernel.check(), s.graphSettings.check(), s.propagateSettings.check())
}

// A workbench classifies one cube under one setting after another, and keeps
// the features and kernels of the last for as long as they serve.
type workbench struct {
	cube     *Cube
	features *Features
	graph    *Graph
	built    *settings // what graph was built from
}

func (w *workbench) featuresFor(t *task.Task, s *settings) (_ *Features, err error) {
	if w.features == nil || w.features.featureSettings != s.featureSettings {
		w.graph = nil
		w.features, err = buildFeatures(t, w.cube, s.featureSettings)
	}
	return w.features, err
}

// sharesKernels says whether two settings differ at most in the kernel's
// weights and in how labels are propagated.
func (s *settings) sharesKernels(other *settings) bool {
	return s.featureSettings == other.featureSettings && s.graphSettings == other.graphSettings
}

func (w *workbench) graphFor(t *task.Task, s *settings) (*Graph, error) {
	features, err := w.featuresFor(t, s)
	switch {
	case err != nil:
		return nil, err
	case w.graph == nil || !s.sharesKernels(w.built):
		w.graph = nil // free it before the next is planned
		w.graph, err = buildGraph(t, features, s.kernel, s)
	case !s.kernel.equal(w.built.kernel):
		w.graph, err = reweight(t, w.graph, s.kernel)
	}
	w.built = s
	return w.graph, err
}

func (k Kernel) equal(other Kernel) bool {
	return slices.EqualFunc(k.terms, other.terms, func(a, b term) bool { return a.weight == b.weight && slices.Equal(a.factors, b.factors) })
}

// classify maps the cube from each label set. They lie within the mask.
func (w *workbench) classify(t *task.Task, s *settings, trains []*Labels) ([]*Result, error) {
	graph, err := w.graphFor(t, s)
	if err != nil {
		return nil, err
	}
	return propagateAll(t, graph, trains, s)
}

// prepare checks the settings and the training labels before any graph is built
// for them. It adds the labelled pixels to each mask, and returns the labels
// that are on pixels with data.
func (w *workbench) prepare(t *task.Task, train *Labels, grid ...*settings) (*Labels, error) {
	for _, s := range grid {
		if err := s.checkMethod(); err != nil {
			return nil, err
		}
	}
	train, err := w.usableLabels(t, grid[0], train)
	if err != nil {
		return nil, err
	}
	return train, widenMasks(grid, w.cube, train)
}

func (w *workbench) usableLabels(t *task.Task, s *settings, train *Labels) (*Labels, error) {
	features, err := w.featuresFor(t, s)
	if err != nil {
		return nil, err
	}
	if _, err := trainingClasses(train, w.cube); err != nil {
		return nil, err
	}
	usable := train.where(func(pixel, _ int) bool { return features.spectra.Valid[pixel] })
	usable.drawn = train.drawn
	if lost := train.Count() - usable.Count(); lost > 0 {
		t.Noticef("%d of the %d training labels are on pixels with NaN or no-data, and are left out", lost, train.Count())
	}
	left := usable.Counts()
	for _, class := range train.Classes() {
		if left[class] == 0 {
			return nil, fmt.Errorf("every label of class %d is on a pixel with NaN or no-data; label it where there is data", class)
		}
	}
	return usable, nil
}

func (s graphSettings) checkMask(cube *Cube) error {
	if s.mask == nil {
		return nil
	}
	return checkSameShape("the mask is", s.mask, "the cube is", cube)
}

// widenMasks adds the labelled pixels to each mask. Settings that shared a mask
// go on sharing it.
func widenMasks(grid []*settings, cube *Cube, labelled *Labels) error {
	widened := map[*Labels]*Labels{}
	for _, s := range grid {
		if s.mask != nil && widened[s.mask] == nil {
			if err := s.checkMask(cube); err != nil {
				return err
			}
			values := make([]int, len(labelled.values))
			for pixel, class := range labelled.values {
				if class != 0 || s.mask.values[pixel] != 0 {
					values[pixel] = 1
				}
			}
			widened[s.mask] = &Labels{origin: s.mask.origin, rows: labelled.rows, cols: labelled.cols, values: values, meta: raster.Meta{Geo: s.mask.meta.Geo}}
		}
		s.mask = widened[s.mask]
	}
	return nil
}

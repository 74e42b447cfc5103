package hsi

import (
	"slices"

	"gohsi/hsi/internal/task"
)

// noteIdleSettings tells of a σ² or a window that was changed, but that nothing
// in the grid reads. It would otherwise look as if the value did not matter.
func noteIdleSettings(t *task.Task, grid []*settings) {
	some := func(holds func(*settings) bool) bool { return slices.ContainsFunc(grid, holds) }
	if some(func(s *settings) bool { return s.sigma2 != defaultGraphSettings.sigma2 }) && !some((*settings).readsSigma2) {
		t.Noticef("σ² has no effect here, since every term has a bandwidth of its own")
	}
	if some(func(s *settings) bool { return s.window != defaultFeatureSettings.window }) && !some((*settings).readsWindow) {
		t.Noticef("the window has no effect here, since no term with a weight, such as LocalMean, looks at it")
	}
}

func (s *settings) readsSigma2() bool {
	return s.hasFactor(func(f factor) bool { return f.sigma2 == 0 && f.contrastShare == 0 && f.function == nil })
}

func (s *settings) readsWindow() bool {
	windowed := func(f factor) bool {
		return f.cross || slices.Contains([]sourceKind{fromLocalMean, fromLocalStd, fromStack}, f.from.kind)
	}
	return s.wiring.Weighting == manifold || s.hasFactor(windowed) ||
		slices.ContainsFunc(s.blend.list(), func(b *blend) bool { return b.other.readsWindow() })
}

// hasFactor looks among the terms that have a weight, in the kernel and in the anchor.
func (s *settings) hasFactor(matches func(factor) bool) bool {
	terms := s.kernel.terms
	if s.anchor != nil {
		terms = slices.Concat(terms, s.anchor.kernel.terms)
	}
	return slices.ContainsFunc(terms, func(t term) bool { return t.weight > 0 && slices.ContainsFunc(t.factors, matches) })
}

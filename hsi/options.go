package hsi

import (
	"context"
	"log/slog"

	"gohsi/hsi/internal/task"
)

// settings holds what every option can set. Each call reads its own part, and
// the option types below keep the rest from being passed to it.
type settings struct {
	callSettings
	loadSettings
	featureSettings
	graphSettings
	propagateSettings
	splitSettings
	figureSettings
	sweepSettings
	kernel Kernel
	seed   uint64
	method string // the name of the last whole method given, such as Auto
}

// configure applies options, in order, to the paper's defaults.
func configure[O option](options []O) *settings {
	s := &settings{
		callSettings:      callSettings{ctx: context.Background(), notice: logNotice},
		featureSettings:   defaultFeatureSettings,
		graphSettings:     defaultGraphSettings,
		propagateSettings: defaultPropagateSettings,
		sweepSettings:     defaultSweepSettings,
		kernel:            Compose(Spectral(0.45), Position(0.55)),
		seed:              defaultSeed,
	}
	applyAll(s, options)
	return s
}

func applyAll[O option](s *settings, options []O) {
	for _, o := range options {
		if any(o) != nil {
			o.apply(s)
		}
	}
}

type option interface{ apply(*settings) }

// A setter is every kind of option. What narrows it is the result type of the
// function that makes it.
type setter func(*settings)

func (f setter) apply(s *settings) { f(s) }

func (setter) forLoad()      {}
func (setter) forSplit()     {}
func (setter) forClassify()  {}
func (setter) forFeatures()  {}
func (setter) forGraph()     {}
func (setter) forPropagate() {}
func (setter) forDemo()      {}
func (setter) forAnyCall()   {}

// A LoadOption is an option of [LoadCube] and [LoadLabels].
type LoadOption interface {
	option
	forLoad()
}

// A SplitOption is an option of [SplitPerClass] and the other splits.
type SplitOption interface {
	SweepOption
	forSplit()
}

// A ClassifyOption is an option of [Classify]: a [Kernel], or any option of
// [BuildFeatures], [BuildGraph] or [Propagate].
type ClassifyOption interface {
	GridOption
	forClassify()
}

// A FeatureOption is an option of [BuildFeatures].
type FeatureOption interface {
	ClassifyOption
	forFeatures()
}

// A GraphOption is an option of [BuildGraph].
type GraphOption interface {
	ClassifyOption
	forGraph()
}

// A PropagateOption is an option of [Propagate].
type PropagateOption interface {
	ClassifyOption
	forPropagate()
}

// A SeedOption is what [Seed] returns, for any call that draws at random.
type SeedOption interface {
	SplitOption
	GraphOption
	forDemo()
}

// A CallOption is an option of every call that may take long.
type CallOption interface {
	LoadOption
	SplitOption
	FeatureOption
	GraphOption
	PropagateOption
	forAnyCall()
}

const defaultSeed = 1

// Seed fixes a call's random choices. The default is 1, so a call without it
// repeats too.
func Seed(seed int) SeedOption {
	return setter(func(s *settings) { s.seed, s.samplingSeed = uint64(seed), uint64(seed) })
}

// Progress says how far one stage of a long call has come.
type Progress struct {
	Stage string
	Done  int64
	Total int64 // 0 when it is not known
}

type callSettings struct {
	ctx      context.Context
	progress func(Progress)
	notice   func(string)
}

// WithContext lets ctx cancel the call. In a notebook, the interrupt button
// does that with nothing typed.
func WithContext(ctx context.Context) CallOption {
	return setter(func(s *settings) {
		if ctx != nil {
			s.ctx = ctx
		}
	})
}

// WithProgress has report called as the work advances, never twice at once.
func WithProgress(report func(Progress)) CallOption {
	return setter(func(s *settings) { s.progress = report })
}

// WithNotices has notice called with each thing that is no error but that you
// should know, such as a band that was left out. Notices otherwise go to
// standard error; nil drops them.
func WithNotices(notice func(string)) CallOption {
	return setter(func(s *settings) { s.notice = notice })
}

func asLoadOptions(options []CallOption) []LoadOption {
	load := make([]LoadOption, len(options))
	for i, o := range options {
		load[i] = o
	}
	return load
}

func logNotice(text string) { slog.Warn(text) }

// start begins the call that the settings are for.
func (s *callSettings) start() *task.Task {
	if s.progress == nil {
		return task.New(s.ctx, nil, s.notice)
	}
	return task.New(s.ctx, func(stage string, done, total int64) {
		s.progress(Progress{Stage: stage, Done: done, Total: total})
	}, s.notice)
}

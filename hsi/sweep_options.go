package hsi

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gohsi/hsi/internal/task"
)

// A SweepOption is an option of [Sweep]. Every [ClassifyOption] is one, and
// then holds for all the settings tried.
type SweepOption interface {
	option
	forSweep()
}

// A TuneOption is an option of [Tune]. Every [ClassifyOption] is one.
type TuneOption interface {
	option
	forTune()
}

// A GridOption says which settings [Sweep] or [Tune] tries. They try every
// combination: by [Method], then kernel, σ², α and window, the last varying fastest.
type GridOption interface {
	SweepOption
	TuneOption
}

func (setter) forSweep() {}
func (setter) forTune()  {}

type sweepSettings struct {
	methods []namedMethod
	// The lists to vary over. One is nil unless its option was given.
	kernels         *[]Kernel
	sigma2s, alphas *[]float64
	windows         *[]int

	labelCounts []int
	runs        int
	disjoint    bool
	buffer      int
	folds       int
	store       *string
	cluster     *Cluster
}

var defaultSweepSettings = sweepSettings{labelCounts: []int{10}, runs: 10, folds: 5}

type namedMethod struct {
	name    string
	options []ClassifyOption
}

// Method adds a named way to classify, for comparison with others on the same
// splits. Its options override the call's own, and the grid does not vary what
// they set. A whole method, such as [Auto], sets the kernel and α.
func Method(name string, options ...ClassifyOption) GridOption {
	method := namedMethod{name, slices.Clone(options)}
	return setter(func(s *settings) { s.methods = append(s.methods, method) })
}

// VaryKernel tries each kernel. [Triangle] makes the paper's grid of them.
func VaryKernel(kernels ...Kernel) GridOption {
	kernels = slices.Clone(kernels)
	return setter(func(s *settings) { s.kernels = &kernels })
}

// VarySigma2 tries each value of [Sigma2].
func VarySigma2(values ...float64) GridOption {
	values = slices.Clone(values)
	return setter(func(s *settings) { s.sigma2s = &values })
}

// VaryAlpha tries each value of [Alpha].
func VaryAlpha(values ...float64) GridOption {
	values = slices.Clone(values)
	return setter(func(s *settings) { s.alphas = &values })
}

// VaryWindow tries each side of the [Window].
func VaryWindow(sides ...int) GridOption {
	sides = slices.Clone(sides)
	return setter(func(s *settings) { s.windows = &sides })
}

// Triangle returns every mixture of [Spectral], [Position] and [LocalMean]
// whose weights are multiples of 1/steps and add up to 1. Ten steps give 66.
func Triangle(steps int) []Kernel {
	if steps < 1 || steps > 100 {
		return []Kernel{{err: fmt.Errorf("the triangle has %d steps, but it must have from 1 to 100", steps)}}
	}
	var kernels []Kernel
	share := func(n int) float64 { return float64(n) / float64(steps) }
	for spectral := range steps + 1 {
		for position := range steps - spectral + 1 {
			kernels = append(kernels, Compose(Spectral(share(spectral)), Position(share(position)), LocalMean(share(steps-spectral-position))))
		}
	}
	return kernels
}

// LabelCounts sets the numbers of training labels a class to try; the default is 10.
func LabelCounts(counts ...int) SweepOption {
	counts = slices.Clone(counts)
	return setter(func(s *settings) { s.labelCounts = counts })
}

// Runs sets how many splits each setting is tried on; the default is 10.
func Runs(runs int) SweepOption { return setter(func(s *settings) { s.runs = runs }) }

// Disjoint makes the splits with [SplitDisjoint] instead of [SplitPerClass].
func Disjoint(buffer int) SweepOption {
	return setter(func(s *settings) { s.disjoint, s.buffer = true, buffer })
}

// Folds sets how many parts [Tune] cuts the training labels into; the default is 5.
func Folds(folds int) TuneOption { return setter(func(s *settings) { s.folds = folds }) }

// LeaveOneOut has [Tune] hold out one label at a time. It solves once for each label.
func LeaveOneOut() TuneOption { return Folds(math.MaxInt) }

// Store keeps a sweep's inputs and each finished piece in a folder. Running
// again, after a crash or with a wider grid, does only what is missing. Sweeps
// can share a store, also at the same time.
func Store(folder string) SweepOption { return setter(func(s *settings) { s.store = &folder }) }

// Cluster says how to run a sweep on Slurm. The zero value leaves every choice
// to the cluster or to gohsi.
type Cluster struct {
	Partition, Account string
	Time               time.Duration // the limit for each task
	Memory             int64         // bytes for each task; 0 takes the solver's estimate
	CPUs               int           // for each task; 0 is 1
	AtOnce             int           // the most tasks that may run at one time
	// Detach submits what is missing and returns [ErrPending] at once. Run the
	// same sweep later to collect the results.
	Detach bool
}

// Slurm runs a sweep as a Slurm job array instead of on this machine's cores.
// The [Store], and the gohsi-kernel binary, must be on a file system that the
// nodes share; without a Store it is the folder gohsi-store, here.
func Slurm(cluster Cluster) SweepOption { return setter(func(s *settings) { s.cluster = &cluster }) }

// A candidate is one combination from the grid.
type candidate struct {
	method string
	*settings
	options []ClassifyOption // what the method and the grid added to the call's own
	fixed   []Axis           // what the method sets itself; BySpectral stands for the kernel
}

// axesSetBy finds which of the grid's axes some options set, even if to the
// default, by what they do to values that no option would give.
func axesSetBy(options []ClassifyOption) (set []Axis) {
	unset := errors.New("unset")
	s := configure([]ClassifyOption{Kernel{err: unset}, Sigma2(math.NaN()), Alpha(math.NaN()), Window(math.MinInt)})
	applyAll(s, options)
	for axis, isSet := range map[Axis]bool{
		BySpectral: !errors.Is(s.kernel.err, unset), BySigma2: !math.IsNaN(s.sigma2), ByAlpha: !math.IsNaN(s.alpha), ByWindow: s.window != math.MinInt,
	} {
		if isSet {
			set = append(set, axis)
		}
	}
	return set
}

// with returns the candidate after more options.
func (c candidate) with(options ...ClassifyOption) candidate {
	own := *c.settings
	applyAll(&own, options)
	c.settings, c.options = &own, slices.Concat(c.options, options)
	return c
}

func settingsOf(grid []candidate) []*settings {
	all := make([]*settings, len(grid))
	for i, c := range grid {
		all[i] = c.settings
	}
	return all
}

// maxCandidates is far above the paper's 6,000, and stops a slip from filling the memory.
const maxCandidates = 1_000_000

// candidates expands the grid, and checks every setting before any is run.
func (s *settings) candidates(t *task.Task) ([]candidate, error) {
	grid := []candidate{{settings: s}}
	if s.methods != nil {
		grid = nil
	}
	for _, method := range s.methods {
		if slices.ContainsFunc(grid, func(c candidate) bool { return c.method == method.name }) {
			return nil, fmt.Errorf("two methods are called %q", method.name)
		}
		grid = append(grid, candidate{method: method.name, settings: s, fixed: axesSetBy(method.options)}.with(method.options...))
	}
	grid, err := vary(t, grid, nil, "VaryKernel", BySpectral, s.kernels, func(k Kernel) Kernel { return k })
	grid, err = vary(t, grid, err, "VarySigma2", BySigma2, s.sigma2s, Sigma2)
	grid, err = vary(t, grid, err, "VaryAlpha", ByAlpha, s.alphas, Alpha)
	grid, err = vary(t, grid, err, "VaryWindow", ByWindow, s.windows, Window)
	for i := 0; err == nil && i < len(grid); i++ {
		if err = grid[i].checkMethod(); err != nil && grid[i].method != "" {
			err = fmt.Errorf("%s: %w", grid[i].method, err)
		}
	}
	return grid, err
}

func vary[T any, O ClassifyOption](t *task.Task, grid []candidate, err error, name string, axis Axis, values *[]T, set func(T) O) ([]candidate, error) {
	switch {
	case err != nil || values == nil:
		return grid, err
	case len(*values) == 0:
		return nil, fmt.Errorf("%s was given no values", name)
	case len(grid)*len(*values) > maxCandidates:
		return nil, fmt.Errorf("the grid has over %d settings", maxCandidates)
	}
	var varied []candidate
	for _, c := range grid {
		if slices.Contains(c.fixed, axis) {
			varied = append(varied, c)
			continue
		}
		for _, value := range *values {
			varied = append(varied, c.with(set(value)))
		}
	}
	if !slices.ContainsFunc(grid, func(c candidate) bool { return !slices.Contains(c.fixed, axis) }) {
		t.Noticef("%s has no effect here, since every Method sets that itself; to vary a part of a whole method, give that outside Method", name)
	}
	return varied, nil
}

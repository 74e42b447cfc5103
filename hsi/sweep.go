package hsi

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	"gohsi/hsi/internal/task"
)

// Sweep classifies a scene many times, to measure settings or compare methods:
// every setting of the grid, at each of [LabelCounts], on each of [Runs] splits
// of the truth. With no grid it is repeated trials of one setting.
//
// Every setting gets the same splits. Run r, counted from 0, has the split that
// [SplitPerClass] or [SplitDisjoint] gives with Seed(seed + r). Pixels of the
// truth that are outside the call's [Mask], or have no data, take no part.
func Sweep(cube *Cube, truth *Labels, options ...SweepOption) (_ *Trials, err error) {
	defer wrap(&err, "sweep")
	s := configure(options)
	t := s.start()
	grid, err := s.candidates(t)
	if err != nil {
		return nil, err
	}
	bench := &workbench{cube: cube}
	e, err := newExperiment(t, bench, truth, s, grid)
	if err != nil {
		return nil, err
	}
	noteIdleSettings(t, settingsOf(grid))
	var pieces []*piece
	for _, c := range grid {
		for _, labels := range s.labelCounts {
			pieces = append(pieces, &piece{candidate: c, labels: labels})
		}
	}
	if s.store == nil && s.cluster == nil {
		err = e.runHere(t, bench, pieces, func(*piece) error { return nil })
	} else {
		err = e.runStored(t, bench, pieces, s)
	}
	if err != nil {
		return nil, err
	}
	e.noteUntested(t, pieces)
	passOnNotices(t, pieces)
	e.notices = t.Notices()
	trials := &Trials{experiment: e}
	for _, p := range pieces {
		trials.Rows = append(trials.Rows, e.trial(p))
	}
	return trials, nil
}

// An experiment is what all the pieces of a sweep share.
type experiment struct {
	cube    *Cube
	truth   *Labels
	classes []int
	splitPlan
	notices       []string
	truthChecksum func() string
}

// A splitPlan determines each run's split of a truth.
type splitPlan struct {
	seed     uint64
	runs     int
	disjoint bool
	buffer   int
	splitSettings
}

// A piece is the unit of work and of storage: all the runs of one setting at
// one label count.
type piece struct {
	candidate
	labels  int
	key     string   // in a store
	outcome *outcome // nil until it is done
}

type outcome struct {
	Runs    [][]tally `json:"runs"` // by run, then by class of the truth in rising order
	Notices []string  `json:"notices,omitempty"`
}

const maxRuns = 100_000

func newExperiment(t *task.Task, bench *workbench, truth *Labels, s *settings, grid []candidate) (*experiment, error) {
	if err := checkTruth(truth); err != nil {
		return nil, err
	}
	if s.runs < 1 || s.runs > maxRuns {
		return nil, fmt.Errorf("%d runs were asked for, but there must be from 1 to %d", s.runs, maxRuns)
	}
	if len(s.labelCounts) == 0 {
		return nil, errors.New("LabelCounts was given no values")
	}
	features, err := bench.featuresFor(t, grid[0].settings)
	if err != nil {
		return nil, err
	}
	if err := checkSameShape("the truth is", truth, "the cube is", bench.cube); err != nil {
		return nil, err
	}
	if err := s.checkMask(bench.cube); err != nil {
		return nil, err
	}
	usable := truth.where(func(pixel, _ int) bool {
		return features.spectra.Valid[pixel] && (s.mask == nil || s.mask.values[pixel] != 0)
	})
	if lost := truth.Count() - usable.Count(); lost > 0 {
		t.Noticef("the truth takes no part outside the mask or where there is no data: %d of its pixels", lost)
	}
	if classes := usable.Classes(); len(classes) < 2 {
		return nil, fmt.Errorf("the truth has only the classes %v where there is data, but it takes two to classify", classes)
	}
	if err := widenMethodMasks(t, grid, bench.cube, usable); err != nil {
		return nil, err
	}
	e := startExperiment(bench.cube, usable, splitPlan{s.seed, s.runs, s.disjoint, s.buffer, s.splitSettings})
	for _, labels := range s.labelCounts { // so that a bad count fails now, and not on a cluster
		if _, err := e.split(t, labels, 0); err != nil {
			return nil, err
		}
	}
	return e, nil
}

// widenMethodMasks adds the truth to each method's own mask, so that every
// method has the same splits.
func widenMethodMasks(t *task.Task, grid []candidate, cube *Cube, truth *Labels) error {
	given := map[string]*Labels{}
	for _, c := range grid {
		given[c.method] = c.mask
	}
	if err := widenMasks(settingsOf(grid), cube, truth); err != nil {
		return err
	}
	for _, c := range grid {
		if mask := given[c.method]; mask != nil && c.mask.Count() > mask.Count() {
			t.Noticef("the mask of %q gains the %d pixels of the truth that it left out, so that all methods have the same splits; to leave them out, give Mask outside Method", c.method, c.mask.Count()-mask.Count())
		}
		delete(given, c.method)
	}
	return nil
}

func startExperiment(cube *Cube, truth *Labels, plan splitPlan) *experiment {
	return &experiment{cube: cube, truth: truth, classes: truth.Classes(), splitPlan: plan, truthChecksum: sync.OnceValue(truth.checksum)}
}

func (e *experiment) split(t *task.Task, labels, run int) (*Split, error) {
	s := &settings{seed: e.seed + uint64(run), splitSettings: e.splitSettings}
	if e.disjoint {
		return splitDisjoint(t, e.truth, labels, e.buffer, s)
	}
	return splitPerClass(t, e.truth, labels, s)
}

// runHere does the pieces on this machine, calling done after each.
func (e *experiment) runHere(t *task.Task, bench *workbench, pieces []*piece, done func(*piece) error) error {
	stage := t.Stage("sweep", int64(len(pieces)))
	var splits splitCache
	for _, group := range groupByKernels(pieces) {
		for _, p := range group {
			own := t.Step(len(pieces) == 1)
			if err := e.runPiece(own, bench, &splits, p); err != nil {
				return fmt.Errorf("%s: %w", p.describe(), err)
			}
			p.outcome.Notices = mergeNotices(bench.graph.notices, own.Notices()) // another piece may have built the graph
			if err := done(p); err != nil {
				return err
			}
			stage.Add(1)
		}
	}
	return nil
}

func (p *piece) describe() string {
	name := cmp.Or(p.method, p.kernel.String())
	return fmt.Sprintf("%s, σ² %g, α %g, %d labels a class", name, p.sigma2, p.alpha, p.labels)
}

// groupByKernels puts together the pieces that can share their kernels, and
// otherwise keeps their order.
func groupByKernels(pieces []*piece) [][]*piece {
	var groups [][]*piece
	for _, p := range pieces {
		i := slices.IndexFunc(groups, func(group []*piece) bool { return group[0].sharesKernels(p.settings) })
		if i < 0 {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], p)
	}
	return groups
}

// A splitCache keeps splits while they take little memory.
type splitCache map[[2]int]*Split

func (c *splitCache) get(t *task.Task, e *experiment, labels, run int) (*Split, error) {
	const mostPixels = 4 << 20
	key := [2]int{labels, run}
	if split, ok := (*c)[key]; ok {
		return split, nil
	}
	split, err := e.split(nil, labels, run) // the first run's notices were given, and the others' are like them
	if err == nil && len(*c)*len(e.truth.values) < mostPixels {
		if *c == nil {
			*c = splitCache{}
		}
		(*c)[key] = split
	}
	return split, cmp.Or(err, t.Err())
}

// batchSize is how many label sets to solve at once. Each holds maps of the
// whole scene, so a large scene takes a few at a time.
func batchSize(scene *Labels) int { return max(1, 16<<20/len(scene.values)) }

func (e *experiment) runPiece(t *task.Task, bench *workbench, cache *splitCache, p *piece) error {
	batch := batchSize(e.truth)
	result := &outcome{}
	for first := 0; first < e.runs; first += batch {
		var trains, tests []*Labels
		for run := first; run < min(first+batch, e.runs); run++ {
			split, err := cache.get(t, e, p.labels, run)
			if err != nil {
				return err
			}
			trains, tests = append(trains, split.Train), append(tests, split.Test)
		}
		maps, err := bench.classify(t, p.settings, trains)
		if err != nil {
			return err
		}
		for i, m := range maps {
			result.Runs = append(result.Runs, tallyClasses(m.Labels, tests[i], e.classes))
		}
	}
	p.outcome = result
	return nil
}

// tallyClasses counts the given classes, which include all of the truth's.
func tallyClasses(labels, truth *Labels, classes []int) []tally {
	tallies := make([]tally, len(classes))
	for pixel, class := range truth.values {
		if class == 0 {
			continue
		}
		i, _ := slices.BinarySearch(classes, class)
		tallies[i].Pixels++
		if j, ok := slices.BinarySearch(classes, labels.values[pixel]); ok {
			tallies[j].Mapped++
			if i == j {
				tallies[i].Hits++
			}
		}
	}
	return tallies
}

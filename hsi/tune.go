package hsi

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gohsi/hsi/internal/table"
)

// A Tuning is the choice that [Tune] made.
type Tuning struct {
	// Best stands for the options of [Classify] that Tune was given, and those of
	// the chosen setting. It leaves a call's other options, and a sweep's splits, as they are.
	Best ClassifyOption
	// Accuracy is the share of held-out training labels that Best got right.
	// As the highest of many, it overstates the accuracy on new pixels.
	Accuracy float64

	table *table.Table
}

// Tune picks the best setting of a grid from the training labels alone, by
// cross-validation: it holds out each of [Folds] parts of every class in turn,
// and counts how many of them the other labels predict. A class's only label is
// never held out. A tie goes to the earliest setting.
func Tune(cube *Cube, train *Labels, options ...TuneOption) (_ *Tuning, err error) {
	defer wrap(&err, "tune")
	s := configure(options)
	t := s.start()
	grid, err := s.candidates(t)
	if err != nil {
		return nil, err
	}
	bench := &workbench{cube: cube}
	if train, err = bench.prepare(t, train, settingsOf(grid)...); err != nil {
		return nil, err
	}
	noteIdleSettings(t, settingsOf(grid))
	folds, err := cutIntoFolds(train, s.folds, s.seed)
	if err != nil {
		return nil, err
	}
	var pieces []*piece
	for _, c := range grid {
		pieces = append(pieces, &piece{candidate: c})
	}
	stage := t.Stage("tune", int64(len(pieces)))
	right, held := map[*settings]int{}, len(slices.Concat(folds...))
	for _, p := range slices.Concat(groupByKernels(pieces)...) {
		for batch := range slices.Chunk(folds, batchSize(train)) {
			trains := make([]*Labels, len(batch))
			for i, fold := range batch {
				trains[i] = train.where(func(pixel, _ int) bool { return !slices.Contains(fold, pixel) })
			}
			results, err := bench.classify(t.Quiet(), p.settings, trains)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", p.summary(), err)
			}
			for i, fold := range batch {
				for _, pixel := range fold {
					if results[i].Labels.values[pixel] == train.values[pixel] {
						right[p.settings]++
					}
				}
			}
		}
		stage.Add(1)
	}
	slices.SortStableFunc(grid, func(a, b candidate) int { return cmp.Compare(right[b.settings], right[a.settings]) })
	best := grid[0]
	tuning := &Tuning{Best: best.replay(slices.Clone(options)), Accuracy: float64(right[best.settings]) / float64(held)}
	tuning.table = tuningTable(cube.origin, grid, right, len(folds), held)
	return tuning, nil
}

// replay is an option that applies the options of the call that made the
// candidate, and then its own, but keeps of them only what says how to classify.
func (c candidate) replay(given []TuneOption) ClassifyOption {
	return setter(func(s *settings) {
		before := *s
		// These add up, so a call that repeats Tune's options would get them twice.
		if c.transforms.count > 0 {
			s.transforms = chain{}
		}
		if c.blend != nil {
			s.blend = nil
		}
		s.sweepSettings = sweepSettings{}
		applyAll(s, given)
		applyAll(s, c.options)
		s.callSettings, s.sweepSettings, s.seed, s.guess = before.callSettings, before.sweepSettings, before.seed, before.guess
	})
}

// cutIntoFolds deals the labelled pixels of each class, shuffled, to the folds in turn.
func cutIntoFolds(train *Labels, count int, seed uint64) ([][]int, error) {
	if count < 2 {
		return nil, fmt.Errorf("%d folds were asked for, but there must be at least 2", count)
	}
	var dealt []int
	byClass := train.pixelsByClass()
	for _, class := range train.Classes() {
		if len(byClass[class]) > 1 {
			dealt = append(dealt, shuffled(byClass[class], classRandom(seed, class))...)
		}
	}
	if len(dealt) == 0 {
		return nil, errors.New("no class has two labels, so none can be held out")
	}
	folds := make([][]int, min(count, len(dealt)))
	for i, pixel := range dealt {
		folds[i%len(folds)] = append(folds[i%len(folds)], pixel)
	}
	return folds, nil
}

func tuningTable(from origin, ranked []candidate, right map[*settings]int, folds, held int) *table.Table {
	const mostRows = 8
	how := fmt.Sprintf("%d-fold cross-validation", folds)
	if folds == held {
		how = "leave-one-out"
	}
	out := &table.Table{
		Caption: fmt.Sprintf("%s: the best of %d settings, by %s on %d training labels", from.describe("Tuning"), len(ranked), how, held),
		Header:  []string{"setting", "held-out accuracy"},
		Notes:   []string{"No test label was used."},
	}
	for _, c := range ranked[:min(len(ranked), mostRows)] {
		name := c.summary()
		if c.method != "" {
			name = c.method + ": " + name
		}
		out.Add(table.Text(name), table.Percent(float64(right[c.settings])/float64(held)))
	}
	ties := 0
	for _, c := range ranked[1:] {
		if right[c.settings] == right[ranked[0].settings] {
			ties++
		}
	}
	if ties > 0 {
		out.Notes = append(out.Notes, fmt.Sprintf("%d more tie with the first, which was chosen.", ties))
	}
	return out
}

func (t *Tuning) String() string { return t.table.String() }

// HTML is the best few settings and their held-out accuracy.
func (t *Tuning) HTML() string { return t.table.HTML() }

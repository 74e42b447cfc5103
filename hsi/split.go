package hsi

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gohsi/hsi/internal/task"
)

// A Split divides ground truth into labels to train on and labels to score
// against. No pixel is in both.
type Split struct {
	Train, Test *Labels
}

// drawnAs records, for provenance, how a new split was made.
func (s *Split) drawnAs(format string, args ...any) *Split {
	s.Train.drawn = fmt.Sprintf(format, args...)
	return s
}

type splitSettings struct {
	smallClass int // 0 for half
}

func (s splitSettings) smallClassText() string {
	if s.smallClass == 0 {
		return ""
	}
	return fmt.Sprintf(", %d from a small class", s.smallClass)
}

// SmallClassCount sets how many labels a class gives when it is too small for
// the count asked, as some published protocols do. By default it gives half.
func SmallClassCount(count int) SplitOption {
	return setter(func(s *settings) { s.smallClass = count })
}

// SplitPerClass draws count training pixels from each class at random, and
// leaves the rest for testing. A class with no more than count pixels gives
// half, with a notice.
//
// Under one [Seed], a larger count adds to the pixels of a smaller one in each
// class that has more than that many, and a class's draw does not depend on
// which other classes there are.
func SplitPerClass(truth *Labels, count int, options ...SplitOption) (*Split, error) {
	s := configure(options)
	return splitPerClass(s.start(), truth, count, s)
}

func splitPerClass(t *task.Task, truth *Labels, count int, s *settings) (_ *Split, err error) {
	defer wrap(&err, "split")
	if err := cmp.Or(checkTruth(truth), s.checkCount(count)); err != nil {
		return nil, err
	}
	return splitAtRandom(truth, s.seed, func(class, size int) int {
		taken := s.trainingCount(size, count)
		if size <= count {
			t.Noticef("%s has only %d pixels, so it gives %d training labels, not %d", truth.Name(class), size, taken, count)
		}
		return taken
	}).drawnAs("%d a class at random, seed %d%s", count, int64(s.seed), s.smallClassText()), nil
}

// SplitFraction draws a fraction of each class at random for training: rounded
// to the nearest pixel, but at least one, and never the whole of a class that
// has two or more.
func SplitFraction(truth *Labels, fraction float64, options ...SplitOption) (_ *Split, err error) {
	defer wrap(&err, "split")
	if err := checkTruth(truth); err != nil {
		return nil, err
	}
	if !(fraction > 0 && fraction < 1) {
		return nil, fmt.Errorf("the fraction is %g, but it must be in (0, 1)", fraction)
	}
	seed := configure(options).seed
	return splitAtRandom(truth, seed, func(_, size int) int {
		return max(1, min(int(math.Round(fraction*float64(size))), size-1))
	}).drawnAs("%g of each class at random, seed %d", fraction, int64(seed)), nil
}

// SplitGiven trains on a given map, and tests on the pixels of truth that it
// leaves unlabelled. The truth may be the whole ground truth or a test map.
func SplitGiven(truth, train *Labels, options ...SplitOption) (_ *Split, err error) {
	defer wrap(&err, "split")
	if err := checkTruth(truth); err != nil {
		return nil, err
	}
	if train == nil {
		return nil, errNil("the training map")
	}
	if err := cmp.Or(checkSameShape("the training labels are", train, "the truth is", truth), checkSameNumbers(train, truth)); err != nil {
		return nil, err
	}
	test := truth.where(func(pixel, _ int) bool { return train.values[pixel] == 0 })
	if test.Count() == 0 {
		return nil, errors.New("every pixel of the truth is also a training pixel, so none is left to test on")
	}
	t := configure(options).start()
	noteElsewhere(t, "the training labels and the truth", train, truth)
	differing := truth.where(func(pixel, class int) bool { return train.values[pixel] != 0 && train.values[pixel] != class })
	if count := differing.Count(); count > 0 {
		t.Noticef("%d training pixels have another class in the truth; do both number their classes alike?", count)
	}
	return &Split{Train: train, Test: test}, nil
}

// SplitDisjoint keeps training and testing apart in space. A straight line, in
// a random direction, cuts each class in half. Training pixels are drawn from
// one half. The other is for testing, less any pixel within buffer rows and
// columns of a training pixel of any class.
//
// A random split scores a method on the neighbours of its own labels, which
// flatters any method that uses position. This one does not.
func SplitDisjoint(truth *Labels, count, buffer int, options ...SplitOption) (*Split, error) {
	s := configure(options)
	t := s.start()
	split, err := splitDisjoint(t, truth, count, buffer, s)
	if err != nil {
		return nil, err
	}
	left := split.Test.Counts()
	for _, class := range truth.Classes() {
		if left[class] == 0 {
			t.Noticef("a buffer of %d pixels leaves no test pixel of %s", buffer, truth.Name(class))
		}
	}
	return split, nil
}

func splitDisjoint(t *task.Task, truth *Labels, count, buffer int, s *settings) (_ *Split, err error) {
	defer wrap(&err, "split")
	if err := cmp.Or(checkTruth(truth), s.checkCount(count)); err != nil {
		return nil, err
	}
	if buffer < 0 {
		return nil, fmt.Errorf("the buffer is %d pixels, but it cannot be negative", buffer)
	}
	train, test := make([]int, len(truth.values)), make([]int, len(truth.values))
	byClass := truth.pixelsByClass()
	for _, class := range truth.Classes() {
		pixels, random := byClass[class], classRandom(s.seed, class)
		// Whole numbers, so that every machine orders the pixels alike.
		down, across := random.IntN(2001)-1000, random.IntN(2001)-1000
		along := func(pixel int) int { return pixel/truth.cols*down + pixel%truth.cols*across }
		slices.SortStableFunc(pixels, func(a, b int) int { return cmp.Compare(along(a), along(b)) })
		near, far := pixels[:len(pixels)/2], pixels[len(pixels)/2:]
		taken := min(s.trainingCount(len(pixels), count), len(near))
		if taken < count {
			t.Noticef("%s has only %d pixels, so its training half gives %d labels, not %d", truth.Name(class), len(pixels), taken, count)
		}
		for _, pixel := range shuffled(near, random)[:taken] {
			train[pixel] = class
		}
		for _, pixel := range far {
			test[pixel] = class
		}
	}
	clearAround(test, train, truth.cols, min(buffer, max(truth.rows, truth.cols)))
	split := &Split{Train: truth.withValues(train), Test: truth.withValues(test)}
	if split.Test.Count() == 0 {
		return nil, fmt.Errorf("a buffer of %d pixels leaves nothing to test on", buffer)
	}
	return split.drawnAs("%d a class, disjoint with a buffer of %d, seed %d%s", count, buffer, int64(s.seed), s.smallClassText()), nil
}

// clearAround zeroes the values within reach of any non-zero centre.
func clearAround(values, centres []int, cols, reach int) {
	for pixel, class := range centres {
		if class == 0 {
			continue
		}
		row, col := pixel/cols, pixel%cols
		for r := max(row-reach, 0); r <= min(row+reach, len(values)/cols-1); r++ {
			clear(values[r*cols+max(col-reach, 0) : r*cols+min(col+reach+1, cols)])
		}
	}
}

func checkTruth(truth *Labels) error {
	if truth == nil {
		return errNil("the truth")
	}
	if truth.Count() == 0 {
		return errors.New("the truth has no labels: every pixel is class 0")
	}
	return nil
}

func (s splitSettings) checkCount(count int) error {
	if count < 1 {
		return fmt.Errorf("%d labels a class were asked for, but it must be at least 1", count)
	}
	if s.smallClass < 0 {
		return fmt.Errorf("the count for small classes is %d, but it cannot be negative", s.smallClass)
	}
	return nil
}

// trainingCount is how many of a class's size pixels go to training.
func (s splitSettings) trainingCount(size, count int) int {
	switch {
	case size > count:
		return count
	case s.smallClass > 0 && s.smallClass < size:
		return s.smallClass
	}
	return size / 2
}

func splitAtRandom(truth *Labels, seed uint64, count func(class, size int) int) *Split {
	train := pick(truth, func(class int, pixels []int) []int {
		return shuffled(pixels, classRandom(seed, class))[:count(class, len(pixels))]
	})
	return &Split{Train: train, Test: truth.where(func(pixel, _ int) bool { return train.values[pixel] == 0 })}
}

// pick keeps the pixels that choose returns from those of each class, which it
// is given in row order.
func pick(labels *Labels, choose func(class int, pixels []int) []int) *Labels {
	values, byClass := make([]int, len(labels.values)), labels.pixelsByClass()
	for _, class := range labels.Classes() {
		for _, pixel := range choose(class, byClass[class]) {
			values[pixel] = class
		}
	}
	return labels.withValues(values)
}

// classRandom is the stream of one class under one seed. Shared notebooks
// depend on it: changing it changes every split.
func classRandom(seed uint64, class int) *rand.Rand {
	var key [32]byte
	for i := range 8 {
		key[i], key[8+i] = byte(seed>>(8*i)), byte(uint64(class)>>(8*i))
	}
	return rand.New(rand.NewChaCha8(key))
}

func shuffled(pixels []int, random *rand.Rand) []int {
	random.Shuffle(len(pixels), func(i, j int) { pixels[i], pixels[j] = pixels[j], pixels[i] })
	return pixels
}

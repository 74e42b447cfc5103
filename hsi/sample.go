package hsi

import (
	"errors"
	"fmt"
	"maps"
	"slices"
)

// SampleRandom keeps counts[class] pixels of each class, drawn at random, and
// no pixel of a class that counts lacks.
func SampleRandom(truth *Labels, counts map[int]int, options ...SplitOption) (*Labels, error) {
	// Another stream than a split's, which is often made next with the same seed.
	seed := ^configure(options).seed
	return sample(truth, counts, func(class int, pixels []int) []int { return shuffled(pixels, classRandom(seed, class)) })
}

// SampleFirst keeps the first counts[class] pixels of each class in row order,
// and no pixel of a class that counts lacks.
func SampleFirst(truth *Labels, counts map[int]int) (*Labels, error) {
	return sample(truth, counts, func(_ int, pixels []int) []int { return pixels })
}

func sample(truth *Labels, counts map[int]int, order func(class int, pixels []int) []int) (_ *Labels, err error) {
	defer wrap(&err, "sample")
	if err := checkTruth(truth); err != nil {
		return nil, err
	}
	if len(counts) == 0 {
		return nil, errors.New("no class was given a count")
	}
	sizes := truth.Counts()
	for _, class := range slices.Sorted(maps.Keys(counts)) {
		if counts[class] < 0 || counts[class] > sizes[class] {
			return nil, fmt.Errorf("%d pixels of class %d were asked for, but it has %d", counts[class], class, sizes[class])
		}
	}
	return pick(truth, func(class int, pixels []int) []int { return order(class, pixels)[:counts[class]] }), nil
}

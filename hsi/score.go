package hsi

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"gohsi/hsi/internal/task"
)

// A Report says how well a map matches the truth. Accuracies are fractions.
type Report struct {
	OA    float64 // overall accuracy: the share of pixels that are right
	AA    float64 // average accuracy: the mean of the classes' accuracies
	Kappa float64 // Cohen's κ; NaN if truth and map are one and the same class

	Pixels       int // how many were scored
	Unclassified int // of those, how many the map leaves at 0; they count as wrong

	// Classes are the classes that the truth or the map has at the scored
	// pixels, in rising order. They index PerClass and Confusion.
	Classes  []int
	PerClass []ClassScore
	// Confusion[i][j] counts the pixels of class Classes[i] mapped as Classes[j].
	Confusion [][]int

	origin
	truth   *Labels // for names and colours
	notices []string
	made    func() *Provenance
}

// A ClassScore is one class's part of a [Report].
type ClassScore struct {
	Class     int
	Name      string
	Pixels    int     // in the truth
	Accuracy  float64 // producer's accuracy, or recall; NaN if Pixels is 0
	Precision float64 // user's accuracy; NaN if the map never gives the class
	F1        float64
}

// maxScoredClasses keeps a confusion matrix within 200 MB.
const maxScoredClasses = 5000

// Score compares a map with the truth, at every pixel where the truth has a
// label. Pass a split's Test, so that training pixels do not count.
func Score(labels, truth *Labels, options ...CallOption) (_ *Report, err error) {
	defer wrap(&err, "score")
	if err := checkScorable(labels, truth); err != nil {
		return nil, err
	}
	report, err := score(labels, truth)
	if err != nil {
		return nil, err
	}
	t := configure(options).start()
	noteElsewhere(t, "the map and the truth", labels, truth)
	if labels.result != nil {
		noteTrainedOn(t, labels.result.train, truth)
	}
	if report.Unclassified > 0 {
		t.Noticef("the map leaves %d of the %d scored pixels at class 0; they count as wrong", report.Unclassified, report.Pixels)
	}
	report.notices = t.Notices()
	report.made = sync.OnceValue(func() *Provenance { return scoreProvenance(labels, truth) })
	return report, nil
}

func noteTrainedOn(t *task.Task, train, truth *Labels) {
	if seen := truth.where(func(pixel, _ int) bool { return train.values[pixel] != 0 }).Count(); seen > 0 {
		t.Noticef("%d of the %d scored pixels were given for training, which inflates the accuracy; score against the split's Test", seen, truth.Count())
	}
}

func checkScorable(labels, truth *Labels) error {
	if labels == nil {
		return errNil("the map")
	}
	if err := checkTruth(truth); err != nil {
		return err
	}
	return cmp.Or(checkSameShape("the map is", labels, "the truth is", truth), checkSameNumbers(labels, truth))
}

// checkSameNumbers refuses two maps that give one named class different numbers.
func checkSameNumbers(labels, truth *Labels) error {
	for _, class := range slices.Sorted(maps.Keys(labels.meta.ClassNames)) {
		name := labels.meta.ClassNames[class]
		if class == 0 || name == "" || strings.EqualFold(name, truth.meta.ClassNames[class]) {
			continue
		}
		for _, other := range slices.Sorted(maps.Keys(truth.meta.ClassNames)) {
			if other != 0 && strings.EqualFold(name, truth.meta.ClassNames[other]) {
				return fmt.Errorf("%q is class %d in the labels but %d in the truth; load the labels with MatchClasses(truth)", name, class, other)
			}
		}
	}
	return nil
}

func score(labels, truth *Labels) (*Report, error) {
	pairs, present := map[[2]int]int{}, map[int]bool{}
	for pixel, class := range truth.values {
		if class != 0 {
			pairs[[2]int{class, labels.values[pixel]}]++
		}
	}
	for pair := range pairs {
		present[pair[0]], present[pair[1]] = true, true
	}
	delete(present, 0)
	if len(present) > maxScoredClasses {
		return nil, fmt.Errorf("there are %d classes, but at most %d can be scored; is one of these an image and not a class map?", len(present), maxScoredClasses)
	}
	r := &Report{Classes: slices.Sorted(maps.Keys(present)), origin: truth.origin, truth: truth.named(labels)}
	r.synthetic = r.synthetic || labels.synthetic
	tallies := make([]tally, len(r.Classes))
	for i, class := range r.Classes {
		row, unclassified := make([]int, len(r.Classes)), pairs[[2]int{class, 0}]
		tallies[i].Pixels = unclassified
		for j, other := range r.Classes {
			row[j] = pairs[[2]int{class, other}]
			tallies[i].Pixels += row[j]
			tallies[j].Mapped += row[j]
		}
		tallies[i].Hits = row[i]
		r.Unclassified += unclassified
		r.Pixels += tallies[i].Pixels
		r.Confusion = append(r.Confusion, row)
	}
	for i, class := range r.Classes {
		c := tallies[i]
		r.PerClass = append(r.PerClass, ClassScore{
			Class: class, Name: r.truth.Name(class), Pixels: c.Pixels,
			Accuracy: c.accuracy(), Precision: float64(c.Hits) / float64(c.Mapped), F1: 2 * float64(c.Hits) / float64(c.Pixels+c.Mapped),
		})
	}
	r.OA, r.AA, r.Kappa = measure(tallies)
	return r, nil
}

// A tally counts one class among the scored pixels. Sweep stores hold them as JSON.
type tally struct {
	Pixels int `json:"pixels"` // in the truth
	Mapped int `json:"mapped"` // in the map
	Hits   int `json:"hits"`   // in both
}

func (t tally) accuracy() float64 { return float64(t.Hits) / float64(t.Pixels) }

func measure(tallies []tally) (oa, aa, kappa float64) {
	var pixels, hits, chance, classes int
	for _, t := range tallies {
		pixels, hits, chance = pixels+t.Pixels, hits+t.Hits, chance+t.Pixels*t.Mapped
		if t.Pixels > 0 {
			aa += t.accuracy()
			classes++
		}
	}
	return float64(hits) / float64(pixels), aa / float64(classes), float64(hits*pixels-chance) / float64(pixels*pixels-chance)
}

// named returns l, with other's class names where l has none.
func (l *Labels) named(other *Labels) *Labels {
	if len(other.meta.ClassNames) == 0 {
		return l
	}
	return l.WithNames(other.meta.ClassNames).WithNames(l.meta.ClassNames)
}

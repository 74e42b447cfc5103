package hsi

import (
	"fmt"
	"image/color"
	"maps"
	"slices"
	"strings"

	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/task"
)

// knownClasses is the legend that [MatchClasses] gave, with a colour for every
// class that occurs, or nil.
func (s *loadSettings) knownClasses() *raster.Meta {
	if s.matching == nil {
		return nil
	}
	known := &raster.Meta{ClassNames: s.matching.meta.ClassNames}
	for _, class := range append(s.matching.Classes(), s.matching.meta.Legend()...) {
		known.SetClassColor(class, s.matching.meta.ClassColor(class))
	}
	return known
}

// matchNames renumbers labels that are being loaded, if they give a named class another number than known does.
// Their other numbers then mean nothing in known either, so those classes get free ones.
func matchNames(t *task.Task, labels, known *Labels) {
	names, knownNames := labels.meta.ClassNames, known.meta.ClassNames
	numbers, differs := map[int]int{0: 0}, false
	for class, name := range names {
		for _, other := range append([]int{class}, known.meta.Legend()...) {
			if class != 0 && other != 0 && strings.EqualFold(knownNames[other], name) {
				numbers[class], differs = other, differs || other != class
				break
			}
		}
	}
	if !differs {
		return
	}
	free := slices.Max(slices.Concat([]int{0}, known.Classes(), known.meta.Legend()))
	legend, changes := raster.Meta{Geo: labels.meta.Geo}, []string{}
	for _, class := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(labels.Classes(), slices.Collect(maps.Keys(names)))))) {
		if _, matched := numbers[class]; !matched {
			free++
			numbers[class] = free
		}
		legend.SetClassName(numbers[class], names[class])
		if c, has := labels.meta.ClassColors[class]; has {
			legend.SetClassColor(numbers[class], c)
		}
		if numbers[class] != class {
			changes = append(changes, fmt.Sprintf("%s is %d, not %d", labels.Name(class), numbers[class], class))
		}
	}
	for pixel, class := range labels.values {
		labels.values[pixel] = numbers[class]
	}
	labels.meta = legend
	t.Noticef("%s: its classes are numbered by their names, to match: %.2000s", labels.name, strings.Join(changes, "; "))
}

// noticeSuspects points out classes that look like what other software uses for "no label".
func noticeSuspects(t *task.Task, labels *Labels) {
	counts := labels.Counts()
	black, white := color.RGBA{A: 255}, color.RGBA{R: 255, G: 255, B: 255, A: 255}
	for _, class := range labels.meta.Legend() {
		c, background := labels.meta.ClassColors[class], ""
		if c == black && counts[class] > 0 {
			background = "black"
		} else if c == white && 2*counts[class] > len(labels.values) {
			background = "white"
		}
		if background != "" && labels.meta.ClassColor(0) != c && labels.meta.ClassNames[class] == "" {
			t.Noticef("%s: %s is number %d in the palette, so it counts as a class, and only number 0 means no label; if %[2]s is the background, save the picture as RGB", labels.name, background, class)
		}
	}
	for _, class := range []int{-1, -9999, -32768, 255, 65535} {
		alone := class < 0 || counts[class-1] == 0 && len(counts) > 1
		if counts[class] > 0 && alone && labels.meta.ClassNames[class] == "" {
			t.Noticef("%s: %d counts as a class (%d pixels), because only 0 means no label; if it is none, keep the other %d classes with Keep, or mark it as no-data in the file",
				labels.name, class, counts[class], len(counts)-1)
		}
	}
}

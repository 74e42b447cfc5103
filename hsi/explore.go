package hsi

import (
	"fmt"
	"image"
	"image/color"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gohsi/hsi/internal/explorer"
	"gohsi/hsi/internal/task"
)

// An Explorer lets a reader move the kernel's weights and see the map and its
// accuracy change. It holds every result, so it goes on working in a saved
// notebook or exported HTML, with no kernel and nothing fetched.
type Explorer struct {
	html, text string
}

// Explore classifies a split under each of the 66 mixtures of [Triangle](10).
// The options give the other settings; a [Kernel] among them is where the
// sliders start, so it must be such a mixture too.
func Explore(cube *Cube, split *Split, options ...ClassifyOption) (_ *Explorer, err error) {
	const steps = 10
	defer wrap(&err, "explore")
	if split == nil {
		return nil, errNil("the split")
	}
	s, bench := configure(options), &workbench{cube: cube}
	t := s.start()
	if s.kernel.check() == nil && !s.kernel.isPapers() {
		return nil, fmt.Errorf("the sliders mix plain spectral, position and local-mean terms, so they cannot show %v; compare other kernels with Sweep", s.kernel)
	}
	train, err := bench.prepare(t, split.Train, s)
	if err != nil {
		return nil, err
	}
	if err := checkScorable(train, split.Test); err != nil {
		return nil, err
	}
	noteTrainedOn(t, train, split.Test)
	train = train.named(split.Test)
	from := origin{name: cube.name, synthetic: cube.synthetic || train.synthetic}
	page := &explorer.Page{
		Title: fmt.Sprintf("%s: %s, %d labels", from.describe("Kernel weights"), s.summaryWithoutKernel(), train.Count()),
		Note:  "Move a slider, or click the triangle. These are test accuracies on one split, so weights picked here will look better than they are.",
		Steps: steps, Truth: split.Test.image(), Legend: train.legend(),
	}
	kernels, start, nearest := Triangle(steps), s.kernel.paperShares(), math.Inf(1)
	stage := t.Stage("explore", int64(len(kernels)))
	lowest, highest, said := 1.0, 0.0, map[string]int{}
	for _, kernel := range kernels {
		own := *s
		own.kernel = kernel
		results, err := bench.classify(t.Step(false), &own, []*Labels{train})
		if err != nil {
			return nil, fmt.Errorf("%v: %w", kernel, err)
		}
		for _, notice := range results[0].notices {
			said[notice]++
		}
		report, err := score(results[0].Labels, split.Test)
		if err != nil {
			return nil, err
		}
		mixture, distance := explorer.Mixture{OA: report.OA, AA: report.AA, Kappa: report.Kappa, Map: results[0].Labels.image()}, 0.0
		for i, share := range kernel.paperShares() {
			mixture.Weights[i] = int(math.Round(share * steps))
			distance += math.Round(1e6 * math.Abs(share-start[i]))
		}
		if distance < nearest {
			nearest, page.Start = distance, mixture.Weights
		}
		page.Mixtures = append(page.Mixtures, mixture)
		lowest, highest = min(lowest, report.OA), max(highest, report.OA)
		stage.Add(1)
	}
	noteMixtures(t, said, len(kernels))
	for _, notice := range t.Notices() {
		page.Note += " Notice: " + notice + "."
	}
	html, err := page.HTML()
	if err != nil {
		return nil, err
	}
	return &Explorer{html, fmt.Sprintf("%s; test OA from %.1f%% to %.1f%% over %d mixtures", page.Title, 100*lowest, 100*highest, len(kernels))}, nil
}

// noteMixtures passes on the mixtures' notices, given how many said each.
func noteMixtures(t *task.Task, said map[string]int, mixtures int) {
	notices := slices.Sorted(maps.Keys(said))
	for i, notice := range notices {
		if said[notice] < mixtures {
			notices[i] = fmt.Sprintf("under %d of the %d mixtures, %s", said[notice], mixtures, notice)
		}
	}
	noteFirstFew(t, notices)
}

// image is the map at one pixel each, with a palette if its classes fit one.
func (l *Labels) image() image.Image {
	bounds, classes := image.Rect(0, 0, l.cols, l.rows), append([]int{0}, l.Classes()...)
	if len(classes) > 256 {
		return l.picture().Image
	}
	colours, index := make(color.Palette, len(classes)), map[int]uint8{}
	for i, class := range classes {
		colours[i], index[class] = l.color(class), uint8(i)
	}
	img := image.NewPaletted(bounds, colours)
	for pixel, class := range l.values {
		img.Pix[pixel] = index[class]
	}
	return img
}

// String gives the range of the accuracies, for clients that show no HTML.
func (e *Explorer) String() string { return e.text }

// HTML is the explorer as a notebook shows it.
func (e *Explorer) HTML() string { return e.html }

// Save writes the explorer as a page of its own, ending in .html.
func (e *Explorer) Save(path string) (err error) {
	defer wrap(&err, "save "+path)
	if extension := filepath.Ext(path); !strings.EqualFold(extension, ".html") {
		return fmt.Errorf("an explorer is saved as .html, not %q", extension)
	}
	return saveText(path, htmlPage(e.html))
}

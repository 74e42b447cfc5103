package hsi

import (
	"fmt"
	"maps"
	"slices"

	"gohsi/hsi/internal/raster"
)

// Labels gives each pixel a class, or 0 for none. Ground truth, training
// labels, masks and classification maps are all Labels.
type Labels struct {
	origin
	rows, cols int
	values     []int
	meta       raster.Meta // class names, colours and georeferencing
	result     *Result     // if these are a result's map
	drawn      string      // how just these values were drawn from a truth, with the seed
}

// NewLabels copies classes, given in row order.
func NewLabels(rows, cols int, classes []int) (*Labels, error) {
	if err := checkSize(len(classes), rows, cols); err != nil {
		return nil, fmt.Errorf("new labels: %w", err)
	}
	return &Labels{rows: rows, cols: cols, values: slices.Clone(classes)}, nil
}

// withValues returns other classes on the same grid, with the same legend.
func (l *Labels) withValues(values []int) *Labels {
	other := *l
	other.values, other.result, other.drawn = values, nil, ""
	return &other
}

// where returns l with 0 at the pixels that keep rejects.
func (l *Labels) where(keep func(pixel, class int) bool) *Labels {
	values := make([]int, len(l.values))
	for pixel, class := range l.values {
		if class != 0 && keep(pixel, class) {
			values[pixel] = class
		}
	}
	return l.withValues(values)
}

// pixelsByClass lists each class's pixels in row order.
func (l *Labels) pixelsByClass() map[int][]int {
	pixels := map[int][]int{}
	for pixel, class := range l.values {
		if class != 0 {
			pixels[class] = append(pixels[class], pixel)
		}
	}
	return pixels
}

// Rows is the height of the image.
func (l *Labels) Rows() int { return l.rows }

// Cols is the width of the image.
func (l *Labels) Cols() int { return l.cols }

// At returns one pixel's class. Like a slice, it panics on an index out of range.
func (l *Labels) At(row, col int) int { return l.values[pixelIndex(row, col, l.rows, l.cols)] }

// Values returns every pixel's class, in row order.
func (l *Labels) Values() []int { return slices.Clone(l.values) }

// Counts returns the number of pixels in each class that occurs, 0 aside.
func (l *Labels) Counts() map[int]int {
	counts := map[int]int{}
	for _, class := range l.values {
		if class != 0 {
			counts[class]++
		}
	}
	return counts
}

// Count is the number of pixels that have a label.
func (l *Labels) Count() int {
	count := 0
	for _, class := range l.values {
		if class != 0 {
			count++
		}
	}
	return count
}

// Classes returns the classes that occur, in rising order, 0 aside.
func (l *Labels) Classes() []int { return slices.Sorted(maps.Keys(l.Counts())) }

// Name returns a class's name, or "Class 7" if it has none.
func (l *Labels) Name(class int) string {
	if name := l.meta.ClassNames[class]; name != "" {
		return name
	}
	return fmt.Sprintf("Class %d", class)
}

// WithNames returns the same labels with these classes named. Splits, maps,
// reports and figures made from them keep the names.
func (l *Labels) WithNames(names map[int]string) *Labels {
	named := *l
	named.meta.ClassNames = map[int]string{}
	maps.Copy(named.meta.ClassNames, l.meta.ClassNames)
	maps.Copy(named.meta.ClassNames, names)
	return &named
}

// Keep returns the labels of the given classes, with 0 everywhere else.
func (l *Labels) Keep(classes ...int) (*Labels, error) {
	present := l.Classes()
	if len(classes) == 0 {
		return nil, fmt.Errorf("keep: no class was given; the labels have %v", present)
	}
	for _, class := range classes {
		if !slices.Contains(present, class) {
			return nil, fmt.Errorf("keep: no pixel has class %d; the labels have %v", class, present)
		}
	}
	return l.where(func(_, class int) bool { return slices.Contains(classes, class) }), nil
}

// Crop returns rows [top, bottom) and columns [left, right).
func (l *Labels) Crop(top, bottom, left, right int) (*Labels, error) {
	if err := checkCrop(top, bottom, left, right, l.rows, l.cols); err != nil {
		return nil, err
	}
	crop := l.withValues(make([]int, 0, (bottom-top)*(right-left)))
	crop.rows, crop.cols = bottom-top, right-left
	crop.meta.Geo = l.meta.Geo.Crop(top, left)
	for row := top; row < bottom; row++ {
		crop.values = append(crop.values, l.values[row*l.cols+left:row*l.cols+right]...)
	}
	return crop, nil
}

package hsi

import (
	"fmt"
	"strings"

	"gohsi/hsi/internal/geo"
	"gohsi/hsi/internal/task"
)

// shaped is anything laid out on the pixel grid.
type shaped interface {
	Rows() int
	Cols() int
}

// checkSameShape compares two grids. Their descriptions end in a verb, as in
// "the labels are".
func checkSameShape(aIs string, a shaped, bIs string, b shaped) error {
	if a.Rows() == b.Rows() && a.Cols() == b.Cols() {
		return nil
	}
	hint := "; check that they are of one scene, and cropped alike"
	if a.Rows() == b.Cols() && a.Cols() == b.Rows() {
		hint = "; they look transposed, so save one of them with its rows and columns swapped"
	}
	return fmt.Errorf("%s %d × %d but %s %d × %d%s", aIs, a.Rows(), a.Cols(), bIs, b.Rows(), b.Cols(), hint)
}

// placed is a grid that may be georeferenced.
type placed interface {
	shaped
	place() *geo.Reference
}

func (c *Cube) place() *geo.Reference   { return c.data.Geo }
func (l *Labels) place() *geo.Reference { return l.meta.Geo }

// noteElsewhere tells of two grids of one shape that lie apart on the ground.
func noteElsewhere(t *task.Task, both string, a, b placed) {
	if how := geo.Mismatch(a.place(), b.place(), a.Rows(), a.Cols()); how != "" {
		t.Noticef("%s are georeferenced to different places (%s), but are matched pixel by pixel; check that they belong together", both, how)
	}
}

// checkSize checks that count values fill an array with the given sides.
func checkSize(count int, sides ...int) error {
	need := 1.0 // a float cannot overflow into a false match
	texts := make([]string, len(sides))
	for i, side := range sides {
		need *= float64(max(side, 0))
		texts[i] = fmt.Sprint(side)
	}
	shape := strings.Join(texts, " × ")
	if need == 0 {
		return fmt.Errorf("the shape is %s, but each side must be at least 1", shape)
	}
	if need != float64(count) {
		return fmt.Errorf("%s needs %.0f values, but %d were given", shape, need, count)
	}
	return nil
}

func checkCrop(top, bottom, left, right, rows, cols int) error {
	if top < 0 || bottom > rows || left < 0 || right > cols {
		return fmt.Errorf("crop: rows %d:%d and columns %d:%d reach outside the %d × %d image", top, bottom, left, right, rows, cols)
	}
	if top >= bottom || left >= right {
		return fmt.Errorf("crop: rows %d:%d and columns %d:%d hold no pixel; the order is top, bottom, left, right", top, bottom, left, right)
	}
	return nil
}

func checkIndex(what string, index, count int) {
	if index < 0 || index >= count {
		panic(fmt.Errorf("hsi: %s %d is out of range: there are %d, counted from 0", what, index, count))
	}
}

func pixelIndex(row, col, rows, cols int) int {
	checkIndex("row", row, rows)
	checkIndex("column", col, cols)
	return row*cols + col
}

// errNil is the error for a value that an earlier, failed call left nil.
func errNil(what string) error {
	return fmt.Errorf("%s is nil; did the call that made it return an error?", what)
}

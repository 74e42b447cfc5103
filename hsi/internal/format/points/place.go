package points

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gohsi/hsi/internal/format/text"
	"gohsi/hsi/internal/geo"
)

// A Grid is the image that points are put on.
type Grid struct {
	Rows, Cols int
	Geo        *geo.Reference

	// Cropped says that the image is a window of a larger one, with its corner
	// at Top and Left. Points outside it are then left out, and are no error.
	Cropped   bool
	Top, Left int
}

// A locator returns a point's position in pixels from the grid's corner.
type locator func(p Point) (row, col float64)

func (g Grid) holds(row, col float64) bool {
	return row >= 0 && col >= 0 && row < float64(g.Rows) && col < float64(g.Cols)
}

func (g Grid) byIndex(p Point) (row, col float64) {
	return p.First - float64(g.Top), p.Second - float64(g.Left)
}

func (g Grid) byMap(p Point) (row, col float64) {
	row, col = g.Geo.Transform.Pixel(p.First, p.Second)
	const hair = 1e-7 // a point on a pixel's top or left edge belongs to it, whatever the rounding
	return row + hair, col + hair
}

func swapped(locate locator) locator {
	return func(p Point) (row, col float64) { return locate(Point{First: p.Second, Second: p.First}) }
}

func (t *Table) allIn(g Grid, locate locator) bool {
	return !slices.ContainsFunc(t.Points, func(p Point) bool { return !g.holds(locate(p)) })
}

func (t *Table) anyIn(g Grid, locate locator) bool {
	return slices.ContainsFunc(t.Points, func(p Point) bool { return g.holds(locate(p)) })
}

func fractional(p Point) bool {
	return p.First != math.Trunc(p.First) || p.Second != math.Trunc(p.Second)
}

// Place returns each pixel's class.
func (t *Table) Place(g Grid) ([]int, error) {
	locate, onMap, err := t.locator(g)
	if err != nil {
		return nil, err
	}
	if err := t.checkAgainstMap(g); err != nil {
		return nil, err
	}
	classes, lines, outside := make([]int, g.Rows*g.Cols), map[int]int{}, 0
	for _, p := range t.Points {
		row, col := locate(p)
		switch {
		case !onMap && fractional(p):
			return nil, fmt.Errorf("line %d: %s, %s are not whole numbers, as a row and a column are; map coordinates need the header \"x\", \"y\" and a georeferenced cube",
				p.Line, text.Format(p.First), text.Format(p.Second))
		case !g.holds(row, col) && !g.Cropped:
			return nil, t.outsideError(g, p, locate, onMap)
		case !g.holds(row, col):
			outside++
			continue
		}
		pixel := int(row)*g.Cols + int(col)
		if earlier, ok := lines[pixel]; ok && classes[pixel] != p.Class {
			return nil, fmt.Errorf("lines %d and %d give the pixel at row %d, column %d different classes (%d and %d); delete one",
				earlier, p.Line, int(row), int(col), classes[pixel], p.Class)
		}
		classes[pixel], lines[pixel] = p.Class, p.Line
	}
	if outside > 0 {
		t.task.Noticef("%s: %d of %d points are outside the crop", t.file, outside, len(t.Points))
	}
	return classes, nil
}

// checkAgainstMap refuses rows and columns that the map coordinates beside them contradict.
// Coordinates outside the image say nothing: they may be of another system.
func (t *Table) checkAgainstMap(g Grid) error {
	if t.onMap == nil || g.Geo == nil {
		return nil
	}
	locate, _, err := t.onMap.locator(g)
	if err != nil {
		return nil //nolint:nilerr // they cannot be placed, and need not be
	}
	byLine := map[int]Point{}
	for _, p := range t.Points {
		byLine[p.Line] = p
	}
	const reach = 0.75 // from a pixel's centre, so that a corner's rounded coordinates pass
	for _, mapped := range t.onMap.Points {
		p, labelled := byLine[mapped.Line]
		row, col := g.byIndex(p)
		mapRow, mapCol := locate(mapped)
		if labelled && g.holds(mapRow, mapCol) && max(math.Abs(row+0.5-mapRow), math.Abs(col+0.5-mapCol)) > reach {
			return fmt.Errorf("line %d gives row %s, column %s, but its %s lie in row %d, column %d, counting from 0; delete or rename the pair of columns that does not apply",
				p.Line, text.Format(p.First), text.Format(p.Second), t.onMap.Coordinates, int(mapRow)+g.Top, int(mapCol)+g.Left)
		}
	}
	return nil
}

// looksMapped says whether unnamed coordinates lie in the image as x and y, and do not as rows and columns.
func (t *Table) looksMapped(g Grid) bool {
	lieIn := t.allIn
	if g.Cropped {
		lieIn = t.anyIn
	}
	return g.Geo != nil && lieIn(g, g.byMap) && (!lieIn(g, g.byIndex) || slices.ContainsFunc(t.Points, fractional))
}

func (t *Table) locator(g Grid) (_ locator, onMap bool, _ error) {
	switch {
	case t.Coordinates == RowCol:
		return g.byIndex, false, nil
	case t.Coordinates == Unnamed && t.looksMapped(g):
		t.task.Noticef("%s has no header; its coordinates are taken as map x and y, because as such they lie in the image", t.file)
		return g.byMap, true, nil
	case t.Coordinates == Unnamed:
		return g.byIndex, false, nil
	case g.Geo == nil && t.Coordinates == XY && (g.Cropped || t.allIn(g, swapped(g.byIndex))):
		t.task.Noticef("%s: the cube has no georeferencing, so x is taken as the column and y as the row, from 0 at the top left", t.file)
		return swapped(g.byIndex), false, nil
	case g.Geo == nil:
		return nil, false, fmt.Errorf("its points are given as %s, but the cube has no georeferencing, and they are not its columns and rows; give \"row\" and \"col\" instead", t.Coordinates)
	case t.Coordinates == XY || g.Geo.System.Geographic || g.Geo.System.Text() == "":
		return g.byMap, true, nil
	}
	project := g.Geo.System.FromLonLat()
	if project == nil {
		return nil, false, errors.New("its points are longitudes and latitudes, but the cube is in " + g.Geo.System.String() + "; export them in that system, as \"x\" and \"y\"")
	}
	return func(p Point) (row, col float64) {
		p.First, p.Second = project(p.First, p.Second)
		return g.byMap(p)
	}, true, nil
}

func (t *Table) outsideError(g Grid, p Point, locate locator, onMap bool) error {
	fromOne := func(p Point) (row, col float64) {
		row, col = locate(p)
		return row - 1, col - 1
	}
	hint := ""
	switch {
	case !onMap && t.allIn(g, fromOne):
		hint = "; rows and columns count from 0, and these seem to count from 1"
	case t.allIn(g, swapped(locate)):
		hint = "; the two coordinates look swapped"
	case onMap && t.allIn(g, swapped(g.byIndex)):
		hint = `; if x and y count pixels, name them "col" and "row"`
	case t.anyIn(g, locate):
		hint = "; delete it, or if the cube is a crop, load the labels with the same hsi.Crop"
	case onMap:
		hint = fmt.Sprintf(" (%s); are the points in another coordinate system?", g.Geo)
	}
	return fmt.Errorf("line %d: the point %s, %s is outside the %d × %d image%s", p.Line, text.Format(p.First), text.Format(p.Second), g.Rows, g.Cols, hint)
}

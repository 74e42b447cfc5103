package format

import (
	"fmt"
	"image/color"
	"maps"
	"math"
	"slices"
	"strings"

	"gohsi/hsi/internal/palette"
	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/task"
	"gohsi/internal/memory"
)

// maxColors is the most colours that a picture of labels may have.
const maxColors = 256

// IsPicture reports whether the image may be in colour, as RGB or RGBA.
func (im *Image) IsPicture() bool {
	return (im.Bands == 3 || im.Bands == 4) && (im.Type == raster.Uint8 || im.source.Format == "PNG")
}

// Classes returns each pixel's class, with 0 for no data, and the legend. A
// picture's colours take their numbers from known where it has them.
func Classes(t *task.Task, name string, r *raster.Raster, known *raster.Meta) ([]int, raster.Meta, error) {
	legend := raster.Meta{Geo: r.Geo, ClassNames: r.ClassNames, ClassColors: r.ClassColors}
	if err := memory.Require("the label map", int64(r.Rows*r.Cols)*8); err != nil {
		return nil, legend, err
	}
	if r.Bands > 1 {
		return colorClasses(t, r, known)
	}
	classes, zeros, hasOtherBlank := make([]int, r.Rows*r.Cols), 0, r.NoData != nil && *r.NoData != 0
	for pixel := range classes {
		value := r.At(pixel, 0)
		if math.IsNaN(value) {
			hasOtherBlank = hasOtherBlank || r.NoData == nil
			continue
		}
		if value == 0 {
			zeros++
		}
		class, whole := r.Values.Int(pixel)
		if r.Gains != nil {
			class, whole = raster.Slice[float64]{value}.Int(0)
		}
		switch {
		case !whole && value == math.Trunc(value):
			return nil, legend, fmt.Errorf("row %d, column %d holds %g, which is too large for a class; if it means no data, mark it so in the file", pixel/r.Cols, pixel%r.Cols, value)
		case !whole:
			return nil, legend, fmt.Errorf("row %d, column %d holds the fractional value %g, but classes are whole numbers (integers); if the map was resampled, do that again with nearest neighbour",
				pixel/r.Cols, pixel%r.Cols, value)
		}
		classes[pixel] = class
	}
	if zeros > 0 && hasOtherBlank {
		t.Noticef("%s marks pixels with no data in another way than 0, but 0 means no label here, so %d more have none; if 0 is a class, give it another number", name, zeros)
	}
	return classes, legend, nil
}

// NonZero returns 1 for each pixel that has data other than 0, and is not
// transparent if the raster is a picture.
func NonZero(r *raster.Raster) []int {
	marks := make([]int, r.Rows*r.Cols)
	for pixel := range marks {
		if r.Bands > 1 && colorAt(r, pixel) != black && colorAt(r, pixel).A != 0 || r.Bands == 1 && math.Abs(r.At(pixel, 0)) > 0 {
			marks[pixel] = 1
		}
	}
	return marks
}

var black, white = color.RGBA{A: 255}, color.RGBA{R: 255, G: 255, B: 255, A: 255}

// colorAt returns a pixel's colour: opaque, or else the zero colour.
func colorAt(r *raster.Raster, pixel int) color.RGBA {
	channel := func(band int) uint8 {
		value, _ := r.Values.Int(pixel*r.Bands + band)
		return uint8(value >> (8 * (r.Values.Type().Size() - 1)))
	}
	if r.Bands == 4 && channel(3) == 0 {
		return color.RGBA{}
	}
	return color.RGBA{R: channel(0), G: channel(1), B: channel(2), A: 255}
}

func colorClasses(t *task.Task, r *raster.Raster, known *raster.Meta) ([]int, raster.Meta, error) {
	legend := raster.Meta{Geo: r.Geo}
	counts := map[color.RGBA]int{}
	for pixel := range r.Rows * r.Cols {
		if counts[colorAt(r, pixel)]++; len(counts) > maxColors {
			return nil, legend, fmt.Errorf("the picture has more than %d colours, so it is a photograph or was smoothed; a label map has one flat colour for each class", maxColors)
		}
	}
	colors := slices.SortedFunc(maps.Keys(counts), func(a, b color.RGBA) int { return strings.Compare(raster.Hex(a), raster.Hex(b)) })
	numbers, reading := numberColors(colors, known, &legend)
	var items []string
	for _, c := range colors {
		if c.A != 0 {
			items = append(items, fmt.Sprintf("%s is %d (%d pixels)", raster.Hex(c), numbers[c], counts[c]))
		}
	}
	t.Noticef("the picture's %s, with 0 for no label: %s", reading, strings.Join(items, ", "))
	classes := make([]int, r.Rows*r.Cols)
	for pixel := range classes {
		classes[pixel] = numbers[colorAt(r, pixel)]
	}
	return classes, legend, nil
}

// numberColors gives each colour its class, and says how it did.
func numberColors(colors []color.RGBA, known, legend *raster.Meta) (_ map[color.RGBA]int, reading string) {
	numbers, defaults := map[color.RGBA]int{}, map[color.RGBA]int{{}: 0, black: 0, white: 0}
	for class := range maxColors {
		defaults[palette.Class(class)] = class
	}
	var taken []int
	if known != nil {
		taken = known.Legend()
	}
	for _, class := range taken {
		if c, ok := known.ClassColors[class]; ok && slices.Contains(colors, c) {
			numbers[c] = class
		}
	}
	all := func(test func(color.RGBA) bool) bool {
		return !slices.ContainsFunc(colors, func(c color.RGBA) bool { return !test(c) })
	}
	matched := slices.ContainsFunc(colors, func(c color.RGBA) bool { return numbers[c] != 0 })
	if !matched && all(func(c color.RGBA) bool { return c.R == c.G && c.G == c.B }) {
		for _, c := range colors {
			numbers[c] = int(c.R)
		}
		return numbers, "grey levels are taken as class numbers"
	}
	if !matched && all(func(c color.RGBA) bool {
		_, ok := defaults[c]
		return ok && (c != white || !slices.Contains(colors, black))
	}) {
		return defaults, "colours are the default ones of these classes"
	}
	background := white
	if slices.Contains(colors, black) || slices.Contains(colors, color.RGBA{}) {
		background = black
	}
	next := max(slices.Max(append(taken, 0)), 0)
	for _, c := range colors {
		if _, ok := numbers[c]; !ok && c != background && c.A != 0 {
			next++
			numbers[c] = next
			legend.SetClassName(next, raster.Hex(c))
		} else if numbers[c] != 0 {
			legend.SetClassName(numbers[c], known.ClassNames[numbers[c]])
		}
		if numbers[c] != 0 {
			legend.SetClassColor(numbers[c], c)
		}
	}
	return numbers, "colours are numbered as classes"
}

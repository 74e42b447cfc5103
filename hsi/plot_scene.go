package hsi

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gohsi/hsi/internal/feature"
	"gohsi/hsi/internal/palette"
	"gohsi/hsi/internal/render"
)

// PlotMap draws a class map with its legend. A class has the same colour in
// every figure.
func PlotMap(labels *Labels, options ...MapOption) *Figure {
	if labels == nil || labels.rows == 0 {
		return failedFigure("plot map", errNil("the map"))
	}
	panel := render.Panel{Legend: labels.legend()}
	if slices.Contains(labels.values, 0) {
		panel.Legend = append(panel.Legend, noLabel)
	}
	return sceneFigure("plot map", configure(options), labels.origin, labels, labels.picture(), panel)
}

func (l *Labels) picture() *render.Picture {
	return render.NewPicture(l.rows, l.cols, func(pixel int) color.RGBA { return l.color(l.values[pixel]) })
}

var noLabel = render.Entry{Order: math.MaxInt - 1, Text: "No label", Color: palette.Class(0)}

// color is the colour that the labels' file gave a class, or else the default.
func (l *Labels) color(class int) color.RGBA {
	if class == 0 {
		return noLabel.Color
	}
	colour := l.meta.ClassColor(class)
	colour.A = 255
	return colour
}

func (l *Labels) legend() []render.Entry {
	var entries []render.Entry
	for _, class := range l.Classes() {
		entries = append(entries, render.Entry{Order: class, Text: l.Name(class), Color: l.color(class)})
	}
	return entries
}

// sceneFigure finishes a figure whose panel is a picture of the grid.
func sceneFigure(step string, s *settings, from origin, grid shaped, picture *render.Picture, panel render.Panel) *Figure {
	if s.marks != nil {
		if err := checkSameShape("the marked labels are", s.marks, "the image is", grid); err != nil {
			return failedFigure(step, err)
		}
		for pixel, class := range s.marks.values {
			if class != 0 {
				picture.Dots = append(picture.Dots, render.Point{Row: pixel / s.marks.cols, Col: pixel % s.marks.cols, Color: s.marks.color(class)})
			}
		}
		panel.Legend = append(panel.Legend, s.marks.legend()...)
		panel.Legend = append(panel.Legend, render.Entry{Order: math.MaxInt, Text: "Labelled pixel", Color: palette.Hex(0x999999), Mark: render.Dot})
	}
	panel.Body = picture
	return newFigure(s, from, panel)
}

// RGB picks the bands, counted from 0, that [PlotFalseColor] shows as red,
// green and blue.
func RGB(red, green, blue int) FalseColorOption {
	return setter(func(s *settings) { s.rgb = []int{red, green, blue} })
}

// PlotFalseColor draws three bands as red, green and blue, each stretched
// between its 2nd and 98th percentile. Unless [RGB] says otherwise they are
// near infrared, red and green, so that vegetation is red, or, where the
// wavelengths are not known, bands spread over the cube.
func PlotFalseColor(cube *Cube, options ...FalseColorOption) *Figure {
	const step = "plot false colour"
	if cube == nil || cube.data == nil {
		return failedFigure(step, errNil("the cube"))
	}
	s := configure(options)
	bands := s.rgb
	if bands == nil {
		bands = cube.falseColorBands()
	}
	var channels [3][]float64
	for i, band := range bands {
		if band < 0 || band >= cube.Bands() {
			return failedFigure(step, fmt.Errorf("there is no band %d; the cube has %d, counted from 0", band, cube.Bands()))
		}
		channels[i] = stretch(cube.Band(band))
	}
	picture := render.NewPicture(cube.Rows(), cube.Cols(), func(pixel int) color.RGBA {
		r, g, b := channels[0][pixel], channels[1][pixel], channels[2][pixel]
		if math.IsNaN(r + g + b) {
			return palette.Class(0)
		}
		return color.RGBA{R: uint8(r*255 + 0.5), G: uint8(g*255 + 0.5), B: uint8(b*255 + 0.5), A: 255}
	})
	title := fmt.Sprintf("False colour (bands %d, %d, %d)", bands[0], bands[1], bands[2])
	if nm := cube.data.Wavelengths; nm != nil {
		title = fmt.Sprintf("False colour (%.0f, %.0f, %.0f nm)", nm[bands[0]], nm[bands[1]], nm[bands[2]])
	}
	return sceneFigure(step, s, cube.origin, cube, picture, render.Panel{Title: title})
}

func (c *Cube) falseColorBands() []int {
	usable := c.usableBands()
	if len(usable) == 3 && c.data.Wavelengths == nil {
		return usable // an ordinary photograph
	}
	spread := []int{usable[len(usable)*3/4], usable[len(usable)/4], usable[len(usable)/10]}
	if c.data.Wavelengths == nil {
		return spread
	}
	var bands []int
	for _, wanted := range []float64{850, 660, 550} {
		distance := func(band int) float64 { return math.Abs(c.data.Wavelengths[band] - wanted) }
		nearest := slices.MinFunc(usable, func(a, b int) int { return int(1000 * (distance(a) - distance(b))) })
		if distance(nearest) > 80 {
			return spread
		}
		bands = append(bands, nearest)
	}
	return bands
}

// usableBands lists the bands that hold data and are not marked bad, or every
// band if there is none such.
func (c *Cube) usableBands() []int {
	found, spectrum := make([]bool, c.Bands()), make([]float64, c.Bands())
	for pixel := 0; pixel < c.Rows()*c.Cols() && slices.Contains(found, false); pixel++ {
		c.data.Pixel(pixel, spectrum)
		for band, value := range spectrum {
			found[band] = found[band] || !math.IsNaN(value)
		}
	}
	var usable, all []int
	for band := range found {
		all = append(all, band)
		if found[band] && (c.data.BadBands == nil || !c.data.BadBands[band]) {
			usable = append(usable, band)
		}
	}
	if usable == nil {
		return all
	}
	return usable
}

// stretch maps the 2nd to 98th percentile of values to [0, 1], in place.
func stretch(values []float64) []float64 {
	sorted := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
	if len(sorted) == 0 {
		return slices.Repeat([]float64{math.NaN()}, len(values))
	}
	slices.Sort(sorted)
	low, high := feature.Quantile(sorted, 0.02), feature.Quantile(sorted, 0.98)
	if low == high {
		low, high = sorted[0], sorted[len(sorted)-1]
	}
	for i, value := range values {
		values[i] = min(max((value-low)/max(high-low, math.SmallestNonzeroFloat64), 0), 1)
	}
	return values
}

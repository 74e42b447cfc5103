package hsi

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gohsi/hsi/internal/palette"
	"gohsi/hsi/internal/render"
)

// PlotErrors shows where a map is right and wrong, at the pixels where the
// truth has a label.
func PlotErrors(labels, truth *Labels, options ...MapOption) *Figure {
	const step = "plot errors"
	if err := checkScorable(labels, truth); err != nil {
		return failedFigure(step, err)
	}
	right := render.Entry{Order: math.MaxInt - 3, Text: "Right", Color: palette.Hex(0xc3d5e4)}
	wrong := render.Entry{Order: math.MaxInt - 2, Text: "Wrong", Color: palette.Hex(0xb2182b)}
	mistakes := 0
	picture := render.NewPicture(truth.rows, truth.cols, func(pixel int) color.RGBA {
		switch truth.values[pixel] {
		case 0:
			return noLabel.Color
		case labels.values[pixel]:
			return right.Color
		}
		mistakes++
		return wrong.Color
	})
	panel := render.Panel{Title: fmt.Sprintf("Errors (%.1f%%)", 100*float64(mistakes)/float64(truth.Count())), Legend: []render.Entry{right, wrong, noLabel}}
	return sceneFigure(step, configure(options), origin{synthetic: labels.synthetic || truth.synthetic}, truth, picture, panel)
}

// valueFigure draws a number at each pixel.
func valueFigure(step string, s *settings, from origin, grid shaped, title string, scale *render.Scale, values []float64) *Figure {
	picture := render.NewPicture(grid.Rows(), grid.Cols(), func(pixel int) color.RGBA { return scale.Color(values[pixel]) })
	return sceneFigure(step, s, from, grid, picture, render.Panel{Title: title, Scale: scale})
}

func (r *Result) check() error {
	if r == nil || r.train == nil || r.Labels == nil {
		return errNil("the result")
	}
	return nil
}

// PlotScores draws one class's share of each pixel's scores. The scores
// themselves fall by many orders of magnitude away from the labels.
func PlotScores(result *Result, class int, options ...MapOption) *Figure {
	const step = "plot scores"
	if err := result.check(); err != nil {
		return failedFigure(step, err)
	}
	column, ok := slices.BinarySearch(result.classes, class)
	if !ok {
		return failedFigure(step, fmt.Errorf("no training label has class %d; there are %v", class, result.classes))
	}
	shares := slices.Repeat([]float64{math.NaN()}, len(result.train.values))
	for node, pixel := range result.nodes.Pixels {
		// Some solvers' scores can be negative.
		scores, total := result.scores.Row(node), 0.0
		floor := min(0, slices.Min(scores))
		for _, score := range scores {
			total += score - floor
		}
		shares[pixel] = (scores[column] - floor) / total
	}
	return valueFigure(step, configure(options), result.Labels.origin, result.Labels, result.Labels.Name(class), &render.Scale{High: 1, Label: "Share of the scores"}, shares)
}

// PlotConfusion draws a report's confusion matrix, in per cent of each true class.
func PlotConfusion(report *Report, options ...FigureOption) *Figure {
	const step, mostClasses = "plot confusion", 100
	if report == nil || report.truth == nil {
		return failedFigure(step, errNil("the report"))
	}
	if len(report.Classes) > mostClasses {
		return failedFigure(step, fmt.Errorf("there are %d classes, but at most %d fit", len(report.Classes), mostClasses))
	}
	grid := &render.Grid{XLabel: "Mapped as", YLabel: "True class"}
	cell := func(count, total int) render.Cell {
		if count == 0 {
			return render.Cell{Color: palette.Class(0)}
		}
		share := float64(count) / float64(total)
		text := fmt.Sprintf("%.0f", 100*share)
		if share < 0.005 {
			text = "<1"
		}
		return render.Cell{Color: palette.Mix(palette.Hex(0xdce8f3), palette.Hex(0x08306b), share), Text: text}
	}
	for i, class := range report.PerClass {
		grid.Columns = append(grid.Columns, fmt.Sprint(class.Class))
		if class.Pixels == 0 {
			continue
		}
		name := fmt.Sprint(class.Class)
		if given := report.truth.meta.ClassNames[class.Class]; given != "" {
			name += " " + given
		}
		var row []render.Cell
		unclassified := class.Pixels
		for _, count := range report.Confusion[i] {
			row, unclassified = append(row, cell(count, class.Pixels)), unclassified-count
		}
		if report.Unclassified > 0 {
			row = append(row, cell(unclassified, class.Pixels))
		}
		grid.Rows, grid.Cells = append(grid.Rows, name), append(grid.Cells, row)
	}
	if report.Unclassified > 0 {
		grid.Columns = append(grid.Columns, "none")
	}
	return newFigure(configure(options), report.origin, render.Panel{Title: "Confusion (% of each true class)", Body: grid})
}

// PlotSpectra draws each class's mean spectrum, against wavelength if the cube
// knows it. Lines break at bad bands and at gaps.
func PlotSpectra(cube *Cube, labels *Labels, options ...FigureOption) *Figure {
	const step = "plot spectra"
	if cube == nil || cube.data == nil {
		return failedFigure(step, errNil("the cube"))
	}
	if err := checkTruth(labels); err != nil {
		return failedFigure(step, err)
	}
	if err := checkSameShape("the labels are", labels, "the cube is", cube); err != nil {
		return failedFigure(step, err)
	}
	chart := &render.Chart{XLabel: "Band", YLabel: "Mean value"}
	places := evenlySpaced(0, 1, cube.Bands())
	if cube.data.Wavelengths != nil {
		places, chart.XLabel = cube.data.Wavelengths, "Wavelength (nm)"
	}
	panel, byClass := render.Panel{Body: chart, Legend: labels.legend()}, labels.pixelsByClass()
	usualStep := math.Abs(places[len(places)-1]-places[0]) / float64(max(len(places)-1, 1))
	for i, class := range labels.Classes() {
		line := render.Line{Color: labels.color(class)}
		for band, mean := range cube.meanSpectrum(byClass[class]) {
			if band > 0 && len(places) > 30 && math.Abs(places[band]-places[band-1]) > 3*usualStep {
				line.X, line.Y = append(line.X, places[band]), append(line.Y, math.NaN())
			}
			line.X, line.Y = append(line.X, places[band]), append(line.Y, mean)
		}
		chart.Lines, panel.Legend[i].Mark = append(chart.Lines, line), render.Stroke
	}
	return newFigure(configure(options), origin{synthetic: cube.synthetic || labels.synthetic}, panel)
}

// meanSpectrum is NaN in a band that is bad, or has no data at any of the pixels.
func (c *Cube) meanSpectrum(pixels []int) []float64 {
	means, counts, spectrum := make([]float64, c.Bands()), make([]float64, c.Bands()), make([]float64, c.Bands())
	for _, pixel := range pixels {
		c.data.Pixel(pixel, spectrum)
		for band, value := range spectrum {
			if math.Abs(value) <= math.MaxFloat64 && (c.data.BadBands == nil || !c.data.BadBands[band]) {
				means[band] += value
				counts[band]++
			}
		}
	}
	for band := range means {
		means[band] /= counts[band]
	}
	return means
}

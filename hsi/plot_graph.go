package hsi

import (
	"fmt"
	"math"
	"slices"

	"gohsi/hsi/internal/feature"
	"gohsi/hsi/internal/palette"
	"gohsi/hsi/internal/render"
)

// PlotAffinity draws how strongly one pixel is tied to every other, with a
// panel for each term of the kernel, weight included, on one scale.
func PlotAffinity(graph *Graph, row, col int, options ...MapOption) *Figure {
	const step = "plot affinity"
	if err := graph.check(); err != nil {
		return failedFigure(step, err)
	}
	cube := graph.features.cube
	if row < 0 || row >= cube.Rows() || col < 0 || col >= cube.Cols() {
		return failedFigure(step, fmt.Errorf("row %d, column %d is outside the %d × %d image", row, col, cube.Rows(), cube.Cols()))
	}
	s := configure(options)
	terms, err := graph.affinities(s.start(), row*cube.Cols()+col)
	if err != nil {
		return failedFigure(step, err)
	}
	var all []float64
	for _, term := range terms {
		all = append(all, term.values...)
	}
	scale := render.Span("Weight × kernel", append(all, 0))
	var figures []*Figure
	for i, term := range terms {
		own := *s
		own.title = nil
		figure := valueFigure(step, &own, cube.origin, cube, term.name, scale, term.values)
		if figure.err != nil {
			return figure
		}
		panel, chosen := &figure.panels[0], render.Point{Row: row, Col: col, Color: palette.Hex(0xe41a1c)}
		picture := panel.Body.(*render.Picture)
		picture.Dots = append(picture.Dots, chosen)
		if i < len(terms)-1 {
			panel.Scale = nil
		}
		figures = append(figures, figure)
	}
	return newFigure(s, cube.origin, Panels(figures...).panels...)
}

// PlotDegreeShares compares each term's share of the weights with its share of
// the degrees, the row sums of W, which is its real influence. A term that ties
// a pixel to many others outweighs one that ties it to a few.
func PlotDegreeShares(graph *Graph, options ...FigureOption) *Figure {
	terms, err := graph.termDegrees()
	if err != nil {
		return failedFigure("plot degree shares", err)
	}
	degrees := make([]float64, len(terms[0].values))
	for _, term := range terms {
		for pixel, degree := range term.values {
			degrees[pixel] += degree
		}
	}
	ranked := slices.DeleteFunc(slices.Clone(degrees), math.IsNaN)
	slices.Sort(ranked)
	low, high := feature.Quantile(ranked, 0.1), feature.Quantile(ranked, 0.9)

	bars := &render.Bars{}
	add := func(name string, amounts []float64) {
		total := 0.0
		for _, amount := range amounts {
			total += amount
		}
		var cells []render.Cell
		for i := range amounts {
			amounts[i] /= max(total, math.SmallestNonzeroFloat64)
			cells = append(cells, render.Cell{Color: palette.Series(i), Text: fmt.Sprintf("%.0f%%", 100*amounts[i])})
		}
		bars.Names, bars.Shares, bars.Cells = append(bars.Names, name), append(bars.Shares, amounts), append(bars.Cells, cells)
	}
	// Each pixel counts alike, as it does once S has divided by its degree.
	meanShares := func(from, to float64) []float64 {
		shares := make([]float64, len(terms))
		for pixel, degree := range degrees {
			if degree > 0 && degree >= from && degree <= to {
				for i, term := range terms {
					shares[i] += term.values[pixel] / degree
				}
			}
		}
		return shares
	}
	panel := render.Panel{Title: "Each term's share", Body: bars}
	var weights []float64
	for i, term := range graph.sum.Terms {
		weights = append(weights, term.Weight)
		panel.Legend = append(panel.Legend, render.Entry{Order: i, Text: term.Name, Color: palette.Series(i)})
	}
	add("Weights", weights)
	add("Degrees, all pixels", meanShares(0, math.Inf(1)))
	add("the least tied tenth", meanShares(0, low))
	add("the most tied tenth", meanShares(high, math.Inf(1)))
	return newFigure(configure(options), graph.features.cube.origin, panel)
}

package hsi

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gohsi/hsi/internal/palette"
	"gohsi/hsi/internal/render"
)

// An Axis is a setting that [PlotAccuracy] runs along.
type Axis int

// The axes. A weight is taken as its share of the three.
const (
	ByLabels Axis = iota + 1
	BySpectral
	ByPosition
	ByLocalMean
	BySigma2
	ByAlpha
	ByWindow
)

var axes = map[Axis]struct {
	label string
	value func(Trial) float64
}{
	ByLabels:    {"Labels a class", func(t Trial) float64 { return float64(t.Labels) }},
	BySpectral:  {"Spectral weight β", func(t Trial) float64 { return t.Kernel.paperShares()[0] }},
	ByPosition:  {"Position weight λ", func(t Trial) float64 { return t.Kernel.paperShares()[1] }},
	ByLocalMean: {"Local-mean weight γ", func(t Trial) float64 { return t.Kernel.paperShares()[2] }},
	BySigma2:    {"Bandwidth σ²", func(t Trial) float64 { return t.Sigma2 }},
	ByAlpha:     {"α", func(t Trial) float64 { return t.Alpha }},
	ByWindow:    {"Window", func(t Trial) float64 { return float64(t.Window) }},
}

const accuracyLabel = "Overall accuracy (%)"

// groupBy lists the rows under each name, in order of first appearance.
func groupBy(rows []Trial, name func(Trial) string) (names []string, groups map[string][]Trial) {
	groups = map[string][]Trial{}
	for _, row := range rows {
		groups[name(row)] = append(groups[name(row)], row)
	}
	return distinct(rows, name), groups
}

// PlotAccuracy draws mean OA along one setting or the label count, with a band
// for its 95% confidence interval. Whatever else varies gets a line of its own.
func PlotAccuracy(trials *Trials, by Axis, options ...FigureOption) *Figure {
	const step, mostLines = "plot accuracy", 12
	if err := trials.check(); err != nil {
		return failedFigure(step, err)
	}
	axis, ok := axes[by]
	if !ok {
		return failedFigure(step, fmt.Errorf("%d is not an axis, such as ByLabels or ByPosition", by))
	}
	name := trials.namerWithout(by)
	if by == BySpectral || by == ByPosition || by == ByLocalMean {
		name = trials.weightNamer(by)
	}
	names, groups := groupBy(trials.Rows, name)
	if len(names) > mostLines {
		return failedFigure(step, fmt.Errorf("that is %d lines, but at most %d can be told apart; narrow the trials with Where", len(names), mostLines))
	}
	chart := &render.Chart{XLabel: axis.label, YLabel: accuracyLabel, Sampled: true}
	panel := render.Panel{Body: chart}
	for i, name := range names {
		rows := groups[name]
		slices.SortStableFunc(rows, func(a, b Trial) int { return cmp.Compare(axis.value(a), axis.value(b)) })
		line := render.Line{Color: palette.Series(i), Style: i}
		for j, row := range rows {
			if j > 0 && axis.value(rows[j-1]) == axis.value(row) {
				if err := checkSameMixture(rows[j-1].Kernel, row.Kernel); err != nil {
					return failedFigure(step, err)
				}
			}
			line.X, line.Y = append(line.X, axis.value(row)), append(line.Y, 100*row.OA.Mean)
			line.Low, line.High = append(line.Low, max(100*row.OA.Low, 0)), append(line.High, min(100*row.OA.High, 100))
		}
		chart.Lines = append(chart.Lines, line)
		if name != "" {
			panel.Legend = append(panel.Legend, render.Entry{Order: i, Text: name, Color: line.Color, Mark: render.Marked, Style: i})
		}
	}
	e := trials.experiment
	panel.Title = fmt.Sprintf("Mean and 95%% interval of %d %s", e.runs, e.splitText())
	return newFigure(configure(options), e.origin(), panel)
}

// weightNamer names lines along one weight. If that weight does not fix the
// kernel, the weight after it tells the lines apart.
func (t *Trials) weightNamer(by Axis) func(Trial) string {
	name := t.namerWithout(BySpectral)
	type point struct {
		line string
		at   float64
	}
	if len(distinct(t.Rows, func(row Trial) point { return point{name(row), axes[by].value(row)} })) == len(t.Rows) {
		return name
	}
	other, symbol := 2, "γ"
	if by == ByLocalMean {
		other, symbol = 1, "λ"
	}
	return func(row Trial) string {
		return strings.TrimPrefix(fmt.Sprintf("%s, %s %.3g", name(row), symbol, row.Kernel.paperShares()[other]), ", ")
	}
}

// facets draws a panel for each combination of what varies besides the given
// axes, all on one colour scale.
func (t *Trials) facets(step string, options []FigureOption, shown []Axis, body func([]Trial, func(Trial) render.Cell) (render.Body, error)) *Figure {
	const mostPanels = 12
	if err := t.check(); err != nil {
		return failedFigure(step, err)
	}
	names, groups := groupBy(t.Rows, t.namerWithout(shown...))
	if len(names) > mostPanels {
		return failedFigure(step, fmt.Errorf("that is %d panels, but at most %d fit; narrow the trials with Where", len(names), mostPanels))
	}
	var means []float64
	for _, row := range t.Rows {
		means = append(means, 100*row.OA.Mean)
	}
	scale, s := render.Span(accuracyLabel, means), configure(options)
	cell := func(row Trial) render.Cell {
		return render.Cell{Color: scale.Color(100 * row.OA.Mean), Text: fmt.Sprintf("%.1f", 100*row.OA.Mean)}
	}
	var panels []render.Panel
	for _, name := range names {
		drawn, err := body(groups[name], cell)
		if err != nil {
			return failedFigure(step, err)
		}
		panels = append(panels, render.Panel{Title: cmp.Or(name, fmt.Sprintf("%d labels a class", groups[name][0].Labels)), Body: drawn})
	}
	panels[len(panels)-1].Scale = scale
	return newFigure(s, t.experiment.origin(), panels...)
}

var triangleCorners = [3]string{"Spectral (β = 1)", "Position (λ = 1)", "Local mean (γ = 1)"}

// PlotTriangle draws mean OA over the mixtures of spectral, position and local
// mean that a sweep tried, as with VaryKernel(Triangle(10)...). Whatever else
// varies gets a panel of its own.
func PlotTriangle(trials *Trials, options ...FigureOption) *Figure {
	return trials.facets("plot triangle", options, []Axis{BySpectral}, func(rows []Trial, cell func(Trial) render.Cell) (render.Body, error) {
		triangle, drawn := &render.Triangle{Corners: triangleCorners}, map[[3]float64]Kernel{}
		for _, row := range rows {
			if _, only := row.Kernel.paperWeights(); !only {
				return nil, fmt.Errorf("the kernel %v is not a mixture of spectral, position and local mean", row.Kernel)
			}
			shares := row.Kernel.paperShares()
			if earlier, taken := drawn[shares]; !taken {
				drawn[shares] = row.Kernel
				triangle.Shares, triangle.Cells = append(triangle.Shares, shares), append(triangle.Cells, cell(row))
			} else if err := checkSameMixture(earlier, row.Kernel); err != nil {
				return nil, err
			}
		}
		return triangle, nil
	})
}

// PlotHeatMap draws mean OA for each σ² and α that a sweep tried. Whatever else
// varies gets a panel of its own.
func PlotHeatMap(trials *Trials, options ...FigureOption) *Figure {
	return trials.facets("plot heat map", options, []Axis{BySigma2, ByAlpha}, func(rows []Trial, cell func(Trial) render.Cell) (render.Body, error) {
		sigma2s, alphas := distinct(rows, axes[BySigma2].value), distinct(rows, axes[ByAlpha].value)
		slices.Sort(sigma2s)
		slices.Sort(alphas)
		slices.Reverse(alphas)
		grid := &render.Grid{XLabel: axes[BySigma2].label, YLabel: axes[ByAlpha].label}
		for _, sigma2 := range sigma2s {
			grid.Columns = append(grid.Columns, fmt.Sprint(sigma2))
		}
		for _, alpha := range alphas {
			grid.Rows = append(grid.Rows, fmt.Sprint(alpha))
			grid.Cells = append(grid.Cells, slices.Repeat([]render.Cell{{Color: palette.Class(0)}}, len(sigma2s)))
		}
		for _, row := range rows {
			grid.Cells[slices.Index(alphas, row.Alpha)][slices.Index(sigma2s, row.Sigma2)] = cell(row)
		}
		return grid, nil
	})
}

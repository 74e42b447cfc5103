package render

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"gohsi/hsi/internal/palette"
)

// A Chart is lines on a pair of axes.
type Chart struct {
	XLabel, YLabel string
	Lines          []Line
	// Sampled says that the lines hold a few measurements, each of which gets a marker.
	Sampled bool
}

// A Line joins points in order, and breaks where Y is NaN.
type Line struct {
	X, Y      []float64
	Low, High []float64 // a band around Y, or nil
	Color     color.RGBA
	Style     int // picks the marker, so that colour is not all that tells lines apart
}

func (*Chart) size(side vg.Length) vg.Point {
	return vg.Point{X: snap(1.25 * side), Y: snap(0.8 * side)}
}

func (ch *Chart) draw(c draw.Canvas, _ vg.Length) {
	p := plot.New()
	p.BackgroundColor = nil
	p.X.Label.Text, p.Y.Label.Text = ch.XLabel, ch.YLabel
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Label.TextStyle.Handler = labelStyle.Font, plain
		axis.Tick.Label.Font, axis.Tick.Label.Handler, axis.Tick.Label.Color = tickStyle.Font, plain, grey
		axis.LineStyle, axis.Tick.LineStyle, axis.Tick.Length = hairline, hairline, 3
		axis.Label.Padding, axis.Tick.Marker = 3, plot.TickerFunc(evenTicks)
	}
	p.Y.Tick.Label.XAlign = draw.XRight
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal = nil, draw.LineStyle{Color: palette.Hex(0xe4e4e4), Width: pixel}
	p.Add(grid, lines{ch})
	if xs := ch.distinctX(); ch.Sampled && len(xs) <= 11 {
		p.X.Tick.Marker = plot.ConstantTicks(labelled(xs))
		if xs[0] > 0 && xs[len(xs)-1] >= 20*xs[0] {
			p.X.Scale = plot.LogScale{}
		}
	}
	p.Draw(c)
}

func (ch *Chart) distinctX() []float64 {
	var xs []float64
	for _, line := range ch.Lines {
		xs = append(xs, line.X...)
	}
	slices.Sort(xs)
	return slices.Compact(xs)
}

func evenTicks(low, high float64) []plot.Tick {
	return labelled((&Scale{Low: low, High: high}).ticks())
}

func labelled(values []float64) []plot.Tick {
	ticks := make([]plot.Tick, len(values))
	for i, value := range values {
		ticks[i] = plot.Tick{Value: value, Label: number(value)}
	}
	return ticks
}

// lines is a chart as a gonum plotter. Gonum's own refuse NaN, and have no bands.
type lines struct{ *Chart }

func (l lines) DataRange() (xmin, xmax, ymin, ymax float64) {
	var ys []float64
	for _, line := range l.Lines {
		ys = slices.Concat(ys, line.Y, line.Low, line.High)
	}
	x, y := Span("", l.distinctX()), Span("", ys)
	pad := 0.04 * (y.High - y.Low)
	return x.Low, x.High, y.Low - pad, y.High + pad
}

func (l lines) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	points := func(xs, ys []float64) (runs [][]vg.Point) {
		for i, y := range ys {
			if math.IsNaN(y) {
				continue
			}
			if i == 0 || math.IsNaN(ys[i-1]) {
				runs = append(runs, nil)
			}
			runs[len(runs)-1] = append(runs[len(runs)-1], vg.Point{X: toX(xs[i]), Y: toY(y)})
		}
		return runs
	}
	for _, line := range l.Lines {
		upper := points(line.X, line.High)
		for i, lower := range points(line.X, line.Low) {
			slices.Reverse(lower)
			c.FillPolygon(color.NRGBA{R: line.Color.R, G: line.Color.G, B: line.Color.B, A: 45}, append(lower, upper[i]...))
		}
	}
	for _, line := range l.Lines {
		for _, run := range points(line.X, line.Y) {
			c.StrokeLines(draw.LineStyle{Color: line.Color, Width: 1.3}, run)
			for _, at := range run {
				if l.Sampled || len(run) == 1 {
					marker(c, at, line.Color, line.Style)
				}
			}
		}
	}
}

func marker(c draw.Canvas, at vg.Point, colour color.RGBA, style int) {
	shapes := [...]draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{}}
	c.DrawGlyphNoClip(draw.GlyphStyle{Color: colour, Radius: 2.6, Shape: shapes[style%len(shapes)]}, at)
}

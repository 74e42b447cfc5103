// Package render lays figures out and draws them with gonum/plot. It knows
// pictures and numbers, and nothing of cubes or classes.
package render

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Sheet is a whole figure: panels in rows, with one legend for all of them.
type Sheet struct {
	Panels []Panel
	Note   string // a line under the panels
}

// A Panel is one picture or chart.
type Panel struct {
	Title  string
	Body   Body
	Legend []Entry
	Scale  *Scale // drawn as a colour bar
}

// A Body is what a panel shows.
type Body interface {
	// size is the room it needs, if its longer side should be near side.
	size(side vg.Length) vg.Point
	// draw fills a canvas of that size.
	draw(c draw.Canvas, side vg.Length)
}

// An Entry is a line of a legend. Entries are listed in rising Order.
type Entry struct {
	Order int
	Text  string
	Color color.RGBA
	Mark  Mark
	Style int // of the Line that a Marked entry stands for
}

// A Mark is the shape of a legend's sample.
type Mark int

const (
	Square Mark = iota
	Dot
	Stroke
	Marked // a stroke with a marker
)

const (
	margin      = vg.Length(6)
	gap         = vg.Length(12)
	titleHeight = vg.Length(18)
	noteHeight  = vg.Length(15)
	entryHeight = vg.Length(13.5)
	sampleWidth = vg.Length(15)
)

// layout is where a sheet's parts go.
type layout struct {
	side       vg.Length // what each body is asked for
	columns    int
	widths     []vg.Length // of each column of panels
	rowHeight  vg.Length
	top        vg.Length // the room for titles
	legend     []Entry
	legendRows int
	entryWidth vg.Length
	size       vg.Point
}

func (s *Sheet) layout() layout {
	l := layout{columns: len(s.Panels), legend: s.legend()}
	if l.columns > 4 {
		l.columns = 3
		if len(s.Panels) > 6 && len(s.Panels) != 9 {
			l.columns = 4
		}
	}
	l.side = [...]vg.Length{1: 290, 2: 230, 3: 185, 4: 145}[l.columns]
	l.widths = make([]vg.Length, l.columns)
	for i, p := range s.Panels {
		size := p.Body.size(l.side)
		if p.Scale != nil {
			size.X += p.Scale.width()
		}
		if p.Title != "" {
			l.top = titleHeight
		}
		l.widths[i%l.columns] = max(l.widths[i%l.columns], size.X, titleStyle.Width(p.Title))
		l.rowHeight = max(l.rowHeight, size.Y)
	}
	rows := vg.Length((len(s.Panels) + l.columns - 1) / l.columns)
	l.size.Y = rows*(l.top+l.rowHeight+gap) - gap
	for _, width := range l.widths {
		l.size.X += width + gap
	}
	if len(l.legend) > 0 {
		fit := max(int((l.size.Y-l.top)/entryHeight), 18)
		columns := (len(l.legend) + fit - 1) / fit
		l.legendRows = (len(l.legend) + columns - 1) / columns
		for _, entry := range l.legend {
			l.entryWidth = max(l.entryWidth, sampleWidth+labelStyle.Width(entry.Text)+gap)
		}
		l.size.X += vg.Length(columns) * l.entryWidth
		l.size.Y = max(l.size.Y, l.top+vg.Length(l.legendRows)*entryHeight)
	}
	l.size.X -= gap
	if s.Note != "" {
		l.size.X, l.size.Y = max(l.size.X, noteStyle.Width(s.Note)), l.size.Y+noteHeight
	}
	l.size = vg.Point{X: snap(l.size.X + 2*margin), Y: snap(l.size.Y + 2*margin)}
	return l
}

func (s *Sheet) draw(c draw.Canvas, l layout) {
	fillRect(c, c.Rectangle, color.White)
	x, top := margin, l.size.Y-margin
	for i, p := range s.Panels {
		if i > 0 && i%l.columns == 0 {
			x, top = margin, top-l.top-l.rowHeight-gap
		}
		size := p.Body.size(l.side)
		body := c
		body.Min = vg.Point{X: x, Y: top - l.top - size.Y}
		body.Max = body.Min.Add(size)
		p.Body.draw(body, l.side)
		if p.Scale != nil {
			p.Scale.draw(c, body.Max.X, body.Min.Y+tickRoom, body.Max.Y)
		}
		half := titleStyle.Width(p.Title) / 2
		c.FillText(titleStyle, vg.Point{X: x + max(half, min((size.X+tickRoom)/2, l.widths[i%l.columns]-half)), Y: top}, p.Title)
		x += l.widths[i%l.columns] + gap
	}
	x = margin
	for _, width := range l.widths {
		x += width + gap
	}
	for i, entry := range l.legend {
		entry.draw(c, vg.Point{
			X: x + vg.Length(i/l.legendRows)*l.entryWidth,
			Y: l.size.Y - margin - l.top - (vg.Length(i%l.legendRows)+0.4)*entryHeight,
		})
	}
	c.FillText(noteStyle, vg.Point{X: margin, Y: margin}, s.Note)
}

// draw puts the entry to the right of at, centred on it vertically.
func (e Entry) draw(c draw.Canvas, at vg.Point) {
	const side = vg.Length(9)
	switch e.Mark {
	case Square:
		square := vg.Rectangle{Min: vg.Point{X: snap(at.X), Y: snap(at.Y - side/2)}}
		square.Max = square.Min.Add(vg.Point{X: side, Y: side})
		fillRect(c, square, e.Color)
		frame(c, square)
	case Dot:
		dot(c, vg.Point{X: at.X + side/2, Y: at.Y}, e.Color)
	case Stroke:
		c.StrokeLine2(draw.LineStyle{Color: e.Color, Width: 2}, at.X, at.Y, at.X+side+2, at.Y)
	case Marked:
		c.StrokeLine2(draw.LineStyle{Color: e.Color, Width: 1.3}, at.X, at.Y, at.X+side+2, at.Y)
		marker(c, vg.Point{X: at.X + side/2 + 1, Y: at.Y}, e.Color, e.Style)
	}
	writeAt(c, labelStyle, vg.Point{X: at.X + sampleWidth, Y: at.Y}, draw.XLeft, e.Text)
}

// snap rounds a length to whole pixels of a PNG, so that edges are sharp.
func snap(length vg.Length) vg.Length { return vg.Length(math.Round(float64(length/pixel))) * pixel }

package render

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Cell is a coloured patch, with text that is shown if it fits.
type Cell struct {
	Color color.RGBA
	Text  string
}

func (cell Cell) write(c draw.Canvas, centre vg.Point, width, height vg.Length) {
	style := tickStyle
	style.Color = color.White
	if 299*int(cell.Color.R)+587*int(cell.Color.G)+114*int(cell.Color.B) > 130_000 {
		style.Color = ink
	}
	for ; style.Font.Size >= 5; style.Font.Size -= 0.5 {
		if style.Width(cell.Text) < width-2 && style.Font.Size < height {
			writeAt(c, style, centre, draw.XCenter, cell.Text)
			return
		}
	}
}

// A Grid is a matrix of cells with named rows and columns, the first row on top.
type Grid struct {
	XLabel, YLabel string
	Columns, Rows  []string
	Cells          [][]Cell
}

const axisRoom = vg.Length(15)

func widest(style text.Style, names []string) vg.Length {
	width := vg.Length(0)
	for _, name := range names {
		width = max(width, style.Width(shorten(name, 32)))
	}
	return width
}

func (g *Grid) cell(side vg.Length) vg.Point {
	return vg.Point{
		X: snap(max(min(1.1*side/vg.Length(len(g.Columns)), 44), widest(tickStyle, g.Columns)+3)),
		Y: snap(max(min(side/vg.Length(len(g.Rows)), 30), 9)),
	}
}

func (g *Grid) corner() vg.Point {
	return vg.Point{X: snap(axisRoom + widest(tickStyle, g.Rows) + 4), Y: snap(axisRoom + tickRoom)}
}

func (g *Grid) size(side vg.Length) vg.Point {
	cell := g.cell(side)
	return g.corner().Add(vg.Point{X: cell.X * vg.Length(len(g.Columns)), Y: cell.Y * vg.Length(len(g.Rows))})
}

func (g *Grid) draw(c draw.Canvas, side vg.Length) {
	size, corner := g.cell(side), c.Min.Add(g.corner())
	corner = vg.Point{X: snap(corner.X), Y: snap(corner.Y)}
	for i, row := range g.Cells {
		y := corner.Y + size.Y*vg.Length(len(g.Rows)-1-i)
		writeAt(c, tickStyle, vg.Point{X: corner.X - 4, Y: y + size.Y/2}, draw.XRight, shorten(g.Rows[i], 32))
		for j, cell := range row {
			low := vg.Point{X: corner.X + size.X*vg.Length(j), Y: y}
			fillRect(c, vg.Rectangle{Min: low, Max: low.Add(size).Sub(vg.Point{X: pixel, Y: pixel})}, cell.Color)
			cell.write(c, low.Add(size.Scale(0.5)), size.X, size.Y)
		}
	}
	for j, name := range g.Columns {
		c.FillText(tickStyle, vg.Point{X: corner.X + size.X*(vg.Length(j)+0.5), Y: corner.Y - 3}, name)
	}
	c.FillText(labelStyle, vg.Point{X: (corner.X + c.Max.X) / 2, Y: c.Min.Y}, g.XLabel)
	writeUp(c, labelStyle, vg.Point{X: c.Min.X + 5, Y: (corner.Y + c.Max.Y) / 2}, g.YLabel)
}

// A Triangle shows a value for each of some mixtures of three things.
type Triangle struct {
	Corners [3]string // left, top and right
	Shares  [][3]float64
	Cells   []Cell
}

const sin60 = 0.8660254037844386

// Place is where a mixture lies in a triangle of side 1, from its lower left corner.
func Place(shares [3]float64) (x, y float64) { return shares[1]/2 + shares[2], shares[1] * sin60 }

// Hexagon returns the corners, relative to its centre, of the patch around a
// mixture whose neighbours are spacing away.
func Hexagon(spacing float64) (corners [6][2]float64) {
	for i := range corners {
		sin, cos := math.Sincos(math.Pi/6 + float64(i)*math.Pi/3)
		corners[i] = [2]float64{cos * 0.96 * spacing / 2 / sin60, sin * 0.96 * spacing / 2 / sin60}
	}
	return corners
}

// spacing is the distance between the two closest mixtures.
func (t *Triangle) spacing() float64 {
	least := 0.25
	for i, a := range t.Shares {
		for _, b := range t.Shares[:i] {
			ax, ay := Place(a)
			bx, by := Place(b)
			least = min(least, math.Hypot(ax-bx, ay-by))
		}
	}
	return max(least, 0.02)
}

func (*Triangle) size(side vg.Length) vg.Point {
	return vg.Point{X: snap(1.1 * side), Y: snap(side + 2*axisRoom)}
}

func (t *Triangle) draw(c draw.Canvas, side vg.Length) {
	spacing := t.spacing()
	edge := min(1.1*side/vg.Length(1+spacing), side/vg.Length(sin60+spacing/sin60))
	corner := c.Center().Sub(vg.Point{X: edge / 2, Y: edge * sin60 / 2})
	at := func(x, y float64) vg.Point { return corner.Add(vg.Point{X: vg.Length(x), Y: vg.Length(y)}.Scale(edge)) }
	if len(t.Shares) < int((1/spacing+1)*(1/spacing+2)/2+0.5) { // the patches alone would not show the shape
		c.StrokeLines(hairline, []vg.Point{at(0, 0), at(0.5, sin60), at(1, 0), at(0, 0)})
	}
	for i, shares := range t.Shares {
		x, y := Place(shares)
		var patch []vg.Point
		for _, offset := range Hexagon(spacing) {
			patch = append(patch, at(x+offset[0], y+offset[1]))
		}
		c.FillPolygon(t.Cells[i].Color, patch)
		t.Cells[i].write(c, at(x, y), edge*vg.Length(spacing), edge*vg.Length(spacing))
	}
	reach := spacing / 2 / sin60
	below, above := vg.Point{Y: -7}, vg.Point{Y: 7}
	writeAt(c, labelStyle, at(-spacing/2, -reach).Add(below), draw.XLeft, t.Corners[0])
	writeAt(c, labelStyle, at(0.5, sin60+reach).Add(above), draw.XCenter, t.Corners[1])
	writeAt(c, labelStyle, at(1+spacing/2, -reach).Add(below), draw.XRight, t.Corners[2])
}

// Bars are named horizontal bars, each cut into shares that add up to 1.
type Bars struct {
	Names  []string
	Shares [][]float64
	Cells  [][]Cell
}

const barPitch = vg.Length(27)

func (b *Bars) size(side vg.Length) vg.Point {
	return vg.Point{X: snap(widest(labelStyle, b.Names) + 6 + side), Y: barPitch * vg.Length(len(b.Names))}
}

func (b *Bars) draw(c draw.Canvas, side vg.Length) {
	for i, name := range b.Names {
		x, y := c.Max.X-side, c.Max.Y-barPitch*(vg.Length(i)+0.5)
		writeAt(c, labelStyle, vg.Point{X: x - 6, Y: y}, draw.XRight, name)
		for j, share := range b.Shares[i] {
			width := side * vg.Length(share)
			fillRect(c, vg.Rectangle{Min: vg.Point{X: x, Y: y - 10}, Max: vg.Point{X: x + width, Y: y + 10}}, b.Cells[i][j].Color)
			b.Cells[i][j].write(c, vg.Point{X: x + width/2, Y: y}, width, 20)
			x += width
		}
	}
}

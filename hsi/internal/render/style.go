package render

import (
	"image/color"
	"strconv"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"gohsi/hsi/internal/palette"
	"gohsi/hsi/internal/table"
)

// dpi is twice a browser's, so that a PNG is sharp on dense screens.
const (
	dpi   = 192
	pixel = vg.Inch / dpi
)

var (
	ink  = palette.Hex(0x222222)
	grey = palette.Hex(0x666666)

	// Our own handler, so that a user's change to gonum/plot's defaults does not reach these figures.
	plain = text.Plain{Fonts: font.NewCache(liberation.Collection())}

	titleStyle = style(10.5, ink, draw.XCenter, draw.YTop)
	labelStyle = style(9, ink, draw.XCenter, draw.YBottom)
	tickStyle  = style(7.5, grey, draw.XCenter, draw.YTop)
	noteStyle  = style(8, grey, draw.XLeft, draw.YBottom)
	hairline   = draw.LineStyle{Color: grey, Width: pixel}
)

func style(size vg.Length, colour color.Color, x text.XAlignment, y text.YAlignment) text.Style {
	face := font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
	return text.Style{Color: colour, Font: face, XAlign: x, YAlign: y, Handler: plain}
}

// writeAt writes one line whose digits are centred vertically on at.
func writeAt(c draw.Canvas, s text.Style, at vg.Point, align text.XAlignment, line string) {
	s.XAlign, s.YAlign = align, draw.YBottom
	const digitHeight = 0.69 // of the font's size
	// gonum puts the baseline at the font's size less its ascent.
	at.Y -= digitHeight/2*s.Font.Size + s.Font.Size - s.FontExtents().Ascent
	c.FillText(s, at, line)
}

// writeUp writes a line reading upwards, centred on at.
func writeUp(c draw.Canvas, s text.Style, at vg.Point, line string) {
	const quarterTurn = 1.5707963267948966
	s.XAlign, s.YAlign, s.Rotation = draw.XCenter, draw.YCenter, quarterTurn
	c.FillText(s, at, line)
}

func fillRect(c draw.Canvas, r vg.Rectangle, colour color.Color) {
	c.SetColor(colour)
	c.Fill(r.Path())
}

// frame draws a line just outside r.
func frame(c draw.Canvas, r vg.Rectangle) {
	half := vg.Point{X: pixel / 2, Y: pixel / 2}
	c.SetLineStyle(hairline)
	c.Stroke(vg.Rectangle{Min: r.Min.Sub(half), Max: r.Max.Add(half)}.Path())
}

// dot draws a ringed point that shows on any background.
func dot(c draw.Canvas, at vg.Point, colour color.RGBA) {
	for i, ring := range []color.Color{ink, color.White, colour} {
		draw.CircleGlyph{}.DrawGlyph(coloured(c, ring), draw.GlyphStyle{Radius: [...]vg.Length{2.6, 2.1, 1.5}[i]}, at)
	}
}

func coloured(c draw.Canvas, colour color.Color) *draw.Canvas {
	c.SetColor(colour)
	return &c
}

// shorten makes text one line of at most limit characters.
func shorten(text string, limit int) string {
	runes := []rune(table.OneLine(text))
	if len(runes) > limit {
		runes = append(runes[:limit-1], '…')
	}
	return string(runes)
}

func number(value float64) string { return strconv.FormatFloat(value, 'g', 6, 64) }

package render

import (
	"fmt"
	"io"
	"strings"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Encode draws the sheet in the format that a file extension names.
func (s *Sheet) Encode(w io.Writer, extension string) error {
	l := s.layout()
	var canvas vg.Canvas
	var file io.WriterTo
	switch extension {
	case ".png":
		png := vgimg.NewWith(vgimg.UseWH(l.size.X, l.size.Y), vgimg.UseDPI(dpi))
		canvas, file = png, vgimg.PngCanvas{Canvas: png}
	case ".svg":
		svg := vgsvg.New(l.size.X, l.size.Y)
		canvas, file = svg, portableSVG{svg}
	case ".pdf":
		pdf := vgpdf.New(l.size.X, l.size.Y)
		canvas, file = outlinedText{pdf}, pdf
	default:
		return fmt.Errorf("a figure is saved as .png, .svg or .pdf, not %q", extension)
	}
	s.draw(draw.NewCanvas(canvas, l.size.X, l.size.Y), l)
	_, err := file.WriteTo(w)
	return err
}

// portableSVG mends what vgsvg writes: it calls its PNGs JPEGs, which strict
// viewers refuse, and names a font that only Linux has. Arial has the same widths.
type portableSVG struct{ *vgsvg.Canvas }

func (c portableSVG) WriteTo(w io.Writer) (int64, error) {
	var text strings.Builder
	if _, err := c.Canvas.WriteTo(&text); err != nil {
		return 0, err
	}
	n, err := strings.NewReplacer(
		`xlink:href="data:image/jpg;`, `style="image-rendering:pixelated" xlink:href="data:image/png;`,
		`style="font-family:Liberation Sans;`, `style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
	).WriteString(w, text.String())
	return int64(n), err
}

// outlinedText draws text as shapes, since vgpdf garbles whatever Windows-1252
// lacks, Greek letters included.
type outlinedText struct{ vg.Canvas }

func (c outlinedText) FillString(face font.Face, at vg.Point, text string) {
	em := fixed.I(int(face.Face.UnitsPerEm()))
	unit := face.Font.Size / vg.Length(em)
	point := func(p fixed.Point26_6) vg.Point {
		return vg.Point{X: at.X + vg.Length(p.X)*unit, Y: at.Y - vg.Length(p.Y)*unit}
	}
	var buffer sfnt.Buffer
	var path vg.Path
	var previous sfnt.GlyphIndex
	for _, r := range text {
		// A character that the font lacks is drawn as glyph 0, a box, and an unkerned pair moves by 0.
		glyph, _ := face.Face.GlyphIndex(&buffer, r)
		kern, _ := face.Face.Kern(&buffer, previous, glyph, em, 0)
		advance, _ := face.Face.GlyphAdvance(&buffer, glyph, em, 0)
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, em, nil)
		at.X += vg.Length(kern) * unit
		var last vg.Point
		for _, segment := range segments {
			a, b := point(segment.Args[0]), point(segment.Args[1])
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(a)
				last = a
			case sfnt.SegmentOpLineTo:
				path.Line(a)
				last = a
			default: // TrueType's curves are quadratic, and PDF's cubic
				path.CubeTo(last.Add(a.Sub(last).Scale(2.0/3)), b.Add(a.Sub(b).Scale(2.0/3)), b)
				last = b
			}
		}
		at.X, previous = at.X+vg.Length(advance)*unit, glyph
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}

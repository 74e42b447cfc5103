package render

import (
	"image"
	"image/color"
	"math"

	xdraw "golang.org/x/image/draw"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// A Picture is an image with square, sharp pixels, and rows and columns
// numbered along its edges.
type Picture struct {
	Image *image.RGBA
	Dots  []Point
}

// A Point marks one pixel of a picture.
type Point struct {
	Row, Col int
	Color    color.RGBA
}

// NewPicture paints a picture, whose pixels count in row order.
func NewPicture(rows, cols int, colour func(pixel int) color.RGBA) *Picture {
	img := image.NewRGBA(image.Rect(0, 0, cols, rows))
	for i := range rows * cols {
		img.SetRGBA(i%cols, i/cols, colour(i))
	}
	return &Picture{Image: img}
}

// tickRoom is the room for numbers under a picture.
const tickRoom = vg.Length(12)

// extent is the size of the image alone. Each of its pixels takes a whole
// number of the PNG's, unless it is too large for one each.
func (p *Picture) extent(side vg.Length) vg.Point {
	cols, rows := float64(p.Image.Rect.Dx()), float64(p.Image.Rect.Dy())
	// A long strip may be longer than a square.
	zoom := float64(side/pixel) / max(math.Sqrt(rows*cols), max(rows, cols)/1.5)
	if zoom >= 0.6 {
		zoom = math.Round(zoom)
	}
	return vg.Point{X: max(snap(vg.Length(cols*zoom)*pixel), pixel), Y: max(snap(vg.Length(rows*zoom)*pixel), pixel)}
}

func (p *Picture) leftRoom() vg.Length {
	return tickStyle.Width(number(float64(p.Image.Rect.Dy()))) + 4
}

func (p *Picture) size(side vg.Length) vg.Point {
	return p.extent(side).Add(vg.Point{X: p.leftRoom(), Y: tickRoom})
}

func (p *Picture) draw(c draw.Canvas, side vg.Length) {
	extent := p.extent(side)
	area := vg.Rectangle{Min: vg.Point{X: snap(c.Min.X + p.leftRoom()), Y: snap(c.Min.Y + tickRoom)}}
	area.Max = area.Min.Add(extent)
	drawSharp(c, area, p.Image)
	frame(c, area)

	cols, rows := p.Image.Rect.Dx(), p.Image.Rect.Dy()
	centre := func(row, col int) vg.Point {
		return vg.Point{
			X: area.Min.X + extent.X*(vg.Length(col)+0.5)/vg.Length(cols),
			Y: area.Max.Y - extent.Y*(vg.Length(row)+0.5)/vg.Length(rows),
		}
	}
	step := max(1, int(niceStep(36*float64(max(rows, cols))/float64(max(extent.X, extent.Y)))))
	for col := 0; col < cols; col += step {
		x := centre(0, col).X
		c.StrokeLine2(hairline, x, area.Min.Y, x, area.Min.Y-2.5)
		c.FillText(tickStyle, vg.Point{X: x, Y: area.Min.Y - 3}, number(float64(col)))
	}
	for row := 0; row < rows; row += step {
		y := centre(row, 0).Y
		c.StrokeLine2(hairline, area.Min.X, y, area.Min.X-2.5, y)
		writeAt(c, tickStyle, vg.Point{X: area.Min.X - 4, Y: y}, draw.XRight, number(float64(row)))
	}
	for _, point := range p.Dots {
		dot(c, centre(point.Row, point.Col), point.Color)
	}
}

// niceStep is the least of 1, 2 and 5 times a power of ten that is at least least.
func niceStep(least float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= least {
			return factor * power
		}
	}
	return 10 * power
}

// drawSharp enlarges the image itself, since canvases and viewers would blur it.
func drawSharp(c draw.Canvas, area vg.Rectangle, img *image.RGBA) {
	size := img.Rect.Size()
	if _, isPNG := c.Canvas.(*vgimg.Canvas); isPNG {
		size = image.Pt(int(math.Round(float64(area.Size().X/pixel))), int(math.Round(float64(area.Size().Y/pixel))))
	} else {
		const printPixels = 2000
		size = size.Mul(max(1, printPixels/max(size.X, size.Y)))
	}
	large := image.NewRGBA(image.Rectangle{Max: size})
	xdraw.NearestNeighbor.Scale(large, large.Rect, img, img.Rect, xdraw.Src, nil)
	c.DrawImage(area, large)
}

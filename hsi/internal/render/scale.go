package render

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"gohsi/hsi/internal/palette"
)

// A Scale turns numbers into colours, and draws as a colour bar.
type Scale struct {
	Low, High float64
	Label     string
}

// Span returns the scale that covers the values that are not NaN.
func Span(label string, values []float64) *Scale {
	s := &Scale{Low: math.Inf(1), High: math.Inf(-1), Label: label}
	for _, value := range values {
		if !math.IsNaN(value) && !math.IsInf(value, 0) {
			s.Low, s.High = min(s.Low, value), max(s.High, value)
		}
	}
	if s.Low > s.High {
		s.Low, s.High = 0, 1
	}
	if pad := max(math.Abs(s.Low)*1e-4, 1e-300); s.High-s.Low < pad {
		s.Low, s.High = s.Low-pad, s.High+pad
	}
	return s
}

// Color is the colour of a value; beyond an end, that end's.
func (s *Scale) Color(value float64) color.RGBA { return palette.Ramp(s.share(value)) }

func (s *Scale) share(value float64) float64 { return (value - s.Low) / (s.High - s.Low) }

const (
	barGap   = vg.Length(7)
	barWidth = vg.Length(9)
)

func (s *Scale) ticks() []float64 {
	step := niceStep((s.High - s.Low) / 7)
	var ticks []float64
	for i := math.Ceil(s.Low/step - 1e-9); i <= s.High/step+1e-9; i++ {
		ticks = append(ticks, i*step+0) // +0 turns −0 into 0
	}
	return ticks
}

func (s *Scale) width() vg.Length {
	widest := vg.Length(0)
	for _, tick := range s.ticks() {
		widest = max(widest, tickStyle.Width(number(tick)))
	}
	return barGap + barWidth + 4 + widest + 14
}

func (s *Scale) draw(c draw.Canvas, left, bottom, top vg.Length) {
	const steps = 256
	ramp := image.NewRGBA(image.Rect(0, 0, 1, steps))
	for i := range steps {
		ramp.SetRGBA(0, i, palette.Ramp(1-float64(i)/(steps-1)))
	}
	bottom = min(bottom, top-60)
	bar := vg.Rectangle{Min: vg.Point{X: snap(left + barGap), Y: snap(bottom)}, Max: vg.Point{X: snap(left + barGap + barWidth), Y: snap(top)}}
	drawSharp(c, bar, ramp)
	frame(c, bar)
	for _, tick := range s.ticks() {
		y := bottom + (top-bottom)*vg.Length(s.share(tick))
		c.StrokeLine2(hairline, bar.Max.X, y, bar.Max.X+2.5, y)
		writeAt(c, tickStyle, vg.Point{X: bar.Max.X + 4, Y: y}, draw.XLeft, number(tick))
	}
	writeUp(c, labelStyle, vg.Point{X: left + s.width() - 5, Y: (bottom + top) / 2}, s.Label)
}

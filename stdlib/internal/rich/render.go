// Package rich turns values into MIME bundles: one content in several forms,
// of which a front end shows the best that it can.
package rich

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"reflect"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// The MIME types of a bundle's forms.
const (
	Text     = "text/plain"
	HTML     = "text/html"
	Markdown = "text/markdown"
	LaTeX    = "text/latex"
	SVG      = "image/svg+xml"
	PNG      = "image/png"
)

// Figures are drawn at twice a browser's resolution, to be sharp on dense screens.
const (
	figureDensity = 2
	figureDPI     = 96 * figureDensity
)

// A Bundle is one content by MIME type: a []byte for PNG, and a string for the rest. It always has Text.
type Bundle struct {
	Data     map[string]any `json:"data"`
	Metadata map[string]any `json:"metadata"`
}

// Source returns a bundle whose plain form is the source of its rich one.
func Source(mimeType, source string) Bundle {
	b := Bundle{map[string]any{Text: source}, map[string]any{}}
	b.Data[mimeType] = source
	return b
}

// Formula returns a bundle of LaTeX, put in display mode unless it has delimiters of its own.
func Formula(formula string) Bundle {
	b := Source(LaTeX, formula)
	start := strings.TrimSpace(formula)
	delimited := strings.HasPrefix(start, `\begin`) || strings.HasPrefix(start, `\[`) || strings.HasPrefix(start, `\(`)
	if !delimited && !strings.Contains(strings.ReplaceAll(formula, `\$`, ""), "$") {
		b.Data[LaTeX] = "$$" + formula + "$$"
	}
	return b
}

// Drawing returns a bundle of SVG.
func Drawing(source string) Bundle {
	b := Source(Text, "SVG drawing")
	b.Data[SVG] = source
	return b
}

// Picture returns a bundle of an encoded PNG, shown at its own size.
func Picture(encoded []byte) (Bundle, error) {
	b := Source(Text, "")
	size, err := b.addPNG(encoded, 1)
	b.Data[Text] = fmt.Sprintf("image, %d × %d pixels", size.Width, size.Height)
	return b, err
}

func (b Bundle) addPNG(encoded []byte, density int) (image.Config, error) {
	size, err := png.DecodeConfig(bytes.NewReader(encoded))
	if err != nil {
		return size, fmt.Errorf("display: %w", err)
	}
	b.Data[PNG] = bytes.Clone(encoded)
	// With no height given, a narrow window keeps the picture's shape.
	b.Metadata[PNG] = map[string]any{"width": max(1, size.Width/density)}
	return size, nil
}

// Render returns the forms of a value.
func Render(value any) (Bundle, error) {
	if v := reflect.ValueOf(value); v.Kind() == reflect.Pointer && v.IsNil() {
		return Source(Text, "<nil>"), nil
	}
	switch v := value.(type) {
	case hasHTML, hasPNG:
		return renderOwn(value)
	case *plot.Plot:
		return renderPlot(v)
	case mat.Matrix:
		return matrixGrid(v).bundle(), nil
	case *image.Uniform, image.Rectangle: // images in name only
	case image.Image:
		return renderImage(v)
	}
	return Source(Text, Plain(value)), nil
}

type (
	hasHTML interface{ HTML() string }
	hasPNG  interface{ PNG() ([]byte, error) }
)

func renderOwn(value any) (Bundle, error) {
	b := Source(Text, Plain(value))
	if v, ok := value.(hasHTML); ok {
		if markup := v.HTML(); markup != "" {
			b.Data[HTML] = markup
		}
	}
	v, ok := value.(hasPNG)
	if !ok {
		return b, nil
	}
	encoded, err := v.PNG()
	if err == nil {
		_, err = b.addPNG(encoded, figureDensity)
	}
	return b, err
}

func renderPlot(p *plot.Plot) (Bundle, error) {
	canvas := vgimg.NewWith(vgimg.UseWH(6*vg.Inch, 4*vg.Inch), vgimg.UseDPI(figureDPI))
	const margin = 2 * vg.Millimeter
	p.Draw(draw.Crop(draw.New(canvas), margin, -margin, margin, -margin))
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, canvas.Image()); err != nil {
		return Bundle{}, fmt.Errorf("display a plot: %w", err)
	}
	b := Source(Text, strings.TrimSuffix("plot: "+p.Title.Text, ": "))
	_, err := b.addPNG(encoded.Bytes(), figureDensity)
	return b, err
}

func renderImage(picture image.Image) (Bundle, error) {
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, picture); err != nil {
		return Bundle{}, fmt.Errorf("display an image: %w", err)
	}
	return Picture(encoded.Bytes())
}

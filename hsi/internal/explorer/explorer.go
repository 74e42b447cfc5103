// Package explorer writes the HTML in which a reader moves three weights and
// sees the map change. Every map is in the page: it needs no kernel, and
// fetches nothing.
package explorer

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"image"
	"image/color"
	"image/png"
	"math"
	"strings"

	"gohsi/hsi/internal/render"
	"gohsi/hsi/internal/table"
)

// A Page is a map for each mixture on a triangular grid of weights.
type Page struct {
	Title, Note string
	Steps       int // the weights are multiples of 1/Steps
	Start       [3]int
	Mixtures    []Mixture
	Truth       image.Image
	Legend      []render.Entry
}

// A Mixture is the outcome of one choice of spectral, position and local-mean weights.
type Mixture struct {
	Weights       [3]int // in steps
	OA, AA, Kappa float64
	Map           image.Image
}

var (
	//go:embed explorer.html
	layout string
	// The script is a handler on the outer element, and not a script element,
	// because notebooks differ in whether and when they run those.
	//go:embed explorer.js
	script string

	pageTemplate = template.Must(template.New("explorer").Funcs(template.FuncMap{
		"text": func(text string) template.HTML { return template.HTML(table.EscapeHTML(text)) },
		"css":  func(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) },
	}).Parse(layout))
)

type patch struct {
	Key, Points, Caption string
	Fill                 color.RGBA
	Map                  template.URL
	Chosen               bool
}

type slider struct {
	Name, Shown string
	Value       int
}

// HTML is the page, to put inside another.
func (p *Page) HTML() (string, error) {
	accuracies := make([]float64, len(p.Mixtures))
	for i, m := range p.Mixtures {
		accuracies[i] = 100 * m.OA
	}
	scale, size := render.Span("", accuracies), p.Truth.Bounds().Size()
	view := struct {
		*Page
		Script       template.JS
		Patches      []patch
		Chosen       patch
		Sliders      []slider
		TruthMap     template.URL
		Width        int
		Scale        *render.Scale
		Lowest, Best color.RGBA
	}{Page: p, Script: template.JS(script), Scale: scale, Lowest: scale.Color(scale.Low), Best: scale.Color(scale.High)}
	view.Width = max(1, int(math.Round(float64(size.X)*264/float64(max(size.X, size.Y)))))

	var err error
	if view.TruthMap, err = dataURL(p.Truth); err != nil {
		return "", err
	}
	for _, m := range p.Mixtures {
		drawn := patch{
			Key: fmt.Sprintf("%d,%d,%d", m.Weights[0], m.Weights[1], m.Weights[2]), Points: p.hexagon(m.Weights), Fill: scale.Color(100 * m.OA),
			Caption: fmt.Sprintf("OA %.1f%%, AA %.1f%%, κ %.3f", 100*m.OA, 100*m.AA, m.Kappa), Chosen: m.Weights == p.Start,
		}
		if drawn.Map, err = dataURL(m.Map); err != nil {
			return "", err
		}
		if drawn.Chosen {
			view.Chosen = drawn
		}
		view.Patches = append(view.Patches, drawn)
	}
	for i, name := range []string{"Spectral β", "Position λ", "Local mean γ"} {
		view.Sliders = append(view.Sliders, slider{name, fmt.Sprintf("%.2f", float64(p.Start[i])/float64(p.Steps)), p.Start[i]})
	}
	var out strings.Builder
	err = pageTemplate.Execute(&out, view)
	return out.String(), err
}

// hexagon is a mixture's patch, in a triangle of side 100 whose y runs down.
func (p *Page) hexagon(weights [3]int) string {
	step := 1 / float64(p.Steps)
	x, y := render.Place([3]float64{float64(weights[0]) * step, float64(weights[1]) * step, float64(weights[2]) * step})
	var points []string
	for _, offset := range render.Hexagon(step) {
		points = append(points, fmt.Sprintf("%.1f,%.1f", 100*(x+offset[0]), 86.6-100*(y+offset[1])))
	}
	return strings.Join(points, " ")
}

func dataURL(img image.Image) (template.URL, error) {
	var file bytes.Buffer
	err := (&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&file, img)
	return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(file.Bytes())), err
}

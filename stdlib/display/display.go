// Package display shows rich output in a notebook: HTML, Markdown, LaTeX,
// images, plots and tables. Cells need not import it.
//
//	display.Markdown("**Done**")
//	display.Table([][]float64{{3, 0.61}, {5, 0.68}}, "labels", "OA")
//
// Each function adds an output below the last. An [Area] has the same names as
// methods, which replace its content in place.
//
// A value that cannot be drawn is a panic, which stops the cell at that line.
// Outside a notebook, each function prints the plain-text form and saves any
// picture in the current folder, as figure-1.png, figure-2.png and so on.
package display

import (
	"image"

	"gohsi/stdlib/internal/rich"
)

// Show displays a value as if it were a cell's last expression. Plots, images
// and matrices are drawn, as is any value with a method HTML() string or
// PNG() ([]byte, error). Other values print as with fmt.Println, abridged when huge.
func Show(value any) { NewArea().Show(value) }

// HTML displays markup as it is. Pass text from files through html.EscapeString first.
func HTML(markup string) { NewArea().HTML(markup) }

// Markdown displays Markdown, with any mathematics between dollar signs.
func Markdown(source string) { NewArea().Markdown(source) }

// LaTeX displays a formula, such as `\sigma^2`. Dollar signs around it are optional.
func LaTeX(formula string) { NewArea().LaTeX(formula) }

// SVG displays a drawing, given its SVG source.
func SVG(source string) { NewArea().SVG(source) }

// PNG displays the content of a PNG file.
func PNG(encoded []byte) { NewArea().PNG(encoded) }

// Image displays an image at its own size.
func Image(picture image.Image) { NewArea().Image(picture) }

// Table displays rows under an optional header. The rows are a slice of slices,
// of structs or of single values, a map, or a matrix. Structs bring their field
// names as the header. Every entry shows as text, and a huge table is abridged.
func Table(rows any, header ...string) { NewArea().Table(rows, header...) }

// Clear removes all of the cell's output so far, as soon as there is more to take its place.
func Clear() { rich.Console.Clear() }

// An Area is one output that can be replaced, even from a later cell.
//
//	status := display.NewArea()
//	for run := range 20 {
//		status.Markdown(fmt.Sprintf("run **%d**", run))
//	}
type Area rich.Area

// NewArea returns an area. It appears where it is first given content.
func NewArea() *Area { return (*Area)(rich.NewArea(rich.Console)) }

// Show replaces the area's content with a value, as the function [Show] displays it.
func (a *Area) Show(value any) { a.set(rich.Render(value)) }

// HTML replaces the area's content with markup.
func (a *Area) HTML(markup string) { a.set(rich.Source(rich.HTML, markup), nil) }

// Markdown replaces the area's content with Markdown.
func (a *Area) Markdown(source string) { a.set(rich.Source(rich.Markdown, source), nil) }

// LaTeX replaces the area's content with a formula.
func (a *Area) LaTeX(formula string) { a.set(rich.Formula(formula), nil) }

// SVG replaces the area's content with a drawing.
func (a *Area) SVG(source string) { a.set(rich.Drawing(source), nil) }

// PNG replaces the area's content with the content of a PNG file.
func (a *Area) PNG(encoded []byte) { a.set(rich.Picture(encoded)) }

// Image replaces the area's content with an image.
func (a *Area) Image(picture image.Image) { a.Show(picture) }

// Table replaces the area's content with a table, as the function [Table] displays it.
func (a *Area) Table(rows any, header ...string) { a.set(rich.Table(rows, header)) }

func (a *Area) set(content rich.Bundle, err error) {
	if err == nil {
		err = (*rich.Area)(a).Set(content)
	}
	if err != nil {
		panic(err)
	}
}

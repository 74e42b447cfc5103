package hsi

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"gohsi/hsi/internal/render"
	"gohsi/hsi/internal/table"
	"gohsi/internal/atomicfile"
)

// A Figure is a picture or chart. A cell displays it, and Save writes it to a
// file. If it could not be made, both fail with the reason.
type Figure struct {
	panels    []render.Panel
	synthetic bool
	err       error
}

// A FigureOption is an option of any function that makes a [Figure].
type FigureOption interface {
	MapOption
	forFigure()
}

// A MapOption is an option of the figures that show the scene, such as [PlotMap].
type MapOption interface {
	FalseColorOption
	forMap()
}

// A FalseColorOption is an option of [PlotFalseColor].
type FalseColorOption interface {
	option
	forFalseColor()
}

func (setter) forFigure()     {}
func (setter) forMap()        {}
func (setter) forFalseColor() {}

type figureSettings struct {
	title *string
	marks *Labels
	rgb   []int
}

// Title replaces a figure's title; "" removes it.
func Title(title string) FigureOption { return setter(func(s *settings) { s.title = &title }) }

// Mark draws a dot on each labelled pixel, to show where training labels are.
func Mark(labels *Labels) MapOption { return setter(func(s *settings) { s.marks = labels }) }

// newFigure applies Title: to a lone panel, or before each one's own.
func newFigure(s *settings, from origin, panels ...render.Panel) *Figure {
	for i := range panels {
		switch title := &panels[i].Title; {
		case s.title == nil:
		case len(panels) == 1 || *s.title == "":
			*title = *s.title
		default:
			*title = *s.title + ": " + *title
		}
		panels[i].Title = table.OneLine(panels[i].Title)
	}
	return &Figure{panels: panels, synthetic: from.synthetic}
}

func failedFigure(step string, err error) *Figure {
	return &Figure{err: fmt.Errorf("%s: %w", step, err)}
}

// Panels puts figures side by side, in rows of up to four, with one legend.
func Panels(figures ...*Figure) *Figure {
	joined := &Figure{}
	for _, figure := range figures {
		if err := figure.Err(); err != nil {
			return &Figure{err: err}
		}
		joined.panels = append(joined.panels, figure.panels...)
		joined.synthetic = joined.synthetic || figure.synthetic
	}
	return joined
}

// Err says why the figure could not be made, or is nil.
func (f *Figure) Err() error {
	switch {
	case f == nil:
		return errNil("the figure")
	case f.err == nil && len(f.panels) == 0:
		return errors.New("the figure has no panels")
	}
	return f.err
}

func (f *Figure) encode(w io.Writer, extension string) error {
	if err := f.Err(); err != nil {
		return err
	}
	sheet := render.Sheet{Panels: f.panels}
	if f.synthetic {
		sheet.Note = syntheticNote
	}
	return sheet.Encode(w, extension)
}

// PNG draws the figure at 192 dots per inch.
func (f *Figure) PNG() ([]byte, error) {
	var out bytes.Buffer
	if err := f.encode(&out, ".png"); err != nil {
		return nil, err
	}
	return out.Bytes(), nil
}

// Save writes the figure as .png, .svg or .pdf.
func (f *Figure) Save(path string) (err error) {
	defer wrap(&err, "save "+path)
	return atomicfile.Write(path, func(w io.Writer) error { return f.encode(w, strings.ToLower(filepath.Ext(path))) })
}

// String names the figure's panels, for clients that show no pictures.
func (f *Figure) String() string {
	if err := f.Err(); err != nil {
		return "no figure: " + err.Error()
	}
	text, separator := origin{synthetic: f.synthetic}.describe("Figure"), ": "
	for _, panel := range f.panels {
		if panel.Title != "" {
			text, separator = text+separator+panel.Title, "; "
		}
	}
	return text
}

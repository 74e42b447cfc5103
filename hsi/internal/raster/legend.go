package raster

import (
	"fmt"
	"image/color"
	"maps"
	"slices"

	"gohsi/hsi/internal/palette"
)

// SetClassName names a class, while a Meta is being made. An empty name is none.
func (m *Meta) SetClassName(class int, name string) {
	if name == "" {
		return
	}
	if m.ClassNames == nil {
		m.ClassNames = map[int]string{}
	}
	m.ClassNames[class] = name
}

// SetClassColor gives a class its colour, while a Meta is being made.
func (m *Meta) SetClassColor(class int, c color.RGBA) {
	if m.ClassColors == nil {
		m.ClassColors = map[int]color.RGBA{}
	}
	m.ClassColors[class] = c
}

// ClassColor returns a class's own colour, or else its default.
func (m *Meta) ClassColor(class int) color.RGBA {
	if c, ok := m.ClassColors[class]; ok {
		return c
	}
	return palette.Class(class)
}

// Legend lists the classes that have a name or a colour, in rising order.
func (m *Meta) Legend() []int {
	classes := slices.AppendSeq(slices.Collect(maps.Keys(m.ClassNames)), maps.Keys(m.ClassColors))
	slices.Sort(classes)
	return slices.Compact(classes)
}

// Hex writes a colour as #rrggbb.
func Hex(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

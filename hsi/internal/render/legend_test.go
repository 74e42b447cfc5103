package render

import (
	"image/color"
	"slices"
	"strings"
	"testing"
)

func TestALegendTellsItsEntriesApart(t *testing.T) {
	line := func(style int, text string) Entry {
		return Entry{Order: style, Text: text, Color: color.RGBA{R: uint8(style)}, Mark: Marked, Style: style}
	}
	long := strings.Repeat("x", 60)
	for _, c := range []struct {
		panels [][]Entry
		want   []string
	}{
		{[][]Entry{{line(0, "a")}, {line(0, "a"), line(1, "b")}}, []string{"a", "b"}},
		{[][]Entry{{line(0, "a")}, {line(0, "b")}, {line(0, "a")}}, []string{"a (panel 1, 3)", "b (panel 2)"}},
		{[][]Entry{{line(0, long)}}, []string{long[:47] + "…"}},
		{[][]Entry{{line(0, long+"1"), line(1, long+"2")}}, []string{long + "1", long + "2"}},
	} {
		var sheet Sheet
		for _, legend := range c.panels {
			sheet.Panels = append(sheet.Panels, Panel{Legend: legend})
		}
		var got []string
		for _, entry := range sheet.legend() {
			got = append(got, entry.Text)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

package render

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

const maxEntries = 96

// legend joins the panels' legends, listing each entry once. Where one look
// means different things in different panels, the entries name their panels.
func (s *Sheet) legend() []Entry {
	var entries []Entry
	panels := map[Entry][]string{}
	for i, p := range s.Panels {
		for _, entry := range p.Legend {
			if panels[entry.key()] == nil {
				entries = append(entries, entry)
			}
			panels[entry.key()] = append(panels[entry.key()], strconv.Itoa(i+1))
		}
	}
	slices.SortStableFunc(entries, func(a, b Entry) int { return cmp.Compare(a.Order, b.Order) })
	extra := len(entries) - maxEntries
	if extra > 0 {
		entries = entries[:maxEntries-1]
	}
	legend, limit := slices.Clone(entries), textLimit(entries)
	for i, entry := range entries {
		in := panels[entry.key()]
		legend[i].Text = shorten(entry.Text, limit)
		if slices.ContainsFunc(entries, func(other Entry) bool {
			return other.Color == entry.Color && other.Style == entry.Style && other.Text != entry.Text && !slices.Equal(panels[other.key()], in)
		}) {
			legend[i].Text += " (panel " + strings.Join(in, ", ") + ")"
		}
	}
	if extra > 0 {
		legend = append(legend, Entry{Text: "and " + number(float64(extra+1)) + " more", Mark: Stroke})
	}
	return legend
}

// key lists a class once, be it a patch in one panel and a line in another.
func (e Entry) key() Entry {
	e.Mark = Square
	return e
}

// textLimit is where to cut the entries' texts: early, unless that hides how two differ.
func textLimit(entries []Entry) int {
	const usual, longest = 48, 160
	whole := map[string]string{}
	for _, entry := range entries {
		short := shorten(entry.Text, usual)
		if other, ok := whole[short]; ok && other != entry.Text {
			return longest
		}
		whole[short] = entry.Text
	}
	return usual
}

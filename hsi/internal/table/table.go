// Package table writes one table as plain text, HTML, CSV, Markdown or LaTeX.
// Whatever a cell holds stays text in each: never markup, never a formula.
package table

import (
	"fmt"
	"html"
	"image/color"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Table is rows of cells. Any part may be empty.
type Table struct {
	Caption string
	Header  []string
	Rows    [][]Cell
	Notes   []string // lines under the table
}

// A Cell is text or a number.
type Cell struct {
	Text   string      // what a reader sees
	Exact  string      // for a number, all its digits, which CSV holds instead
	Swatch *color.RGBA // a class's colour, shown before the text in HTML
}

// Text is a cell of text.
func Text(text string) Cell { return Cell{Text: text} }

// Int is a whole number, shown with thousands separators.
func Int(n int) Cell { return Cell{Text: Thousands(n), Exact: strconv.Itoa(n)} }

// Float is a number shown in the given format.
func Float(format string, value float64) Cell {
	cell := Cell{Text: fmt.Sprintf(format, value), Exact: strconv.FormatFloat(value, 'g', -1, 64)}
	if math.IsNaN(value) {
		cell.Text = "–"
	}
	return cell
}

// Percent is a fraction, shown in per cent without the sign.
func Percent(fraction float64) Cell {
	cell := Float("%.2f", 100*fraction)
	cell.Exact = Float("%g", fraction).Exact
	return cell
}

// Facts is a table of names and values, given in turn.
func Facts(caption string, namesAndValues ...string) *Table {
	t := &Table{Caption: caption}
	for i := 0; i+1 < len(namesAndValues); i += 2 {
		t.Add(Text(namesAndValues[i]), Text(namesAndValues[i+1]))
	}
	return t
}

// Add appends a row.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, cells) }

// Thousands writes 21025 as 21,025.
func Thousands(n int) string {
	digits, sign := strconv.Itoa(n), ""
	if n < 0 {
		digits, sign = digits[1:], "-"
	}
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return sign + digits
}

// numeric says, for each column, whether it holds numbers and so aligns right.
func (t *Table) numeric() []bool {
	columns := make([]bool, len(t.Header))
	for _, row := range t.Rows {
		for i, cell := range row {
			if i == len(columns) {
				columns = append(columns, false)
			}
			columns[i] = columns[i] || cell.Exact != ""
		}
	}
	return columns
}

// lines returns the header, if any, and the rows, escaped and of equal length.
func (t *Table) lines(escape func(string) string) [][]string {
	var lines [][]string
	width := len(t.numeric())
	if t.Header != nil {
		lines = append(lines, make([]string, width))
		for i, name := range t.Header {
			lines[0][i] = escape(name)
		}
	}
	for _, row := range t.Rows {
		line := make([]string, width)
		for i, cell := range row {
			line[i] = escape(cell.Text)
		}
		lines = append(lines, line)
	}
	return lines
}

// OneLine replaces line breaks and terminal escapes with spaces.
func OneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// align pads lines in place, so that their columns line up.
func (t *Table) align(lines [][]string) [][]string {
	for column, right := range t.numeric() {
		width := 0
		for _, line := range lines {
			width = max(width, utf8.RuneCountInString(line[column]))
		}
		for _, line := range lines {
			if right {
				line[column] = fmt.Sprintf("%*s", width, line[column])
			} else {
				line[column] = fmt.Sprintf("%-*s", width, line[column])
			}
		}
	}
	return lines
}

// String is the table as plain text, with no final line break.
func (t *Table) String() string {
	var out []string
	if t.Caption != "" {
		out = append(out, OneLine(t.Caption))
	}
	for _, line := range t.align(t.lines(OneLine)) {
		out = append(out, strings.TrimRight(strings.Join(line, "  "), " "))
	}
	for _, note := range t.Notes {
		out = append(out, OneLine(note))
	}
	return strings.Join(out, "\n")
}

// EscapeHTML keeps text as text, also from the MathJax that notebooks run on
// their outputs, which looks for its delimiters within one element.
func EscapeHTML(text string) string {
	return strings.NewReplacer("$", "<span>$</span>", `\`, `<span>\</span>`).Replace(html.EscapeString(text))
}

// HTML is the table for a notebook. It takes its colours from the theme.
func (t *Table) HTML() string {
	var out strings.Builder
	if t.Caption != "" {
		fmt.Fprintf(&out, `<div style="font-weight:600;margin:0.3em 0">%s</div>`, EscapeHTML(t.Caption))
	}
	numeric := t.numeric()
	side := map[bool]string{false: "left", true: "right"}
	out.WriteString(`<table style="margin-left:0;width:auto;table-layout:auto">`)
	if t.Header != nil {
		out.WriteString("<thead><tr>")
		for i, name := range t.Header {
			fmt.Fprintf(&out, `<th style="text-align:%s">%s</th>`, side[numeric[i]], EscapeHTML(name))
		}
		out.WriteString("</tr></thead>")
	}
	out.WriteString("<tbody>")
	for _, row := range t.Rows {
		out.WriteString("\n<tr>")
		for i, cell := range row {
			fmt.Fprintf(&out, `<td style="text-align:%s">`, side[numeric[i]])
			if c := cell.Swatch; c != nil {
				fmt.Fprintf(&out, `<span style="color:#%02x%02x%02x">■</span> `, c.R, c.G, c.B)
			}
			out.WriteString(EscapeHTML(cell.Text) + "</td>")
		}
		out.WriteString("</tr>")
	}
	out.WriteString("</tbody></table>")
	for _, note := range t.Notes {
		fmt.Fprintf(&out, `<div style="font-size:0.9em;opacity:0.8">%s</div>`, EscapeHTML(note))
	}
	return out.String()
}

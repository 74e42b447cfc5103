package rich

import (
	"fmt"
	"html"
	"reflect"
	"strconv"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/mat"
)

const maxEntry = 200 // bytes

// A grid is a table whose entries are formatted only if they are shown.
type grid struct {
	rows, columns       int
	maxRows, maxColumns int
	header              []string
	caption             string
	entry               func(row, column int) string
}

func matrixGrid(m mat.Matrix) grid {
	rows, columns := m.Dims()
	return grid{
		rows: rows, columns: columns, maxRows: 20, maxColumns: 12,
		caption: fmt.Sprintf("%d × %d matrix", rows, columns),
		entry:   func(row, column int) string { return strconv.FormatFloat(m.At(row, column), 'g', 6, 64) },
	}
}

// Table returns a bundle of rows: a matrix, a map, or a slice of slices, structs or single values.
func Table(rows any, header []string) (Bundle, error) {
	var g grid
	v := reflect.ValueOf(rows)
	switch m, isMatrix := rows.(mat.Matrix); {
	case isMatrix:
		g = matrixGrid(m)
		g.caption = ""
	case v.Kind() == reflect.Map:
		keys := sortedKeys(v)
		g = grid{rows: len(keys), columns: 2, entry: func(row, column int) string {
			if column == 0 {
				return entryText(keys[row])
			}
			return entryText(v.MapIndex(keys[row]))
		}}
	case isList(v):
		g = listGrid(v)
	default:
		return Bundle{}, fmt.Errorf("display.Table: the rows are a %T; pass a slice, a map or a matrix", rows)
	}
	if len(header) > 0 {
		if g.rows > 0 && len(header) != g.columns {
			return Bundle{}, fmt.Errorf("display.Table: the header has %d names, but the rows have %d columns", len(header), g.columns)
		}
		g.header, g.columns = header, len(header)
	}
	g.maxRows, g.maxColumns = 200, 40
	if g.rows > g.maxRows || g.columns > g.maxColumns {
		g.caption = fmt.Sprintf("%d rows × %d columns", g.rows, g.columns)
	}
	return g.bundle(), nil
}

func isList(v reflect.Value) bool { return v.Kind() == reflect.Slice || v.Kind() == reflect.Array }

func listGrid(list reflect.Value) grid {
	record := func(row int) reflect.Value {
		v := list.Index(row)
		if v.Kind() == reflect.Interface {
			v = v.Elem()
		}
		return reflect.Indirect(v)
	}
	g := grid{rows: list.Len()}
	for row := range g.rows {
		switch v := record(row); {
		case isList(v):
			g.columns = max(g.columns, v.Len())
		case hasColumns(v):
			for i := len(g.header); i < v.NumField(); i++ {
				g.header = append(g.header, v.Type().Field(i).Name)
			}
		}
		g.columns = max(g.columns, len(g.header), 1)
	}
	g.entry = func(row, column int) string {
		switch v := record(row); {
		case isList(v):
			if column < v.Len() {
				return entryText(v.Index(column))
			}
		case hasColumns(v):
			if column < v.NumField() {
				return entryText(v.Field(column))
			}
		case column == 0:
			return entryText(list.Index(row))
		}
		return ""
	}
	return g
}

// hasColumns tells a record from a struct that is a single value, such as a time.
func hasColumns(v reflect.Value) bool {
	return v.Kind() == reflect.Struct && v.NumField() > 0 && (v.Type().Field(0).IsExported() || !printsItself(v))
}

func entryText(v reflect.Value) string { return shorten(abridge(v, 0), maxEntry) }

func (g grid) bundle() Bundle {
	var plain, markup strings.Builder
	aligned := tabwriter.NewWriter(&plain, 0, 0, 2, ' ', tabwriter.AlignRight)
	oneLine := strings.NewReplacer("\t", " ", "\n", " ", "\r", " ", "\v", " ", "\f", " ")
	writeRow := func(tag string, entry func(column int) string) {
		markup.WriteString("<tr>")
		for _, column := range ends(g.columns, g.maxColumns) {
			text := "…"
			if column != gap {
				text = entry(column)
			}
			fmt.Fprintf(aligned, "%s\t", oneLine.Replace(text))
			fmt.Fprintf(&markup, "<%s>%s</%[1]s>", tag, html.EscapeString(text))
		}
		fmt.Fprintln(aligned)
		markup.WriteString("</tr>\n")
	}

	// The classes stop MathJax from reading dollar signs in the entries as formulas.
	markup.WriteString(`<table class="tex2jax_ignore mathjax_ignore">`)
	if g.caption != "" {
		plain.WriteString(g.caption + "\n")
		fmt.Fprintf(&markup, `<caption style="white-space:nowrap">%s</caption>`, g.caption)
	}
	if len(g.header) > 0 {
		header := append(g.header[:len(g.header):len(g.header)], make([]string, g.columns-len(g.header))...)
		markup.WriteString("<thead>")
		writeRow("th", func(column int) string { return header[column] })
		markup.WriteString("</thead>")
	}
	markup.WriteString("<tbody>\n")
	for _, row := range ends(g.rows, g.maxRows) {
		writeRow("td", func(column int) string {
			if row == gap {
				return "⋮"
			}
			return g.entry(row, column)
		})
	}
	markup.WriteString("</tbody></table>")
	aligned.Flush()

	b := Source(Text, strings.TrimSuffix(plain.String(), "\n"))
	b.Data[HTML] = markup.String()
	return b
}

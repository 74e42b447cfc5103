package hsi

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image/png"
	"slices"
	"strings"

	"gohsi/hsi/internal/feature"
	"gohsi/hsi/internal/table"
)

// How values display: String is the plain form, and HTML what a notebook shows.

const syntheticNote = "Synthetic scene: not measured data."

// describe names a value of this origin, as in "Cube of Demo (synthetic)".
func (o origin) describe(kind string) string {
	if o.name != "" {
		kind += " of " + table.OneLine(o.name)
	}
	if o.synthetic {
		kind += " (synthetic)"
	}
	return kind
}

// beside is the HTML of a table with a figure next to it.
func beside(t *table.Table, figure *Figure) string {
	picture, err := figure.PNG()
	if err != nil {
		return t.HTML()
	}
	size, err := png.DecodeConfig(bytes.NewReader(picture))
	if err != nil {
		return t.HTML()
	}
	return fmt.Sprintf(`<div style="display:flex;flex-wrap:wrap;gap:1.5em;align-items:flex-start"><div style="max-width:36em">%s</div>`+
		`<img alt="figure" width="%d" style="max-width:100%%;height:auto" src="data:image/png;base64,%s"></div>`,
		t.HTML(), size.Width/2, base64.StdEncoding.EncodeToString(picture))
}

// withNotices puts a call's notices under its table.
func withNotices(t *table.Table, notices []string) *table.Table {
	for _, notice := range notices {
		t.Notes = append(t.Notes, "Notice: "+notice+".")
	}
	return t
}

func (l *Labels) classCell(class int) table.Cell {
	colour := l.color(class)
	return table.Cell{Text: l.Name(class), Swatch: &colour}
}

func (c *Cube) facts() *table.Table {
	t := table.Facts(c.describe("Cube"),
		"size", fmt.Sprintf("%d rows × %d columns × %d bands", c.Rows(), c.Cols(), c.Bands()),
		"stored as", c.data.Values.Type().String())
	if nm := c.data.Wavelengths; nm != nil {
		t.Add(table.Text("wavelengths"), table.Text(fmt.Sprintf("%.0f to %.0f nm", slices.Min(nm), slices.Max(nm))))
	}
	if c.data.NoData != nil {
		t.Add(table.Text("no-data"), table.Text(fmt.Sprint(*c.data.NoData)))
	}
	if c.data.Geo != nil {
		t.Add(table.Text("place"), table.Text(c.data.Geo.String()))
	}
	return t
}

func (c *Cube) String() string { return c.facts().String() }

// HTML is the cube's facts and a false-colour picture.
func (c *Cube) HTML() string { return beside(c.facts(), PlotFalseColor(c)) }

// maxListedClasses keeps an image that was loaded as labels from filling the screen.
const maxListedClasses = 60

// classTable has a row for each class of l, with its count in each of maps.
func (l *Labels) classTable(caption string, columns []string, maps ...*Labels) *table.Table {
	t := &table.Table{Caption: caption, Header: append([]string{"class", "name"}, columns...)}
	var classes []int
	counts := make([]map[int]int, len(maps))
	for i, m := range maps {
		counts[i], classes = m.Counts(), append(classes, m.Classes()...)
	}
	slices.Sort(classes)
	classes = slices.Compact(classes)
	if extra := len(classes) - maxListedClasses; extra > 0 {
		classes, t.Notes = classes[:maxListedClasses], []string{fmt.Sprintf("and %d more classes", extra)}
	}
	for _, class := range classes {
		row := []table.Cell{classNumber(class), l.classCell(class)}
		for _, count := range counts {
			row = append(row, table.Int(count[class]))
		}
		t.Add(row...)
	}
	return t
}

func classNumber(class int) table.Cell {
	return table.Cell{Text: fmt.Sprint(class), Exact: fmt.Sprint(class)}
}

func (l *Labels) facts() *table.Table {
	caption := fmt.Sprintf("%s: %d × %d, %s pixels labelled", l.describe("Labels"), l.rows, l.cols, table.Thousands(l.Count()))
	return l.classTable(caption, []string{"pixels"}, l)
}

func (l *Labels) String() string { return l.facts().String() }

// HTML is each class's count and the map.
func (l *Labels) HTML() string { return beside(l.facts(), PlotMap(l)) }

func (s *Scene) facts() *table.Table {
	t := s.Cube.facts()
	t.Caption, t.Notes = s.Name, []string{s.Citation}
	t.Add(table.Text("truth"), table.Text(fmt.Sprintf("%s pixels in %d classes", table.Thousands(s.Truth.Count()), len(s.Truth.Classes()))))
	return t
}

func (s *Scene) String() string { return s.facts().String() }

// HTML is the scene's facts, a false-colour picture and the truth.
func (s *Scene) HTML() string {
	return beside(s.facts(), Panels(PlotFalseColor(s.Cube), PlotMap(s.Truth, Title("Ground truth"))))
}

func (s *Split) facts() *table.Table {
	caption := fmt.Sprintf("%s: %s training and %s test pixels", s.Test.describe("Split"), table.Thousands(s.Train.Count()), table.Thousands(s.Test.Count()))
	return s.Test.named(s.Train).classTable(caption, []string{"train", "test"}, s.Train, s.Test)
}

func (s *Split) String() string { return s.facts().String() }

// HTML is each class's counts, and the test map with the training pixels marked.
func (s *Split) HTML() string { return beside(s.facts(), PlotMap(s.Test, Mark(s.Train))) }

func (f *Features) facts() *table.Table {
	bands := fmt.Sprint(len(f.spectra.Bands))
	if len(f.spectra.Bands) < f.cube.Bands() {
		bands += fmt.Sprintf(" of %d: %s", f.cube.Bands(), feature.Ranges(f.spectra.Bands))
	}
	return withNotices(table.Facts(f.cube.describe("Features"),
		"valid pixels", fmt.Sprintf("%s of %d × %d", table.Thousands(f.spectra.Count()), f.cube.Rows(), f.cube.Cols()),
		"bands", bands,
		"scaling", f.scaling.String(),
		"window", fmt.Sprintf("%d × %d", f.window, f.window)), f.notices)
}

func (f *Features) String() string { return f.facts().String() }

// HTML is the same facts as String gives.
func (f *Features) HTML() string { return f.facts().HTML() }

// formula writes the kernel as a sum, with each factor as write has it.
func (k Kernel) formula(times string, write func(factor) string) string {
	terms := make([]string, len(k.terms))
	for i, t := range k.terms {
		factors := make([]string, len(t.factors))
		for j, f := range t.factors {
			factors[j] = write(f)
		}
		terms[i] = fmt.Sprintf("%.4g %s", t.weight, strings.Join(factors, times))
	}
	return strings.Join(terms, " + ")
}

func (f factor) bandwidthText() string {
	if f.sigma2 == 0 {
		return ""
	}
	return fmt.Sprintf("(σ² %.4g)", f.sigma2)
}

// String is the kernel's formula, as in "0.45 spectral + 0.55 position".
func (k Kernel) String() string {
	text := k.formula(" × ", func(f factor) string { return table.OneLine(f.name) + f.bandwidthText() })
	if err := k.check(); err != nil {
		return strings.TrimSpace(text + " [unusable: " + err.Error() + "]")
	}
	return text
}

// HTML is the kernel's formula, typeset.
func (k Kernel) HTML() string {
	if k.check() != nil {
		return table.EscapeHTML(k.String())
	}
	sum := k.formula(" ∘ ", func(f factor) string {
		return "<i>K</i><sub>" + table.EscapeHTML(f.name) + "</sub>" + f.bandwidthText()
	})
	return `<div style="font-family:serif;font-size:1.25em"><i>W</i> = ` + sum + "</div>"
}

func (r *Report) facts() *table.Table {
	t := &table.Table{
		Caption: fmt.Sprintf("%s: OA %.2f%%, AA %.2f%%, κ %.4f, on %s pixels", r.describe("Accuracy"), 100*r.OA, 100*r.AA, r.Kappa, table.Thousands(r.Pixels)),
		Header:  []string{"class", "name", "pixels", "accuracy", "precision", "F1"},
	}
	for _, c := range r.PerClass {
		t.Add(classNumber(c.Class), r.truth.classCell(c.Class), table.Int(c.Pixels), table.Percent(c.Accuracy), table.Percent(c.Precision), table.Percent(c.F1))
	}
	return withNotices(t, r.notices)
}

func (r *Report) String() string { return r.facts().String() }

// HTML is the report as a table, in per cent.
func (r *Report) HTML() string { return r.facts().HTML() }

// Table returns the report's table, to save.
func (r *Report) Table() *Table { return &Table{table: r.facts(), made: r.made} }

func (r *Result) facts() *table.Table {
	caption := fmt.Sprintf("%s: %s pixels classified from %s labels", r.Labels.describe("Map"), table.Thousands(r.Labels.Count()), table.Thousands(r.train.Count()))
	if r.Uncertain > 0 {
		caption += "; " + table.Thousands(r.Uncertain) + " left as too uncertain"
	}
	return withNotices(r.Labels.classTable(caption, []string{"labels", "mapped"}, r.train, r.Labels), r.notices)
}

func (r *Result) String() string {
	if r.cell == "" {
		return r.facts().String()
	}
	return r.facts().String() + "\n\n" + strings.TrimSpace(r.cell)
}

// HTML is each class's counts, and the map with the training pixels marked.
// Below them is what [Auto] chose.
func (r *Result) HTML() string {
	html := beside(r.facts(), PlotMap(r.Labels, Mark(r.train)))
	if r.cell == "" {
		return html
	}
	return html + `<pre class="tex2jax_ignore mathjax_ignore">` + table.EscapeHTML(r.cell) + "</pre>"
}

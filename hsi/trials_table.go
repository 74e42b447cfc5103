package hsi

import (
	"fmt"
	"slices"
	"strings"

	"gohsi/hsi/internal/table"
	"gohsi/internal/version"
)

// A Published holds figures from a paper, to show beside measured ones.
type Published struct {
	// Method is the name of the measured [Method] that they go next to, if there is one.
	Method string
	// Percent has a figure for each label count in [Trials.Table], and for each
	// class and then OA in [Trials.ClassTable]. NaN is one that was not given.
	Percent []float64
}

func (p Published) cells(count int) ([]table.Cell, error) {
	if len(p.Percent) != count {
		return nil, fmt.Errorf("%q has %d published figures, but the table needs %d", p.Method, len(p.Percent), count)
	}
	cells := make([]table.Cell, count)
	for i, percent := range p.Percent {
		cells[i] = table.Percent(percent / 100)
	}
	return cells, nil
}

// A trialField is one way in which trials can differ, and its text for a trial.
type trialField struct {
	axis Axis
	text func(Trial) string
}

var trialFields = []trialField{
	{0, func(t Trial) string { return t.Method }},
	{BySpectral, func(t Trial) string { return t.Kernel.withoutZeros().String() }},
	{BySigma2, func(t Trial) string { return fmt.Sprintf("σ² %g", t.Sigma2) }},
	{ByAlpha, func(t Trial) string { return fmt.Sprintf("α %g", t.Alpha) }},
	{ByWindow, func(t Trial) string { return fmt.Sprintf("window %d", t.Window) }},
	{ByLabels, func(t Trial) string { return fmt.Sprintf("%d labels a class", t.Labels) }},
}

func (k Kernel) withoutZeros() Kernel {
	k.terms = slices.DeleteFunc(slices.Clone(k.terms), func(t term) bool { return t.weight == 0 })
	return k
}

// namer returns a function that names a row by what varies within a method,
// and by the method. The label count is left out.
func (t *Trials) namer() func(Trial) string { return t.namerWithout(ByLabels) }

func (t *Trials) namerWithout(axes ...Axis) func(Trial) string {
	fields := []trialField{trialFields[0]}
	methods := len(distinct(t.Rows, fields[0].text))
	for _, field := range trialFields[1:] {
		varies := len(distinct(t.Rows, func(row Trial) [2]string { return [2]string{row.Method, field.text(row)} })) > methods
		if varies && !slices.Contains(axes, field.axis) {
			fields = append(fields, field)
		}
	}
	return func(row Trial) string {
		var parts []string
		for _, field := range fields {
			if text := field.text(row); text != "" && !slices.Contains(row.fixed, field.axis) {
				parts = append(parts, text)
			}
		}
		return strings.Join(parts, ", ")
	}
}

func (e *experiment) origin() origin {
	return origin{name: e.cube.name, synthetic: e.cube.synthetic || e.truth.synthetic}
}

func (e *experiment) splitText() string {
	if e.disjoint {
		return fmt.Sprintf("disjoint splits (buffer %d)", e.buffer)
	}
	return "random splits"
}

func (e *experiment) caption(what string) string {
	scene := strings.TrimPrefix(e.origin().describe("Scene"), "Scene of ")
	splits := e.splitText()
	if e.runs == 1 {
		splits = strings.Replace(splits, "splits", "split", 1)
	}
	return fmt.Sprintf("%s. %s, %d %s", what, scene, e.runs, splits)
}

func (s Summary) cell() table.Cell {
	cell := table.Percent(s.Mean)
	cell.Text = s.String()
	return cell
}

// A headed list is a row or a column of a table, with the method it measures.
type headed struct {
	method, head string
	cells        []table.Cell
}

// interleave puts each published list after its method's last, or at the end.
func interleave(lists []headed, published []Published, length int) ([]headed, error) {
	for _, p := range published {
		cells, err := p.cells(length)
		if err != nil {
			return nil, err
		}
		at := len(lists)
		for i, list := range lists {
			if list.method == p.Method {
				at = i + 1
			}
		}
		lists = slices.Insert(lists, at, headed{p.Method, p.Method + " (published)", cells})
	}
	return lists, nil
}

func (t *Trials) rowName(name func(Trial) string, row Trial) string {
	if text := name(row); text != "" {
		return text
	}
	return row.settings.summary()
}

// Table has a row for each setting and a column for each label count, holding
// OA's mean and standard deviation. Saved as CSV it is the whole record
// instead: a row for each trial, with every setting and measure.
func (t *Trials) Table(published ...Published) *Table {
	if err := t.check(); err != nil {
		return failedTable("table", err)
	}
	counts, name := t.labelCounts(), t.namer()
	var lists []headed
	for i, row := range t.Rows {
		if i == 0 || row.settings != t.Rows[i-1].settings {
			lists = append(lists, headed{row.Method, t.rowName(name, row), make([]table.Cell, len(counts))})
		}
		lists[len(lists)-1].cells[slices.Index(counts, row.Labels)] = row.OA.cell()
	}
	lists, err := interleave(lists, published, len(counts))
	if err != nil {
		return failedTable("table", err)
	}
	out := &table.Table{Caption: t.experiment.caption("OA in %, mean ± standard deviation"), Header: []string{"labels a class"}}
	for _, count := range counts {
		out.Header = append(out.Header, fmt.Sprint(count))
	}
	for _, list := range lists {
		out.Add(append([]table.Cell{table.Text(list.head)}, list.cells...)...)
	}
	return t.finish(out, t.record)
}

// ClassTable has a row for each class, then OA, AA and kappa, and a column for
// each setting at one label count.
func (t *Trials) ClassTable(labels int, published ...Published) *Table {
	rows, err := t.at(labels)
	if err != nil {
		return failedTable("class table", err)
	}
	e, name := t.experiment, t.namer()
	var lists []headed
	for _, row := range rows {
		list := headed{method: row.Method, head: t.rowName(name, row)}
		for _, class := range e.classes {
			list.cells = append(list.cells, row.PerClass[class].cell())
		}
		list.cells = append(list.cells, row.OA.cell(), row.AA.cell(), row.Kappa.cell())
		lists = append(lists, list)
	}
	if lists, err = interleave(lists, published, len(e.classes)+1); err != nil {
		return failedTable("class table", err)
	}
	out := &table.Table{Caption: e.caption(fmt.Sprintf("Accuracy in %% at %d labels a class, mean ± standard deviation", labels)), Header: []string{"class", "name"}}
	for _, class := range e.classes {
		out.Add(classNumber(class), e.truth.classCell(class))
	}
	for _, measure := range []string{"OA", "AA", "κ"} {
		out.Add(table.Cell{}, table.Text(measure))
	}
	for _, list := range lists {
		out.Header = append(out.Header, list.head)
		for i := range out.Rows {
			cell := table.Cell{}
			if i < len(list.cells) {
				cell = list.cells[i]
			}
			out.Rows[i] = append(out.Rows[i], cell)
		}
	}
	return t.finish(out, nil)
}

// finish gives a table the trials' notices and provenance.
func (t *Trials) finish(out *table.Table, csv func() *table.Table) *Table {
	if slices.ContainsFunc(t.Rows, func(row Trial) bool { return row.peeked > 0 }) {
		out.Notes = append(out.Notes, "Includes a setting chosen by test accuracy, whose figures are optimistic.")
	}
	return &Table{table: withNotices(out, t.experiment.notices), csv: csv, made: t.Provenance}
}

// record is the table that the sweep command writes. It has nothing that
// depends on where or when the sweep ran.
func (t *Trials) record() *table.Table {
	e := t.experiment
	out := &table.Table{Header: []string{"spectral", "position", "local_mean", "sigma2", "alpha", "window", "scale", "method", "labels", "runs"}}
	measures := []string{"oa", "aa", "kappa"}
	for _, class := range e.classes {
		measures = append(measures, fmt.Sprint("class_", class))
	}
	for _, measure := range measures {
		out.Header = append(out.Header, measure+"_mean", measure+"_std", measure+"_low", measure+"_high")
	}
	out.Header = append(out.Header, "seed", "split", "settings", "cube_sha256", "truth_sha256", "version")
	in, exact := newInputs(), func(value float64) table.Cell { return table.Float("%g", value) }
	for _, row := range t.Rows {
		weights, _ := row.Kernel.paperWeights()
		method := row.Method
		if method == "" {
			method = row.settings.methodName()
		}
		cells := []table.Cell{
			exact(weights[0]), exact(weights[1]), exact(weights[2]), exact(row.Sigma2), exact(row.Alpha), table.Int(row.Window),
			table.Text(row.settings.scaling.String()), table.Text(method), table.Int(row.Labels), table.Int(e.runs),
		}
		summaries := []Summary{row.OA, row.AA, row.Kappa}
		for _, class := range e.classes {
			summaries = append(summaries, row.PerClass[class])
		}
		for _, s := range summaries {
			cells = append(cells, exact(s.Mean), exact(s.Std), exact(s.Low), exact(s.High))
		}
		out.Add(append(cells, table.Int(int(e.seed)), table.Text(e.splitText()), table.Text(row.settings.recipe(in).String()),
			table.Text(in.cube(e.cube)), table.Text(e.truthChecksum()), table.Text(version.Number))...)
	}
	return out
}

// shown is Table, cut to what fits on a screen.
func (t *Trials) shown() *table.Table {
	const mostRows = 40
	out := t.Table().table
	if extra := len(out.Rows) - mostRows; extra > 0 {
		out.Rows, out.Notes = out.Rows[:mostRows], slices.Insert(out.Notes, 0, fmt.Sprintf("and %d more settings; Table() has them all", extra))
	}
	return out
}

func (t *Trials) String() string { return t.shown().String() }

// HTML is the start of [Trials.Table].
func (t *Trials) HTML() string { return t.shown().HTML() }

func (t Trial) facts() *table.Table {
	if t.experiment == nil {
		return &table.Table{Caption: "An empty trial"}
	}
	name := strings.TrimPrefix(t.Method+": "+t.settings.summary(), ": ")
	out := &table.Table{
		Caption: t.experiment.caption(fmt.Sprintf("%s, at %d labels a class", name, t.Labels)),
		Header:  []string{"in %", "mean", "std", "95% low", "95% high"},
	}
	for i, s := range []Summary{t.OA, t.AA, t.Kappa} {
		out.Add(table.Text([]string{"OA", "AA", "κ"}[i]), table.Percent(s.Mean), table.Percent(s.Std), table.Percent(s.Low), table.Percent(s.High))
	}
	if t.peeked > 0 {
		out.Notes = []string{fmt.Sprintf("Chosen by test accuracy from %d settings, so these figures are optimistic. Tune chooses from the training labels alone.", t.peeked)}
	}
	return out
}

func (t Trial) String() string { return t.facts().String() }

// HTML is the trial's settings and its measures with their confidence intervals.
func (t Trial) HTML() string { return t.facts().HTML() }

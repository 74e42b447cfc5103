package hsi

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"

	"gohsi/hsi/internal/table"
)

// A McNemarTest says whether two maps differ in accuracy on the same pixels.
type McNemarTest struct {
	OnlyFirst, OnlySecond int     // the pixels that only that map has right
	Z                     float64 // (OnlyFirst − OnlySecond) / √(OnlyFirst + OnlySecond)
	P                     float64 // exact, two-sided
}

// McNemar compares two maps at every pixel where the truth has a label. It
// takes pixels as independent, which neighbours are not, so P is too small;
// [Paired] compares whole runs instead.
func McNemar(first, second, truth *Labels) (_ *McNemarTest, err error) {
	defer wrap(&err, "McNemar's test")
	if err := cmp.Or(checkScorable(first, truth), checkScorable(second, truth)); err != nil {
		return nil, err
	}
	test := &McNemarTest{P: 1}
	for pixel, class := range truth.values {
		switch a, b := first.values[pixel] == class, second.values[pixel] == class; {
		case class == 0 || a == b:
		case a:
			test.OnlyFirst++
		default:
			test.OnlySecond++
		}
	}
	if fewer, more := float64(min(test.OnlyFirst, test.OnlySecond)), float64(max(test.OnlyFirst, test.OnlySecond)); fewer < more {
		test.Z = float64(test.OnlyFirst-test.OnlySecond) / math.Sqrt(fewer+more)
		test.P = min(1, 2*mathext.RegIncBeta(more, fewer+1, 0.5)) // the binomial's lower tail
	}
	return test, nil
}

func (m *McNemarTest) String() string {
	return fmt.Sprintf("McNemar's test: only the first map is right at %s pixels, and only the second at %s; z %.2f, p %s",
		table.Thousands(m.OnlyFirst), table.Thousands(m.OnlySecond), m.Z, pValue(m.P).Text)
}

func pValue(p float64) table.Cell {
	cell := table.Float("%.2g", p)
	if p < 1e-6 {
		cell.Text = "< 1e-06"
	}
	return cell
}

// A Difference compares two trials run by run.
type Difference struct {
	OA, AA, Kappa Summary // of the first less the second
	Wins, Losses  int     // the runs in which the first has the higher, and the lower, OA
	P             float64 // of the two-sided paired t-test on OA
}

// Paired compares two trials that were run on the same splits.
func Paired(first, second Trial) (_ *Difference, err error) {
	defer wrap(&err, "paired difference")
	if first.experiment == nil || second.experiment == nil {
		return nil, errors.New("a trial is empty; did the call that made it return an error?")
	}
	if first.Labels != second.Labels || first.experiment.protocol() != second.experiment.protocol() {
		return nil, errors.New("the trials were not run on the same splits; they need the same truth, label count, runs, seed and kind of split")
	}
	less := func(a, b Summary) Summary {
		differences := make([]float64, len(a.Runs))
		for run := range differences {
			differences[run] = a.Runs[run] - b.Runs[run]
		}
		return summarise(differences)
	}
	d := &Difference{OA: less(first.OA, second.OA), AA: less(first.AA, second.AA), Kappa: less(first.Kappa, second.Kappa), P: math.NaN()}
	for _, difference := range d.OA.Runs {
		if difference > 0 {
			d.Wins++
		} else if difference < 0 {
			d.Losses++
		}
	}
	switch runs := float64(len(d.OA.Runs)); {
	case runs < 2:
	case d.Wins+d.Losses == 0:
		d.P = 1
	default:
		d.P = 2 * studentsT(runs-1).Survival(math.Abs(d.OA.Mean)/d.OA.Std*math.Sqrt(runs))
	}
	return d, nil
}

func (d *Difference) interval() string {
	return fmt.Sprintf("%+.2f to %+.2f", 100*d.OA.Low, 100*d.OA.High)
}

func (d *Difference) String() string {
	return fmt.Sprintf("OA %+.2f points (95%% interval %s), higher in %d and lower in %d of %d runs; paired t-test p %s",
		100*d.OA.Mean, d.interval(), d.Wins, d.Losses, len(d.OA.Runs), pValue(d.P).Text)
}

// Versus is a table of each trial's paired difference from the named [Method].
func (t *Trials) Versus(method string) *Table {
	if err := t.check(); err != nil {
		return failedTable("versus", err)
	}
	out := &table.Table{
		Caption: t.experiment.caption(fmt.Sprintf("OA less that of %s, in points", method)),
		Header:  []string{"setting", "labels", "difference", "95% low", "95% high", "wins", "losses", "p"},
		Notes:   []string{"p is from a two-sided paired t-test over the runs, not corrected for the number of rows."},
	}
	name := t.namer()
	for _, row := range t.Rows {
		base, err := t.Find(method, row.Labels)
		if err != nil {
			return failedTable("versus", err)
		}
		if row.Method == method {
			continue
		}
		d, err := Paired(row, base)
		if err != nil {
			return failedTable("versus", err)
		}
		out.Add(table.Text(name(row)), table.Int(row.Labels), table.Percent(d.OA.Mean), table.Percent(d.OA.Low), table.Percent(d.OA.High), table.Int(d.Wins), table.Int(d.Losses), pValue(d.P))
	}
	return t.finish(out, nil)
}

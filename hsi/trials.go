package hsi

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// Trials are the results of a [Sweep].
type Trials struct {
	// Rows has one entry for each setting and label count, in the order given.
	Rows []Trial

	experiment *experiment
}

// A Trial is one setting at one label count, over all the runs.
type Trial struct {
	Method        string // its name, if [Method] gave one
	Kernel        Kernel
	Sigma2, Alpha float64
	Window        int
	Labels        int // a class

	OA, AA, Kappa Summary
	PerClass      map[int]Summary // each class's accuracy

	settings   *settings
	fixed      []Axis // what its method sets itself
	experiment *experiment
	peeked     int // how many settings it was chosen from by test accuracy
}

// A Summary describes one measure over the runs.
type Summary struct {
	Mean      float64
	Std       float64   // of the sample; NaN for one run
	Low, High float64   // the 95% confidence interval of the mean, from Student's t
	Runs      []float64 // each run's value; NaN where it has none, which the rest ignore
}

func summarise(runs []float64) Summary {
	values := slices.DeleteFunc(slices.Clone(runs), math.IsNaN)
	n := float64(len(values))
	s := Summary{Runs: runs, Std: math.NaN(), Low: math.NaN(), High: math.NaN()}
	for _, value := range values {
		s.Mean += value
	}
	s.Mean /= n
	if n < 2 {
		return s
	}
	squares := 0.0
	for _, value := range values {
		squares += (value - s.Mean) * (value - s.Mean)
	}
	s.Std = math.Sqrt(squares / (n - 1))
	half := studentsT(n-1).Quantile(0.975) * s.Std / math.Sqrt(n)
	s.Low, s.High = s.Mean-half, s.Mean+half
	return s
}

func studentsT(freedom float64) distuv.StudentsT { return distuv.StudentsT{Sigma: 1, Nu: freedom} }

// String gives a fraction's mean and standard deviation in per cent.
func (s Summary) String() string {
	switch {
	case math.IsNaN(s.Mean):
		return "–"
	case math.IsNaN(s.Std):
		return fmt.Sprintf("%.2f", 100*s.Mean)
	}
	return fmt.Sprintf("%.2f ± %.2f", 100*s.Mean, 100*s.Std)
}

func (e *experiment) trial(p *piece) Trial {
	s := p.settings
	trial := Trial{
		Method: p.method, Kernel: s.kernel, Sigma2: s.sigma2, Alpha: s.alpha, Window: s.window, Labels: p.labels,
		PerClass: map[int]Summary{}, settings: s, fixed: p.fixed, experiment: e,
	}
	oa, aa, kappa := make([]float64, e.runs), make([]float64, e.runs), make([]float64, e.runs)
	for run, tallies := range p.outcome.Runs {
		oa[run], aa[run], kappa[run] = measure(tallies)
	}
	trial.OA, trial.AA, trial.Kappa = summarise(oa), summarise(aa), summarise(kappa)
	for i, class := range e.classes {
		accuracies := make([]float64, e.runs)
		for run, tallies := range p.outcome.Runs {
			accuracies[run] = tallies[i].accuracy()
		}
		trial.PerClass[class] = summarise(accuracies)
	}
	return trial
}

// Where returns the trials that keep accepts.
func (t *Trials) Where(keep func(Trial) bool) *Trials {
	return &Trials{Rows: slices.DeleteFunc(slices.Clone(t.Rows), func(row Trial) bool { return !keep(row) }), experiment: t.experiment}
}

func (t *Trials) check() error {
	switch {
	case t == nil || t.experiment == nil:
		return errNil("the sweep's result")
	case len(t.Rows) == 0:
		return errors.New("no trial is left; did Where reject them all?")
	}
	for _, e := range distinct(t.Rows, func(row Trial) *experiment { return row.experiment }) {
		if e != t.experiment && (e == nil || e.protocol() != t.experiment.protocol() || e.cube.checksum() != t.experiment.cube.checksum()) {
			return errors.New("a row is not from a sweep of this cube on these splits, so it cannot be shown with the others")
		}
	}
	return nil
}

// at returns the trials with that many labels a class.
func (t *Trials) at(labels int) ([]Trial, error) {
	if err := t.check(); err != nil {
		return nil, err
	}
	rows := t.Where(func(row Trial) bool { return row.Labels == labels }).Rows
	if len(rows) == 0 {
		return nil, fmt.Errorf("no trial has %d labels a class; there are %v", labels, t.labelCounts())
	}
	return rows, nil
}

func (t *Trials) labelCounts() []int {
	return distinct(t.Rows, func(row Trial) int { return row.Labels })
}

// distinct returns the rows' different keys, in order of first appearance.
func distinct[Row any, Key comparable](rows []Row, key func(Row) Key) []Key {
	var keys []Key
	seen := map[Key]bool{}
	for _, row := range rows {
		if k := key(row); !seen[k] {
			seen[k], keys = true, append(keys, k)
		}
	}
	return keys
}

// Find returns the one trial of a [Method] at a label count.
func (t *Trials) Find(method string, labels int) (_ Trial, err error) {
	defer wrap(&err, "find")
	rows, err := t.at(labels)
	if err != nil {
		return Trial{}, err
	}
	names := distinct(rows, func(row Trial) string { return row.Method })
	switch rows = slices.DeleteFunc(rows, func(row Trial) bool { return row.Method != method }); len(rows) {
	case 0:
		return Trial{}, fmt.Errorf("no method is called %q; there are %q", method, names)
	case 1:
		return rows[0], nil
	}
	return Trial{}, fmt.Errorf("%q was tried with %d settings; narrow them with Where", method, len(rows))
}

// BestOnTest returns the trial with the highest mean OA at a label count. That
// choice has seen the test labels, so the accuracy is optimistic, and the trial
// says so when shown. [Tune] chooses fairly.
func (t *Trials) BestOnTest(labels int) (_ Trial, err error) {
	defer wrap(&err, "best on test")
	rows, err := t.at(labels)
	if err != nil {
		return Trial{}, err
	}
	best := slices.MaxFunc(rows, func(a, b Trial) int { return cmp.Compare(a.OA.Mean, b.OA.Mean) })
	best.peeked = len(rows)
	return best, nil
}

package notebook

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"gohsi/kernel/internal/runner"
)

// saveEvery spaces the saves between cells, which are for a run that gets killed.
const saveEvery = 5 * time.Second

// Options say how to run a notebook.
type Options struct {
	Parameters     []Parameter
	Check          bool         // fail if any cell's results differ from those that it had
	Save           func() error // called now and then, and at the end, unless a parameter is refused
	Stdout, Stderr io.Writer    // get the outputs' text as it comes
}

// Run executes the notebook's cells in a new session, replacing their outputs.
// It stops at the first that fails. Errors number the code cells from 1, as the run does.
func (n *Notebook) Run(ctx context.Context, options Options) error {
	injectAt, err := n.prepareInjection(options.Parameters)
	if err != nil {
		return err
	}
	session, err := runner.New(runner.KeepStdin)
	if err != nil {
		return err
	}
	r := &run{
		Notebook: n, Options: options, session: session, saved: time.Now(),
		recorder: &recorder{stdout: options.Stdout, stderr: options.Stderr, displays: map[string]object{}},
	}
	err = r.cells(ctx, injectAt)
	session.Close()
	if errors.As(err, new(parameterError)) {
		return err // what is there would pass for a run with those parameters
	}
	if options.Check {
		err = errors.Join(r.differences(), err)
	}
	return errors.Join(err, options.Save())
}

type run struct {
	*Notebook
	Options
	session  *runner.Runner
	recorder *recorder
	saved    time.Time
	finished []finishedCell
}

type finishedCell struct {
	Cell
	number int
	before []any // its outputs in the file
}

func (r *run) cells(ctx context.Context, injectAt int) error {
	before := make([][]any, len(r.Cells))
	for i, c := range r.Cells {
		if c["cell_type"] == "code" {
			before[i], c["outputs"], c["execution_count"] = c.outputs(), []any{}, nil
		}
	}
	for i, c := range r.Cells {
		if i == injectAt {
			source, err := assignments(r.Parameters, r.session)
			if err != nil {
				return err
			}
			c["source"] = splitLines(source)
		}
		if !c.Runs() {
			continue
		}
		number := len(r.finished) + 1
		r.recorder.begin(c, number)
		_, failure := r.session.Execute(ctx, runner.Request{Number: number, Source: c.Source(), Frontend: r.recorder})
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case failure != nil && !c.MayFail():
			return fmt.Errorf("cell %d failed\n%w", number, failure)
		}
		r.finished = append(r.finished, finishedCell{c, number, before[i]})
		if i >= injectAt && time.Since(r.saved) >= saveEvery {
			if err := r.checkpoint(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *run) checkpoint() error {
	r.recorder.mu.Lock()
	defer r.recorder.mu.Unlock()
	r.saved = time.Now()
	return r.Save()
}

// differences waits for the end of the run, because a later cell can update an earlier one's output.
func (r *run) differences() error {
	var found []error
	for _, c := range r.finished {
		if difference := compare(c.before, c.outputs()); difference != "" {
			found = append(found, fmt.Errorf("cell %d (%s) differs: %s", c.number, excerpt(firstLine(c.Source()), 0), difference))
		}
	}
	return errors.Join(found...)
}

// prepareInjection puts an empty cell for the parameters where papermill would,
// and returns its index, or -1 if there are none.
func (n *Notebook) prepareInjection(parameters []Parameter) (int, error) {
	if len(parameters) == 0 {
		return -1, nil
	}
	at := slices.IndexFunc(n.Cells, func(c Cell) bool { return c.HasTag(injectedTag) })
	if at >= 0 {
		n.Cells[at] = n.newCell("", injectedTag)
		return at, nil
	}
	at = slices.IndexFunc(n.Cells, func(c Cell) bool { return c.HasTag(parametersTag) })
	if at < 0 {
		return 0, errors.New(`no cell has the tag "parameters"; tag the one that declares them (in a script, start it with // %% tags=["parameters"])`)
	}
	n.Cells = slices.Insert(n.Cells, at+1, n.newCell("", injectedTag))
	return at + 1, nil
}

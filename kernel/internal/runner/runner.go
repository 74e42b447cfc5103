// Package runner executes whole cells, with their commands, input and output,
// for any front end: a Jupyter client or a notebook file.
package runner

import (
	"context"
	"errors"
	"log"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"gohsi/kernel/internal/cell"
	"gohsi/kernel/internal/magic"
	"gohsi/kernel/internal/stdio"
	"gohsi/stdlib"
)

// Content is the body of a Jupyter message.
type Content = map[string]any

// A Frontend is who asked for a cell to run.
type Frontend interface {
	// Publish takes one output as a Jupyter message. Calls never overlap, and go
	// on after the cell ends if its goroutines do, until another cell starts.
	Publish(messageType string, content Content)
}

// A Request is one cell to run.
type Request struct {
	Number   int
	Source   string
	Silent   bool // publish nothing
	Frontend Frontend
	// Prompt returns a line of input, or an error for the end of the input.
	Prompt func(ctx context.Context) (string, error)
}

// An InputMode says what cells read from os.Stdin.
type InputMode int

// The input modes.
const (
	KeepStdin      InputMode = iota // the process's own
	PromptForStdin                  // the lines that a request's Prompt returns
)

// A Runner is one session. It owns the process's standard streams until it is
// closed, and runs one cell at a time.
type Runner struct {
	session        *cell.Session
	out            outbox
	stdout, stderr *stdio.Output
	stdin          *stdio.Input
	current        atomic.Pointer[execution]
	previousFolder string
}

// An execution is what the latest cell lends to the calls that it makes.
type execution struct {
	ctx  context.Context
	bars *bars
}

// New starts a session.
func New(mode InputMode) (*Runner, error) {
	r := &Runner{}
	var stdoutErr, stderrErr, stdinErr error
	r.stdout, stdoutErr = stdio.CaptureOutput(&os.Stdout, func(text []byte) { r.out.write("stdout", text) })
	r.stderr, stderrErr = stdio.CaptureOutput(&os.Stderr, func(text []byte) { r.out.write("stderr", text) })
	if mode == PromptForStdin {
		r.stdin, stdinErr = stdio.CaptureInput()
	}
	if err := errors.Join(stdoutErr, stderrErr, stdinErr); err != nil {
		r.Close()
		return nil, err
	}
	log.SetOutput(os.Stderr)
	r.session = cell.NewSession(cell.Config{Overrides: stdlib.Bind(host{r})})
	return r, nil
}

// Close publishes the last output, and gives the standard streams back.
func (r *Runner) Close() {
	r.stdout.Close()
	r.stderr.Close()
	if r.stdin != nil {
		r.stdin.Close()
	}
	r.out.redirect(nil)
	log.SetOutput(os.Stderr)
}

// Execute runs a cell until it ends or ctx is cancelled. By the time it
// returns, the cell's output is published, and so is its value or its failure.
// The value is nil if the cell has none.
func (r *Runner) Execute(ctx context.Context, request Request) (*stdlib.Bundle, *Failure) {
	if request.Silent {
		r.drain()
		defer r.out.redirect(r.out.redirect(nil))
	} else {
		r.out.redirect(request.Frontend)
	}
	run := &execution{ctx: ctx, bars: &bars{publish: r.publish}}
	r.current.Store(run)
	stopInput := r.serveInput(ctx, request.Prompt)
	value, err := r.runSteps(ctx, request)
	stopInput()
	run.bars.close()
	r.drain()
	r.out.flush()
	if err != nil {
		failure := describe(err, request.Number, request.Source)
		r.out.publish("error", failure.Content())
		return nil, failure
	}
	if value != nil {
		r.out.publish("execute_result", Content{"execution_count": request.Number, "data": value.Data, "metadata": value.Metadata})
	}
	return value, nil
}

// inputGrace gives an interrupted cell time to stop at its read, before the read fails under it.
const inputGrace = 150 * time.Millisecond

func (r *Runner) serveInput(ctx context.Context, prompt func(context.Context) (string, error)) (stop func()) {
	if r.stdin == nil {
		return func() {}
	}
	stopServing := sync.OnceFunc(r.stdin.Serve(func(ctx context.Context) (string, error) {
		r.drain()
		r.out.flush()
		return prompt(ctx)
	}))
	unwatch := context.AfterFunc(ctx, func() { time.AfterFunc(inputGrace, stopServing) })
	return func() {
		unwatch()
		stopServing()
	}
}

// runSteps returns the value of the last step.
func (r *Runner) runSteps(ctx context.Context, request Request) (*stdlib.Bundle, error) {
	var last cell.Output
	for _, step := range magic.Split(request.Source, r.isBool) {
		var err error
		input := cell.Input{Number: request.Number, Source: step.Text}
		switch step.Name {
		case magic.Go:
			last, err = r.session.Run(ctx, input)
		case magic.Time:
			last, err = r.timed(ctx, input)
		default:
			last, err = cell.Output{}, r.command(ctx, step, request.Number)
		}
		if err == nil && ctx.Err() != nil {
			err = errInterrupted
		}
		if err != nil {
			return nil, err
		}
	}
	if !last.HasValue {
		return nil, nil
	}
	return r.render(ctx, last.Value)
}

var errInterrupted = &cell.Error{Name: "interrupted"}

// render draws a value inside the session, since it may call the methods of a cell's own type.
func (r *Runner) render(ctx context.Context, value any) (*stdlib.Bundle, error) {
	var bundle stdlib.Bundle
	var renderErr error
	if err := r.session.Call(ctx, func() { bundle, renderErr = stdlib.Render(value) }); err != nil {
		return nil, err
	}
	return &bundle, renderErr
}

func (r *Runner) drain() {
	r.stdout.Drain()
	r.stderr.Drain()
}

// publish sends a message after all that has been printed so far.
func (r *Runner) publish(messageType string, content Content) {
	r.drain()
	r.out.publish(messageType, content)
}

// print adds a command's own words to the cell's standard output.
func (r *Runner) print(text string) {
	r.drain()
	r.out.write("stdout", []byte(text))
}

// Package task carries what every long call shares: its context, where its
// progress and notices go, and a way to use every core.
package task

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// A Task is one call of the public API. A nil *Task is never cancelled and
// reports nothing. It is safe for concurrent use, and calls its callbacks one
// at a time.
type Task struct {
	ctx      context.Context
	progress func(stage string, done, total int64)
	notice   func(text string)
	parent   *Task // that a step's advice goes to

	mu      sync.Mutex
	notices []string
	advice  []string
}

// New returns a task. Either callback may be nil.
func New(ctx context.Context, progress func(stage string, done, total int64), notice func(string)) *Task {
	return &Task{ctx: ctx, progress: progress, notice: notice}
}

// Context returns the caller's context.
func (t *Task) Context() context.Context {
	if t == nil {
		return context.Background()
	}
	return t.ctx
}

// Err is non-nil once the caller has cancelled.
func (t *Task) Err() error { return t.Context().Err() }

// Noticef tells the user something that is no error but may change how they
// read the result. A task says each thing once.
func (t *Task) Noticef(format string, args ...any) {
	if t != nil {
		t.say(&t.notices, fmt.Sprintf(format, args...))
	}
}

// Advisef is a notice about this run on this machine, such as how long it will
// take. It reaches the user at once, even from a step, but no result keeps it.
func (t *Task) Advisef(format string, args ...any) {
	switch {
	case t == nil:
	case t.parent != nil:
		t.parent.Advisef(format, args...)
	default:
		t.say(&t.advice, fmt.Sprintf(format, args...))
	}
}

func (t *Task) say(said *[]string, text string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if slices.Contains(*said, text) {
		return
	}
	*said = append(*said, text)
	if t.notice != nil {
		t.notice(text)
	}
}

// Notices returns what Noticef has said so far.
func (t *Task) Notices() []string {
	if t == nil {
		return nil
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return append([]string(nil), t.notices...)
}

// Quiet returns a task that is cancelled with t and passes notices on to it,
// but reports no progress: for the steps of a job that has one bar of its own.
func (t *Task) Quiet() *Task {
	return &Task{ctx: t.Context(), parent: t, notice: func(text string) { t.Noticef("%s", text) }}
}

// Step returns a task that is cancelled with t but keeps its notices to itself.
// It reports progress only if told to.
func (t *Task) Step(report bool) *Task {
	step := &Task{ctx: t.Context(), parent: t}
	if t != nil && report {
		step.progress = t.progress
	}
	return step
}

// A Stage counts the work done in one part of a task.
type Stage struct {
	task        *Task
	name        string
	done, total int64
	reported    time.Time
}

const reportEvery = 30 * time.Millisecond

// Stage starts a stage of total units of work; 0 means an unknown amount.
func (t *Task) Stage(name string, total int64) *Stage {
	stage := &Stage{task: t, name: name, total: total}
	stage.Add(0)
	return stage
}

// Add records n more units of work as done.
func (s *Stage) Add(n int64) {
	if s.task == nil || s.task.progress == nil {
		return
	}
	s.task.mu.Lock()
	defer s.task.mu.Unlock()
	s.done += n
	if now := time.Now(); s.done == s.total || now.Sub(s.reported) >= reportEvery {
		s.reported = now
		s.task.progress(s.name, s.done, s.total)
	}
}

// Workers is the number of goroutines that Parallel uses at most.
func Workers() int { return runtime.GOMAXPROCS(0) }

// Parallel calls do for each item in [0, n), on every core, until the task is
// cancelled. Items start in order; worker is in [0, Workers()), for indexing
// scratch space. A panic in do is raised again in the caller, so that a user's
// callback cannot take the process down from a goroutine.
func (t *Task) Parallel(n int, do func(worker, item int)) error {
	var next atomic.Int64
	var failure atomic.Pointer[any]
	var group sync.WaitGroup
	for worker := range min(Workers(), n) {
		group.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					failure.CompareAndSwap(nil, &cause)
				}
			}()
			for t.Err() == nil && failure.Load() == nil {
				item := int(next.Add(1) - 1)
				if item >= n {
					return
				}
				do(worker, item)
			}
		})
	}
	group.Wait()
	if cause := failure.Load(); cause != nil {
		panic(*cause)
	}
	return t.Err()
}

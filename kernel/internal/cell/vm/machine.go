package vm

import (
	"context"
	"fmt"
	"reflect"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"gohsi/internal/memory"
)

const (
	// patience is how long a stopped cell is waited for. One that is stuck in
	// compiled code is left behind, and ends as soon as that code returns.
	patience = 100 * time.Millisecond
	// cleanUpTime is how long an interrupted cell's deferred calls may run.
	cleanUpTime = patience / 2
)

// ballast is never touched, and so takes no memory. It makes a small heap look
// larger to the collector, which interpreted calls would otherwise set off all the time.
var ballast = sync.OnceValue(func() []byte { return make([]byte, 32<<20) })

// A Machine runs the cells of one session.
type Machine struct {
	report func(*Failure)
	active atomic.Pointer[run]

	mutex sync.Mutex
	busy  map[*run]int // how many goroutines each run has started that are still alive
}

// NewMachine returns a machine that tells report of the failures of goroutines whose cell has ended.
func NewMachine(report func(*Failure)) *Machine {
	return &Machine{report: report, busy: map[*run]int{}}
}

// A run is one execution of a cell, with the goroutines that it starts. They fail together, like a program.
type run struct {
	machine   *Machine
	main      *thread
	failure   atomic.Pointer[Failure]
	stopFlag  bool // the failure is set; interpreted loops can read nothing atomic
	stopped   chan struct{}
	stoppedAt atomic.Pointer[time.Time]
	where     atomic.Pointer[[]Call] // the main thread's calls when it stopped
	unwinding atomic.Int32           // panics that are running deferred calls

	mutex sync.Mutex
	ended bool // Execute has returned
}

func (m *Machine) newRun() *run { return &run{machine: m, stopped: make(chan struct{})} }

// Execute runs body, which may call interpreted functions, until it ends, fails or ctx is cancelled.
func (m *Machine) Execute(ctx context.Context, body func()) *Failure {
	if ctx.Err() != nil {
		return &Failure{Kind: Interrupted}
	}
	ballast()
	r := m.newRun()
	r.main = &thread{run: r}
	m.active.Store(r)
	finished := make(chan struct{})
	go func() {
		defer close(finished)
		defer m.active.CompareAndSwap(r, nil)
		r.main.live(body)
	}()
	defer r.watchMemory(memory.InUse, memory.Require)()
	select {
	case <-finished:
		r.awaitPanics()
	case <-ctx.Done():
		r.fail(&Failure{Kind: Interrupted})
	case <-r.stopped:
	}
	select {
	case <-finished:
	case <-time.After(patience):
	}
	return r.end(ctx)
}

// awaitPanics gives goroutines that are panicking the time to fail the cell.
func (r *run) awaitPanics() {
	for start := time.Now(); r.unwinding.Load() > 0 && r.failure.Load() == nil && time.Since(start) < patience; {
		time.Sleep(patience / 200)
	}
}

func (r *run) end(ctx context.Context) *Failure {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.ended = true
	failure := r.failure.Load()
	if failure == nil {
		return nil
	}
	if ctx.Err() != nil && failure.Kind == Errored { // a compiled call heard of the interrupt first
		return &Failure{Kind: Interrupted, Calls: failure.Calls}
	}
	if where := r.where.Load(); where != nil && failure.Kind == Interrupted {
		return &Failure{Kind: Interrupted, Calls: *where}
	}
	return failure
}

// fail stops the run, unless it has failed already.
func (r *run) fail(failure *Failure) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.failure.Load() != nil {
		return
	}
	r.stoppedAt.Store(new(time.Now()))
	r.failure.Store(failure)
	setFlag(&r.stopFlag, true)
	close(r.stopped)
	if r.ended && failure.Kind != Interrupted {
		r.machine.report(failure)
	}
}

// setFlag sets a flag that other goroutines poll. Seeing it late is harmless.
//
//go:norace
//go:noinline
func setFlag(flag *bool, to bool) { *flag = to }

func (r *run) mayCleanUp() bool { return time.Since(*r.stoppedAt.Load()) < cleanUpTime }

func (r *run) noteWhereStopped(t *thread) {
	if t == r.main && r.where.Load() == nil {
		r.where.Store(new(callChain(t.top)))
	}
}

// spawn runs call on a new goroutine, and then done, however it ended.
func (r *run) spawn(call, done func()) {
	r.machine.count(r, +1)
	go func() {
		defer done()
		defer r.machine.count(r, -1)
		(&thread{run: r}).live(call)
	}()
}

func (m *Machine) count(r *run, change int) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	sharing.count(change)
	if m.busy[r] += change; m.busy[r] == 0 {
		delete(m.busy, r)
	}
}

// Halt stops the goroutines that cells have left running.
func (m *Machine) Halt() {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	for r := range m.busy {
		r.fail(&Failure{Kind: Interrupted})
	}
}

// adopt runs a callback on a goroutine that compiled code started, as part of
// the running cell. If it fails there is nothing to return, so the goroutine ends.
func (m *Machine) adopt(callback func(*thread)) {
	r := m.active.Load()
	if r == nil {
		r = m.newRun()
		r.ended = true
	}
	sharing.count(+1)
	defer sharing.count(-1)
	t := &thread{run: r}
	if !t.live(func() { callback(t) }) {
		runtime.Goexit()
	}
}

// live is the life of a thread. A panic that reaches it fails the run.
func (t *thread) live(body func()) (returned bool) {
	defer t.settle()
	t.occupy(func() {
		defer func() {
			if r := recover(); r != nil {
				t.fail(t.failureOf(r, nil))
			}
		}()
		body()
		returned = true
	})
	return returned
}

// fail words a panic, which may call the methods of its value, and fails the run with it.
func (t *thread) fail(failure *Failure) {
	t.top = nil
	failure.Calls, failure.Message = callChain(failure.origin), "a value that contains itself"
	if !isEndless(reflect.ValueOf(failure.Value)) {
		failure.Message = fmt.Sprint(failure.Value)
	}
	if t != t.run.main {
		failure.Message += " (in a goroutine)"
	}
	t.run.fail(failure)
}

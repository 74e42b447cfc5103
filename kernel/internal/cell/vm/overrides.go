package vm

import (
	"context"
	"flag"
	"fmt"
	"log"
	"reflect"
	"strings"
	"sync"
	"time"

	"gonum.org/v1/gonum/optimize"
)

// Override returns what a cell gets in place of a compiled function, method or
// variable that would end the kernel, or wait beyond the reach of an interrupt.
// A method is named like "sync.Mutex.Lock", and takes its receiver first.
func Override(name string) (reflect.Value, bool) {
	if name == "os.Args" {
		return reflect.ValueOf(&arguments).Elem(), true
	}
	replacement, ok := overrides[name]
	return reflect.ValueOf(replacement), ok
}

var arguments = []string{"notebook"}

var overrides = map[string]any{
	"time.Sleep":     sleep,
	"runtime.Caller": caller,

	"time.AfterFunc":    func(d time.Duration, f func()) *time.Timer { return time.AfterFunc(d, watched(f)) },
	"context.AfterFunc": func(ctx context.Context, f func()) func() bool { return context.AfterFunc(ctx, watched(f)) },

	"gonum.org/v1/gonum/optimize.Minimize": minimize,

	"os.Exit":            func(code int) { Stop(Exited, fmt.Sprintf("the cell called os.Exit(%d)", code)) },
	"log.Fatal":          func(v ...any) { logFatal(log.Default(), fmt.Sprint(v...)) },
	"log.Fatalf":         func(format string, v ...any) { logFatal(log.Default(), fmt.Sprintf(format, v...)) },
	"log.Fatalln":        func(v ...any) { logFatal(log.Default(), fmt.Sprintln(v...)) },
	"log.Logger.Fatal":   func(l *log.Logger, v ...any) { logFatal(l, fmt.Sprint(v...)) },
	"log.Logger.Fatalf":  func(l *log.Logger, format string, v ...any) { logFatal(l, fmt.Sprintf(format, v...)) },
	"log.Logger.Fatalln": func(l *log.Logger, v ...any) { logFatal(l, fmt.Sprintln(v...)) },
	"flag.Parse":         func() { _ = parseFlags(flag.CommandLine, arguments[min(1, len(arguments)):]) },
	"flag.FlagSet.Parse": parseFlags,

	"sync.Mutex.Lock":     func(m *sync.Mutex) { lock(m.TryLock, m) },
	"sync.Mutex.Unlock":   func(m *sync.Mutex) { unlockAny(m) },
	"sync.RWMutex.Lock":   func(m *sync.RWMutex) { lock(m.TryLock, m) },
	"sync.RWMutex.RLock":  func(m *sync.RWMutex) { lock(m.TryRLock, m.RLocker()) },
	"sync.RWMutex.Unlock": func(m *sync.RWMutex) { unlockAny(m) },
	"sync.RWMutex.RUnlock": func(m *sync.RWMutex) {
		mustBeHeld(m.TryLock, m, "RUnlock of unlocked RWMutex")
		m.RUnlock()
	},
	"sync.Locker.Unlock": unlockAny,
	"sync.Cond.Wait": func(c *sync.Cond) {
		if m, ok := c.L.(*sync.Mutex); ok {
			mustBeHeld(m.TryLock, m, "unlock of unlocked mutex")
		}
		c.Wait()
	},
	"sync.WaitGroup.Wait": func(group *sync.WaitGroup) { wait(group.Wait, func() {}) },
	"sync.WaitGroup.Go":   goInGroup,
}

func sleep(d time.Duration) {
	if currentThread() == nil || d <= 0 {
		time.Sleep(d)
		return
	}
	Receive(reflect.ValueOf(time.After(d)))
}

func caller(skip int) (pc uintptr, file string, line int, ok bool) {
	var fr *frame
	if t := currentThread(); t != nil {
		fr = t.top
	}
	for ; fr != nil; fr = fr.parent {
		if call, visible := fr.call(); visible && skip == 0 {
			return 0, call.Function.Origin.Name(), call.Line, true
		} else if visible {
			skip--
		}
	}
	return 0, "", 0, false
}

func logFatal(logger *log.Logger, text string) {
	_ = logger.Output(2, text) // as log.Fatal does, with nowhere left to report to
	Stop(Exited, "the cell called log.Fatal: "+strings.TrimSuffix(text, "\n"))
}

func parseFlags(flags *flag.FlagSet, args []string) error {
	if flags.ErrorHandling() != flag.ExitOnError {
		return flags.Parse(args)
	}
	flags.Init(flags.Name(), flag.ContinueOnError)
	defer flags.Init(flags.Name(), flag.ExitOnError)
	if err := flags.Parse(args); err != nil {
		Stop(Exited, err.Error())
	}
	return nil
}

// wait blocks on another goroutine, so that the calling one can be stopped. If
// it is, undo is called when block returns.
func wait(block, undo func()) {
	t := currentThread()
	if t == nil {
		block()
		return
	}
	outcome := make(chan any)
	go func() {
		defer func() {
			select {
			case outcome <- recover():
			case <-t.run.stopped:
				undo()
			}
		}()
		block()
	}()
	select {
	case panicked := <-outcome:
		if panicked != nil {
			panic(panicked)
		}
	case <-t.run.stopped:
		t.exit()
	}
}

func lock(try func() bool, locker sync.Locker) {
	if !try() {
		wait(locker.Lock, locker.Unlock)
	}
}

// mustBeHeld tries a lock that cannot be had if the caller holds its own.
func mustBeHeld(try func() bool, tried sync.Locker, misuse string) {
	if try() {
		tried.Unlock()
		Stop(Fatal, "sync: "+misuse)
	}
}

func unlockAny(locker sync.Locker) {
	switch m := locker.(type) {
	case *sync.Mutex:
		mustBeHeld(m.TryLock, m, "unlock of unlocked mutex")
	case *sync.RWMutex:
		mustBeHeld(m.TryRLock, m.RLocker(), "Unlock of unlocked RWMutex")
	}
	locker.Unlock()
}

func goInGroup(group *sync.WaitGroup, task func()) {
	group.Add(1)
	currentThread().run.spawn(task, group.Done)
}

// watched is for a callback that gets a goroutine of its own, and may be nil or compiled. Its panic fails the cell.
func watched(callback func()) func() {
	t := currentThread()
	if t == nil {
		return callback
	}
	machine := t.run.machine
	return func() { machine.adopt(func(*thread) { callback() }) }
}

// A watchedMethod fails the cell when a method panics, which it does on a goroutine of its own.
type watchedMethod struct {
	optimize.Method
	machine *Machine
}

func (m watchedMethod) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	m.machine.adopt(func(*thread) { m.Method.Run(operation, result, tasks) })
}

func (m watchedMethod) Status() (optimize.Status, error) {
	return m.Method.(optimize.Statuser).Status() //nolint:misspell // gonum's name
}

func minimize(p optimize.Problem, start []float64, settings *optimize.Settings, method optimize.Method) (*optimize.Result, error) {
	if t := currentThread(); t != nil && method != nil { // the default methods have no settings to get wrong
		method = watchedMethod{method, t.run.machine}
	}
	return optimize.Minimize(p, start, settings, method)
}

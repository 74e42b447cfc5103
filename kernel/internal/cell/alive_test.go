package cell

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"
)

const concurrency = `import ("context"; "gonum.org/v1/gonum/mat"; "gonum.org/v1/gonum/optimize"; "io"; "log"; "os"; "slices"; "sort"; "strings"; "sync"; "time"; "unsafe")
kept := 7
type loop struct{}
func (l loop) String() string { return fmt.Sprint(l) }
func spin() { for {} }
func fib(n int) int { if n < 2 { return n }; return fib(n-1) + fib(n-2) }
var mutex sync.Mutex`

// expectFailure runs a cell that must fail in one way, and leave the session whole and silent.
func expectFailure(t *testing.T, limit time.Duration, source, name, message string) {
	n := newNotebook(t)
	redirect(t, &os.Stderr, "")
	n.mustRun(concurrency)
	_, err := n.runFor(limit, source+"\nfmt.Println(\"went on\")")
	if failure, _ := errors.AsType[*Error](err); failure == nil || failure.Name != name || !strings.Contains(failure.Message, message) {
		t.Errorf("%s\nended with %v, want %s: %s", source, err, name, message)
	}
	if after := n.mustRun("time.Sleep(time.Millisecond)\nkept + fib(2)"); after.Value != 8 || n.printed() != "" {
		t.Errorf("%s\nleft %v, and printed %q", source, after.Value, n.printed())
	}
}

func TestWhatWouldKillAProgramOnlyFailsTheCell(t *testing.T) {
	for _, c := range []struct{ source, name, message string }{
		{`go func() { panic("lost") }(); select {}`, "panic", "lost (in a goroutine)"},
		{`var g sync.WaitGroup; g.Go(func() { _ = []int{}[kept] }); g.Wait()`, "panic", "index out of range [7]"},
		{`time.AfterFunc(0, func() { panic("timer") }); time.Sleep(time.Hour)`, "panic", "timer"},
		{`time.AfterFunc(0, nil); select {}`, "panic", "nil pointer"},
		{`ctx, cancel := context.WithCancel(context.Background()); context.AfterFunc(ctx, nil); cancel(); select {}`, "panic", "nil pointer"},
		{`m := map[string]any{}; m["self"] = m; fmt.Println(1, m)`, "stack overflow", "contains itself"},
		{`s := []any{1, nil}; s[1] = []any{[1]any{s}}; _ = fmt.Sprintf("%T %v", s, s)`, "stack overflow", "contains itself"},
		{`type tree struct{ kids []tree }; t := tree{make([]tree, 2)}; t.kids[1] = t; log.Default().Fatal(&t)`, "stack overflow", "contains itself"},
		{`s := []any{nil}; s[0] = s; panic(s)`, "panic", "contains itself"},
		{`sort.Slice([]int{2, 1}, func(i, j int) bool { panic("less") })`, "panic", "less"},
		{`optimize.Minimize(optimize.Problem{Func: func([]float64) float64 { panic("worker") }}, []float64{1}, nil, nil)`, "panic", "worker"},
		{`defer func() { recover(); fmt.Print("deferred") }(); os.Exit(3)`, "exit", "os.Exit(3)"},
		{`go os.Exit(1); select {}`, "exit", "os.Exit(1)"},
		{`log.Default().Fatalf("no %s", "data")`, "exit", "no data"},
		{`m := map[int]int{}; for range 8 { go func() { for { m[0]++; delete(m, 0) } }() }; select {}`, "fatal error", "concurrent map"},
		{`mutex.Unlock()`, "fatal error", "unlock of unlocked mutex"},
		{`sync.Locker(&mutex).Unlock()`, "fatal error", "unlock of unlocked mutex"},
		{`sync.NewCond(&mutex).Wait()`, "fatal error", "unlock of unlocked mutex"},
		{`optimize.Minimize(optimize.Problem{Func: func([]float64) float64 { return 0 }}, []float64{1}, nil, &optimize.NelderMead{InitialVertices: [][]float64{{1}}})`, "panic", "neldermead"},
		{`_ = map[int][1 << 44]byte{}[0]`, "compile error", "memory"},
		{`_ = make([]float64, 1<<44)`, "fatal error", "out of memory"},
		{`_ = make(chan float64, 1<<44)`, "fatal error", "out of memory"},
		{`_ = mat.NewDense(1<<21, 1<<21, nil)`, "fatal error", "out of memory"},
		{`x := mat.NewDense(1<<21, 1, nil); new(mat.Dense).Mul(x, x.T())`, "fatal error", "out of memory"},
		{`new(mat.SVD).Factorize(mat.NewDense(1<<21, 1, nil), mat.SVDFull)`, "fatal error", "out of memory"},
		{`_ = strings.Repeat("ab", 1<<44)`, "fatal error", "out of memory"},
		{`_ = slices.Repeat([]int{1}, 1<<44)`, "fatal error", "out of memory"},
		{`func() { _ = append(unsafe.Slice(&kept, 1<<42), 1) }()`, "fatal error", "out of memory"},
		{`func() { b := unsafe.Slice(new(byte), 1<<44); s := *(*string)(unsafe.Pointer(&b)); s += s }()`, "fatal error", "out of memory"},
		{`_ = make([]float64, 1<<60)`, "panic", "len out of range"},
		{`var huge [1 << 44]byte`, "compile error", "memory"},
	} {
		expectFailure(t, time.Minute, c.source, c.name, c.message)
	}
}

func TestWhatOnlyLooksEndlessIsPrinted(t *testing.T) {
	n := newNotebook(t)
	got := n.mustRun(`type ring struct{ next *ring }
type named []any
func (named) String() string { return "named" }
r, endless, own, shared := &ring{}, []any{nil}, named{nil}, []any{1, nil}
r.next, endless[0], own[0], shared[1] = r, endless, own, shared[:1]
_ = fmt.Sprintf("%v %p", r, endless)
fmt.Sprintf("%T %v %v", endless, own, []any{shared, shared})`)
	if want := "[]interface {} named [[1 [1]] [1 [1]]]"; got.Value != want {
		t.Errorf("got %v, want %s", got.Value, want)
	}
}

func TestEndlessRecursionThroughCompiledCode(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes seconds")
	}
	expectFailure(t, time.Minute, `fmt.Println(loop{})`, "stack overflow", "recursion")
}

func TestInterrupts(t *testing.T) {
	for _, source := range []string{
		`for {}`,
		`again: goto again`,
		`for range 1 << 60 {}`,
		`for range func(yield func() bool) { for yield() {} } {}`,
		`fib(100)`,
		`for { func() { defer func() { recover() }(); spin() }() }`,
		`defer spin(); spin()`,
		`fmt.Sprint(fib(100), loop{})`,
		`time.Sleep(time.Hour)`,
		`<-make(chan int)`,
		`make(chan int) <- 1`,
		`select {}`,
		`for range make(chan int) {}`,
		`var g sync.WaitGroup; g.Go(spin); g.Add(1); g.Wait()`,
		`mutex.Lock(); mutex.Lock()`,
		`mutex.Lock(); sync.NewCond(&mutex).Wait()`,
		`r, _ := io.Pipe(); io.ReadAll(r)`,
		`optimize.Minimize(optimize.Problem{Func: func([]float64) float64 { for {} }}, []float64{1}, nil, nil)`,
	} {
		expectFailure(t, 30*time.Millisecond, source, "interrupted", "")
	}
}

func TestAnInterruptReleasesLocksAndSparesOtherCells(t *testing.T) {
	n := newNotebook(t)
	n.mustRun(concurrency, "echo := make(chan int)\ngo func() { for v := range echo { echo <- v } }()")
	if _, err := n.runFor(200*time.Millisecond, "mutex.Lock()\ndefer mutex.Unlock()\ngo func() { mutex.Lock() }()\nspin()"); err == nil {
		t.Fatal("the cell ended by itself")
	} else if trace := err.(*Error).Trace; len(trace) > 0 && trace[0].Function != "spin" { //nolint:errorlint // Run returns no other type
		t.Errorf("stopped at %v", trace)
	}
	if got := n.mustRun("mutex.Lock()\necho <- 5\n<-echo"); got.Value != 5 {
		t.Errorf("got %v", got.Value)
	}
}

func TestAWaitThatWasInterruptedCanBeMendedAndRunAgain(t *testing.T) {
	n := newNotebook(t)
	n.mustRun(concurrency)
	const wait = "var group sync.WaitGroup\ngroup.Add(1)\ngo func() { time.Sleep(5 * time.Millisecond); %s }()\ngroup.Wait()"
	if _, err := n.runFor(100*time.Millisecond, fmt.Sprintf(wait, "")); err == nil {
		t.Fatal("the cell ended by itself")
	}
	n.mustRun(fmt.Sprintf(wait, "group.Done()"))
}

func TestACellThatWasGivenUpOnDoesNotResume(t *testing.T) {
	n := newNotebook(t)
	n.mustRun(concurrency, "r, w := io.Pipe()")
	if _, err := n.runFor(100*time.Millisecond, "kept, _ = r.Read(make([]byte, 1))\nfmt.Println(\"zombie\")"); err == nil {
		t.Fatal("the cell ended by itself")
	}
	if got := n.mustRun("w.Close()\ntime.Sleep(20 * time.Millisecond)\nkept"); got.Value != 7 || n.printed() != "" {
		t.Errorf("kept is %v, and the cell printed %q", got.Value, n.printed())
	}
}

func TestAGoroutineThatPanicsAfterItsCellIsReported(t *testing.T) {
	n, stderr := newNotebook(t), redirect(t, &os.Stderr, "")
	n.mustRun(concurrency, "later := make(chan int)\ngo func() {\n\t<-later\n\tpanic(\"late\")\n}()", "close(later)")
	for deadline := time.Now().Add(10 * time.Second); contents(t, stderr) == "" && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
	if got := contents(t, stderr); got != "cell 2, line 4: panic: late (in a goroutine)\n" {
		t.Errorf("reported %q", got)
	}
}

package cell

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

// A notebook is a session whose standard output a test can read.
type notebook struct {
	*Session
	t      testing.TB
	stdout *os.File
	cells  int
}

func newNotebook(t testing.TB) *notebook {
	n := &notebook{Session: NewSession(Config{}), t: t, stdout: redirect(t, &os.Stdout, "")}
	t.Cleanup(n.Reset)
	return n
}

// redirect points a standard stream at a file that holds text, until the test ends.
func redirect(t testing.TB, stream **os.File, text string) *os.File {
	path := filepath.Join(t.TempDir(), "stream")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	original := *stream
	*stream = file
	t.Cleanup(func() {
		*stream = original
		file.Close()
	})
	return file
}

func contents(t testing.TB, file *os.File) string {
	text, err := os.ReadFile(file.Name())
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func (n *notebook) printed() string { return contents(n.t, n.stdout) }

// runFor interrupts the cell if it takes longer than limit.
func (n *notebook) runFor(limit time.Duration, source string) (Output, error) {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	n.cells++
	return n.Run(ctx, Input{Number: n.cells, Source: source})
}

func (n *notebook) run(source string) (Output, error) { return n.runFor(time.Minute, source) }

func (n *notebook) mustRun(sources ...string) (last Output) {
	n.t.Helper()
	for _, source := range sources {
		var err error
		if last, err = n.run(source); err != nil {
			n.t.Fatalf("%v\n%s", err, source)
		}
	}
	return last
}

// A sequence is a few cells and what they print. The lists count cells from 0.
type sequence struct {
	Name, Stdout, Stdin string
	Cells               []string
	MustFail            []int `json:"must_fail_cells"`
	MayFail             []int `json:"may_fail_cells"`
	Interrupt           []int `json:"interrupt_cells"`
}

func (s sequence) check(t *testing.T) {
	n := newNotebook(t)
	redirect(t, &os.Stdin, s.Stdin)
	redirect(t, &os.Stderr, "")
	for i, source := range s.Cells {
		limit, mustFail := time.Minute, slices.Contains(s.MustFail, i)
		if slices.Contains(s.Interrupt, i) {
			limit, mustFail = 50*time.Millisecond, true
		}
		if _, err := n.runFor(limit, source); (err != nil) != mustFail && !slices.Contains(s.MayFail, i) {
			t.Errorf("cell %d ended with %v:\n%s", i, err, source)
		}
	}
	if got := n.printed(); got != s.Stdout {
		t.Errorf("printed %q, want %q", got, s.Stdout)
	}
}

func TestSequences(t *testing.T) {
	text, err := os.ReadFile("testdata/cells.json")
	if err != nil {
		t.Fatal(err)
	}
	var sequences []sequence
	if err := json.Unmarshal(text, &sequences); err != nil {
		t.Fatal(err)
	}
	for _, s := range sequences {
		t.Run(s.Name, s.check)
	}
}

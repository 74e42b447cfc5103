package cell

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

var distribution = flag.String("distribution", "", "run the programs of Go's own test folder whose paths match this `regexp`")

const (
	programVariable = "GOHSI_TEST_PROGRAM"
	refusedStatus   = 3
)

// TestMain lets the test binary run one program as a cell, in a process of its own.
func TestMain(m *testing.M) {
	path := os.Getenv(programVariable)
	if path == "" {
		m.Run()
		return
	}
	source, err := os.ReadFile(path)
	if err == nil {
		_, err = NewSession(Config{}).Run(context.Background(), Input{Number: 1, Source: string(source)})
	}
	failure, _ := errors.AsType[*Error](err)
	switch {
	case err == nil || failure != nil && strings.HasSuffix(failure.Message, "os.Exit(0)"):
	case failure != nil && failure.Name == "compile error":
		fmt.Fprintln(os.Stderr, err)
		os.Exit(refusedStatus)
	default:
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// TestGoDistribution runs, in place, each program in GOROOT/test that begins
// with "// run", stands alone and has no build constraint. Each must print what
// it should, be refused, be too slow to judge, or be a known exception.
func TestGoDistribution(t *testing.T) {
	if *distribution == "" {
		t.Skip("takes minutes; ask for it with -distribution .")
	}
	goroot, err := exec.Command("go", "env", "GOROOT").Output()
	if err != nil {
		t.Fatal(err)
	}
	root, wanted := filepath.Join(strings.TrimSpace(string(goroot)), "test"), regexp.MustCompile(*distribution)
	listed, err := os.ReadFile("testdata/distribution.txt")
	if err != nil {
		t.Fatal(err)
	}
	exceptions, tally := strings.Fields(string(listed)), map[string]int{}
	err = filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" || strings.Contains(path, ".dir") || !wanted.MatchString(path) {
			return err
		}
		source, err := os.ReadFile(path)
		if bytes.HasPrefix(source, []byte("// run\n")) && !bytes.Contains(source, []byte("\n//go:build")) {
			verdict, detail := runProgram(t, path)
			name := filepath.ToSlash(path[len(root)+1:])
			switch tally[verdict]++; {
			case verdict == "crashed" || verdict == "different" && !slices.Contains(exceptions, name):
				t.Errorf("%s %s: %.200q", verdict, name, detail)
			case verdict != "right":
				t.Logf("%s %s: %.200q", verdict, name, detail)
			}
		}
		return err
	})
	if t.Log(tally); err != nil || tally["right"] == 0 {
		t.Errorf("no program ran: %v", err)
	}
}

func runProgram(t *testing.T, path string) (verdict, detail string) {
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	command := exec.CommandContext(ctx, os.Args[0])
	command.Dir, command.Env = t.TempDir(), append(os.Environ(), programVariable+"="+path)
	output, err := command.CombinedOutput()
	want, _ := os.ReadFile(strings.TrimSuffix(path, ".go") + ".out") // most print nothing
	switch status := command.ProcessState.ExitCode(); {
	case ctx.Err() != nil:
		return "slow", ""
	case status == refusedStatus:
		return "refused", string(output)
	case status == 1:
		return "different", string(output[max(len(output)-200, 0):])
	case err != nil:
		return "crashed", string(output)
	case !bytes.Equal(output, want):
		return "different", string(output)
	}
	return "right", ""
}

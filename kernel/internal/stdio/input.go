package stdio

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"runtime"
	"syscall"
	"time"
)

const (
	pollEvery = 10 * time.Millisecond
	// patience is how many polls a read must stay blocked before it counts as
	// waiting for a line, rather than busy with the one it was given.
	patience = 4
)

// An Input is a captured os.Stdin.
type Input struct {
	original     *os.File
	file, writer *os.File
}

// CaptureInput replaces os.Stdin with a pipe.
func CaptureInput() (*Input, error) {
	in := &Input{original: os.Stdin}
	return in, in.open()
}

func (in *Input) open() error {
	r, w, err := os.Pipe()
	if err != nil {
		return fmt.Errorf("capture input: %w", err)
	}
	in.file, in.writer = reseat(in.file, r), w
	os.Stdin = in.file
	return nil
}

// Serve answers reads of os.Stdin until stop is called. Whenever one is
// waiting, it gets the line that ask returns, or the end of the file if ask
// fails. After stop, waiting reads fail and unread input is gone.
func (in *Input) Serve(ask func(context.Context) (string, error)) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	spent := make(chan bool, 1)
	start := time.AfterFunc(pollEvery, func() { spent <- in.serve(ctx, ask) }) // most cells end sooner
	return func() {
		cancel()
		if !start.Stop() && <-spent {
			in.writer.Close()
			in.file.Close()
			_ = in.open() // on failure, reads report a closed file
		}
	}
}

// serve reports whether the pipe was used, and so must be replaced.
func (in *Input) serve(ctx context.Context, ask func(context.Context) (string, error)) (spent bool) {
	conn, err := in.file.SyscallConn()
	if err != nil {
		return true
	}
	for awaitReader(ctx, conn) {
		spent = true
		line, err := ask(ctx)
		if ctx.Err() != nil {
			break
		}
		if err != nil {
			in.writer.Close()
			break
		}
		// A long line can fill the pipe of a cell that has stopped reading.
		writer := in.writer
		keep := context.AfterFunc(ctx, func() { writer.Close() })
		_, err = writer.WriteString(line + "\n")
		keep()
		if err != nil {
			break
		}
	}
	return spent || conn.Control(func(uintptr) {}) != nil
}

// awaitReader reports true once a read of the file is blocked, and false when ctx ends.
//
// A file cannot tell us of a read, but it allows only one at a time. So a
// probe that reads nothing gets stuck exactly when another read is waiting.
func awaitReader(ctx context.Context, conn syscall.RawConn) bool {
	passed := make(chan struct{}, 1)
	go probe(conn, passed)
	for stuck := 0; ; {
		select {
		case <-ctx.Done():
			return false
		case <-time.After(pollEvery):
		}
		select {
		case <-passed:
			stuck = 0
			go probe(conn, passed)
		default:
			if stuck++; stuck >= patience && probeIsWaiting() {
				return true
			}
		}
	}
}

func probe(conn syscall.RawConn, passed chan<- struct{}) {
	_ = conn.Read(func(uintptr) bool { return true }) // a closed file has no reader either
	passed <- struct{}{}
}

// probeIsWaiting tells a probe that waits for the file from one that a busy machine has not yet run.
func probeIsWaiting() bool {
	stacks := make([]byte, 1<<20)
	n := runtime.Stack(stacks, true)
	for stack := range bytes.SplitSeq(stacks[:n], []byte("\n\n")) {
		if bytes.Contains(stack, []byte("stdio.probe(")) && bytes.Contains(stack, []byte("[semacquire")) {
			return true
		}
	}
	return n == len(stacks) // too many goroutines to tell
}

// Close puts the original file back.
func (in *Input) Close() {
	in.writer.Close()
	in.file.Close()
	os.Stdin = in.original
}

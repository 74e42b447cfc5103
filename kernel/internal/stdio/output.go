// Package stdio puts pipes in place of os.Stdout, os.Stderr and os.Stdin, so
// that cells, compiled code and child processes all talk to the notebook.
//
// The process's own descriptors stay as they were, so the Go runtime's last
// words still reach Jupyter's log.
package stdio

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"sync"
	"time"
)

// An Output is a captured os.Stdout or os.Stderr.
type Output struct {
	variable **os.File
	original *os.File
	deliver  func(text []byte)
	marker   []byte

	mu      sync.Mutex
	file    *os.File
	reached chan struct{} // receives when the reader meets the marker; closed at the pipe's end
}

// CaptureOutput replaces *variable with a pipe, and calls deliver with what is
// written to it. The text is valid only during the call.
func CaptureOutput(variable **os.File, deliver func(text []byte)) (*Output, error) {
	// No UTF-8 text holds the byte 0xff, so text is never held back as the start of a marker.
	o := &Output{variable: variable, original: *variable, deliver: deliver, marker: []byte("\xff" + rand.Text())}
	return o, o.open()
}

func (o *Output) open() error {
	r, w, err := os.Pipe()
	if err != nil {
		return fmt.Errorf("capture output: %w", err)
	}
	o.file, o.reached = reseat(o.file, w), make(chan struct{}, 1)
	*o.variable = o.file
	go o.read(r, o.reached)
	return nil
}

// reseat moves a fresh file into the place of an old one, so that the readers
// and writers that cells have built on the old one go on working.
func reseat(old, fresh *os.File) *os.File {
	if old == nil {
		return fresh
	}
	*old = *fresh
	return old
}

func (o *Output) read(r io.ReadCloser, reached chan<- struct{}) {
	defer close(reached)
	defer r.Close()
	buffer := make([]byte, 64<<10)
	held := 0
	for {
		n, err := r.Read(buffer[held:])
		text := buffer[:held+n]
		for {
			before, after, found := bytes.Cut(text, o.marker)
			if !found {
				break
			}
			o.deliver(before)
			reached <- struct{}{}
			text = after
		}
		end := len(text)
		if i := bytes.LastIndexByte(text, o.marker[0]); err == nil && i >= 0 && bytes.HasPrefix(o.marker, text[i:]) {
			end = i
		}
		if end > 0 {
			o.deliver(text[:end])
		}
		held = copy(buffer, text[end:])
		if err != nil {
			return
		}
	}
}

// Drain returns once all that has been written so far is delivered. If a cell
// has closed the pipe, it opens another.
func (o *Output) Drain() {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.file == nil {
		return
	}
	if _, err := o.file.Write(o.marker); err == nil {
		<-o.reached
		return
	}
	select {
	case <-o.reached:
	case <-time.After(100 * time.Millisecond): // a child process still holds the pipe
	}
	_ = o.open() // on failure, the next Drain tries again
}

// Close puts the original file back.
func (o *Output) Close() {
	o.Drain()
	o.mu.Lock()
	defer o.mu.Unlock()
	o.file.Close()
	o.file, *o.variable = nil, o.original
}

package runner

import (
	"slices"
	"sync"
	"time"
	"unicode/utf8"
)

// Printed text is merged into few messages, since a client takes only a few thousand a second.
const (
	flushAfter = 50 * time.Millisecond
	flushSize  = 1 << 20
)

// An outbox puts a session's output in order, and hands it to the front end of the latest cell.
type outbox struct {
	mu       sync.Mutex
	frontend Frontend // nil drops output
	pending  []*stream
	timer    *time.Timer
}

type stream struct {
	name string
	text []byte
}

// write adds text to the stream "stdout" or "stderr".
func (o *outbox) write(name string, text []byte) {
	if len(text) == 0 {
		return
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	i := slices.IndexFunc(o.pending, func(s *stream) bool { return s.name == name })
	if i < 0 {
		i, o.pending = len(o.pending), append(o.pending, &stream{name: name})
	}
	o.pending[i].text = append(o.pending[i].text, text...)
	switch {
	case len(o.pending[i].text) >= flushSize:
		o.send(wholeCharacters)
	case o.timer == nil:
		o.timer = time.AfterFunc(flushAfter, func() {
			o.mu.Lock()
			defer o.mu.Unlock()
			o.send(wholeCharacters)
		})
	}
}

// wholeCharacters returns the length of text without a last character that is still arriving.
func wholeCharacters(text []byte) int {
	for i := len(text) - 1; i >= max(0, len(text)-utf8.UTFMax); i-- {
		if utf8.RuneStart(text[i]) && !utf8.FullRune(text[i:]) {
			return i
		}
	}
	return len(text)
}

func everything(text []byte) int { return len(text) }

// send publishes the ready part of each stream. It needs the lock.
func (o *outbox) send(ready func(text []byte) int) {
	if o.timer != nil {
		o.timer.Stop()
		o.timer = nil
	}
	o.pending = slices.DeleteFunc(o.pending, func(s *stream) bool {
		n := ready(s.text)
		if n > 0 && o.frontend != nil {
			o.frontend.Publish("stream", Content{"name": s.name, "text": string(s.text[:n])})
		}
		s.text = s.text[n:]
		return len(s.text) == 0
	})
}

// publish sends a message, after the text that came before it.
func (o *outbox) publish(messageType string, content Content) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.send(wholeCharacters)
	if o.frontend != nil {
		o.frontend.Publish(messageType, content)
	}
}

func (o *outbox) flush() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.send(everything)
}

// redirect sends all later output to next, and returns where it went before.
func (o *outbox) redirect(next Frontend) (previous Frontend) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.send(everything)
	previous, o.frontend = o.frontend, next
	return previous
}

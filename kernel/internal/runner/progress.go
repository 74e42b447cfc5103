package runner

import (
	"crypto/rand"
	"fmt"
	"html"
	"slices"
	"strings"
	"sync"
	"time"

	"gohsi/hsi"
	"gohsi/stdlib"
)

// ProgressKey is in the metadata of every output that shows progress rather than a result.
const ProgressKey = "gohsi_progress"

const (
	barDelay    = 100 * time.Millisecond // a quicker call shows no bar
	barInterval = 100 * time.Millisecond
)

// bars draws the running calls of one cell. Jupyter can empty an output but not
// remove it, so they all share one.
type bars struct {
	publish func(messageType string, content Content)

	mu     sync.Mutex
	id     string // empty until the output exists
	active []*bar
	drawn  time.Time
	closed bool
}

type bar struct {
	progress hsi.Progress
	visible  bool
}

func (b *bars) begin() (report func(hsi.Progress), end func()) {
	call := &bar{progress: hsi.Progress{Stage: "working"}}
	b.locked(func() { b.active = append(b.active, call) })
	reveal := time.AfterFunc(barDelay, func() {
		b.locked(func() {
			if slices.Contains(b.active, call) {
				call.visible = true
				b.draw()
			}
		})
	})
	report = func(p hsi.Progress) {
		b.locked(func() {
			newStage := p.Stage != call.progress.Stage
			call.progress = p
			if wait := time.Since(b.drawn); call.visible && (wait >= barInterval || newStage && wait >= barInterval/4) {
				b.draw()
			}
		})
	}
	end = func() {
		reveal.Stop()
		b.locked(func() {
			b.active = slices.DeleteFunc(b.active, func(other *bar) bool { return other == call })
			if call.visible {
				b.draw()
			}
		})
	}
	return report, end
}

func (b *bars) locked(do func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if !b.closed {
		do()
	}
}

// forget starts a new output next time, because the cell's have been cleared.
func (b *bars) forget() { b.locked(func() { b.id = "" }) }

// close removes the bars of calls that outlive the cell.
func (b *bars) close() {
	b.locked(func() {
		shown := slices.ContainsFunc(b.active, func(call *bar) bool { return call.visible })
		b.active, b.closed = nil, true
		if shown {
			b.draw()
		}
	})
}

func (b *bars) draw() {
	var lines []string
	var markup strings.Builder
	for _, call := range b.active {
		if !call.visible {
			continue
		}
		label, amount := call.progress.Stage, ""
		if done, total := call.progress.Done, call.progress.Total; total > 0 {
			percent := int(100 * min(1, float64(done)/float64(total)))
			label, amount = fmt.Sprintf("%s %d%%", label, percent), fmt.Sprintf(` max="100" value="%d"`, percent)
		}
		lines = append(lines, label)
		fmt.Fprintf(&markup, `<div class="tex2jax_ignore mathjax_ignore"><progress%s style="width:20em;vertical-align:middle"></progress>&ensp;%s</div>`,
			amount, html.EscapeString(label))
	}
	content := stdlib.Bundle{
		Data:     Content{"text/plain": strings.Join(lines, "\n"), "text/html": markup.String()},
		Metadata: Content{ProgressKey: true},
	}
	messageType := "update_display_data"
	if b.id == "" {
		messageType, b.id = "display_data", rand.Text()
	}
	b.publish(messageType, displayContent(b.id, content))
	b.drawn = time.Now()
}

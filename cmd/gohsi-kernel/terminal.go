package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"gohsi/hsi"
)

// A terminal connects hsi's long calls to standard error and to Ctrl-C.
type terminal struct {
	ctx     context.Context
	release context.CancelFunc
	stderr  io.Writer
	drawBar bool
	bar     *progressbar.ProgressBar
	stage   hsi.Progress
}

// openTerminal starts listening for Ctrl-C. Close it before printing results.
func openTerminal(command *cobra.Command) *terminal {
	t := &terminal{stderr: command.ErrOrStderr()}
	t.ctx, t.release = signal.NotifyContext(command.Context(), os.Interrupt, syscall.SIGTERM)
	if file, ok := t.stderr.(*os.File); ok {
		t.drawBar = term.IsTerminal(int(file.Fd()))
	}
	return t
}

func (t *terminal) close() {
	t.clearBar()
	t.release()
}

// withTerminal puts the terminal's options before a call's own.
func withTerminal[Option any](t *terminal, options ...Option) []Option {
	var all []Option
	for _, o := range []hsi.CallOption{hsi.WithContext(t.ctx), hsi.WithProgress(t.progress), hsi.WithNotices(t.notice)} {
		all = append(all, any(o).(Option))
	}
	return append(all, options...)
}

func (t *terminal) progress(p hsi.Progress) {
	if !t.drawBar {
		return
	}
	if t.bar == nil || p.Stage != t.stage.Stage || p.Total != t.stage.Total || p.Done < t.stage.Done {
		t.clearBar()
		total := p.Total
		if total == 0 {
			total = -1 // a spinner
		}
		t.bar = progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(t.stderr),
			progressbar.OptionSetDescription(p.Stage),
			progressbar.OptionSetSpinnerChangeInterval(0),
			progressbar.OptionThrottle(50*time.Millisecond),
			progressbar.OptionSetRenderBlankState(true),
			progressbar.OptionClearOnFinish())
	}
	t.stage = p
	_ = t.bar.Set64(p.Done) // a bar that cannot be drawn is no reason to stop
}

func (t *terminal) notice(text string) {
	t.clearBar()
	fmt.Fprintln(t.stderr, "notice:", text)
}

func (t *terminal) clearBar() {
	if t.bar != nil {
		_ = t.bar.Clear()
		t.bar = nil
	}
}

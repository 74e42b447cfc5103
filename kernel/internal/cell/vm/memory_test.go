package vm

import (
	"errors"
	"strings"
	"sync/atomic"
	"testing"
)

func TestARunThatFillsTheMemoryIsStopped(t *testing.T) {
	const total = 8 << 30
	var used atomic.Int64
	r := NewMachine(nil).newRun()
	defer r.watchMemory(used.Load, func(_ string, bytes int64) error {
		if used.Add(total/4-1<<20)+bytes > total {
			return errors.New("full")
		}
		return nil
	})()
	<-r.stopped
	if failure := r.failure.Load(); used.Load() > total || failure.Kind != Fatal || !strings.Contains(failure.Message, "holds 8.0 GiB") {
		t.Errorf("stopped at %d bytes with %+v", used.Load(), failure)
	}
}

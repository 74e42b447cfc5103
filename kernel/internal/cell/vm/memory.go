package vm

import (
	"fmt"
	"time"

	"gohsi/internal/memory"
)

// SmallBytes is the size below which an allocation is not worth a check.
const SmallBytes = 1 << 24

// Fits returns an error if count values of the given size will not fit in memory.
func Fits(count int, size uintptr) error {
	bytes := float64(count) * float64(size)
	if bytes < SmallBytes {
		return nil
	}
	what := "the value"
	if size > 1 && count > 1 {
		what = fmt.Sprintf("a value of %d × %d bytes", count, size)
	}
	return memory.Require(what, int64(min(bytes, 1<<62)))
}

// Reserve fails the cell if an allocation will not fit. Go's run time would end the whole process instead.
func Reserve(count int, size uintptr) {
	if err := Fits(count, size); err != nil {
		Stop(Fatal, "out of memory: "+err.Error())
	}
}

// watchMemory fails a run that fills the memory bit by bit, before the system kills the process.
func (r *run) watchMemory(inUse func() int64, require func(what string, bytes int64) error) (stop func()) {
	const interval, mostHeadroom = 20 * time.Millisecond, 256 << 20
	done := make(chan struct{})
	timer := time.AfterFunc(interval, func() {
		for require("the cell", min(inUse()/16, mostHeadroom)) == nil {
			select {
			case <-done:
				return
			case <-time.After(interval):
			}
		}
		r.fail(&Failure{Kind: Fatal, Message: fmt.Sprintf("out of memory: the kernel holds %s; set large variables to nil, or use %%reset", memory.Format(inUse()))})
	})
	return func() {
		timer.Stop()
		close(done)
	}
}

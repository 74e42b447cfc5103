package affinity

import (
	"fmt"
	"runtime/debug"

	"gohsi/internal/memory"
)

// A Budget is the bytes that the whole process may hold. At 0 it may add a
// share of what is free.
type Budget int64

// MostStoredByDefault bounds the bytes of tiles under a Budget of 0. Storing more
// gains at most twofold, so it takes a budget that asks for it.
const MostStoredByDefault = 3 << 30

// Spare returns the bytes that the budget has left. If they are fewer than
// wanted, it first gives back the memory of values that are no longer used.
func (b Budget) Spare(wanted int64) int64 {
	if spare := b.spare(); spare >= wanted {
		return spare
	}
	debug.FreeOSMemory()
	return b.spare()
}

func (b Budget) spare() int64 {
	if b == 0 {
		return min(memory.Available()/4*3, 1<<40)
	}
	return max(0, min(int64(b)-memory.InUse(), memory.Available()))
}

// Require returns an error if bytes more cannot be had.
func (b Budget) Require(what string, bytes int64) error {
	if err := memory.Require(what, bytes); err != nil || b == 0 {
		return err
	}
	if spare := b.Spare(bytes); bytes > spare {
		return b.errShort(what, bytes, spare)
	}
	return nil
}

func (b Budget) errShort(what string, bytes, spare int64) error {
	budget := "default"
	if b != 0 {
		budget = memory.Format(int64(b))
	}
	return fmt.Errorf("%s needs %s of memory, but only %s of the %s budget is left; raise it (hsi.Memory, or --memory)",
		what, memory.Format(bytes), memory.Format(spare), budget)
}

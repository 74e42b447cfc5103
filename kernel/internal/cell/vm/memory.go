package vm

import (
	"fmt"

	"gohsi/internal/memory"
)

// Fits returns an error if count values of the given size will not fit in memory.
func Fits(count int, size uintptr) error {
	const small = 1 << 24
	bytes := float64(count) * float64(size)
	if bytes < small {
		return nil
	}
	return memory.Require(fmt.Sprintf("a value of %d × %d bytes", count, size), int64(min(bytes, 1<<62)))
}

// Reserve fails the cell if an allocation will not fit. Go's run time would end the whole process instead.
func Reserve(count int, size uintptr) {
	if err := Fits(count, size); err != nil {
		Stop(Fatal, "out of memory: "+err.Error())
	}
}

package array

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"

	"gohsi/hsi/internal/task"
)

// preparePages has fresh memory come in 2 MiB pages. Faulting it in 4 KiB at a
// time takes longer than reading a cached file into it. Each page is touched by
// one worker, because workers that met on a page would each clear a copy.
func preparePages(t *task.Task, fresh []byte) error {
	const hugePage = 2 << 20
	if len(fresh) < 2*hugePage {
		return nil
	}
	skip := -uintptr(unsafe.Pointer(&fresh[0])) % uintptr(os.Getpagesize())
	_ = unix.Madvise(fresh[skip:], unix.MADV_HUGEPAGE) // it is only advice
	return t.Parallel(len(fresh)/hugePage, func(_, page int) { fresh[page*hugePage] = 0 })
}

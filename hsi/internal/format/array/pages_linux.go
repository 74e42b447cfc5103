package array

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// useHugePages asks for fresh memory to come in 2 MiB pages. Faulting it in
// 4 KiB at a time takes longer than reading a cached file into it.
func useHugePages(fresh []byte) {
	if len(fresh) < 4<<20 {
		return
	}
	skip := -uintptr(unsafe.Pointer(&fresh[0])) % uintptr(os.Getpagesize())
	_ = unix.Madvise(fresh[skip:], unix.MADV_HUGEPAGE) // it is only advice
}

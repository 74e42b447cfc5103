package memory

import (
	"os"

	"golang.org/x/sys/unix"
)

// programBytes is the part of the executable that is resident.
func programBytes() int64 {
	kibibytes, _ := readNumber(os.DirFS("/"), "proc/self/status", "RssFile:")
	return kibibytes << 10
}

func adviseHuge(bytes []byte) {
	_ = unix.Madvise(bytes, unix.MADV_HUGEPAGE) // only a hint
}

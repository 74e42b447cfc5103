//go:build !linux

package memory

// programBytes is about what the executable takes on Linux, where it is measured.
func programBytes() int64 { return 40 << 20 }

func adviseHuge([]byte) {}

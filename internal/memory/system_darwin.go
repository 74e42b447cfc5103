package memory

import "golang.org/x/sys/unix"

// macOS keeps few pages free, so the figure that counts is the share that it
// could make free, which memory_pressure(1) prints too.
func systemAvailable() int64 {
	total, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return Unknown
	}
	percent, err := unix.SysctlUint32("kern.memorystatus_level")
	if err != nil || percent == 0 || percent > 100 {
		return max(int64(total)-InUse(), 0)
	}
	return int64(total) / 100 * int64(percent)
}

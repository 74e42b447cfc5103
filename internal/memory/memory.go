// Package memory says how much memory a job may take, so that one which will
// not fit is refused before it allocates, rather than killed half way.
package memory

import (
	"fmt"
	"math"
	"runtime/debug"
	"runtime/metrics"
	"unsafe"
)

// Unknown is what Available returns where the system does not say.
const Unknown = math.MaxInt64

// Requests below this are not worth asking the system about.
const negligible = 16 << 20

// Available returns the bytes that this process can still take without
// swapping or passing the limit of a container or a batch job.
func Available() int64 {
	free := systemAvailable()
	if free == Unknown {
		return Unknown
	}
	return free + sample("/memory/classes/heap/free:bytes")
}

// InUse returns the bytes that the process holds, garbage included.
func InUse() int64 {
	return programBytes() + sample("/memory/classes/total:bytes") - sample("/memory/classes/heap/released:bytes")
}

// Large is make([]T, n) for many megabytes that will all be written. Where it
// can, it asks for huge pages, which are several times quicker to fault in.
func Large[T any](n int) []T {
	values := make([]T, n)
	if bytes := n * int(unsafe.Sizeof(*new(T))); bytes >= 2<<20 {
		adviseHuge(unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), bytes))
	}
	return values
}

// Pieces returns a slice of each length. Short ones share their memory, so that
// they get huge pages too, but so little that keeping one holds no great amount.
func Pieces[T any](lengths []int) [][]T {
	const sharedBytes = 16 << 20
	pieces := make([][]T, 0, len(lengths))
	for len(lengths) > 0 {
		count, total := 1, lengths[0]
		for ; count < len(lengths) && (total+lengths[count])*int(unsafe.Sizeof(*new(T))) <= sharedBytes; count++ {
			total += lengths[count]
		}
		values := Large[T](total)
		for _, length := range lengths[:count] {
			pieces, values = append(pieces, values[:length:length]), values[length:]
		}
		lengths = lengths[count:]
	}
	return pieces
}

func sample(name string) int64 {
	samples := []metrics.Sample{{Name: name}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64())
}

// Require returns an error if bytes more will not fit in what is available.
// What names the thing, as in "a 610 × 340 × 103 cube". A negative size is
// taken for a product that overflowed.
func Require(what string, bytes int64) error {
	return require(what, bytes, Available)
}

func require(what string, bytes int64, available func() int64) error {
	const addressable = 1 << 47
	if bytes < 0 || bytes >= addressable {
		return fmt.Errorf("%s needs more memory than any machine has", what)
	}
	if bytes < negligible || bytes <= available() {
		return nil
	}
	debug.FreeOSMemory()
	if free := available(); bytes > free {
		return fmt.Errorf("%s needs %s of memory, but only %s is free", what, Format(bytes), Format(free))
	}
	return nil
}

// Format writes a size for people, as in "1.5 GiB".
func Format(bytes int64) string {
	if bytes < 1024 {
		return fmt.Sprintf("%d B", bytes)
	}
	size, units := float64(bytes)/1024, "KMGTPE"
	for size >= 1023.5 {
		size, units = size/1024, units[1:]
	}
	if size < 9.95 {
		return fmt.Sprintf("%.1f %ciB", size, units[0])
	}
	return fmt.Sprintf("%.0f %ciB", size, units[0])
}

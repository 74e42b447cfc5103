//go:build !linux && !darwin && !windows

package memory

func systemAvailable() int64 { return Unknown }

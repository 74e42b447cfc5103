//go:build !linux

package array

func useHugePages([]byte) {}

//go:build !linux

package array

import "gohsi/hsi/internal/task"

func preparePages(*task.Task, []byte) error { return nil }

//go:build unix

package kernel

import (
	"context"
	"errors"
	"os"
	"strconv"
	"syscall"
	"time"
)

// watchParent calls gone when the Jupyter that started the kernel has died.
func watchParent(ctx context.Context, gone func()) {
	pid, err := strconv.Atoi(os.Getenv("JPY_PARENT_PID"))
	if err != nil || pid <= 1 {
		return
	}
	isChild := os.Getppid() == pid
	alive := func() bool {
		if isChild {
			return os.Getppid() == pid
		}
		return !errors.Is(syscall.Kill(pid, 0), syscall.ESRCH)
	}
	if !alive() { // the number is from outside our container
		return
	}
	for alive() {
		select {
		case <-ctx.Done():
			return
		case <-time.After(500 * time.Millisecond):
		}
	}
	gone()
}

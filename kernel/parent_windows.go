package kernel

import (
	"context"
	"os"
	"strconv"

	"golang.org/x/sys/windows"
)

// watchParent calls gone when the Jupyter that started the kernel has died.
// On Windows, Jupyter passes a handle to its process rather than a number.
func watchParent(ctx context.Context, gone func()) {
	handle, err := strconv.ParseUint(os.Getenv("JPY_PARENT_PID"), 10, 64)
	for err == nil && ctx.Err() == nil {
		var event uint32
		if event, err = windows.WaitForSingleObject(windows.Handle(handle), 500); err == nil && event == windows.WAIT_OBJECT_0 {
			gone()
			return
		}
	}
}

// Package sweeptask joins the two ends of a sweep on a cluster, hsi and the
// command that a Slurm task runs, without adding to hsi's public API.
package sweeptask

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
)

// Command is the hidden command of gohsi-kernel that does one task. Its
// arguments are the store, the key of the job's plan, and the task's index.
const Command = "sweep-task"

// Run does one task. Package hsi sets it when it is linked in.
var Run func(ctx context.Context, store, plan string, index int) error

// Program returns the path of the gohsi-kernel that tasks should run: this
// process's own binary, or, from another program, the one on the PATH.
func Program() (string, error) {
	if build, ok := debug.ReadBuildInfo(); ok && build.Path == "gohsi/cmd/gohsi-kernel" {
		return os.Executable()
	}
	path, err := exec.LookPath("gohsi-kernel")
	if err != nil {
		return "", errors.New("the tasks run gohsi-kernel, which is not on the PATH")
	}
	return filepath.Abs(path)
}

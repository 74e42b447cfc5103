package runner

import (
	"context"
	"os/exec"
	"strconv"
	"syscall"
)

// shellCommand passes line to cmd.exe unquoted, since it does not split arguments as other programs do.
func shellCommand(ctx context.Context, line string) *exec.Cmd {
	process := exec.CommandContext(ctx, "cmd.exe")
	process.SysProcAttr = &syscall.SysProcAttr{CmdLine: `cmd.exe /d /s /c "` + line + `"`}
	process.Cancel = func() error {
		_ = exec.Command("taskkill", "/f", "/t", "/pid", strconv.Itoa(process.Process.Pid)).Run() // for its children
		return process.Process.Kill()
	}
	return process
}

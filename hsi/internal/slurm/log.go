package slurm

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// LogEnd names a task's log and quotes its last lines.
func LogEnd(path string) string {
	const mostLines = 8
	text, err := os.ReadFile(path)
	switch {
	case err != nil:
		return fmt.Sprintf("it left no log at %s; can the nodes see and write to that folder?", path)
	case len(text) == 0:
		return fmt.Sprintf("its log, %s, is empty; was it killed, or is the disk full?", path)
	}
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	return fmt.Sprintf("%s ends:\n    %s", path, strings.Join(lines[max(0, len(lines)-mostLines):], "\n    "))
}

// NewestLog returns the last written log in folder that is not empty, or "".
// A task that succeeds writes nothing.
func NewestLog(folder string) string {
	entries, _ := os.ReadDir(folder) // no folder, no log
	path, newest := "", time.Time{}
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && info.Size() > 0 && info.ModTime().After(newest) {
			path, newest = filepath.Join(folder, entry.Name()), info.ModTime()
		}
	}
	return path
}

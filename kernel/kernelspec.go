package kernel

import (
	"cmp"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// Name is the name under which Jupyter knows the kernel.
const Name = "gohsi"

const displayName = "Go (hsi)"

//go:embed spec
var spec embed.FS

// UserDataDir returns the folder in which Jupyter looks for the current user's kernels.
func UserDataDir() (string, error) {
	if folder := os.Getenv("JUPYTER_DATA_DIR"); folder != "" {
		return folder, nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", fmt.Errorf("find Jupyter's folder: %w", err)
	}
	switch runtime.GOOS {
	case "darwin":
		return filepath.Join(home, "Library", "Jupyter"), nil
	case "windows":
		return filepath.Join(cmp.Or(os.Getenv("APPDATA"), filepath.Join(home, "AppData", "Roaming")), "jupyter"), nil
	default:
		return filepath.Join(cmp.Or(os.Getenv("XDG_DATA_HOME"), filepath.Join(home, ".local", "share")), "jupyter"), nil
	}
}

func specFolder(dataDir string) string { return filepath.Join(dataDir, "kernels", Name) }

// Install registers the program at the absolute path executable as the kernel,
// in one of Jupyter's data folders. It returns the kernelspec's folder.
func Install(dataDir, executable string) (string, error) {
	folder := specFolder(dataDir)
	if err := writeSpec(folder, executable); err != nil {
		return "", fmt.Errorf("install the kernel: %w", err)
	}
	return folder, nil
}

func writeSpec(folder, executable string) error {
	files, err := spec.ReadDir("spec")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	for _, file := range files {
		data, err := spec.ReadFile("spec/" + file.Name())
		if err == nil && file.Name() == "kernel.json" {
			data, err = withExecutable(data, executable)
		}
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, file.Name()), data, 0o644)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func withExecutable(template []byte, executable string) ([]byte, error) {
	var fields map[string]any
	if err := json.Unmarshal(template, &fields); err != nil {
		return nil, err
	}
	fields["argv"].([]any)[0] = executable
	data, err := json.MarshalIndent(fields, "", "  ")
	return append(data, '\n'), err
}

// Uninstall removes the kernelspec from one of Jupyter's data folders, and
// returns the folder that it was in, or "" if it was not there.
func Uninstall(dataDir string) (string, error) {
	folder := specFolder(dataDir)
	if _, err := os.Lstat(folder); errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	if err := os.RemoveAll(folder); err != nil {
		return "", fmt.Errorf("uninstall the kernel: %w", err)
	}
	return folder, nil
}

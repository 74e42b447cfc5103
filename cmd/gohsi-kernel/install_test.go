package main

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestInstallAndUninstall(t *testing.T) {
	root := t.TempDir()
	t.Setenv("JUPYTER_DATA_DIR", filepath.Join(root, "user"))
	t.Setenv("VIRTUAL_ENV", filepath.Join(root, "venv"))
	executable, _ := os.Executable()
	for dataDir, flags := range map[string][]string{
		"user":               nil,
		"venv/share/jupyter": {"--sys-prefix"},
		"a b/share/jupyter":  {"--prefix", filepath.Join(root, "a b")},
	} {
		twice := func(command string) {
			for range 2 {
				if status := execute(append([]string{command}, flags...), io.Discard, io.Discard); status != 0 {
					t.Fatalf("%s %v: exit status %d", command, flags, status)
				}
			}
		}
		folder := filepath.Join(root, dataDir, "kernels", "gohsi")
		twice("install")
		var spec struct{ Argv []string }
		data, _ := os.ReadFile(filepath.Join(folder, "kernel.json"))
		if err := json.Unmarshal(data, &spec); err != nil || spec.Argv[0] != executable {
			t.Errorf("%v: kernel.json is %s (%v)", flags, data, err)
		}
		if _, err := os.Stat(filepath.Join(folder, "logo-64x64.png")); err != nil {
			t.Error(err)
		}
		twice("uninstall")
		if _, err := os.Stat(folder); err == nil {
			t.Errorf("%s is still there", folder)
		}
	}
}

func TestInstallTakesOnePlace(t *testing.T) {
	t.Setenv("JUPYTER_DATA_DIR", t.TempDir())
	for _, args := range [][]string{{"install", "--user", "--sys-prefix"}, {"install", "--prefix", ""}} {
		if status := execute(args, io.Discard, io.Discard); status != 2 {
			t.Errorf("%q: exit status %d, want 2", args, status)
		}
	}
}

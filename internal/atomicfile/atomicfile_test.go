package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func writing(text string, err error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, failure := io.WriteString(w, text)
		return errors.Join(failure, err)
	}
}

func wantFolder(t *testing.T, folder, want string) {
	t.Helper()
	entries, _ := os.ReadDir(folder)
	var found []string
	for _, entry := range entries {
		content, _ := os.ReadFile(filepath.Join(folder, entry.Name()))
		found = append(found, entry.Name()+"="+string(content))
	}
	if got := strings.Join(found, " "); got != want {
		t.Errorf("the folder holds %q, want %q", got, want)
	}
}

func TestAFailureReplacesNothing(t *testing.T) {
	folder, failure := t.TempDir(), errors.New("no space")
	a, b := filepath.Join(folder, "a"), filepath.Join(folder, "b")
	if err := WriteAll(File{a, writing("1", nil)}, File{b, writing("2", nil)}); err != nil {
		t.Fatal(err)
	}
	if err := WriteAll(File{a, writing("3", nil)}, File{b, writing("4", failure)}); !errors.Is(err, failure) {
		t.Errorf("got the error %v", err)
	}
	wantFolder(t, folder, "a=1 b=2")
}

func TestLinksAndPermissionsStay(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has neither by default")
	}
	folder := t.TempDir()
	file, link := filepath.Join(folder, "file"), filepath.Join(folder, "link")
	if err := errors.Join(os.WriteFile(file, nil, 0o600), os.Symlink("file", link), Write(link, writing("new", nil))); err != nil {
		t.Fatal(err)
	}
	wantFolder(t, folder, "file=new link=new")
	if info, _ := os.Stat(file); info.Mode().Perm() != 0o600 {
		t.Errorf("the permissions are now %v", info.Mode())
	}
	if err := errors.Join(os.Chmod(file, 0o400), Write(file, writing("newer", nil))); err == nil {
		t.Error("a read-only file was replaced")
	}
}

func TestCheckLeavesNothingBehind(t *testing.T) {
	folder := t.TempDir()
	if err := Check(filepath.Join(folder, "a")); err != nil {
		t.Error(err)
	}
	for path, cause := range map[string]string{folder: "is a folder", filepath.Join(folder, "no", "a"): "does not exist"} {
		if err := Check(path); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got the error %v, want one with %q", path, err, cause)
		}
	}
	wantFolder(t, folder, "")
}

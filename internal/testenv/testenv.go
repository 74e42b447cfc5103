// Package testenv finds the real data that tests read. Importing it also sets
// GOHSI_OFFLINE, so that no test downloads a scene.
package testenv

import (
	"os"
	"path/filepath"
	"testing"
)

func init() {
	if err := os.Setenv("GOHSI_OFFLINE", "1"); err != nil {
		panic(err)
	}
}

// Data returns the path of a file under GOHSI_TESTDATA, given with slashes.
func Data(t testing.TB, name string) string {
	t.Helper()
	return filepath.Join(folder(t, "GOHSI_TESTDATA"), filepath.FromSlash(name))
}

// NeedIndianPines skips the test unless hsi.Dataset can find the whole scene.
func NeedIndianPines(t testing.TB) {
	t.Helper()
	folder(t, "GOHSI_DATA")
}

// folder skips the test if the variable is not set, or fails it where
// GOHSI_REQUIRE_DATA forbids skipping.
func folder(t testing.TB, variable string) string {
	t.Helper()
	path := os.Getenv(variable)
	if path == "" && os.Getenv("GOHSI_REQUIRE_DATA") != "" {
		t.Fatalf("%s is not set, and GOHSI_REQUIRE_DATA forbids skipping", variable)
	}
	if path == "" {
		t.Skipf("%s is not set, so there is no real data to read", variable)
	}
	return path
}

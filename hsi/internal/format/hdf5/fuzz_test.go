package hdf5

import (
	"os"
	"path/filepath"
	"testing"

	"gohsi/hsi/internal/format/array"
)

func TestLookup3GivesItsAuthorsValues(t *testing.T) {
	for text, want := range map[string]uint32{"": 0xdeadbeef, "Four score and seven years ago": 0x17770551} {
		if got := lookup3([]byte(text)); got != want {
			t.Errorf("lookup3(%q) = %#x, want %#x", text, got, want)
		}
	}
}

// FuzzPastChecksums reaches the structures that a changed byte would otherwise
// never get into.
func FuzzPastChecksums(f *testing.F) {
	paths, _ := filepath.Glob("../testdata/seeds/*.h5")
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		found, err := open(&file{in: array.InMemory(data), trusting: true})
		if err != nil {
			return
		}
		for _, a := range found.Arrays {
			if a.Read == nil || len(a.Shape) != 3 || a.Count() == 0 || a.Count() > 1<<16 {
				continue
			}
			window := array.Window{Bottom: a.Shape[0], Right: a.Shape[1], Bands: array.RowMajor(a.Shape[2])}
			if r, err := array.Load(nil, a, array.Axes{Row: 0, Col: 1, Band: 2}, window); err == nil && int64(r.Values.Len()) != a.Count() {
				t.Errorf("%s gave %d values", a.Describe(), r.Values.Len())
			}
		}
	})
}

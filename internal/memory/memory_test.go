package memory

import (
	"bytes"
	"testing"
)

func TestFormat(t *testing.T) {
	for bytes, want := range map[int64]string{
		0: "0 B", 1023: "1023 B", 1536: "1.5 KiB", 300e6: "286 MiB", 1<<30 - 1: "1.0 GiB", Unknown: "8.0 EiB",
	} {
		if got := Format(bytes); got != want {
			t.Errorf("Format(%d) = %q, want %q", bytes, got, want)
		}
	}
}

func TestRequire(t *testing.T) {
	oneGiB := func() int64 { return 1 << 30 }
	if err := require("a cube", 1<<30, oneGiB); err != nil {
		t.Error(err)
	}
	for bytes, want := range map[int64]string{
		3 << 30: "a cube needs 3.0 GiB of memory, but only 1.0 GiB is free",
		-8:      "a cube needs more memory than any machine has",
	} {
		if err := require("a cube", bytes, oneGiB); err == nil || err.Error() != want {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if err := Require("a cube", 1<<46); err == nil {
		t.Error("64 TiB fits on this machine")
	}
}

func TestPiecesDoNotOverlap(t *testing.T) {
	lengths := []int{3, 0, 5, 17 << 20, 1, 9 << 20, 9 << 20}
	pieces := Pieces[byte](lengths)
	for i, piece := range pieces {
		for j := range piece {
			piece[j] += byte(i + 1)
		}
	}
	for i, length := range lengths {
		if piece := pieces[i]; cap(piece) != length || bytes.Count(piece, []byte{byte(i + 1)}) != length {
			t.Errorf("piece %d has room for %d, or others' values; want %d of its own", i, cap(piece), length)
		}
	}
}

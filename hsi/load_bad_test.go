package hsi_test

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"encoding/binary"
	"io"
	"os"
	"strings"
	"testing"

	"gohsi/hsi"
)

func words(numbers ...uint32) string {
	return string(must(binary.Append(nil, binary.LittleEndian, numbers)))
}

// bomb compresses content with 16 MiB of zeros after it.
func bomb[W io.WriteCloser](compressor func(io.Writer, int) (W, error), content string) string {
	var packed bytes.Buffer
	w := must(compressor(&packed, zlib.BestSpeed))
	must(io.WriteString(w, content))
	must(w.Write(make([]byte, 16<<20)))
	must(0, w.Close())
	return packed.String()
}

var matHeader = strings.Repeat(" ", 124) + "\x00\x01IM"

// matrix is a MATLAB uint8 array "x" up to its values.
func matrix(rows, cols uint32) string {
	return words(14, 48+rows*cols, 6, 8, 9, 0, 5, 8, rows, cols, 1<<16|1, 'x', 2, rows*cols)
}

func compressedMatrix(packed string) string {
	return matHeader + words(15, uint32(len(packed))) + packed
}

// oneStrip is a TIFF of bytes.
func oneStrip(rows, cols, compression uint32, strip string) string {
	const long = 4 << 16
	return "II*\x00" + words(8) + "\x06\x00" + words(long|256, 1, cols, long|257, 1, rows, long|258, 1, 8,
		long|259, 1, compression, long|273, 1, 86, long|279, 1, uint32(len(strip)), 0) + strip
}

func numpyHeader(shape string) string {
	dictionary := "{'descr': '<f8', 'fortran_order': False, 'shape': (" + shape + ")}"
	return "\x93NUMPY\x02\x00" + words(uint32(len(dictionary))) + dictionary
}

func TestBadFilesAreRefusedCheaply(t *testing.T) {
	nested := matrix(1, 8) + "12345678"
	for range 40 {
		nested = words(14, uint32(40+len(nested)), 6, 8, 1, 0, 5, 8, 1, 1, 1<<16|1, 'c') + nested
	}
	for cause, content := range map[string]string{
		"is empty (0 bytes)":               "",
		"is a web page (HTML)":             "\n<!DOCTYPE html>\n<html lang=en>",
		"Git LFS pointer to 5953527":       "version https://git-lfs.github.com/spec/v1\noid sha256:ec2f\nsize 5953527\n",
		"is not a .mat file":               "404: Not Found",
		"classic NetCDF":                   "CDF\x01\x00\x00",
		"holds 187 bytes, but its last":    matHeader + matrix(40_000, 50_000) + "123",
		"cannot be compressed into the":    compressedMatrix(bomb(zlib.NewWriterLevel, matrix(40_000, 50_000))),
		"nest more than 32 deep":           matHeader + nested,
		"values from byte 82 on need 80,0": numpyHeader("10000, 10000, 100") + "1234",
		"is the file cut short?":           numpyHeader("4611686018427387904, 4"),
		"at most three axes":               numpyHeader("2, 2, 2, 2") + strings.Repeat("x", 128),
		"is empty: its shape is 0 × 3":     numpyHeader("0, 3"),
		"compressed with JPEG":             oneStrip(2, 2, 7, "1234"),
		"block of 4 bytes cannot hold":     oneStrip(50_000, 50_000, 8, "1234"),
		"limit is 500 times":               oneStrip(50_000, 50_000, 1, ""),
		"directories form a loop":          "II*\x00" + words(8) + "\x00\x00" + words(8),
	} {
		inFreshFolder(t, "a.mat", content)
		if bytes := allocated(func() { wantError(t, errorOf(hsi.LoadCube("a.mat")), cause) }); bytes > 4<<20 {
			t.Errorf("%q took %d bytes", cause, bytes)
		}
	}
	must(0, os.Mkdir("folder", 0o755))
	wantError(t, errorOf(hsi.LoadCube("folder")), "load folder: it is a folder")
}

func TestABombBehindTheValuesIsNotUnpacked(t *testing.T) {
	inFreshFolder(t, "a.hdr", tinyHeader, "a.img", bomb(gzip.NewWriterLevel, tinyValues),
		"b.mat", compressedMatrix(bomb(zlib.NewWriterLevel, matrix(3, 4)+tinyValues)), "c.tif", oneStrip(3, 4, 8, bomb(zlib.NewWriterLevel, tinyValues)))
	for _, name := range []string{"a.hdr", "b.mat", "c.tif"} {
		var cube *hsi.Cube
		if bytes := allocated(func() { cube = must(hsi.LoadCube(name)) }); bytes > 4<<20 || len(valuesOf(cube)) != 12 {
			t.Errorf("%s gave %v, for %d bytes", name, valuesOf(cube), bytes)
		}
	}
}

package geo

import (
	"bufio"
	"bytes"
	_ "embed"
	"iter"
	"strconv"

	"github.com/klauspost/compress/gzip"
)

// systemsTable has a line for each system of IOGP's EPSG dataset: its code, a
// tab, and its WKT in ESRI's dialect, which ENVI and GDAL both read. A GeoTIFF
// names a system by code and an ENVI header by WKT, so going between them needs
// it. The script make_systems.py writes it.
//
//go:embed systems.tsv.gz
var systemsTable []byte

// systems takes some milliseconds to run through, so loading a file avoids it.
func systems() iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		table, err := gzip.NewReader(bytes.NewReader(systemsTable))
		if err != nil {
			panic(err)
		}
		for lines := bufio.NewScanner(table); lines.Scan(); {
			number, wkt, _ := bytes.Cut(lines.Bytes(), []byte("\t"))
			if code, _ := strconv.Atoi(string(number)); !yield(code, wkt) {
				return
			}
		}
	}
}

// WKTOf describes the system that has an EPSG code, or returns "".
func WKTOf(epsg int) string {
	for code, wkt := range systems() {
		if code == epsg {
			return string(wkt)
		} else if code > epsg {
			break
		}
	}
	return ""
}

// Code returns the system's EPSG code, or that of the only system with just
// the same WKT, or 0.
func (s System) Code() int {
	if s.EPSG != 0 || s.WKT == "" {
		return s.EPSG
	}
	var same []int
	for code, wkt := range systems() {
		if string(wkt) == s.WKT {
			same = append(same, code)
		}
	}
	if len(same) != 1 {
		return 0
	}
	return same[0]
}

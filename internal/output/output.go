// Package output tells from an output's name which format it is to have, so
// that a command can refuse a name before the long job and not after.
package output

import (
	"fmt"
	"path/filepath"
	"strings"

	"gohsi/internal/atomicfile"
)

// A Format is a kind of file that can be written.
type Format int

// The formats. PNG and CSV hold only maps.
const (
	NumPy Format = iota + 1
	MATLAB
	GeoTIFF
	ENVI
	PNG
	CSV
)

var byExtension = map[string]Format{
	".npy": NumPy, ".mat": MATLAB, ".tif": GeoTIFF, ".tiff": GeoTIFF, ".png": PNG, ".csv": CSV,
	".hdr": ENVI, ".img": ENVI, ".dat": ENVI, ".raw": ENVI, ".bsq": ENVI, ".bil": ENVI, ".bip": ENVI,
}

// A Target is where to write, and how.
type Target struct {
	Path     string
	Variable string // what followed ".mat#", if anything
	Format   Format
}

// Map returns the target that name gives for a class map.
func Map(name string) (Target, error) {
	return parse(name, ".tif, .hdr (ENVI), .mat, .npy, .png or .csv")
}

// Cube returns the target that name gives for a cube or for scores.
func Cube(name string) (Target, error) {
	const known = ".tif, .hdr (ENVI), .mat or .npy"
	target, err := parse(name, known)
	if target.Format == PNG || target.Format == CSV {
		return Target{}, fmt.Errorf("a %s file holds only a class map; end the name in %s", filepath.Ext(name), known)
	}
	return target, err
}

func parse(name, known string) (Target, error) {
	target := Target{Path: name, Format: formatOf(name)}
	if at := strings.LastIndexByte(name, '#'); target.Format == 0 && at >= 0 && formatOf(name[:at]) == MATLAB {
		target = Target{Path: name[:at], Variable: name[at+1:], Format: MATLAB}
	}
	switch extension := filepath.Ext(name); {
	case target.Format != 0:
		return target, nil
	case extension == "":
		return Target{}, fmt.Errorf("the name has no extension to tell the format by; end it in %s", known)
	default:
		return Target{}, fmt.Errorf("the extension %s is not a format that can be written; end the name in %s", extension, known)
	}
}

func formatOf(path string) Format { return byExtension[strings.ToLower(filepath.Ext(path))] }

// Check reports whether the target's folder exists and can be written to.
func (t Target) Check() error { return atomicfile.Check(t.Path) }

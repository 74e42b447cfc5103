package format

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"strings"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/envi"
	"gohsi/hsi/internal/format/gdal"
	"gohsi/hsi/internal/format/mat"
	"gohsi/hsi/internal/format/npy"
	"gohsi/hsi/internal/format/png"
	"gohsi/hsi/internal/format/points"
	"gohsi/hsi/internal/format/tiff"
	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/task"
	"gohsi/internal/atomicfile"
	"gohsi/internal/output"
)

// SaveCube writes a raster's stored values, and what the format can hold of
// its metadata.
func SaveCube(t *task.Task, target output.Target, r *raster.Raster) error {
	return save(t, target, r, "cube", []int{r.Rows, r.Cols, r.Bands})
}

// SaveMap writes classes, in the narrowest type that holds them.
func SaveMap(t *task.Task, target output.Target, rows, cols int, classes []int, legend raster.Meta) error {
	r := &raster.Raster{Rows: rows, Cols: cols, Bands: 1, Values: raster.FromInts(classes)}
	r.Geo, r.ClassNames, r.ClassColors = legend.Geo, legend.ClassNames, maps.Clone(legend.ClassColors)
	// Other software should show the colours of this package's figures. MATLAB
	// would not use them, and a file of one variable is the easiest to load.
	if target.Format != output.MATLAB {
		present := map[int]bool{0: true}
		for _, class := range classes {
			present[class] = true
		}
		for class := range present {
			r.SetClassColor(class, r.ClassColor(class))
		}
	}
	if target.Format == output.GeoTIFF {
		r.SetNoData(0, r.Values.Type()) // so that a GIS shows what is under unlabelled pixels
	}
	return save(t, target, r, "labels", []int{rows, cols})
}

func save(t *task.Task, target output.Target, r *raster.Raster, name string, shape []int) error {
	if (target.Format == output.MATLAB || target.Format == output.PNG) && r.Geo != nil && r.Geo.System.Text() == "" {
		const lost = "the coordinates are kept, but their system has no form that this format can hold; %s keeps it"
		if system := r.Geo.System; system.GeoKeys != nil {
			t.Noticef(lost, "a GeoTIFF")
		} else if system.ENVI != nil && !strings.EqualFold(system.ENVI.Name, "Arbitrary") {
			t.Noticef(lost, "an ENVI header")
		}
	}
	if err := write(t, target, r, name, shape); err != nil {
		return err
	}
	noticeLeftovers(t, target, r)
	return nil
}

// noticeLeftovers tells of the files beside a new image that readers take to describe it. They may be the user's own work, so they stay.
func noticeLeftovers(t *task.Task, target output.Target, r *raster.Raster) {
	if target.Format != output.GeoTIFF && target.Format != output.PNG {
		return
	}
	in, err := array.Open(t, target.Path)
	if err != nil {
		return
	}
	defer in.Close()
	if header := headerOfTIFF(in); header != nil && target.Format == output.GeoTIFF {
		t.Noticef("%s was there before, and will be taken to describe the bands of %s; delete it, unless it does", header.Name(), in.Name())
	}
	for _, path := range gdal.WorldFiles(target.Path) {
		if world, err := in.OpenAlso(path); err == nil && r.Geo == nil {
			t.Noticef("%s was there before, and will be taken to give the place of %s; delete it, unless it does", world.Name(), in.Name())
		}
	}
}

func write(t *task.Task, target output.Target, r *raster.Raster, name string, shape []int) error {
	switch target.Format {
	case output.ENVI:
		return envi.Save(t, target.Path, r)
	case output.GeoTIFF:
		return tiff.Save(t, target.Path, r)
	case output.CSV:
		return atomicfile.Write(target.Path, func(w io.Writer) error { return points.Write(t, w, r) })
	case output.PNG:
		return png.Save(t, target.Path, r)
	case output.MATLAB:
		if err := checkNothingLost(target); err != nil {
			return err
		}
		return atomicfile.Write(target.Path, func(w io.Writer) error {
			return mat.Write(t, w, cmp.Or(target.Variable, name), r, companions(&r.Meta))
		})
	}
	return atomicfile.Write(target.Path, func(w io.Writer) error { return npy.Write(t, w, r, shape) })
}

// checkNothingLost refuses "scene.mat#map" when that looks like adding a
// variable to a file, because the whole file would be replaced.
func checkNothingLost(target output.Target) error {
	if target.Variable == "" {
		return nil
	}
	var others []*array.Array
	if old, err := Open(nil, target.Path); err == nil {
		defer old.Close()
		if old.File != nil {
			others = old.filter(func(a *array.Array) bool { return a.Name != target.Variable && !isCompanion(a) && a.Text == nil })
		}
	}
	if len(others) > 0 {
		return fmt.Errorf("the file also holds %s, which would be lost, because a file is always written whole; give a new name", listing(others))
	}
	return nil
}

package hsi

import (
	"fmt"

	"gohsi/hsi/internal/format"
	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/task"
	"gohsi/internal/output"
)

// SaveCube writes a cube, or scores, in the format that the name's extension
// asks for: .tif (GeoTIFF), .hdr (ENVI), .mat or .npy. All but .npy keep the
// stored values with their gains and no-data value, the wavelengths and the
// georeferencing. A .npy file has no place for those, so it gets the measured
// values, as rows × columns × bands with NaN for no-data.
//
// If the write fails or is killed, a file that was there stays whole.
func SaveCube(path string, cube *Cube, options ...CallOption) (err error) {
	defer wrap(&err, "save "+path)
	if cube == nil || cube.data == nil {
		return errNil("the cube")
	}
	target, err := output.Cube(path)
	if err != nil {
		return err
	}
	data := cube.data
	if target.Format == output.NumPy || data.Masked != nil {
		data = data.Measured()
	}
	return format.SaveCube(configure(options).start(), target, data)
}

// SaveLabels writes a class map in the format that the name's extension asks
// for: .tif (GeoTIFF), .hdr (ENVI classification), .mat, .npy, .png (one pixel
// for each pixel) or .csv (a row for each labelled pixel). Every one keeps the
// class numbers; all but .npy and .csv keep names, colours and georeferencing.
//
// If the write fails or is killed, a file that was there stays whole.
func SaveLabels(path string, labels *Labels, options ...CallOption) (err error) {
	defer wrap(&err, "save "+path)
	if labels == nil || labels.values == nil {
		return errNil("the map")
	}
	target, err := output.Map(path)
	if err != nil {
		return err
	}
	return format.SaveMap(configure(options).start(), target, labels.rows, labels.cols, labels.values, labels.meta)
}

// Convert rewrites a file in the format that out's extension asks for, as
// [SaveCube] does, but always with the stored values: nothing is scaled, masked
// or dropped, unless an option says so. If either file is a CSV, out is a
// PNG, or [ForCube] or [MatchClasses] is given, it is [LoadLabels] and then [SaveLabels].
func Convert(in, out string, options ...LoadOption) error {
	s := configure(options)
	t := s.start()
	target, err := output.Map(out)
	if err == nil {
		err = target.Check()
	}
	if err != nil {
		return fmt.Errorf("save %s: %w", out, err)
	}
	data, labels, err := s.loadToConvert(t, in, target.Format == output.PNG || target.Format == output.CSV)
	if err != nil {
		return fmt.Errorf("load %s: %w", in, err)
	}
	if labels != nil {
		if target.Format == output.CSV && s.crop != nil && s.crop.Top+s.crop.Left > 0 {
			t.Noticef("the rows and columns in %s count from the crop's corner, so load it for the cropped cube without a crop of its own", out)
		}
		err = format.SaveMap(t, target, labels.rows, labels.cols, labels.values, labels.meta)
	} else {
		if data.Masked != nil {
			t.Noticef("%s gets the stored values, without the mask that says which pixels have no data", out)
		} else if target.Format == output.NumPy && !data.StoresMeasured() {
			t.Noticef("%s gets the stored values; a .npy file has no place for the no-data value or the gains that go with them", out)
		}
		err = format.SaveCube(t, target, data)
	}
	wrap(&err, "save "+out)
	return err
}

// loadToConvert returns a raster or else labels. It closes the file, which
// Windows would not let the output replace.
func (s *loadSettings) loadToConvert(t *task.Task, path string, asLabels bool) (*raster.Raster, *Labels, error) {
	source, err := format.Open(t, path)
	if err != nil {
		return nil, nil, err
	}
	defer source.Close()
	if asLabels || source.File == nil || s.forCube != nil || s.matching != nil {
		labels, err := s.labelsFrom(source, false)
		return nil, labels, err
	}
	data, err := s.loadRaster(source)
	return data, nil, err
}

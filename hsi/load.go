package hsi

import (
	"fmt"
	"path/filepath"
	"slices"

	"gohsi/hsi/internal/format"
	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/raster"
)

type loadSettings struct {
	crop        *array.Window // its bands are not used
	bandChoices []bandChoice
	bandAxis    *int
	forCube     **Cube // not nil if the option was given, even with a nil cube
	matching    *Labels
}

// Crop loads only rows [top, bottom) and columns [left, right), and reads no
// more of the file than they need.
func Crop(top, bottom, left, right int) LoadOption {
	return setter(func(s *settings) { s.crop = &array.Window{Top: top, Bottom: bottom, Left: left, Right: right} })
}

// BandAxis says which axis of a MATLAB, NumPy or HDF5 array holds the bands,
// counting from 0 in the shape that [Inspect] shows. The other two are rows and
// then columns. An image format, which says this itself, ignores it.
func BandAxis(axis int) LoadOption { return setter(func(s *settings) { s.bandAxis = &axis }) }

// LoadCube reads an image from an ENVI, MATLAB, GeoTIFF, HDF5, NetCDF-4, NumPy
// or ERDAS file, which it tells apart by content. If the file holds several
// cubes, name one: "scene.mat#radiance".
//
// The cube has measured values: the file's gains and offsets are applied, and
// its no-data value is NaN.
func LoadCube(path string, options ...LoadOption) (_ *Cube, err error) {
	defer wrap(&err, "load "+path)
	s := configure(options)
	source, err := format.Open(s.start(), path)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	data, err := s.loadRaster(source)
	if err != nil {
		return nil, err
	}
	return &Cube{origin: originOf(source), data: data}, nil
}

func originOf(source *format.Source) origin {
	if source.Variable != "" {
		return origin{name: filepath.Base(source.Path) + "#" + source.Variable}
	}
	return origin{name: filepath.Base(source.Path)}
}

func (s *loadSettings) loadRaster(source *format.Source) (*raster.Raster, error) {
	image, err := source.Choose(format.Want{BandAxis: s.bandAxis})
	if err != nil {
		return nil, err
	}
	bands, err := chooseBands(s.bandChoices, image.Bands, image.Meta.Wavelengths)
	if err != nil {
		return nil, err
	}
	return s.loadWindow(image, bands)
}

// loadWindow reads the bands, which may be in any order, inside the crop.
func (s *loadSettings) loadWindow(image *format.Image, bands []int) (*raster.Raster, error) {
	window := image.Whole()
	if s.crop != nil {
		window = *s.crop
	}
	if err := checkCrop(window.Top, window.Bottom, window.Left, window.Right, image.Rows, image.Cols); err != nil {
		return nil, err
	}
	window.Bands = slices.Sorted(slices.Values(bands))
	data, err := image.Load(window)
	if err != nil || slices.IsSorted(bands) {
		return data, err
	}
	places := make([]int, len(bands))
	for i, band := range bands {
		places[i], _ = slices.BinarySearch(window.Bands, band)
	}
	return data.PickBands(places), nil
}

// cube returns the cube that [ForCube] gave, or nil if it was not used.
func (s *loadSettings) cube() (*Cube, error) {
	if s.forCube == nil {
		return nil, nil
	}
	if cube := *s.forCube; cube != nil && cube.data != nil {
		return cube, nil
	}
	return nil, fmt.Errorf("ForCube: %w", errNil("the cube"))
}

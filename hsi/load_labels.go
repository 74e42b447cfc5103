package hsi

import (
	"errors"
	"fmt"

	"gohsi/hsi/internal/format"
	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/points"
	"gohsi/hsi/internal/raster"
)

// ForCube tells [LoadLabels] and [LoadMask] which cube the labels belong to. A
// CSV of points needs it, for its shape and map coordinates. For other files it
// checks the shape, gives a notice if they lie elsewhere on the ground, and
// lends the cube's georeferencing to labels that have none.
func ForCube(cube *Cube) LoadOption { return setter(func(s *settings) { s.forCube = &cube }) }

// MatchClasses numbers a file's named classes, or the colours of an RGB picture,
// as other does, so that training labels and ground truth agree. Without it,
// names and colours that have no numbers get them from 1, in alphabetical order.
func MatchClasses(other *Labels) LoadOption { return setter(func(s *settings) { s.matching = other }) }

// LoadLabels reads a class map from any file that [LoadCube] reads, from an
// indexed, grey or colour PNG, or from a CSV of points (see [ForCube]). It keeps
// the file's class numbers, names and colours; no-data and NaN become 0. If the
// file holds several maps, name one: "scene.mat#gt".
func LoadLabels(path string, options ...LoadOption) (_ *Labels, err error) {
	defer wrap(&err, "load "+path)
	return configure(options).loadLabels(path, false)
}

// LoadMask is [LoadLabels] for a map of any real values: it gives class 1 to
// the pixels that are neither 0 nor no-data.
func LoadMask(path string, options ...LoadOption) (_ *Labels, err error) {
	defer wrap(&err, "load "+path)
	return configure(options).loadLabels(path, true)
}

func (s *settings) loadLabels(path string, asMask bool) (*Labels, error) {
	source, err := format.Open(s.start(), path)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	return s.labelsFrom(source, asMask)
}

func (s *loadSettings) labelsFrom(source *format.Source, asMask bool) (*Labels, error) {
	cube, err := s.cube()
	if err != nil {
		return nil, err
	}
	read := s.readMap
	if source.File == nil {
		read = s.readPoints
	}
	labels, err := read(source, cube, asMask)
	if err != nil {
		return nil, err
	}
	labels.origin = originOf(source)
	if s.matching != nil {
		matchNames(source.Task, labels, s.matching)
	}
	noticeSuspects(source.Task, labels)
	if cube == nil {
		return labels, nil
	}
	if err := checkSameShape("the labels are", labels, "the cube is", cube); err != nil {
		return nil, err
	}
	noteElsewhere(source.Task, labels.name+" and the cube", labels, cube)
	if labels.meta.Geo == nil {
		labels.meta.Geo = cube.data.Geo
	}
	return labels, nil
}

func (s *loadSettings) readMap(source *format.Source, cube *Cube, asMask bool) (*Labels, error) {
	want := format.Want{Map: true, BandAxis: s.bandAxis}
	if cube != nil && s.crop == nil {
		want.Rows, want.Cols = cube.Rows(), cube.Cols()
	}
	image, err := source.Choose(want)
	if err != nil {
		return nil, err
	}
	bands, err := chooseBands(s.bandChoices, image.Bands, image.Meta.Wavelengths)
	if err != nil {
		return nil, err
	}
	if len(bands) > 1 && (len(bands) < image.Bands || !image.IsPicture()) {
		return nil, fmt.Errorf("it is %s, but a label map has one band; is it the cube?", array.ShapeText([]int{image.Rows, image.Cols, len(bands)}))
	}
	load, cropsLast := *s, len(bands) > 1 && !asMask && s.crop != nil
	if cropsLast { // a colour's number depends on which others the picture has
		load.crop = nil
	}
	data, err := load.loadWindow(image, bands)
	if err != nil {
		return nil, err
	}
	labels := &Labels{rows: data.Rows, cols: data.Cols}
	if asMask {
		labels.values, labels.meta.Geo = format.NonZero(data), data.Geo
		return labels, nil
	}
	labels.values, labels.meta, err = format.Classes(source.Task, source.Name(), data, s.knownClasses())
	if err == nil && cropsLast {
		return labels.Crop(s.crop.Top, s.crop.Bottom, s.crop.Left, s.crop.Right)
	}
	return labels, err
}

func (s *loadSettings) readPoints(source *format.Source, cube *Cube, asMask bool) (*Labels, error) {
	list, err := points.Read(source.Input, points.Options{Known: s.knownClasses(), NoneOkay: asMask})
	if err != nil {
		return nil, err
	}
	if cube == nil {
		return nil, errors.New("a table of points has no shape of its own; give the cube that it belongs to, with hsi.ForCube(cube) or convert's --like")
	}
	grid := points.Grid{Rows: cube.Rows(), Cols: cube.Cols(), Geo: cube.data.Geo}
	if s.crop != nil {
		if rows, cols := s.crop.Bottom-s.crop.Top, s.crop.Right-s.crop.Left; rows != grid.Rows || cols != grid.Cols {
			return nil, fmt.Errorf("the crop is %d × %d but the cube is %d × %d; give ForCube the cube that was cropped alike", rows, cols, grid.Rows, grid.Cols)
		}
		grid.Cropped, grid.Top, grid.Left = true, s.crop.Top, s.crop.Left
	}
	labels := &Labels{rows: grid.Rows, cols: grid.Cols}
	if labels.values, err = list.Place(grid); err != nil {
		return nil, err
	}
	if asMask {
		labels.values = format.NonZero(&raster.Raster{Rows: grid.Rows, Cols: grid.Cols, Bands: 1, Values: raster.FromInts(labels.values)})
	} else {
		labels.meta.ClassNames = list.Names
	}
	return labels, nil
}

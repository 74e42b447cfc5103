package format

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/raster"
)

// layOut tells an array's axes apart, and gathers what the file says of it.
func (s *Source) layOut(a *array.Array, want Want) (*Image, error) {
	own := *a
	im := &Image{Array: &own, source: s}
	f := s.folding(a)
	// A named array is taken as it is stored, unless its band axis is given too.
	if f != nil && (s.Variable == "" || want.BandAxis != nil || want.Map) {
		im.Rows, im.Cols, im.axes = f.rows, f.cols, f.axes
	} else {
		if f != nil {
			s.Task.Noticef("%q is taken as it is stored, %s; to have it as a %d × %d image, give its band axis too: %s",
				a.Name, array.ShapeText(a.Shape), f.rows, f.cols, howToGiveAxis)
		}
		s.noticeMisfit(a, want)
		var err error
		if im.axes, err = s.axes(a, want); err != nil {
			return nil, err
		}
		im.Rows, im.Cols = a.Side(im.axes.Row), a.Side(im.axes.Col)
	}
	if im.Bands = a.Side(im.axes.Band); im.Bands > array.MaxBands || max(im.Rows, im.Cols) > array.MaxSide {
		return nil, fmt.Errorf("%s is %d × %d × %d, and the limits are %s rows or columns and %s bands",
			subject(a), im.Rows, im.Cols, im.Bands, array.Thousands(array.MaxSide), array.Thousands(array.MaxBands))
	}
	if a.Axes == nil {
		s.gather(im)
	} else if im.axes != *a.Axes {
		im.Meta = raster.Meta{NoData: a.Meta.NoData} // the rest was said of other axes
	}
	return im, nil
}

// A fold makes an image of a list of pixels, as MATLAB's reshape does.
type fold struct {
	rows, cols int
	axes       array.Axes
}

// statedSides returns the nRow and nCol that stand beside a list or a matrix, or nil.
func (s *Source) statedSides(a *array.Array) *fold {
	if long := len(a.LongAxes()); long != 1 && long != 2 || a.Axes != nil {
		return nil
	}
	rows, cols := s.beside(a, 1, "nrow", "nrows").Numbers, s.beside(a, 1, "ncol", "ncols").Numbers
	if rows == nil || cols == nil || !(rows[0] > 1 && cols[0] > 1) {
		return nil
	}
	return &fold{rows: int(min(rows[0], array.MaxSide)), cols: int(min(cols[0], array.MaxSide))}
}

// noticeMisfit speaks up before what looks like a list of pixels is taken for a picture.
func (s *Source) noticeMisfit(a *array.Array, want Want) {
	f := s.statedSides(a)
	if f != nil && s.Variable == "" && !want.Map && a.Count() != array.Product(f.rows, f.cols) {
		s.Task.Noticef("%s is %s, which does not fit the %d rows and %d columns given beside it, so it is taken as one band; check those numbers",
			subject(a), array.ShapeText(a.Shape), f.rows, f.cols)
	}
}

// folding returns the fold of a bands × pixels matrix that has nRow and nCol
// beside it, or nil.
func (s *Source) folding(a *array.Array) *fold {
	f := s.statedSides(a)
	if f == nil {
		return nil
	}
	long := append(a.LongAxes(), array.Absent)
	for _, pair := range [][2]int{{long[1], long[0]}, {long[0], long[1]}} {
		if a.Side(pair[0]) == f.rows*f.cols {
			f.axes = array.Axes{Row: pair[0], Col: array.Absent, Band: pair[1], Fold: f.rows}
			return f
		}
	}
	return nil
}

func (s *Source) axes(a *array.Array, want Want) (array.Axes, error) {
	if a.Axes != nil && (!a.Custom || want.BandAxis == nil) {
		if a.Custom {
			s.Task.Noticef("the %d pages of %s are taken as its bands; if they are rows, give the band axis: %s", a.Side(a.Axes.Band), s.Name(), howToGiveAxis)
		}
		return *a.Axes, nil
	}
	axes := array.RowMajor(len(a.Shape))
	if len(axes) > 3 {
		axes = a.LongAxes()
	}
	if len(axes) > 3 {
		return array.Axes{}, fmt.Errorf("%s is %s, but an image has at most three axes; save one slice of it", subject(a), array.ShapeText(a.Shape))
	}
	band := array.Absent
	if len(axes) == 3 {
		var err error
		if band, err = s.bandAxis(a, axes, want); err != nil {
			return array.Axes{}, err
		}
	}
	plane := append(slices.DeleteFunc(axes, func(axis int) bool { return axis == band }), array.Absent, array.Absent)
	if columnsComeFirst(a, plane[0], plane[1]) {
		plane[0], plane[1] = plane[1], plane[0]
		s.Task.Noticef("the rows of %s are taken to run along %q and its columns along %q, though it is stored the other way round",
			subject(a), a.AxisNames[plane[0]], a.AxisNames[plane[1]])
	}
	return array.Axes{Row: plane[0], Col: plane[1], Band: band}, nil
}

func columnsComeFirst(a *array.Array, first, second int) bool {
	if a.AxisNames == nil || second == array.Absent || !colName.MatchString(a.AxisNames[first]) || !rowName.MatchString(a.AxisNames[second]) {
		return false
	}
	// Without coordinates, x is as often just a name for the first axis.
	coordinates := scaleOf(a, first)
	return !strings.EqualFold(a.AxisNames[first], "x") || coordinates != nil && coordinates.Read != nil
}

var (
	bandName = regexp.MustCompile(`(?i)band|wavelength|spectr|channel|^(wl|wvl|lambda)$`)
	rowName  = regexp.MustCompile(`(?i)^(n_?|num_?|number_of_)?(y|ydim|rows?|lines?|lat|latitude|northing|height|downtrack|along_?track|scans?)$`)
	colName  = regexp.MustCompile(`(?i)^(n_?|num_?|number_of_)?(x|xdim|cols?|columns?|samples?|lon|longitude|easting|width|a?cross_?track|pixels_per_line)$`)
)

const howToGiveAxis = "hsi.BandAxis(n) or --band-axis n, counting from 0"

// bandAxis picks one of three axes, by the first evidence that points to just one.
func (s *Source) bandAxis(a *array.Array, axes []int, want Want) (int, error) {
	if want.BandAxis != nil {
		if !slices.Contains(axes, *want.BandAxis) {
			return 0, fmt.Errorf("the band axis is given as %d, but for %s values it must be one of %v", *want.BandAxis, array.ShapeText(a.Shape), axes)
		}
		return *want.BandAxis, nil
	}
	others := func(axis int) []int {
		return slices.DeleteFunc(slices.Clone(axes), func(other int) bool { return other == axis })
	}
	name := func(axis int) string {
		if a.AxisNames == nil {
			return ""
		}
		return a.AxisNames[axis]
	}
	only := func(test func(axis int) bool) (int, bool) {
		found := slices.DeleteFunc(slices.Clone(axes), func(axis int) bool { return !test(axis) })
		return append(found, array.Absent)[0], len(found) == 1
	}
	spatial := func(axis int) bool { return rowName.MatchString(name(axis)) || colName.MatchString(name(axis)) }
	hasWavelengths := func(axis int) bool { return s.beside(a, a.Shape[axis], wavelengthNames...).Numbers != nil }
	interleaved := func(axis int) bool {
		return slices.Index([]string{"bsq", "bil", "bip"}, strings.ToLower(s.beside(a, 1, "interleave").String())) == slices.Index(axes, axis)
	}
	for _, test := range []func(axis int) bool{
		func(axis int) bool { return bandName.MatchString(name(axis)) },
		func(axis int) bool { return !spatial(axis) },
		func(axis int) bool { return want.Map && a.Shape[axis] == 1 },
		hasWavelengths,
		interleaved, // it often tells of the file that this one was made from
		func(axis int) bool { return a.Custom && axis == axes[2] },
		func(axis int) bool { return a.Shape[axis] == 1 },
		func(axis int) bool { return s.hasMap(a.Shape[others(axis)[0]], a.Shape[others(axis)[1]]) },
	} {
		if axis, ok := only(test); ok {
			stated, isStated := only(interleaved)
			if a.Shape[axis] > 1 && (a.Custom && axis != axes[2] && stated != axis || isStated && stated != axis && a.AxisNames == nil) {
				s.Task.Noticef("axis %d of %s (%s) is taken as the band axis, because the file has that many wavelengths; if it is not, give %s",
					axis, subject(a), array.ShapeText(a.Shape), howToGiveAxis)
			}
			return axis, nil
		}
	}
	// With the odd one in the middle, as many rows as bands is as likely as a square image.
	if axis, ok := only(func(axis int) bool { return a.Shape[others(axis)[0]] == a.Shape[others(axis)[1]] }); ok && axis != axes[1] {
		s.Task.Noticef("the file does not say which axis of %s (%s) is the band axis, so it is taken to be a square image of %d bands; if it is not, give %s",
			subject(a), array.ShapeText(a.Shape), a.Shape[axis], howToGiveAxis)
		return axis, nil
	}
	return 0, fmt.Errorf("%s is %s, and the file does not say which is the band axis; give it with %s", subject(a), array.ShapeText(a.Shape), howToGiveAxis)
}

// hasMap reports whether the file holds labels, latitudes or the like of that shape.
func (s *Source) hasMap(rows, cols int) bool {
	return slices.ContainsFunc(s.Arrays, func(a *array.Array) bool { return a.Read != nil && slices.Equal(a.Shape, []int{rows, cols}) })
}

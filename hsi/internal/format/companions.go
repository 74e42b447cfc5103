package format

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strings"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/gdal"
	"gohsi/hsi/internal/format/mat"
	"gohsi/hsi/internal/geo"
	"gohsi/hsi/internal/raster"
)

// Companions are the small arrays and attributes that describe an image in a
// format with no place of its own for that. Of each list of names, the first is
// the one that is written.
var (
	wavelengthNames = []string{"wavelengths", "wavelength", "wl", "wvl", "wavelen", "lambda", "center_wavelengths", "band_centers", "radiation_wavelength"}
	widthNames      = []string{"fwhm"}
	goodBandNames   = []string{"bbl", "good_wavelengths", "bad_band_list"}
)

const (
	bandNamesName    = "band_names"
	noDataName       = "data_ignore_value"
	gainsName        = "data_gain_values"
	offsetsName      = "data_offset_values"
	transformName    = "gdal_geotransform"
	systemName       = "crs"
	classNumbersName = "class_numbers"
	classNamesName   = "class_names"
	classColorsName  = "class_colors"
)

func leaf(name string) string { return strings.ToLower(name[strings.LastIndexAny(name, "./")+1:]) }

func isCompanion(a *array.Array) bool {
	return slices.Contains(slices.Concat(wavelengthNames, widthNames, goodBandNames,
		[]string{noDataName, gainsName, offsetsName, transformName, classNumbersName, classColorsName}), leaf(a.Name))
}

// A companion is what beside finds. Its zero value is nothing.
type companion struct {
	array.Attribute
	exact raster.Values // the numbers, if they are an array
	unit  string
}

// beside returns count numbers or strings that go with a under one of the
// names: its attribute, the array nearest to it in the file's tree, or else an
// attribute of a group around it.
func (s *Source) beside(a *array.Array, count int, names ...string) companion {
	if found, ok := among(a.Attributes, count, names); ok {
		return found
	}
	var nearest *array.Array
	best := -1
	for _, name := range names {
		for _, other := range s.byLeaf()[name] {
			if shared := sharedDepth(a.Name, other.Name); shared > best && (other.Read != nil && other.Count() == int64(count) || len(other.Text) == count) {
				nearest, best = other, shared
			}
		}
	}
	for group := a.Name; nearest == nil && group != ""; {
		group = group[:max(strings.LastIndexByte(group, '/'), 0)]
		if found, ok := among(s.Groups[group], count, names); ok {
			return found
		}
	}
	return s.read(nearest)
}

func among(attributes map[string]array.Attribute, count int, names []string) (_ companion, ok bool) {
	for _, name := range names {
		if found := attributes[name]; len(found.Numbers) == count || len(found.Text) == count {
			return companion{Attribute: found, unit: cmp.Or(attributes[name+"_units"].String(), attributes["wavelength_units"].String())}, true
		}
	}
	return companion{}, false
}

func (s *Source) byLeaf() map[string][]*array.Array {
	if s.leaves == nil {
		s.leaves = map[string][]*array.Array{}
		for _, a := range s.Arrays {
			s.leaves[leaf(a.Name)] = append(s.leaves[leaf(a.Name)], a)
		}
	}
	return s.leaves
}

// sharedDepth rates how near two arrays are: most for siblings.
func sharedDepth(a, b string) int {
	first, second := strings.Split(parts(a), "/"), strings.Split(parts(b), "/")
	depth := 0
	for depth < min(len(first), len(second))-1 && first[depth] == second[depth] {
		depth++
	}
	if depth == len(second)-1 {
		return 2*depth + 1
	}
	return 2 * depth
}

func (s *Source) read(a *array.Array) companion {
	if a == nil {
		return companion{}
	}
	c := companion{Attribute: array.Attribute{Text: a.Text}, exact: a.Numbers(s.Task), unit: a.Attributes["units"].String()}
	if c.exact != nil {
		c.Numbers = raster.AllFloats(c.exact)
	}
	return c
}

// gather sets an image's metadata from its companions, and from the attributes
// of the CF conventions that NetCDF files follow.
func (s *Source) gather(im *Image) {
	a, m := im.Array, &im.Meta
	if im.axes.Band != array.Absent || !s.hasCube() {
		centres := s.beside(a, im.Bands, wavelengthNames...)
		if scale := s.read(scaleOf(a, im.axes.Band)); centres.Numbers == nil && len(scale.Numbers) == im.Bands && raster.IsLength(scale.unit) {
			centres = scale
		}
		m.SetWavelengths(centres.Numbers, s.beside(a, im.Bands, widthNames...).Numbers, centres.unit)
		// A list of the bad bands' numbers can have the same name as one of flags.
		if flags := s.beside(a, im.Bands, goodBandNames...).Numbers; !slices.ContainsFunc(flags, func(flag float64) bool { return flag != 0 && flag != 1 }) {
			m.SetGoodBands(flags)
		}
		m.BandNames = s.beside(a, im.Bands, bandNamesName).Text
		m.SetScale(s.beside(a, im.Bands, gainsName).Numbers, s.beside(a, im.Bands, offsetsName).Numbers, im.Bands)
		if value := s.beside(a, 1, noDataName).Numbers; value != nil {
			m.SetNoData(value[0], a.Loaded())
		}
	}
	for _, name := range []string{"nodata", "missing_value", "_fillvalue"} {
		if value := a.Attributes[name].Numbers; len(value) == 1 {
			m.SetNoData(value[0], a.Loaded())
		}
	}
	if m.Gains == nil {
		s.gatherScale(im)
	}
	if numbers := s.beside(a, 6, transformName).Numbers; numbers != nil {
		m.Geo = geo.New(geo.Transform(numbers), geo.Parse(s.beside(a, 1, systemName).String()))
	} else if im.axes.Fold == 0 {
		m.Geo = s.gridMapping(im)
	}
	if im.Bands == 1 {
		s.gatherLegend(a, m)
	}
}

func (s *Source) gatherScale(im *Image) {
	gains, offsets := im.Attributes["scale_factor"].Numbers, im.Attributes["add_offset"].Numbers
	if divisor := im.Attributes["reflectance_scale_factor"].Numbers; gains == nil && len(divisor) == 1 && divisor[0] > 0 {
		gains = []float64{1 / divisor[0]}
	}
	for _, list := range [][]float64{gains, offsets} {
		if len(list) > 1 && len(list) != im.Bands {
			s.Task.Noticef("%s has %d gains or offsets for %d bands, so its values are left as stored", subject(im.Array), len(list), im.Bands)
			return
		}
	}
	im.Meta.SetScale(gains, offsets, im.Bands)
}

func (s *Source) hasCube() bool {
	return slices.ContainsFunc(s.Arrays, func(a *array.Array) bool { return len(a.LongAxes()) == 3 })
}

func scaleOf(a *array.Array, axis int) *array.Array {
	if a.Scales == nil || axis == array.Absent {
		return nil
	}
	return a.Scales[axis]
}

// gridMapping places an image whose axes have evenly spaced coordinates.
func (s *Source) gridMapping(im *Image) *geo.Reference {
	var mapping map[string]array.Attribute
	if found := s.byLeaf()[leaf(im.Attributes["grid_mapping"].String())]; found != nil {
		mapping = found[0].Attributes
	}
	system := geo.Parse(mapping["crs_wkt"].String())
	if system.WKT == "" {
		system = geo.Parse(mapping["spatial_ref"].String())
	}
	xs, ys := s.read(scaleOf(im.Array, im.axes.Col)), s.read(scaleOf(im.Array, im.axes.Row))
	if mapping == nil && strings.HasPrefix(xs.unit, "degree") {
		system = geo.System{EPSG: 4326, Geographic: true}
	}
	width, height := spacing(xs.Numbers), spacing(ys.Numbers)
	if width != 0 && height != 0 && (mapping != nil || system.Geographic) {
		return geo.New(geo.Transform{xs.Numbers[0], width, 0, ys.Numbers[0], 0, height}.From(-0.5, -0.5), system)
	}
	if t, ok := gdal.ParseTransform(mapping["geotransform"].String()); ok && xs.Numbers == nil {
		return geo.New(t, system)
	}
	return nil
}

// spacing returns the step between coordinates, or 0 if they are not even.
func spacing(coordinates []float64) float64 {
	if len(coordinates) < 2 {
		return 0
	}
	step := (coordinates[len(coordinates)-1] - coordinates[0]) / float64(len(coordinates)-1)
	for i, coordinate := range coordinates {
		if !(math.Abs(coordinate-coordinates[0]-float64(i)*step) <= math.Abs(step)/20) {
			return 0
		}
	}
	return step
}

func (s *Source) gatherLegend(a *array.Array, m *raster.Meta) {
	flags, meanings := a.Attributes["flag_values"].Numbers, strings.Fields(a.Attributes["flag_meanings"].String())
	for i := 0; len(flags) == len(meanings) && i < len(flags); i++ {
		m.SetClassName(int(flags[i]), meanings[i])
	}
	found := s.byLeaf()[classNumbersName]
	if found == nil {
		return
	}
	numbers := s.read(found[0])
	count := len(numbers.Numbers)
	names, channels := s.beside(a, count, classNamesName).Text, s.beside(a, 3*count, classColorsName).Numbers
	for i := range count {
		class, _ := numbers.exact.Int(i)
		if names != nil {
			m.SetClassName(class, names[i])
		}
		if channels != nil {
			m.SetClassColor(class, color.RGBA{R: uint8(channels[3*i]), G: uint8(channels[3*i+1]), B: uint8(channels[3*i+2]), A: 255})
		}
	}
}

// companions returns the variables that gather reads back as m.
func companions(m *raster.Meta) []mat.Variable {
	var all []mat.Variable
	add := func(name string, numbers ...float64) {
		if len(numbers) > 0 {
			all = append(all, mat.Variable{Name: name, Numbers: raster.Slice[float64](numbers)})
		}
	}
	add(wavelengthNames[0], m.Wavelengths...)
	add(widthNames[0], m.Widths...)
	add(goodBandNames[0], m.GoodBands()...)
	add(gainsName, m.Gains...)
	add(offsetsName, m.Offsets...)
	if m.NoData != nil {
		add(noDataName, *m.NoData)
	}
	if m.BandNames != nil {
		all = append(all, mat.Variable{Name: bandNamesName, Cells: m.BandNames})
	}
	if m.Geo != nil {
		add(transformName, m.Geo.Transform[:]...)
		all = append(all, mat.Variable{Name: systemName, Text: m.Geo.System.Text()})
	}
	classes := m.Legend()
	if classes == nil {
		return all
	}
	names, channels := []string{}, raster.Slice[uint8]{}
	for _, class := range classes {
		c := m.ClassColor(class)
		names, channels = append(names, m.ClassNames[class]), append(channels, c.R, c.G, c.B)
	}
	return append(all, mat.Variable{Name: classNumbersName, Numbers: raster.FromInts(classes)},
		mat.Variable{Name: classNamesName, Cells: names}, mat.Variable{Name: classColorsName, Numbers: channels, Cols: 3})
}

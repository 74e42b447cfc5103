package envi

import (
	"errors"
	"fmt"
	"image/color"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/gdal"
	"gohsi/hsi/internal/format/inflate"
	"gohsi/hsi/internal/format/text"
	"gohsi/hsi/internal/raster"
	"gohsi/internal/envinames"
)

var dataTypes = map[int]raster.Type{
	1: raster.Uint8, 2: raster.Int16, 3: raster.Int32, 4: raster.Float32, 5: raster.Float64,
	12: raster.Uint16, 13: raster.Uint32, 14: raster.Int64, 15: raster.Uint64,
}

var interleaves = map[string][]int{"bsq": array.BSQ, "bil": array.BIL, "bip": array.BIP}

// An Image is a header that has been read.
type Image struct {
	header *header
	array  *array.Array
	offset int64
}

// ReadHeader reads a header.
func ReadHeader(in *array.Input) (*Image, error) {
	h, err := readHeader(in)
	if err != nil {
		return nil, err
	}
	if strings.Contains(strings.ToLower(h.text("file type")), "spectral library") {
		return nil, errors.New("it is an ENVI spectral library, a list of spectra and not an image")
	}
	rows, cols := h.whole("lines", -1, 1, array.MaxSide), h.whole("samples", -1, 1, array.MaxSide)
	bands, code := h.whole("bands", -1, 1, array.MaxBands), h.whole("data type", -1, 1, 15)
	if code == 6 || code == 9 {
		h.failf("data type = %d is complex, and only real values are read; export the magnitude or the real part", code)
	} else if dataTypes[code] == 0 {
		h.failf("data type = %d is not one of ENVI's numeric types, which are 1 to 5 and 12 to 15", code)
	}
	for _, key := range []string{"major frame offsets", "minor frame offsets"} {
		if strings.Trim(h.text(key), "0, \n") != "" {
			h.failf("%s are not supported; rewrite the image with gdal_translate", key)
		}
	}
	im := &Image{header: h, offset: int64(h.whole("header offset", 0, 0, 1<<53))}
	im.array = array.Image(rows, cols, bands, array.Element{Type: dataTypes[code], BigEndian: h.whole("byte order", 0, 0, 1) == 1})
	if h.err == nil {
		h.describe(im.array)
	}
	return im, h.err
}

// IsTIFF reports whether the header only adds to a TIFF file.
func (im *Image) IsTIFF() bool { return strings.EqualFold(im.header.text("file type"), "TIFF") }

// Fits reports whether the header accounts for exactly so many bytes.
func (im *Image) Fits(size int64) bool { return size == im.offset+im.array.Bytes() }

// AddTo gives an image that another format has read what the header says of its
// bands and classes.
func (im *Image) AddTo(a *array.Array) error {
	if !slices.Equal(a.Shape, im.array.Shape) {
		return fmt.Errorf("%s describes %s values, but the image has %s", im.header.name, array.ShapeText(im.array.Shape), array.ShapeText(a.Shape))
	}
	place := a.Meta.Geo
	im.header.describe(a)
	if place != nil {
		a.Meta.Geo = place
	}
	return nil
}

// FindData returns the path of the data file of the header at path.
func (im *Image) FindData(path string) (string, error) {
	found := findData(path)
	if im.IsTIFF() {
		found = findData(path, ".tif", ".tiff")
	}
	fits := func(path string) bool {
		info, err := os.Stat(path)
		return err == nil && im.Fits(info.Size())
	}
	if slices.ContainsFunc(found, fits) {
		found = slices.DeleteFunc(found, func(path string) bool { return !fits(path) })
	}
	switch base := stem(filepath.Base(path)); len(found) {
	case 0:
		return "", fmt.Errorf("its data file is missing: there is no %s, %[1]s.img, %[1]s.dat, %[1]s.raw or the like beside it", base)
	case 1:
		return found[0], nil
	}
	return "", fmt.Errorf("both %s and %s could be its data file; give the data file's name instead", filepath.Base(found[0]), filepath.Base(found[1]))
}

// Open lists the image, whose values are in data.
func (im *Image) Open(data *array.Input) (*array.File, error) {
	h, a := im.header, im.array
	interleave := strings.ToLower(h.only("interleave"))
	if interleave == "" {
		if interleave = strings.TrimPrefix(extension(envinames.WithoutGzip(data.Path)), "."); interleaves[interleave] == nil {
			interleave = "bsq"
		}
		if a.Shape[2] > 1 {
			h.task.Noticef("%s does not give the interleave, so it is taken to be %s; if the image looks scrambled, add \"interleave = bil\" or \"bip\"", h.name, interleave)
		}
	}
	order := interleaves[interleave]
	if order == nil {
		h.failf("interleave = %.40s, but it must be bsq, bil or bip", interleave)
	}
	said := h.whole("file compression", 0, 0, 1) == 1
	if h.err != nil {
		return nil, h.err
	}
	a.Storage = strings.ToUpper(interleave)
	file := &array.File{Format: "ENVI", Size: data.Size, Arrays: []*array.Array{a}}
	gdal.ReadSidecars(data, a)
	// Headers outlive both gzip and gunzip, so the data decides.
	need := im.offset + a.Bytes()
	if string(data.Head(3)) == "\x1f\x8b\x08" && (said || data.Size != need || extension(data.Path) == ".gz") {
		a.Storage += ", gzip"
		a.Read = func(s *array.Sink) error { return im.readGzip(s, data, order) }
		return file, errors.Join(a.CheckInflates(data.Size), im.checkOffset(data))
	}
	if data.Size > need {
		h.task.Noticef("%s holds %s bytes, but %s describes only %s; if the image looks scrambled, check its shape, data type and header offset",
			data.Name(), array.Thousands(data.Size), h.name, array.Thousands(need))
	}
	a.Read = func(s *array.Sink) error { return s.ReadDense(data, im.offset, order) }
	return file, a.CheckFits(data, im.offset)
}

func (im *Image) checkOffset(data *array.Input) error {
	if im.offset > array.MaxMetadata {
		return fmt.Errorf("the header offset in %s is %s, and the limit for gzip is %s", data.Name(), array.Thousands(im.offset), array.Thousands(array.MaxMetadata))
	}
	return nil
}

func (im *Image) readGzip(s *array.Sink, data *array.Input, order []int) error {
	values := inflate.NewReader(io.NewSectionReader(data, 0, data.Size), data.Size, inflate.Gzip)
	if _, err := io.CopyN(io.Discard, values, im.offset); err != nil {
		return array.Damaged("%s does not unpack (%w)", data.Name(), err)
	}
	return s.ReadStream(values, order)
}

// describe sets what the header says of an array's values.
func (h *header) describe(a *array.Array) {
	m, bands := &a.Meta, a.Shape[2]
	m.SetWavelengths(h.optionalNumbers("wavelength", bands), h.optionalNumbers("fwhm", bands), h.text("wavelength units"))
	if flags := h.optionalNumbers("bbl", bands); flags != nil {
		m.SetGoodBands(flags)
	}
	names := h.list("band names")
	if len(names) == bands-1 && strings.HasSuffix(h.text("band names"), ",") { // the last is empty
		names = append(names, "")
	}
	if len(names) == bands {
		m.BandNames = names
		gdal.WavelengthsFromNames(m)
	}
	if !strings.EqualFold(h.text("data ignore value"), "none") {
		if value, given := h.number("data ignore value"); given {
			m.SetNoData(value, a.Loaded())
		}
	}
	m.SetScale(h.scale("data gain values", bands), h.scale("data offset values", bands), bands)
	if factor, _ := h.number("reflectance scale factor"); factor > 0 && factor != 1 && !math.IsInf(factor, 0) {
		if m.Gains == nil {
			m.SetScale([]float64{1 / factor}, nil, bands)
			m.ReflectanceFactor = factor
		} else {
			h.task.Noticef("%s has both gains and a reflectance scale factor; only the gains are applied, as in GDAL", h.name)
		}
	}
	m.Geo = h.reference()
	h.classes(m)
}

// scale returns one number for all bands, or one for each.
func (h *header) scale(key string, bands int) []float64 {
	if one, err := h.numbers(key, 1); err == nil {
		return one
	}
	numbers, err := h.numbers(key, bands)
	if err != nil {
		h.failf("%v", err)
	}
	return numbers
}

func (h *header) classes(m *raster.Meta) {
	names, lookupKey, numbers := h.list("class names"), "class lookup", h.list(classNumbersKey)
	if numbers != nil {
		names, lookupKey = h.list(numberedNamesKey), numberedLookupKey
	}
	number := func(i int) int {
		if i < len(numbers) {
			i, _ = strconv.Atoi(numbers[i])
		}
		return i
	}
	for i, name := range names {
		if h.guessed && strings.ContainsFunc(name, func(r rune) bool { return r > '~' }) {
			h.task.Noticef(text.GuessNotice, h.name)
		}
		if name != placeholder(number(i)) {
			m.SetClassName(number(i), name)
		}
	}
	count := len(strings.Fields(strings.ReplaceAll(h.text(lookupKey), ",", " "))) / 3
	channels := h.optionalNumbers(lookupKey, 3*count)
	for i := range len(channels) / 3 {
		m.SetClassColor(number(i), color.RGBA{R: uint8(channels[3*i]), G: uint8(channels[3*i+1]), B: uint8(channels[3*i+2]), A: 255})
	}
}

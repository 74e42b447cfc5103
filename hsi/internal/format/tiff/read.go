package tiff

import (
	"errors"
	"fmt"
	"image/color"
	"io/fs"
	"regexp"
	"slices"
	"strconv"
	"syscall"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/gdal"
	"gohsi/hsi/internal/format/text"
	"gohsi/hsi/internal/raster"
)

// Bits of a directory's subfile type.
const (
	overviewBit = 1
	maskBit     = 4
)

// Open lists a TIFF's images.
func Open(in *array.Input) (*array.File, error) {
	directories, err := readDirectories(in)
	if err != nil {
		return nil, err
	}
	var pages []*page
	var mask *page
	for i, d := range directories {
		kind := d.integer(tagSubfileType, 0)
		if i > 0 && kind&overviewBit != 0 {
			continue
		}
		p, err := newPage(d)
		if err != nil && i > 0 && d.err == nil && d.integer(tagWidth, 0) < pages[0].cols {
			continue // a thumbnail
		} else if err != nil {
			return nil, err
		}
		if i > 0 && kind&maskBit != 0 {
			mask = p
		} else {
			pages = append(pages, p)
		}
	}
	file := &array.File{Format: "TIFF", Size: in.Size}
	first := pages[0]
	if len(pages) > 1 && !slices.ContainsFunc(pages, func(p *page) bool { return !p.stacksOn(first) }) {
		file.Arrays, pages = []*array.Array{stackOf(pages)}, pages[:1]
	} else if count := first.unlistedPages(); len(pages) == 1 && count > 1 {
		a, err := first.run(count)
		if err != nil {
			return nil, err
		}
		file.Arrays = []*array.Array{a}
	} else {
		for i, p := range pages {
			a := p.image()
			if len(pages) > 1 {
				a.Name = "page" + strconv.Itoa(i)
			}
			file.Arrays = append(file.Arrays, a)
		}
	}
	for i, p := range pages {
		if p.describe(file.Arrays[i]); p.err != nil {
			return nil, p.err
		}
	}
	if a := file.Arrays[0]; len(file.Arrays) == 1 {
		gdal.ReadSidecars(in, a)
		if mask == nil {
			if mask, err = maskBeside(in); err != nil {
				return nil, err
			}
		}
		if mask != nil && mask.rows == first.rows && mask.cols == first.cols && !a.Custom {
			a.Mask, a.MaskBand = mask.image(), 0
		}
	}
	if first.word == 8 {
		file.Format = "BigTIFF"
	} else if first.has(tagGeoKeys) || file.Arrays[0].Meta.Geo != nil {
		file.Format = "GeoTIFF"
	}
	return file, nil
}

// maskBeside returns the mask that GDAL keeps in a file of its own, or nil.
func maskBeside(in *array.Input) (*page, error) {
	other, err := in.OpenAlso(in.Path + gdal.MaskEnding)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENAMETOOLONG) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var mask *page
	directories, err := readDirectories(other)
	if err == nil {
		mask, err = newPage(directories[0])
	}
	if err != nil {
		return nil, fmt.Errorf("its mask %s: %w", other.Name(), err)
	}
	return mask, nil
}

var statedPages = regexp.MustCompile(`^ImageJ=.*\nimages=(\d+)|^\{"shape": \[(\d+), \d+, \d+\].*"truncated": true`)

// unlistedPages is the number of pages in a stack of which only the first has a
// directory, as ImageJ and tifffile write one past 4 GiB. It is 0 for other files.
func (p *page) unlistedPages() int {
	match := statedPages.FindStringSubmatch(p.text(tagDescription))
	if match == nil || p.bands > 1 || !p.plain() {
		return 0
	}
	count, _ := strconv.Atoi(match[1] + match[2])
	// A page cut out of a stack may keep the stack's description.
	if p.Size-p.offsets[0] < array.Product(2, p.rows, p.lineBytes()) {
		return 0
	}
	return count
}

// run makes an array of count pages that follow one another from p on.
func (p *page) run(count int) (*array.Array, error) {
	a := stackOf([]*page{p})
	a.Shape[0], a.BigEndian = count, p.bigEndian()
	a.Read = func(s *array.Sink) error { return s.ReadDense(p.Input, p.offsets[0], array.RowMajor(3)) }
	return a, a.CheckFits(p.Input, p.offsets[0])
}

func (p *page) stacksOn(first *page) bool {
	return p.bands == 1 && p.rows == first.rows && p.cols == first.cols && p.element == first.element &&
		p.blockRows == first.blockRows && p.blockCols == first.blockCols
}

// stackOf makes an array with an axis of pages first, as tifffile does.
func stackOf(pages []*page) *array.Array {
	p := pages[0]
	a := &array.Array{
		Shape: []int{len(pages), p.rows, p.cols}, Element: p.element, Storage: p.storage() + ", a page for each band",
		Axes: &array.Axes{Band: 0, Row: 1, Col: 2}, Custom: true,
	}
	a.Read = stack{pages, a}.read
	return a
}

func (p *page) image() *array.Array {
	a := array.Image(p.rows, p.cols, p.bands, p.element)
	a.Storage, a.Read = p.storage(), stack{[]*page{p}, a}.read
	if p.plain() {
		order := array.BIP
		if p.blockBands < p.bands {
			order = array.BSQ
		}
		a.BigEndian = p.bigEndian()
		a.Read = func(s *array.Sink) error { return s.ReadDense(p.Input, p.offsets[0], order) }
	}
	return a
}

func (p *page) describe(a *array.Array) {
	m := &a.Meta
	if value, ok := text.Number(p.text(tagGDALNoData)); ok {
		m.SetNoData(value, a.Loaded())
	}
	if tag := p.text(tagGDALMetadata); tag != "" {
		items, err := gdal.ParseItems(tag)
		if err != nil {
			p.Task.Noticef("%s: its GDAL metadata (wavelengths, gains, band names) is ignored: %v", p.Name(), err)
		}
		items.Describe(m, a.Side(a.Axes.Band))
	}
	if p.integer(tagPhotometric, greyPhotometric) == palettePhotometric {
		readPalette(m, p.integers(tagColorMap))
	}
	// Writers call the last of any four bands alpha, so only a band that is all or nothing masks.
	if extra := p.integers(tagExtraSamples); len(extra) > 0 && p.bands > 1 && extra[len(extra)-1] != 0 && m.NoData == nil {
		a.Mask, a.MaskBand = a, p.bands-1
	}
	m.Geo = p.reference()
}

// readPalette reads all the reds, then the greens, then the blues.
func readPalette(m *raster.Meta, channels []int64) {
	count, shift := min(len(channels)/3, 1<<16), 8
	if count > 0 && slices.Max(channels) < 256 { // against the rules, but common
		shift = 0
	}
	for class := range count {
		channel := func(i int) uint8 { return uint8(channels[i*count+class] >> shift) }
		m.SetClassColor(class, color.RGBA{R: channel(0), G: channel(1), B: channel(2), A: 255})
	}
}

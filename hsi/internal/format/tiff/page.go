package tiff

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/codec"
	"gohsi/hsi/internal/raster"
)

// A page is the image of one directory. Its blocks, strips or tiles, are in
// row order, one plane after another.
type page struct {
	*directory
	rows, cols, bands int
	element           array.Element
	bits              int
	codec             *codec.Codec // nil for none
	predictor         int

	tiled                            bool
	blockRows, blockCols, blockBands int
	offsets, sizes                   []int64
}

const (
	noCompression = 1
	deflate       = 8

	horizontalPredictor = 2
	floatPredictor      = 3

	greyPhotometric    = 1
	palettePhotometric = 3
	yCbCrPhotometric   = 6
)

var (
	codecs = map[int]*codec.Codec{
		noCompression: nil, 5: codec.LZW, deflate: codec.Deflate, 32946: codec.Deflate, 32773: codec.PackBits, 50000: codec.Zstd,
	}
	lackedCodecs = map[int]string{
		2: "CCITT", 3: "CCITT fax", 4: "CCITT fax", 6: "JPEG", 7: "JPEG", 34712: "JPEG 2000", 34887: "LERC", 34925: "LZMA",
		50001: "WebP", 50002: "JPEG XL", 52546: "JPEG XL",
	}
	sampleKinds = map[int]raster.Kind{1: raster.Unsigned, 2: raster.Signed, 3: raster.Float, 4: raster.Unsigned}
)

const rewrite = `rewrite it with "gdal_translate -co COMPRESS=DEFLATE"`

func newPage(d *directory) (*page, error) {
	p := &page{directory: d, rows: d.integer(tagHeight, 0), cols: d.integer(tagWidth, 0), bands: d.integer(tagSamplesPerPixel, 1)}
	for _, step := range []func() error{p.readCoding, p.readBlocks} {
		if err := step(); d.err != nil {
			return nil, d.err
		} else if err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *page) readCoding() error {
	compression, ok := p.integer(tagCompression, noCompression), false
	if p.codec, ok = codecs[compression]; !ok {
		name := lackedCodecs[compression]
		if name == "" {
			name = "an unknown codec"
		}
		return fmt.Errorf("it is compressed with %s (compression %d), which is not supported; %s", name, compression, rewrite)
	}
	if p.integer(tagPhotometric, greyPhotometric) == yCbCrPhotometric || p.integer(tagFillOrder, 1) != 1 {
		return errors.New("its values are YCbCr or have their bits reversed, which is not supported; " + rewrite)
	}
	p.bits = p.integer(tagBitsPerSample, 1)
	format, size := p.integer(tagSampleFormat, 1), p.bits/8
	if p.packed() {
		size = map[int]int{0: 1, 1: 2, 2: 4, 3: 4}[size]
	}
	if format == 5 || format == 6 {
		return errors.New("its values are complex, and only real ones are read; export the magnitude or the real part")
	}
	p.element, ok = array.ElementOf(sampleKinds[format], size, false)
	if !ok || p.bits < 1 || p.packed() && sampleKinds[format] != raster.Unsigned {
		return fmt.Errorf("its values have %d bits in sample format %d, which is not supported; rewrite it with \"gdal_translate -ot Float32\"", p.bits, format)
	}
	if p.codec != nil && p.codec != codec.PackBits { // libtiff has no predictor for these, whatever the tag says
		p.predictor = p.integer(tagPredictor, 1)
	}
	if p.predictor > floatPredictor || p.predictor > 1 && p.packed() {
		return fmt.Errorf("it has predictor %d on %d-bit values, which is not supported; %s", p.predictor, p.bits, rewrite)
	}
	return nil
}

// packed reports whether values do not fill whole bytes.
func (p *page) packed() bool { return p.bits%8 != 0 }

func (p *page) bigEndian() bool { return p.order == binary.BigEndian }

func (p *page) readBlocks() error {
	if p.tiled = p.has(tagTileWidth); p.tiled {
		p.blockRows, p.blockCols = p.integer(tagTileHeight, 0), p.integer(tagTileWidth, 0)
		p.offsets, p.sizes = p.integers(tagTileOffsets), p.integers(tagTileSizes)
	} else {
		p.blockRows, p.blockCols = min(p.integer(tagRowsPerStrip, math.MaxInt), p.rows), p.cols
	}
	if len(p.offsets) == 0 { // some writers give tiles the tags of strips
		p.offsets, p.sizes = p.integers(tagStripOffsets), p.integers(tagStripSizes)
	}
	if p.blockBands = p.bands; p.integer(tagPlanar, 1) == 2 {
		p.blockBands = 1
	}
	if min(p.rows, p.cols, p.bands, p.blockRows, p.blockCols) < 1 || max(p.rows, p.cols, p.blockRows, p.blockCols) > array.MaxSide || p.bands > array.MaxBands {
		return array.Damaged("it claims %d × %d × %d values in blocks of %d × %d", p.rows, p.cols, p.bands, p.blockRows, p.blockCols)
	}
	count := array.Product(p.down(), p.across(), p.bands/p.blockBands)
	if p.codec == nil && len(p.sizes) == 0 && int64(len(p.offsets)) == count { // they are not needed, so some writers leave them out
		for i := range p.offsets {
			p.sizes = append(p.sizes, p.blockBytes(i))
		}
	}
	if listed := min(len(p.offsets), len(p.sizes)); int64(listed) < count {
		return array.Damaged("%d × %d × %d values need %s blocks, but it lists %d", p.rows, p.cols, p.bands, array.Thousands(count), listed)
	}
	p.offsets, p.sizes = p.offsets[:count], p.sizes[:count]
	return p.checkBlocks()
}

func (p *page) checkBlocks() error {
	last := 0
	for i, offset := range p.offsets {
		if offset < 0 || p.sizes[i] < 0 || offset > math.MaxInt64-p.sizes[i] {
			return p.Check("a block", -1, 0)
		}
		if offset+p.sizes[i] > p.offsets[last]+p.sizes[last] {
			last = i
		}
	}
	if err := p.Check("the image", p.offsets[last], p.sizes[last]); err != nil {
		return err
	}
	for i, size := range p.sizes {
		switch need := p.blockBytes(i); {
		case size == 0: // left out of a sparse file
		case p.codec != nil:
			if err := p.codec.Check(size, need); err != nil {
				return err
			}
		case size < need:
			return array.Damaged("a block has %s bytes, but its values need %s", array.Thousands(size), array.Thousands(need))
		}
	}
	return nil
}

func (p *page) down() int   { return (p.rows + p.blockRows - 1) / p.blockRows }
func (p *page) across() int { return (p.cols + p.blockCols - 1) / p.blockCols }

// corner returns the row, column and band at which a block starts.
func (p *page) corner(block int) (row, col, band int) {
	plane, place := block/(p.down()*p.across()), block%(p.down()*p.across())
	return place / p.across() * p.blockRows, place % p.across() * p.blockCols, plane * p.blockBands
}

// lineBytes is the stored size of one row of a block.
func (p *page) lineBytes() int { return (p.blockCols*p.blockBands*p.bits + 7) / 8 }

// blockBytes is the stored size of those of a block's rows that are in the image.
func (p *page) blockBytes(block int) int64 {
	row, _, _ := p.corner(block)
	return array.Product(min(p.blockRows, p.rows-row), p.lineBytes())
}

// plain reports whether the page is one run of values, as an ENVI file is.
func (p *page) plain() bool {
	if p.codec != nil || p.tiled || p.packed() {
		return false
	}
	next := p.offsets[0]
	for i, offset := range p.offsets {
		if offset != next || p.sizes[i] == 0 {
			return false
		}
		next += p.blockBytes(i)
	}
	return true
}

func (p *page) storage() string {
	words := "strips"
	if p.tiled {
		words = fmt.Sprintf("%d × %d tiles", p.blockRows, p.blockCols)
	}
	if p.codec != nil {
		words = p.codec.Name + " " + words
	}
	if p.blockBands < p.bands {
		words += ", band by band"
	}
	return words
}

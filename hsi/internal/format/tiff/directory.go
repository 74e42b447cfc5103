// Package tiff reads and writes GeoTIFF and BigTIFF images with any number of bands.
//
// A TIFF is a chain of directories, one for each page, whose tags describe an
// image and point to its strips or tiles. The reader takes either planar
// layout; LZW, Deflate, ZSTD and PackBits, with either predictor; GeoTIFF's
// tags; and GDAL's for no-data, scale and band metadata. Pages of one band each
// are the bands of one image. Overviews are skipped, and lossy codecs refused.
package tiff

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/text"
)

// Tags.
const (
	tagSubfileType     = 254
	tagWidth           = 256
	tagHeight          = 257
	tagBitsPerSample   = 258
	tagCompression     = 259
	tagPhotometric     = 262
	tagFillOrder       = 266
	tagDescription     = 270
	tagStripOffsets    = 273
	tagSamplesPerPixel = 277
	tagRowsPerStrip    = 278
	tagStripSizes      = 279
	tagPlanar          = 284
	tagPredictor       = 317
	tagColorMap        = 320
	tagTileWidth       = 322
	tagTileHeight      = 323
	tagTileOffsets     = 324
	tagTileSizes       = 325
	tagExtraSamples    = 338
	tagSampleFormat    = 339
	tagPixelScale      = 33550
	tagTiePoints       = 33922
	tagTransformation  = 34264
	tagGeoKeys         = 34735
	tagGeoDoubles      = 34736
	tagGeoText         = 34737
	tagGDALMetadata    = 42112
	tagGDALNoData      = 42113
)

// Types of a tag's values.
const (
	typeText   = 2
	typeShort  = 3
	typeLong   = 4
	typeDouble = 12
	typeLong8  = 16
)

var typeSizes = map[int]int{1: 1, typeText: 1, typeShort: 2, typeLong: 4, 6: 1, 7: 1, 8: 2, 9: 4, typeDouble: 8, typeLong8: 8, 17: 8}

// maxTags is the limit in one directory; real ones have a few dozen.
const maxTags = 4096

// Is reports whether a file starts as a TIFF or a BigTIFF.
func Is(head []byte) bool {
	return len(head) >= 4 && slices.Contains([]string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}, string(head[:4]))
}

type file struct {
	*array.Input
	order binary.ByteOrder
	word  int   // bytes in an offset: 4, or 8 in a BigTIFF
	spent int64 // bytes of metadata so far, since pages may share one huge tag
}

func (f *file) number(data []byte) int64 {
	switch len(data) {
	case 1:
		return int64(data[0])
	case 2:
		return int64(f.order.Uint16(data))
	case 4:
		return int64(f.order.Uint32(data))
	}
	return int64(f.order.Uint64(data))
}

func (f *file) metadata(what string, offset, count int64) ([]byte, error) {
	data, err := f.Bytes(what, offset, count)
	if f.spent += int64(len(data)); f.spent > 2*f.Size+1<<20 {
		return nil, array.Damaged("its directories overlap")
	}
	return data, err
}

// A directory's getters return zero values once one has failed; see err.
type directory struct {
	*file
	entries map[int][]byte // each tag's type, count, and value or its offset
	err     error
}

func readDirectories(in *array.Input) ([]*directory, error) {
	header, err := in.Bytes("the header", 0, 8)
	if err != nil {
		return nil, err
	}
	f := &file{Input: in, order: binary.LittleEndian, word: 4}
	if header[0] == 'M' {
		f.order = binary.BigEndian
	}
	countSize := int64(2)
	if f.number(header[2:4]) == '+' {
		f.word, countSize = 8, 8
	}
	var directories []*directory
	seen := map[int64]bool{}
	for link := int64(f.word); ; {
		data, err := f.metadata("its directory", link, int64(f.word))
		if err != nil {
			return nil, err
		}
		offset := f.number(data)
		switch {
		case offset == 0 && directories == nil:
			return nil, array.Damaged("it has no image; perhaps its writing was cut short")
		case offset == 0:
			return directories, nil
		case seen[offset]:
			return nil, array.Damaged("its directories form a loop")
		case len(directories) == array.MaxArrays:
			return nil, fmt.Errorf("it has more than %d pages, which is the limit", array.MaxArrays)
		}
		seen[offset] = true
		if data, err = f.metadata("its directory", offset, countSize); err != nil {
			return nil, err
		}
		count, entrySize := f.number(data), 4+2*f.word
		if count < 0 || count > maxTags {
			return nil, array.Damaged("a directory claims %d tags, and the limit is %d", count, maxTags)
		}
		if data, err = f.metadata("its directory", offset+countSize, count*int64(entrySize)); err != nil {
			return nil, err
		}
		d := &directory{file: f, entries: map[int][]byte{}}
		for entry := range slices.Chunk(data, entrySize) {
			d.entries[int(f.number(entry[:2]))] = entry[2:]
		}
		directories, link = append(directories, d), offset+countSize+int64(len(data))
	}
}

func (d *directory) has(tag int) bool { return d.entries[tag] != nil }

// raw returns a tag's values as stored, and the size of each.
func (d *directory) raw(tag int) (data []byte, size int) {
	entry := d.entries[tag]
	if entry == nil || d.err != nil {
		return nil, 1
	}
	size = typeSizes[int(d.number(entry[:2]))]
	if size == 0 {
		d.err = array.Damaged("tag %d has values of type %d", tag, d.number(entry[:2]))
		return nil, 1
	}
	total, value := array.Product(int(d.number(entry[2:2+d.word])), size), entry[2+d.word:]
	if total <= int64(len(value)) {
		return value[:total], size
	}
	data, d.err = d.metadata(fmt.Sprint("tag ", tag), d.number(value), total)
	return data, size
}

func (d *directory) integers(tag int) []int64 {
	data, size := d.raw(tag)
	values := make([]int64, 0, len(data)/size)
	for value := range slices.Chunk(data, size) {
		values = append(values, d.number(value))
	}
	return values
}

// integer returns a tag's value, which must be the same for every band.
func (d *directory) integer(tag, fallback int) int {
	values := slices.Compact(d.integers(tag))
	switch {
	case len(values) == 0:
		return fallback
	case len(values) > 1:
		d.err = fmt.Errorf("its bands differ in type (tag %d), which is not supported; rewrite it with gdal_translate", tag)
	}
	return int(values[0])
}

func (d *directory) doubles(tag int) []float64 {
	data, size := d.raw(tag)
	var values []float64
	for ; size == 8 && len(data) > 0; data = data[8:] {
		values = append(values, math.Float64frombits(d.order.Uint64(data)))
	}
	return values
}

func (d *directory) text(tag int) string {
	data, _ := d.raw(tag)
	return text.Name(data)
}

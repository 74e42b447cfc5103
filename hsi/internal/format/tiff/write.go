package tiff

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/klauspost/compress/zlib"

	"gohsi/hsi/internal/format/gdal"
	"gohsi/hsi/internal/format/text"
	"gohsi/hsi/internal/geo"
	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/task"
	"gohsi/internal/atomicfile"
)

const stripBytes = 256 << 10

// classicLimit is the most bytes of values that a TIFF gets, leaving room for
// its tags; beyond it the file is a BigTIFF.
const classicLimit = math.MaxUint32 - 256<<20

// Save writes a GeoTIFF of pixel-interleaved strips. A single band is deflated;
// a cube is not, since that would gain little and make windows slower to read.
// Class names go in the file, and in the sidecar where GDAL looks for them.
func Save(t *task.Task, path string, r *raster.Raster) error {
	return gdal.WriteWithSidecar(path, raster.Meta{ClassNames: r.ClassNames}, atomicfile.File{Path: path, Write: func(w io.Writer) error {
		return write(t, w, r, len(r.Values.Bytes()) > classicLimit)
	}})
}

// tags are the entries of a directory that is being made.
type tags map[int]raster.Values

func shorts(values ...int) raster.Values {
	all := make(raster.Slice[uint16], len(values))
	for i, value := range values {
		all[i] = uint16(value)
	}
	return all
}

func long(value int) raster.Values            { return raster.Slice[uint32]{uint32(value)} }
func doubles(values ...float64) raster.Values { return raster.Slice[float64](values) }
func ascii(value string) raster.Values        { return raster.Slice[uint8](value + "\x00") }

var tagTypes = map[raster.Type]uint16{
	raster.Uint8: typeText, raster.Uint16: typeShort, raster.Uint32: typeLong, raster.Uint64: typeLong8, raster.Float64: typeDouble,
}

func write(t *task.Task, w io.Writer, r *raster.Raster, big bool) error {
	if r.Bands > math.MaxUint16 {
		return fmt.Errorf("a TIFF holds %d bands at most, and there are %d; write .hdr, .mat or .npy", math.MaxUint16, r.Bands)
	}
	d, err := describe(t, r)
	if err != nil {
		return err
	}
	data := r.Values.Bytes()
	line := len(data) / r.Rows
	rowsPerStrip := min(max(stripBytes/line, 1), r.Rows)
	strips := slices.Collect(slices.Chunk(data, rowsPerStrip*line))
	d[tagRowsPerStrip], d[tagCompression] = long(rowsPerStrip), shorts(noCompression)
	if r.Bands == 1 {
		d[tagCompression] = shorts(deflate)
		if err := t.Parallel(len(strips), func(_, i int) { strips[i] = deflated(strips[i]) }); err != nil {
			return err
		}
	}
	d.placeStrips(strips, 0, big)
	d.placeStrips(strips, len(d.encode(big)), big) // where they are does not change the directory's size
	if _, err := w.Write(d.encode(big)); err != nil {
		return err
	}
	stage := t.Stage("saving", int64(len(strips)))
	for _, strip := range strips {
		if _, err := w.Write(strip); err != nil {
			return err
		}
		if err := t.Err(); err != nil {
			return err
		}
		stage.Add(1)
	}
	return nil
}

func deflated(strip []byte) []byte {
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	_, _ = w.Write(strip) // a buffer takes everything
	w.Close()
	return packed.Bytes()
}

func describe(t *task.Task, r *raster.Raster) (tags, error) {
	stored := r.Values.Type()
	each := func(value, count int) raster.Values { return shorts(slices.Repeat([]int{value}, count)...) }
	d := tags{
		tagWidth: long(r.Cols), tagHeight: long(r.Rows), tagSamplesPerPixel: shorts(r.Bands), tagPlanar: shorts(1),
		tagBitsPerSample: each(8*stored.Size(), r.Bands), tagPhotometric: shorts(greyPhotometric),
		tagSampleFormat: each(map[raster.Kind]int{raster.Unsigned: 1, raster.Signed: 2, raster.Float: 3}[stored.Kind()], r.Bands),
	}
	if r.Bands > 1 {
		d[tagExtraSamples] = each(0, r.Bands-1)
	}
	hasPalette := r.Bands == 1 && len(r.ClassColors) > 0 && (stored == raster.Uint8 || stored == raster.Uint16)
	if hasPalette {
		count := 1 << (8 * stored.Size())
		channels := make([]int, 3*count)
		for class, c := range r.ClassColors {
			if class >= 0 && class < count {
				channels[class], channels[count+class], channels[2*count+class] = 257*int(c.R), 257*int(c.G), 257*int(c.B)
			}
		}
		d[tagPhotometric], d[tagColorMap] = shorts(palettePhotometric), shorts(channels...)
	}
	if r.NoData != nil {
		d[tagGDALNoData] = ascii(text.Format(*r.NoData))
	}
	if r.Geo != nil {
		d.placeOnMap(t, r.Geo)
	}
	items, err := gdal.FormatItems(&r.Meta, !hasPalette)
	if items != "" {
		d[tagGDALMetadata] = ascii(items)
	}
	return d, err
}

func (d tags) placeOnMap(t *task.Task, r *geo.Reference) {
	if g := r.Transform; g.Rotated() || g[1] < 0 || g[5] > 0 {
		d[tagTransformation] = doubles(g[1], g[2], 0, g[0], g[4], g[5], 0, g[3], 0, 0, 0, 0, 0, 0, 0, 1)
	} else {
		d[tagPixelScale], d[tagTiePoints] = doubles(g[1], -g[5], 0), doubles(0, 0, 0, g[0], g[3], 0)
	}
	k := keysFor(r.System)
	if k == nil {
		if r.System.ENVI != nil && r.System.ENVI.Name != "Arbitrary" || r.System.EPSG != 0 {
			t.Noticef("the coordinates are kept, but their system (%s) has no form that a GeoTIFF can hold; assign it with \"gdal_edit -a_srs\"", r.System)
		}
		return
	}
	d[tagGeoKeys] = raster.Slice[uint16](k.Directory)
	if k.Doubles != nil {
		d[tagGeoDoubles] = doubles(k.Doubles...)
	}
	if k.Text != "" {
		d[tagGeoText] = ascii(k.Text)
	}
}

func (d tags) placeStrips(strips [][]byte, offset int, big bool) {
	var offsets, sizes raster.Slice[uint64]
	for _, strip := range strips {
		offsets, sizes = append(offsets, uint64(offset)), append(sizes, uint64(len(strip)))
		offset += len(strip)
	}
	d[tagStripOffsets], d[tagStripSizes] = offsets, sizes
	if !big { // the low half of each
		d[tagStripOffsets] = raster.View[uint32](offsets.Bytes()).Pick([]int{0}, 2)
		d[tagStripSizes] = raster.View[uint32](sizes.Bytes()).Pick([]int{0}, 2)
	}
}

// encode returns the file's header, its directory, and the values that do not
// fit in that.
func (d tags) encode(big bool) []byte {
	out, word, countSize := []byte("II*\x00\x08\x00\x00\x00"), 4, 2
	if big {
		out, word, countSize = []byte("II+\x00\x08\x00\x00\x00\x10\x00\x00\x00\x00\x00\x00\x00"), 8, 8
	}
	add := func(number, size int) {
		out = append(out, binary.LittleEndian.AppendUint64(nil, uint64(number))[:size]...)
	}
	add(len(d), countSize)
	heapStart := (len(out) + len(d)*(4+2*word) + word + 7) &^ 7
	var heap []byte
	for _, tag := range slices.Sorted(maps.Keys(d)) {
		data := d[tag].Bytes()
		add(tag, 2)
		add(int(tagTypes[d[tag].Type()]), 2)
		add(d[tag].Len(), word)
		if len(data) <= word {
			out = append(append(out, data...), make([]byte, word-len(data))...)
			continue
		}
		add(heapStart+len(heap), word)
		heap = append(append(heap, data...), make([]byte, -len(data)&7)...)
	}
	return slices.Concat(out, make([]byte, heapStart-len(out)), heap)
}

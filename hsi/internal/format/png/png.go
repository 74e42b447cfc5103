// Package png reads label maps from PNG files, and writes them with a palette.
//
// An indexed or grey image gives one band of its stored numbers, and a colour
// image three or four bands. A written map has one pixel for each pixel, and
// the palette index is the class number whenever all numbers are from 0 to 255.
// A text chunk holds the class names, and the numbers when they are not.
package png

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"io"
	"slices"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/gdal"
	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/task"
	"gohsi/internal/atomicfile"
	"gohsi/internal/memory"
)

// Magic starts every PNG file.
const Magic = "\x89PNG\r\n\x1a\n"

const (
	headerEnd = len(Magic) + 25 // the first chunk, IHDR, has a fixed size
	maxPixels = 1 << 28

	// legendStart begins the iTXt chunk: its keyword, and no compression or language.
	legendStart   = "gohsi legend\x00\x00\x00\x00\x00"
	legendVersion = 1
)

// PNG's colour types.
const (
	grey      = 0
	rgb       = 2
	indexed   = 3
	greyAlpha = 4
	rgba      = 6
)

type legend struct {
	Version int            `json:"version"`
	Names   map[int]string `json:"names,omitempty"`
	Classes []int          `json:"classes,omitempty"` // by palette index, if they are not the index
	Colors  []string       `json:"colors,omitempty"`  // the palette that Classes are for
}

// Open lists a PNG's image.
func Open(in *array.Input) (*array.File, error) {
	l, err := scan(in)
	if err != nil {
		return nil, err
	}
	config, err := png.DecodeConfig(io.NewSectionReader(in, 0, in.Size))
	if err != nil {
		return nil, array.Damaged("%w", err)
	}
	head := in.Head(headerEnd)
	depth, kind := int(head[24]), head[25]
	pixels := array.Product(config.Height, config.Width)
	if pixels > maxPixels || pixels*int64(depth)/8/array.MaxDeflateRatio > in.Size {
		return nil, fmt.Errorf("it claims %d × %d pixels in %s bytes; the limit is %s pixels, and what the bytes can hold",
			config.Height, config.Width, array.Thousands(in.Size), array.Thousands(maxPixels))
	}
	bands := map[byte]int{grey: 1, rgb: 3, indexed: 1, greyAlpha: 4, rgba: 4}[kind]
	a := array.Image(config.Height, config.Width, bands, array.Element{Type: raster.TypeOf(raster.Unsigned, max(depth/8, 1))})
	a.Meta.ClassNames = l.Names
	if colors, ok := config.ColorModel.(color.Palette); ok {
		a.Storage = "indexed"
		if err := l.describe(a, colors); err != nil {
			return nil, err
		}
	}
	gdal.ReadSidecars(in, a)
	a.Read = func(s *array.Sink) error {
		if err := memory.Require("decoding the image", pixels*16); err != nil {
			return err
		}
		decoded, err := png.Decode(io.NewSectionReader(in, 0, in.Size))
		if err != nil {
			return array.Damaged("%w", err)
		}
		s.Put([]int{0, 0, 0}, a.Shape, array.Strides(a.Shape, array.BIP), l.stored(decoded, a, depth))
		return nil
	}
	return &array.File{Format: "PNG", Size: in.Size, Arrays: []*array.Array{a}}, nil
}

// scan checks that every chunk is there, and returns the legend if one is.
func scan(in *array.Input) (*legend, error) {
	l := &legend{}
	for offset := int64(len(Magic)); ; {
		start, err := in.Bytes("the image", offset, 8)
		if err != nil {
			return nil, err
		}
		size, name := int64(binary.BigEndian.Uint32(start)), string(start[4:])
		if offset == int64(len(Magic)) && name != "IHDR" || name == "\x00\x00\x00\x00" {
			return nil, array.Damaged("what is at byte %s is not a part of a PNG", array.Thousands(offset))
		}
		if err := in.Check("the image", offset, size+12); err != nil || name == "IEND" {
			return l, err
		}
		if name == "iTXt" {
			data, err := in.Bytes("a text", offset+8, size)
			if content, ours := bytes.CutPrefix(data, []byte(legendStart)); err == nil && ours {
				if json.Unmarshal(content, l) != nil || l.Version != legendVersion || len(l.Colors) != len(l.Classes) {
					return nil, errors.New("its legend is damaged, or from a later version of gohsi")
				}
			}
		}
		offset += size + 12
	}
}

func (l *legend) describe(a *array.Array, colors color.Palette) error {
	for index, entry := range colors {
		c, class := color.NRGBAModel.Convert(entry).(color.NRGBA), index
		opaque := color.RGBA{R: c.R, G: c.G, B: c.B, A: 255}
		if l.Classes != nil {
			if len(l.Classes) != len(colors) || l.Colors[index] != raster.Hex(opaque) {
				return errors.New("its palette has changed since its class numbers were stored; save the map as a GeoTIFF to edit it")
			}
			class, a.Type = l.Classes[index], raster.Int64
		}
		if c.A == 0 && class != 0 && a.Meta.NoData == nil {
			a.Meta.SetNoData(float64(class), a.Type)
		}
		a.Meta.SetClassColor(class, opaque)
	}
	return nil
}

// stored undoes what the decoder does for display.
func (l *legend) stored(decoded image.Image, a *array.Array, depth int) []byte {
	if paletted, ok := decoded.(*image.Paletted); ok {
		if l.Classes == nil {
			return paletted.Pix
		}
		classes := make(raster.Slice[int64], len(paletted.Pix))
		for pixel, index := range paletted.Pix {
			if int(index) < len(l.Classes) {
				classes[pixel] = int64(l.Classes[index])
			}
		}
		return classes.Bytes()
	}
	var samples []byte
	switch decoded := decoded.(type) {
	case *image.Gray:
		samples = decoded.Pix
	case *image.Gray16:
		samples = decoded.Pix
	case *image.RGBA:
		samples = decoded.Pix
	case *image.NRGBA:
		samples = decoded.Pix
	case *image.RGBA64:
		samples = decoded.Pix
	case *image.NRGBA64:
		samples = decoded.Pix
	}
	size, pixels := a.Type.Size(), a.Shape[0]*a.Shape[1]
	values := raster.Slice[uint8](samples).Runs(0, a.Shape[2]*size, len(samples)/pixels, pixels).Bytes()
	array.SwapBytes(values, size)
	for i := 0; depth < 8 && i < len(values); i++ {
		values[i] >>= 8 - depth
	}
	return values
}

// Save writes a class map, each of whose classes has a colour.
func Save(t *task.Task, path string, r *raster.Raster) error {
	l := legend{Version: legendVersion, Names: r.ClassNames}
	classes := r.Legend()
	if last := classes[len(classes)-1]; classes[0] >= 0 && last <= 255 {
		classes = array.RowMajor(last + 1)
	} else if len(classes) > 256 {
		return fmt.Errorf("the map has %d classes with 0, and a PNG's palette holds 256; write .tif, .hdr, .mat or .npy", len(classes))
	} else {
		l.Classes = classes
		t.Noticef("a PNG's palette has places 0 to 255, so other software will see each class's rank and not its number; gohsi reads the numbers back")
	}
	picture := image.NewPaletted(image.Rect(0, 0, r.Cols, r.Rows), nil)
	for _, class := range classes {
		picture.Palette = append(picture.Palette, r.ClassColor(class))
		if l.Classes != nil {
			l.Colors = append(l.Colors, raster.Hex(r.ClassColor(class)))
		}
	}
	for pixel := range picture.Pix {
		class, _ := r.Values.Int(pixel)
		index, _ := slices.BinarySearch(classes, class)
		picture.Pix[pixel] = uint8(index)
	}
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, picture); err != nil {
		return err
	}
	content, err := json.Marshal(l)
	if err != nil {
		return err
	}
	chunk := append([]byte("iTXt"+legendStart), content...)
	chunk = binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk))
	chunk = append(binary.BigEndian.AppendUint32(nil, uint32(len(chunk)-8)), chunk...)
	return gdal.WriteWithSidecar(path, raster.Meta{Geo: r.Geo}, atomicfile.File{Path: path, Write: func(w io.Writer) error {
		_, err := w.Write(slices.Insert(encoded.Bytes(), headerEnd, chunk...))
		return err
	}})
}

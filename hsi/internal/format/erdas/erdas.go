// Package erdas reads the .lan and .gis files of ERDAS 7.
//
// A file is a 128-byte header, in either byte order, and then 4-, 8- or 16-bit
// values, interleaved by line. The header gives the place of the first pixel but
// no coordinate system. The trailer file, with class names, is not read.
package erdas

import (
	"encoding/binary"
	"math"
	"strings"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/gdal"
	"gohsi/hsi/internal/geo"
	"gohsi/hsi/internal/raster"
)

type header struct {
	Magic         [6]byte
	Packing       uint16
	Bands         uint16
	_             [6]byte
	Cols, Rows    uint32 // float32 before version 7.4
	_             [88]byte
	X, Y          float32 // of the first pixel's centre
	Width, Height float32
}

const headerSize = 128

// Packings.
const (
	fourBits    = 1
	sixteenBits = 2
)

// Is reports whether a file starts as an ERDAS file does.
func Is(head []byte) bool {
	return len(head) >= 8 && (strings.HasPrefix(string(head), "HEAD74") || strings.HasPrefix(string(head), "HEADER")) &&
		int(head[6])+int(head[7]) <= sixteenBits
}

// Open lists the file's image.
func Open(in *array.Input) (*array.File, error) {
	data, err := in.Bytes("the header", 0, headerSize)
	if err != nil {
		return nil, err
	}
	// Nothing states the byte order, so take the one in which the shape is the smaller.
	var a *array.Array
	var h header
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		var candidate header
		if _, err := binary.Decode(data, order, &candidate); err != nil {
			return nil, err
		}
		if image := candidate.image(order); image != nil && (a == nil || image.Count() < a.Count()) {
			a, h = image, candidate
		}
	}
	if a == nil {
		return nil, array.Damaged("its header gives no possible shape")
	}
	place := geo.Transform{float64(h.X), float64(h.Width), 0, float64(h.Y), 0, -float64(h.Height)}
	a.Meta.Geo = geo.New(place.From(-0.5, -0.5), geo.System{})
	gdal.ReadSidecars(in, a)
	file := &array.File{Format: "ERDAS", Size: in.Size, Arrays: []*array.Array{a}}
	if h.Packing == fourBits {
		a.Storage = "4-bit"
		a.Read = func(s *array.Sink) error { return readNibbles(s, in, a.Shape[1], a.Shape[2]) }
		return file, in.Check("the image", headerSize, (a.Count()+1)/2)
	}
	a.Read = func(s *array.Sink) error { return s.ReadDense(in, headerSize, array.BIL) }
	return file, a.CheckFits(in, headerSize)
}

func (h header) image(order binary.ByteOrder) *array.Array {
	rows, cols := float64(h.Rows), float64(h.Cols)
	if string(h.Magic[:]) == "HEADER" {
		rows, cols = float64(math.Float32frombits(h.Rows)), float64(math.Float32frombits(h.Cols))
	}
	if !(min(rows, cols) >= 1 && max(rows, cols) <= array.MaxSide) || h.Bands == 0 || h.Packing > sixteenBits {
		return nil
	}
	element := array.Element{Type: raster.Uint8}
	if h.Packing == sixteenBits {
		element = array.Element{Type: raster.Int16, BigEndian: order == binary.BigEndian}
	}
	return array.Image(int(rows), int(cols), int(h.Bands), element)
}

// readNibbles reads two values from each byte, the high one first.
func readNibbles(s *array.Sink, in *array.Input, cols, bands int) error {
	top, bottom := s.Span(0)
	return s.Each(bottom-top, func(_, i int) error {
		first, values := (top+i)*cols*bands, make([]byte, cols*bands)
		packed := make([]byte, (first%2+len(values)+1)/2)
		if err := in.Fill("the image", packed, headerSize+int64(first/2)); err != nil {
			return err
		}
		for j := range values {
			at := first%2 + j
			values[j] = packed[at/2] >> (4 * (1 - at%2)) & 15
		}
		s.Put([]int{top + i, 0, 0}, []int{1, cols, bands}, []int{0, 1, cols}, values)
		return nil
	})
}

// Package codec unpacks the blocks of TIFF and HDF5 files.
//
// Every decoder fills a buffer of the size that the caller expects, and then
// stops. So a block that would unpack to more, as a bomb does, costs nothing.
package codec

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/inflate"
)

// A Codec is one kind of compression.
type Codec struct {
	Name     string
	maxRatio int64 // the most that it can shrink anything by
	unpack   func(d *Decoder, dst, src []byte) (filled int, err error)
}

// The codecs.
var (
	Deflate  = &Codec{"Deflate", array.MaxDeflateRatio, (*Decoder).inflate}
	Zstd     = &Codec{"ZSTD", 1 << 16, (*Decoder).unzstd}
	LZW      = &Codec{"LZW", 1 << 12, (*Decoder).unlzw}
	PackBits = &Codec{"PackBits", 64, (*Decoder).unpackBits}
	LZF      = &Codec{"LZF", 88, (*Decoder).unlzf}
)

// A Decoder holds what one goroutine reuses from block to block. Its zero value
// is ready.
type Decoder struct {
	source bytes.Reader
	zlib   *inflate.Block
	zstd   *zstd.Decoder
	lzw    *lzwTable
}

// Check returns an error if so few bytes cannot unpack to size.
func (c *Codec) Check(packed, size int64) error {
	if size/c.maxRatio > packed {
		return array.Damaged("a %s block of %s bytes cannot hold the %s that it should", c.Name, array.Thousands(packed), array.Thousands(size))
	}
	return nil
}

// Unpack fills dst from src.
func (d *Decoder) Unpack(c *Codec, dst, src []byte) error {
	filled, err := c.unpack(d, dst, src)
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return array.Damaged("a %s block does not unpack (%w)", c.Name, err)
	}
	if filled < len(dst) {
		return array.Damaged("a %s block gives %s bytes, but %s are needed", c.Name, array.Thousands(int64(filled)), array.Thousands(int64(len(dst))))
	}
	return nil
}

func (d *Decoder) inflate(dst, src []byte) (int, error) {
	if d.zlib == nil {
		d.zlib = new(inflate.Block)
	}
	return d.zlib.Unpack(dst, src)
}

func (d *Decoder) unzstd(dst, src []byte) (_ int, err error) {
	if d.zstd == nil {
		// With a concurrency of 1 it starts no goroutine, so it needs no closing.
		d.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(128<<20), zstd.WithDecodeAllCapLimit(true))
		if err != nil {
			return 0, err
		}
	}
	if whole, err := d.zstd.DecodeAll(src, dst[:0:len(dst)]); err == nil {
		return copy(dst, whole), nil
	}
	d.source.Reset(src) // the block is damaged, or only its start is wanted
	if err := d.zstd.Reset(&d.source); err != nil {
		return 0, err
	}
	filled, err := io.ReadFull(d.zstd, dst)
	_ = d.zstd.Reset(nil) // or the unfinished stream keeps the one block decoder, and DecodeAll waits for ever
	return filled, err
}

func (*Decoder) unpackBits(dst, src []byte) (int, error) {
	filled := 0
	for len(src) > 1 && filled < len(dst) {
		count, rest := int(int8(src[0])), dst[filled:]
		src = src[1:]
		switch {
		case count >= 0:
			literal := src[:min(count+1, len(src))]
			filled += copy(rest, literal)
			src = src[len(literal):]
		case count != -128:
			run := rest[:min(1-count, len(rest))]
			for i := range run {
				run[i] = src[0]
			}
			filled, src = filled+len(run), src[1:]
		}
	}
	return filled, nil
}

func (*Decoder) unlzf(dst, src []byte) (int, error) {
	filled := 0
	for len(src) > 1 && filled < len(dst) {
		control := int(src[0])
		src = src[1:]
		if control < 32 {
			literal := src[:min(control+1, len(src))]
			filled += copy(dst[filled:], literal)
			src = src[len(literal):]
			continue
		}
		length := control>>5 + 2
		if length == 9 && len(src) > 1 {
			length, src = length+int(src[0]), src[1:]
		}
		back := control&31<<8 + int(src[0]) + 1
		if src = src[1:]; back > filled {
			return filled, fmt.Errorf("it refers %d bytes back at byte %d", back, filled)
		}
		for end := min(filled+length, len(dst)); filled < end; filled++ {
			dst[filled] = dst[filled-back]
		}
	}
	return filled, nil
}

package array

import (
	"sync"

	"gohsi/hsi/internal/raster"
)

// A block is a box of the output, and where its values are in some data: that
// of row r, column c and its band b is at bandStarts[b] + r rowStep + c colStep.
type block struct {
	row, col, band   int
	rows, cols       int
	rowStep, colStep int
	bandStarts       []int
}

// A walk is one spatial axis of a block: its length, and its step on each side.
type walk struct{ count, src, dst int }

func (s *Sink) place(b block, data []byte) {
	if s.fold == 0 {
		s.placeBox(b, data, s.high[col]-s.low[col])
		return
	}
	for column := b.row / s.fold; column*s.fold < b.row+b.rows; column++ {
		top := column*s.fold + s.foldTop
		if from, to := max(top, b.row), min(top+s.foldRows, b.row+b.rows); from < to {
			part := b
			part.row, part.rows, part.col = from-top, to-from, column
			s.placeBox(part, data[(from-b.row)*b.rowStep*s.array.Type.Size():], s.foldCols)
		}
	}
}

func (s *Sink) placeBox(b block, data []byte, cols int) {
	bands := len(s.bands)
	width := cols * bands
	outer, inner := walk{b.rows, b.rowStep, width}, walk{b.cols, b.colStep, bands}
	if inner.count == 1 || outer.count > 1 && outer.src < inner.src {
		outer, inner = inner, outer
	}
	size := s.array.Type.Size()
	out := s.out[(b.row*width+b.col*bands+b.band)*size:]
	switch size {
	case 1:
		rearrange(out, data, outer, inner, b.bandStarts)
	case 2:
		rearrange(raster.View[uint16](out), raster.View[uint16](data), outer, inner, b.bandStarts)
	case 4:
		rearrange(raster.View[uint32](out), raster.View[uint32](data), outer, inner, b.bandStarts)
	default:
		rearrange(raster.View[uint64](out), raster.View[uint64](data), outer, inner, b.bandStarts)
	}
}

func rearrange[T raster.Number](dst, src []T, outer, inner walk, bandStarts []int) {
	bands := len(bandStarts)
	adjacent := true
	for i, start := range bandStarts {
		adjacent = adjacent && start == bandStarts[0]+i
	}
	switch {
	case adjacent && inner.src == bands && inner.dst == bands:
		for o := range outer.count {
			copy(dst[o*outer.dst:][:inner.count*bands], src[bandStarts[0]+o*outer.src:])
		}
	case adjacent && bands >= 4:
		for o := range outer.count {
			for i := range inner.count {
				copy(dst[o*outer.dst+i*inner.dst:][:bands], src[bandStarts[0]+o*outer.src+i*inner.src:])
			}
		}
	case bands < 8 || bands > tileBytes/64:
		for o := range outer.count {
			transpose(dst[o*outer.dst:], src[o*outer.src:], inner, bandStarts)
		}
	default:
		memory := tiles.Get().(*[tileBytes / 8]uint64)
		defer tiles.Put(memory)
		tile := raster.View[T](raster.Slice[uint64](memory[:]).Bytes())
		for o := range outer.count {
			for first := 0; first < inner.count; first += len(tile) / bands {
				line := walk{min(len(tile)/bands, inner.count-first), inner.src, bands}
				transpose(tile, src[o*outer.src+first*inner.src:], line, bandStarts)
				for i := range line.count {
					copy(dst[o*outer.dst+(first+i)*inner.dst:][:bands], tile[i*bands:])
				}
			}
		}
	}
}

// Spectra are put together in a tile that stays in the cache, and then copied
// out whole: much faster than scattering their values over the output.
const tileBytes = 192 << 10

var tiles = sync.Pool{New: func() any { return new([tileBytes / 8]uint64) }}

// transpose turns a line of pixels in each band into their spectra.
func transpose[T raster.Number](dst, src []T, line walk, bandStarts []int) {
	band := 0
	for ; line.src == 1 && band+4 <= len(bandStarts); band += 4 {
		at := bandStarts[band : band+4]
		interleave4(dst[band:], line.dst, src[at[0]:][:line.count], src[at[1]:], src[at[2]:], src[at[3]:])
	}
	for ; band < len(bandStarts); band++ {
		from, to := src[bandStarts[band]:], dst[band:]
		for i := range line.count {
			to[i*line.dst] = from[i*line.src]
		}
	}
}

// interleave4 is apart so that its loop has the registers to itself.
//
//go:noinline
func interleave4[T raster.Number](dst []T, step int, a, b, c, d []T) {
	b, c, d = b[:len(a)], c[:len(a)], d[:len(a)]
	at := 0
	for i, value := range a {
		four := dst[at : at+4 : at+4]
		four[0], four[1], four[2], four[3] = value, b[i], c[i], d[i]
		at += step
	}
}

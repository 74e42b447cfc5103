package tiff

import (
	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/codec"
	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/task"
	"gohsi/internal/memory"
)

// A stack is pages of one shape, read as one array.
type stack struct {
	pages []*page
	*array.Array
}

// scratch is what one worker reuses from block to block.
type scratch struct {
	codec.Decoder
	packed, stored, values []byte
}

// A piece is the wanted rows of the blocks that lie at one place in adjacent
// planes. Several planes at once are much faster to turn into spectra.
type piece struct {
	row, rows, col int
	band, planes   int
}

// inOrder puts a row, a column and a band in the order of the array's axes.
func (st stack) inOrder(row, col, band int) []int {
	ordered := make([]int, 3)
	ordered[st.Axes.Row], ordered[st.Axes.Col], ordered[st.Axes.Band] = row, col, band
	return ordered
}

func (st stack) read(s *array.Sink) error {
	p := st.pages[0]
	top, bottom := s.Span(st.Axes.Row)
	left, right := s.Span(st.Axes.Col)
	planeBytes := array.Product(min(p.blockRows, bottom-top), p.blockCols, p.blockBands, st.Type.Size())
	most := int(min(max((4<<20)/planeBytes, 1), 32))
	var pieces []piece
	for row := top - top%p.blockRows; row < bottom; row += p.blockRows {
		for col := left - left%p.blockCols; col < right; col += p.blockCols {
			for band := 0; band < st.Shape[st.Axes.Band]; band += p.blockBands {
				if !s.Wants(st.inOrder(row, col, band), st.inOrder(p.blockRows, p.blockCols, p.blockBands)) {
					continue
				}
				next := piece{row: max(row, top), rows: min(row+p.blockRows, bottom) - max(row, top), col: col, band: band, planes: 1}
				if last := len(pieces) - 1; last >= 0 && pieces[last].planes < most && pieces[last].band+pieces[last].planes == band &&
					pieces[last].row == next.row && pieces[last].col == col {
					pieces[last].planes++
				} else {
					pieces = append(pieces, next)
				}
			}
		}
	}
	blockBytes := array.Product(min(p.blockRows, bottom), p.blockCols, p.blockBands, st.Type.Size())
	if p.codec == nil { // the rows above the window are not read
		blockBytes = planeBytes
	}
	if err := array.CheckExpansion("a block", blockBytes, p.Size); err != nil {
		return err
	}
	if err := memory.Require("unpacking the image's blocks", array.Product(int(blockBytes), 2*min(task.Workers(), len(pieces)))); err != nil {
		return err
	}
	buffers := make([]scratch, task.Workers())
	return s.Each(len(pieces), func(worker, i int) error { return st.readPiece(s, pieces[i], &buffers[worker]) })
}

func (st stack) readPiece(s *array.Sink, pc piece, w *scratch) error {
	p := st.pages[0]
	line := p.blockCols * p.blockBands
	plane := pc.rows * line * st.Type.Size()
	for i := range pc.planes {
		p, band := st.pages[0], pc.band+i
		if len(st.pages) > 1 {
			p, band = st.pages[band], 0
		}
		block := (band/p.blockBands*p.down()+pc.row/p.blockRows)*p.across() + pc.col/p.blockCols
		if p.sizes[block] == 0 {
			s.Fill(st.inOrder(pc.row, pc.col, pc.band+i), st.inOrder(pc.rows, p.blockCols, p.blockBands), st.hole())
			if pc.planes == 1 {
				return nil
			}
			return st.readApart(s, pc, w)
		}
		w.values = array.Grow(w.values, pc.planes*plane)
		if err := p.decode(w.values[i*plane:][:plane], block, pc.row%p.blockRows, pc.rows, w); err != nil {
			return err
		}
	}
	bandStride := 1
	if p.blockBands == 1 {
		bandStride = pc.rows * line
	}
	s.Put(st.inOrder(pc.row, pc.col, pc.band), st.inOrder(pc.rows, p.blockCols, pc.planes*p.blockBands), st.inOrder(line, p.blockBands, bandStride), w.values)
	return nil
}

// readApart reads a piece plane by plane, because some of them are holes.
func (st stack) readApart(s *array.Sink, pc piece, w *scratch) error {
	for i := range pc.planes {
		one := pc
		one.band, one.planes = pc.band+i, 1
		if err := st.readPiece(s, one, w); err != nil {
			return err
		}
	}
	return nil
}

// hole is the stored value of a block that a sparse file leaves out.
func (st stack) hole() []byte {
	if st.Meta.NoData == nil || st.Half {
		return nil
	}
	return st.Type.Store(*st.Meta.NoData)
}

// decode fills dst with some rows of a block, as little-endian values.
func (p *page) decode(dst []byte, block, skip, rows int, w *scratch) error {
	line := p.lineBytes()
	if p.codec == nil {
		return p.decodePlain(dst, block, skip, rows, w)
	}
	w.packed = array.Grow(w.packed, int(p.sizes[block]))
	if err := p.Fill("the image", w.packed, p.offsets[block]); err != nil {
		return err
	}
	stored, direct := dst, skip == 0 && !p.packed() && p.predictor != floatPredictor
	if !direct {
		w.stored = array.Grow(w.stored, (skip+rows)*line)
		stored = w.stored
	}
	if err := w.Unpack(p.codec, stored, w.packed); err != nil {
		return err
	}
	stored = stored[skip*line:]
	size, width := p.element.Type.Size(), len(dst)/rows
	for row := range rows {
		from, to := stored[row*line:][:line], dst[row*width:][:width]
		switch {
		case p.packed():
			unpackBits(to, from, p.bits, size)
			continue
		case p.predictor == floatPredictor:
			undoFloatPredictor(to, from, p.blockBands, size)
			continue
		case !direct:
			copy(to, from)
		}
		if p.bigEndian() {
			array.SwapBytes(to, size)
		}
		if p.predictor == horizontalPredictor {
			accumulators[size](to, p.blockBands)
		}
	}
	return nil
}

func (p *page) decodePlain(dst []byte, block, skip, rows int, w *scratch) error {
	line, size := p.lineBytes(), p.element.Type.Size()
	offset := p.offsets[block] + int64(skip*line)
	if !p.packed() {
		err := p.Fill("the image", dst, offset)
		if p.bigEndian() {
			array.SwapBytes(dst, size)
		}
		return err
	}
	w.stored = array.Grow(w.stored, rows*line)
	err := p.Fill("the image", w.stored, offset)
	for row, width := 0, len(dst)/rows; row < rows; row++ {
		unpackBits(dst[row*width:][:width], w.stored[row*line:], p.bits, size)
	}
	return err
}

// unpackBits widens values of a few bits, high bit first, to size bytes each.
func unpackBits(dst, src []byte, bits, size int) {
	var held uint64
	count := 0
	for ; len(dst) > 0; dst = dst[size:] {
		for ; count < bits; count += 8 {
			held, src = held<<8|uint64(src[0]), src[1:]
		}
		count -= bits
		value := held >> count & (1<<bits - 1)
		for i := range size {
			dst[i] = byte(value >> (8 * i))
		}
	}
}

var accumulators = [...]func(line []byte, lag int){1: accumulate[uint8], 2: accumulate[uint16], 4: accumulate[uint32], 8: accumulate[uint64]}

// accumulate turns differences from the value lag before back into values.
func accumulate[T raster.Number](line []byte, lag int) {
	values := raster.View[T](line)
	if lag == 1 {
		var sum T
		for i, difference := range values {
			sum += difference
			values[i] = sum
		}
		return
	}
	later := values[lag:]
	for i, earlier := range values[:len(later)] {
		later[i] += earlier
	}
}

// undoFloatPredictor reads a row that holds differences of bytes: first the
// highest byte of every value, then the next, whatever the file's byte order.
func undoFloatPredictor(dst, src []byte, lag, size int) {
	accumulate[uint8](src, lag)
	count := len(src) / size
	planes := make([][]byte, 0, 8)
	for place := size - 1; place >= 0; place-- {
		planes = append(planes, src[place*count:][:count])
	}
	codec.JoinBytes(dst, planes)
}

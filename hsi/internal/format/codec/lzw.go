package codec

import (
	"encoding/binary"
	"errors"
)

// TIFF's LZW has codes of 9 to 12 bits, high bit first, that widen one code early.
const (
	lzwClear     = 256
	lzwEnd       = 257
	lzwFirstFree = 258
	lzwCodes     = 1 << 12
)

// An lzwTable says where each code's string starts in the output. The string is
// one piece of output and the first byte of the next, so it runs to one past
// the start of the following code's. Copying it from there is several times
// faster than following a chain of prefixes, as x/image/tiff/lzw does.
type lzwTable [lzwCodes + 1]int

func (d *Decoder) unlzw(dst, src []byte) (int, error) {
	if d.lzw == nil {
		d.lzw = new(lzwTable)
	}
	starts := d.lzw
	filled, bit, width, next := 0, 0, 9, lzwFirstFree
	for filled < len(dst) && bit+width <= 8*len(src) {
		var word uint32
		if at := bit >> 3; at+4 <= len(src) {
			word = binary.BigEndian.Uint32(src[at:])
		} else {
			var last [4]byte
			copy(last[:], src[at:])
			word = binary.BigEndian.Uint32(last[:])
		}
		code := int(word << (bit & 7) >> ((32 - width) & 31))
		bit += width
		if next <= lzwCodes {
			starts[next] = filled
		}
		switch {
		case code < lzwClear:
			dst[filled] = byte(code)
			filled++
		case code == lzwClear:
			width, next = 9, lzwFirstFree
			continue
		case code == lzwEnd:
			return filled, nil
		case code >= next:
			return filled, errors.New("it uses a code before defining it")
		default:
			from, last := starts[code], starts[code+1]
			if last-from <= 8 && filled+9 <= len(dst) {
				binary.LittleEndian.PutUint64(dst[filled:], binary.LittleEndian.Uint64(dst[from:]))
			} else {
				copy(dst[filled:], dst[from:last])
			}
			if filled += last - from; filled >= len(dst) {
				return len(dst), nil
			}
			dst[filled] = dst[last] // apart, because it may be the first byte of this very copy
			filled++
		}
		if next++; next == 1<<width && width < 12 {
			width++
		}
	}
	return filled, nil
}

// Package inflate decodes Deflate (RFC 1951), bare or in zlib's or gzip's wrapper.
//
// It exists for speed alone. A compressed .mat file is one stream, so one core
// must unpack it, and nearly all the time of loading it is spent here. Spectra
// are mostly literals and short matches. On those, klauspost/compress takes
// nearly twice as long as this decoder, and longer than SciPy's whole load in
// bench/formats.py; compress/flate is slower still. They take their input a byte
// at a time, and this one takes eight. Its tests judge it by compress/flate.
package inflate

import (
	"encoding/binary"
	"errors"
	"io"
)

var errCorrupt = errors.New("invalid Deflate data")

const (
	window   = 32 << 10 // how far back a match may reach
	maxMatch = 258
)

type state int

const (
	beforeBlock state = iota
	inStored
	inCoded
	finished
)

// A decoder turns bits into bytes. After an error, which err keeps, it reads zeros.
type decoder struct {
	source io.Reader // refills in; nil if in is all there is
	in     []byte
	at     int
	bits   uint64 // the next count bits of input, and above them zeros or those that follow
	count  uint
	err    error

	state              state
	isLast             bool
	left, back         int // bytes still to copy from a stored block, or from back bytes before
	literals, distance table
}

func (d *decoder) reset(source io.Reader, in []byte) {
	d.source, d.in, d.at, d.bits, d.count, d.err = source, in, 0, 0, 0, nil
	d.state, d.left = beforeBlock, 0
}

func (d *decoder) fail(err error) {
	if d.err == nil {
		d.err = err
	}
}

// more reports whether there is input, after refilling it if need be.
func (d *decoder) more() bool {
	if d.at == len(d.in) && d.source != nil {
		n, err := io.ReadAtLeast(d.source, d.in[:cap(d.in)], 1)
		if d.in, d.at = d.in[:n], 0; err != nil && !errors.Is(err, io.EOF) {
			d.fail(err)
		}
	}
	return d.at < len(d.in)
}

// want gathers that many bits, or as many as there are.
func (d *decoder) want(count uint) {
	if d.count < count && d.at+8 <= len(d.in) {
		d.bits |= binary.LittleEndian.Uint64(d.in[d.at:]) << d.count
		d.at, d.count = d.at+int(7-d.count>>3), d.count|56
	}
	for ; d.count < count && d.more(); d.count += 8 {
		d.bits |= uint64(d.in[d.at]) << d.count
		d.at++
	}
}

func (d *decoder) take(count uint) int {
	if d.count < count {
		if d.want(count); d.count < count {
			d.fail(io.ErrUnexpectedEOF)
			return 0
		}
	}
	value := d.bits & (1<<count - 1)
	d.bits, d.count = d.bits>>count, d.count-count
	return int(value)
}

func (d *decoder) align() { d.take(d.count % 8) }

// decode continues at out[at:], where out[:at] is what came just before. It
// stops when out is full, at the end of the data, or at an error.
func (d *decoder) decode(out []byte, at int) int {
	for at < len(out) && d.err == nil && d.state != finished {
		switch {
		case d.state == beforeBlock:
			d.startBlock()
		case d.state == inStored:
			at += d.copyStored(out[at:])
		case d.left > 0:
			for ; d.left > 0 && at < len(out); d.left, at = d.left-1, at+1 {
				out[at] = out[at-d.back]
			}
		default:
			if at = d.race(out, at); at < len(out) {
				at = d.step(out, at)
			}
		}
	}
	return at
}

func (d *decoder) endBlock() {
	if d.state = beforeBlock; d.isLast {
		d.state = finished
	}
}

func (d *decoder) startBlock() {
	const stored, fixed, dynamic = 0, 1, 2
	d.isLast, d.state = d.take(1) == 1, inCoded
	switch d.take(2) {
	case stored:
		d.align()
		if d.state, d.left = inStored, d.take(16); d.left^d.take(16) != 0xffff {
			d.fail(errCorrupt)
		}
	case fixed:
		d.literals, d.distance = fixedTables()
	case dynamic:
		d.readTables()
	default:
		d.fail(errCorrupt)
	}
}

func (d *decoder) copyStored(out []byte) int {
	n := 0
	switch {
	case d.left == 0:
		d.endBlock()
	case d.count > 0:
		out[0], n = byte(d.take(8)), 1
	case d.more():
		n, d.bits = copy(out[:min(len(out), d.left)], d.in[d.at:]), 0
		d.at += n
	default:
		d.fail(io.ErrUnexpectedEOF)
	}
	d.left -= n
	return n
}

// symbol reads one code, and returns its entry and its value with the extra bits.
func (d *decoder) symbol(t *table) (entry, int) {
	if d.count < maxCodeBits {
		d.want(maxCodeBits)
	}
	e := t.find(d.bits)
	if e&isInvalid != 0 {
		d.fail(errCorrupt)
	}
	return e, e.base() + d.take(e.allBits())>>e.codeBits()
}

// step decodes one symbol, with every check. A match is left for decode to copy.
func (d *decoder) step(out []byte, at int) int {
	switch e, value := d.symbol(&d.literals); {
	case d.err != nil:
	case e&isLiteral != 0:
		out[at] = byte(value)
		return at + 1
	case e&isEnd != 0:
		d.endBlock()
	default:
		if _, d.back = d.symbol(&d.distance); d.back > at {
			d.fail(errCorrupt)
		}
		d.left = value
	}
	return at
}

// refill tops bits up to at least 56, from eight bytes that must be there.
func refill(in []byte, next int, bits uint64, count uint) (int, uint64, uint) {
	return next + int(7-count>>3&7), bits | binary.LittleEndian.Uint64(in[next:next+8])<<(count&63), count | 56
}

// race is step for as long as neither the input nor the output is near its
// end. It leaves anything unusual for step. Each entry is looked up before the
// bits are topped up, so that the two overlap.
func (d *decoder) race(out []byte, at int) int {
	in, next, bits, count := d.in[:len(d.in):len(d.in)], d.at, d.bits, d.count
	if out = out[:len(out):len(out)]; next+8 > len(in) {
		return at
	}
	next, bits, count = refill(in, next, bits, count)
	for next+16 <= len(in) && at+8 <= len(out) {
		// At least 41 bits are left here: enough for two short literals and the next entry.
		e := d.literals[bits&rootMask]
		if e&isLiteral != 0 {
			out[at], bits, count, at = byte(e.base()), bits>>(e&63), count-e.allBits(), at+1
			if e = d.literals[bits&rootMask]; e&isLiteral != 0 {
				out[at], bits, count, at = byte(e.base()), bits>>(e&63), count-e.allBits(), at+1
				e = d.literals[bits&rootMask]
			}
		}
		next, bits, count = refill(in, next, bits, count)
		if e&(isLiteral|isLink|isEnd|isInvalid) != 0 {
			if e&isLink != 0 {
				e = d.literals.find(bits)
			}
			if e&(isEnd|isInvalid) != 0 {
				break
			} else if e&isLiteral != 0 {
				out[at], bits, count, at = byte(e.base()), bits>>(e&63), count-e.allBits(), at+1
				continue
			}
		}
		rest := bits >> (e & 63)
		far := d.distance.find(rest)
		end, from := at+e.value(bits), at-far.value(rest)
		if from < 0 || far&isInvalid != 0 || end+8 > len(out) {
			break
		}
		next, bits, count = refill(in, next, rest>>(far&63), count-e.allBits()-far.allBits())
		if at-from < 8 {
			for ; at < end; at, from = at+1, from+1 {
				out[at] = out[from]
			}
		}
		for ; at < end; at, from = at+8, from+8 {
			binary.LittleEndian.PutUint64(out[at:at+8], binary.LittleEndian.Uint64(out[from:from+8]))
		}
		at = end
	}
	d.at, d.bits, d.count = next, bits, count
	return at
}

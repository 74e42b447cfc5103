package inflate

import (
	"errors"
	"hash/crc32"
	"io"
	"math/bits"
)

// A Wrapper is what surrounds the Deflate data.
type Wrapper int

// The wrappers. A ZIP archive keeps its checksums apart, so its entries are Bare.
const (
	Bare Wrapper = iota
	Zlib
	Gzip
)

var (
	errHeader   = errors.New("invalid header")
	errChecksum = errors.New("wrong checksum")
)

// update continues the checksum that the wrapper has, if any.
func (w Wrapper) update(sum uint32, data []byte) uint32 {
	switch w {
	case Zlib:
		return updateAdler(sum, data)
	case Gzip:
		return crc32.Update(sum, crc32.IEEETable, data)
	}
	return 0
}

// readHeader returns the checksum of no data.
func (d *decoder) readHeader(w Wrapper) uint32 {
	if w == Zlib {
		const deflate, hasDictionary = 8, 0x20
		if method, flags := d.take(8), d.take(8); method&15 != deflate || (method<<8|flags)%31 != 0 || flags&hasDictionary != 0 {
			d.fail(errHeader)
		}
		return 1
	}
	const magic, hasSum, hasExtra, hasName, hasComment = 0x088b1f, 2, 4, 8, 16
	if d.take(24) != magic {
		d.fail(errHeader)
	}
	flags := d.take(8)
	d.take(48)
	if flags&hasExtra != 0 {
		for range d.take(16) {
			d.take(8)
		}
	}
	for _, text := range []int{hasName, hasComment} {
		for flags&text != 0 && d.take(8) != 0 {
		}
	}
	if flags&hasSum != 0 {
		d.take(16)
	}
	return 0
}

func (d *decoder) readTrailer(w Wrapper, sum uint32) {
	d.align()
	stored := uint32(d.take(32))
	if w == Zlib {
		stored = bits.ReverseBytes32(stored)
	} else {
		d.take(32) // the length, which the caller knows
	}
	if stored != sum {
		d.fail(errChecksum)
	}
}

// A Block unpacks zlib data that is all in memory. Its zero value is ready, and
// it can be used again.
type Block struct {
	decoder
	tail [window + 1]byte
}

// Unpack fills dst as far as src goes, and verifies the checksum if the data
// ends there too.
func (b *Block) Unpack(dst, src []byte) (filled int, err error) {
	b.reset(nil, src)
	sum := b.readHeader(Zlib)
	filled = b.decode(dst, 0)
	// Room for one more byte shows whether the end comes next. Its value is not
	// wanted, so the window before it need not be the true one.
	kept := min(filled, window)
	if b.decode(b.tail[:kept+1], kept) == kept && b.err == nil {
		b.readTrailer(Zlib, Zlib.update(sum, dst[:filled]))
	}
	return filled, b.err
}

type reader struct {
	decoder
	wrapper Wrapper
	started bool // the header has been read
	sum     uint32
	out     []byte // what was decoded last, after a window of what came before
	read    int
}

// NewReader returns the content of a stream of about size bytes. Its buffers
// start small, so that a look at the first few bytes is cheap.
func NewReader(source io.Reader, size int64, w Wrapper) io.Reader {
	r := &reader{wrapper: w}
	r.reset(source, make([]byte, 0, min(max(size, 16), 64<<10)))
	return r
}

func (r *reader) Read(dst []byte) (int, error) {
	for r.read == len(r.out) {
		if r.err != nil {
			return 0, r.err
		}
		r.refill()
	}
	n := copy(dst, r.out[r.read:])
	r.read += n
	return n, nil
}

func (r *reader) refill() {
	if !r.started && r.wrapper != Bare {
		r.sum, r.started = r.readHeader(r.wrapper), true
	}
	history := r.out[max(len(r.out)-window, 0):]
	if size := min(max(4*cap(r.out), 1024), 4*window); size > cap(r.out) {
		r.out = make([]byte, size)
	}
	r.out = r.out[:cap(r.out)]
	r.read = copy(r.out, history)
	r.out = r.out[:r.decode(r.out, r.read)]
	r.sum = r.wrapper.update(r.sum, r.out[r.read:])
	if r.state != finished {
		return
	}
	if r.wrapper != Bare {
		r.readTrailer(r.wrapper, r.sum)
	}
	if r.want(8); r.wrapper == Gzip && r.count >= 8 && byte(r.bits) == 0x1f { // gzip files can be joined end to end
		r.started, r.state = false, beforeBlock
	} else {
		r.fail(io.EOF)
	}
}

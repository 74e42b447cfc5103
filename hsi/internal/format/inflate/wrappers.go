package inflate

import (
	"errors"
	"hash"
	"hash/adler32"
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

// readHeader returns the sum that the trailer will have to match.
func (d *decoder) readHeader(w Wrapper) hash.Hash32 {
	if w == Zlib {
		const deflate, hasDictionary = 8, 0x20
		if method, flags := d.take(8), d.take(8); method&15 != deflate || (method<<8|flags)%31 != 0 || flags&hasDictionary != 0 {
			d.fail(errHeader)
		}
		return adler32.New()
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
	return crc32.NewIEEE()
}

func (d *decoder) readTrailer(w Wrapper, sum hash.Hash32) {
	d.align()
	stored := uint32(d.take(32))
	if w == Zlib {
		stored = bits.ReverseBytes32(stored)
	} else {
		d.take(32) // the length, which the caller knows
	}
	if stored != sum.Sum32() {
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
	// Room for one more byte shows whether the end comes next.
	kept := copy(b.tail[:], dst[max(filled-window, 0):filled])
	if b.decode(b.tail[:kept+1], kept) == kept && b.err == nil {
		sum.Write(dst[:filled])
		b.readTrailer(Zlib, sum)
	}
	return filled, b.err
}

type reader struct {
	decoder
	wrapper Wrapper
	sum     hash.Hash32 // nil before a header
	out     []byte      // what was decoded last, after a window of what came before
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
	if r.sum == nil && r.wrapper != Bare {
		r.sum = r.readHeader(r.wrapper)
	}
	history := r.out[max(len(r.out)-window, 0):]
	if size := min(max(4*cap(r.out), 1024), 8*window); size > cap(r.out) {
		r.out = make([]byte, size)
	}
	r.out = r.out[:cap(r.out)]
	r.read = copy(r.out, history)
	r.out = r.out[:r.decode(r.out, r.read)]
	if r.sum != nil {
		r.sum.Write(r.out[r.read:])
	}
	if r.state != finished {
		return
	}
	if r.sum != nil {
		r.readTrailer(r.wrapper, r.sum)
	}
	if r.want(8); r.wrapper == Gzip && r.count >= 8 && byte(r.bits) == 0x1f { // gzip files can be joined end to end
		r.sum, r.state = nil, beforeBlock
	} else {
		r.fail(io.EOF)
	}
}

package inflate

import (
	"bytes"
	"math/bits"
	"slices"
	"sync"
)

const (
	maxCodeBits = 15
	rootBits    = 11
	rootMask    = 1<<rootBits - 1
	linkSize    = 1 << (maxCodeBits - rootBits)

	literalSymbols  = 288
	distanceSymbols = 32
)

// A table is indexed by the next rootBits bits. For longer codes that gives a
// link to a further linkSize entries; each link serves at least two codes.
type table [1<<rootBits + literalSymbols/2*linkSize]entry

// An entry has, from its low bits up: the length of the code with its extra
// bits (8), that without (4), flags (4), and the value before the extra bits.
type entry uint32

const (
	isLiteral entry = 1 << (12 + iota)
	isEnd
	isLink
	isInvalid
)

func (e entry) allBits() uint  { return uint(e & 0xff) }
func (e entry) codeBits() uint { return uint(e >> 8 & 15) }
func (e entry) base() int      { return int(e >> 16) }

// value adds the extra bits, given bits that start with the code.
func (e entry) value(bits uint64) int {
	return e.base() + int(bits&^(^uint64(0)<<(e&63))>>e.codeBits())
}

func (t *table) find(bits uint64) entry {
	e := t[bits&rootMask]
	if e&isLink != 0 {
		return t[e.base()+int(bits>>rootBits%linkSize)]
	}
	return e
}

// The meanings of the symbols: entries that lack only their code's length.
var literalMeanings, distanceMeanings = meanings()

func meanings() (literals, distances []entry) {
	for value := range entry(256) {
		literals = append(literals, value<<16|isLiteral)
	}
	literals = append(literals, isEnd)
	ranges := func(all []entry, base entry, count, perStep int) []entry {
		for i := range count {
			extra := entry(max(i/perStep-1, 0))
			all, base = append(all, base<<16|extra), base+1<<extra
		}
		return all
	}
	return append(ranges(literals, 3, 28, 4), maxMatch<<16, isInvalid, isInvalid), append(ranges(nil, 1, 30, 2), isInvalid, isInvalid)
}

// build fills t for the canonical code with these lengths. It is false if they
// are no such code.
func (t *table) build(lengths []uint8, meanings []entry) bool {
	var counts, places [maxCodeBits + 2]uint16
	for _, length := range lengths {
		counts[length%16]++
	}
	covered := 0
	for length := 1; length <= maxCodeBits; length++ {
		places[length+1], covered = places[length]+counts[length], 2*covered+int(counts[length])
	}
	// Only a code of one symbol, or of none, may leave gaps.
	if used := places[maxCodeBits+1]; covered != 1<<maxCodeBits && (used > 1 || used != counts[1]) {
		return false
	}
	var byLength [literalSymbols]entry
	for symbol, length := range lengths {
		if length != 0 {
			byLength[places[length%16]] = meanings[symbol] + entry(length)<<8 + entry(length)
			places[length%16]++
		}
	}
	// The table starts with one entry, and doubles each time the codes get longer.
	t[0] = isInvalid
	code, free, rest := uint16(0), 1<<rootBits, byLength[:] // code has its first bit at the top
	for length := 1; length <= maxCodeBits; length++ {
		if length <= rootBits {
			copy(t[1<<(length-1):], t[:1<<(length-1)])
		}
		for _, e := range rest[:counts[length]] {
			index := int(bits.Reverse16(code))
			if code += 1 << (16 - length); length <= rootBits {
				t[index] = e
				continue
			}
			link := &t[index&rootMask]
			if *link&isLink == 0 {
				*link, free = entry(free)<<16|isLink, free+linkSize
			}
			for index >>= rootBits; index < linkSize; index += 1 << (length - rootBits) {
				t[link.base()+index] = e
			}
		}
		rest = rest[counts[length]:]
	}
	return true
}

var fixedTables = sync.OnceValues(func() (literals, distances table) {
	run := func(length uint8, count int) []uint8 { return bytes.Repeat([]uint8{length}, count) }
	literals.build(slices.Concat(run(8, 144), run(9, 112), run(7, 24), run(8, 8)), literalMeanings)
	distances.build(run(5, distanceSymbols), distanceMeanings)
	return literals, distances
})

var lengthOrder = [...]int{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}

// readTables reads a block's own two codes, whose lengths are in a third.
func (d *decoder) readTables() {
	literals, distances := 257+d.take(5), 1+d.take(5)
	var ofLengths [len(lengthOrder)]uint8
	for _, symbol := range lengthOrder[:4+d.take(4)] {
		ofLengths[symbol] = uint8(d.take(3))
	}
	if !d.distance.build(ofLengths[:], literalMeanings) {
		d.fail(errCorrupt)
	}
	lengths := make([]uint8, 0, literalSymbols+distanceSymbols+138)
	for len(lengths) < literals+distances && d.err == nil {
		length, times := uint8(0), 1
		switch _, symbol := d.symbol(&d.distance); {
		case symbol < 16:
			length = uint8(symbol)
		case symbol == 17:
			times = 3 + d.take(3)
		case symbol == 18:
			times = 11 + d.take(7)
		case len(lengths) > 0:
			length, times = lengths[len(lengths)-1], 3+d.take(2)
		default:
			d.fail(errCorrupt)
		}
		for range times {
			lengths = append(lengths, length)
		}
	}
	if len(lengths) != literals+distances || !d.literals.build(lengths[:literals], literalMeanings) || !d.distance.build(lengths[literals:], distanceMeanings) {
		d.fail(errCorrupt)
	}
}

package inflate

import "encoding/binary"

// updateAdler continues zlib's checksum, which starts at 1. It takes eight bytes
// at a time, as two sets of four 16-bit lanes: one multiplication adds up a
// set, with a weight for each lane, in the top lane.
func updateAdler(adler uint32, data []byte) uint32 {
	const modulus, lanes = 65521, 0x00ff00ff00ff00ff
	sum, sumOfSums := uint64(adler&0xffff), uint64(adler>>16)
	for len(data) > 0 {
		part := data[:min(len(data), 1<<20)] // so that the sums do not overflow
		data = data[len(part):]
		for ; len(part) >= 8; part = part[8:] {
			word := binary.LittleEndian.Uint64(part)
			even, odd := word&lanes, word>>8&lanes
			sumOfSums += 8*sum + (even*0x0008000600040002+odd*0x0007000500030001)>>48
			sum += (even + odd) * 0x0001000100010001 >> 48
		}
		for _, b := range part {
			sum += uint64(b)
			sumOfSums += sum
		}
		sum, sumOfSums = sum%modulus, sumOfSums%modulus
	}
	return uint32(sumOfSums<<16 | sum)
}

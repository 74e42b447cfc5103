package hdf5

import (
	"encoding/binary"
	"math/bits"
)

// lookup3 is Bob Jenkins's hash of that name, which guards metadata.
func lookup3(data []byte) uint32 {
	seed := 0xdeadbeef + uint32(len(data))
	state := [3]uint32{seed, seed, seed}
	for len(data) > 0 {
		var block [12]byte
		data = data[copy(block[:], data):]
		for i := range state {
			state[i] += binary.LittleEndian.Uint32(block[4*i:])
		}
		if len(data) > 0 {
			for i, turn := range [...]int{4, 6, 8, 16, 19, 4} {
				x, y, z := &state[i%3], &state[(i+1)%3], &state[(i+2)%3]
				*x = (*x - *z) ^ bits.RotateLeft32(*z, turn)
				*z += *y
			}
			continue
		}
		for i, turn := range [...]int{14, 11, 25, 16, 4, 14, 24} {
			x, y := &state[(i+2)%3], state[(i+1)%3]
			*x = (*x ^ y) - bits.RotateLeft32(y, turn)
		}
	}
	return state[2]
}

// fletcherMatches checks the Fletcher-32 sum that guards a chunk. Its halves
// are sums modulo 65535, in which 0 and 65535 are the same.
func fletcherMatches(data []byte, stored uint32) bool {
	const modulus, wordsBeforeOverflow = 65535, 1 << 20
	var sum, sumOfSums uint64
	for len(data) > 1 {
		words := data[:min(len(data)&^1, 2*wordsBeforeOverflow)]
		for data = data[len(words):]; len(words) > 1; words = words[2:] {
			sum += uint64(binary.BigEndian.Uint16(words))
			sumOfSums += sum
		}
		sum, sumOfSums = sum%modulus, sumOfSums%modulus
	}
	if len(data) == 1 {
		sum += uint64(data[0]) << 8
		sumOfSums += sum
	}
	return sum%modulus == uint64(stored&0xffff)%modulus && sumOfSums%modulus == uint64(stored>>16)%modulus
}

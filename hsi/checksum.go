package hsi

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"math"
)

// inputs collects the cubes and maps that recipes name, hashing each once.
type inputs struct {
	cubes     map[string]*Cube
	maps      map[string]*Labels
	checksums map[any]string
}

func newInputs() *inputs {
	return &inputs{cubes: map[string]*Cube{}, maps: map[string]*Labels{}, checksums: map[any]string{}}
}

func (in *inputs) cube(cube *Cube) string { return collect(in, in.cubes, cube) }

func (in *inputs) labels(labels *Labels) string { return collect(in, in.maps, labels) }

func collect[T interface{ checksum() string }](in *inputs, into map[string]T, value T) string {
	if in.checksums[value] == "" {
		in.checksums[value] = value.checksum()
		into[in.checksums[value]] = value
	}
	return in.checksums[value]
}

// Checksums are of the values, whatever file or type they came in: the SHA-256
// of little-endian 64-bit words, first the shape and then the values in row order.

// checksum covers the measured values as float64, and then the numbers of any bad bands.
func (c *Cube) checksum() string {
	h := words{hash: sha256.New()}
	h.add(uint64(c.Rows()), uint64(c.Cols()), uint64(c.Bands()))
	spectrum := make([]float64, c.Bands())
	for pixel := range c.Rows() * c.Cols() {
		c.data.Pixel(pixel, spectrum)
		for _, value := range spectrum {
			const quietNaN = 0x7ff8 << 48 // a NaN's other bits mean nothing
			if math.IsNaN(value) {
				h.add(quietNaN)
			} else {
				h.add(math.Float64bits(value))
			}
		}
	}
	for band, bad := range c.data.BadBands {
		if bad {
			h.add(uint64(band))
		}
	}
	return h.sum()
}

func (l *Labels) checksum() string {
	h := words{hash: sha256.New()}
	h.add(uint64(l.rows), uint64(l.cols))
	for _, class := range l.values {
		h.add(uint64(class))
	}
	return h.sum()
}

type words struct {
	hash   hash.Hash
	buffer []byte
}

func (w *words) add(values ...uint64) {
	for _, value := range values {
		w.buffer = binary.LittleEndian.AppendUint64(w.buffer, value)
	}
	if len(w.buffer) >= 1<<15 {
		w.hash.Write(w.buffer)
		w.buffer = w.buffer[:0]
	}
}

func (w *words) sum() string {
	w.hash.Write(w.buffer)
	return hex.EncodeToString(w.hash.Sum(nil))
}

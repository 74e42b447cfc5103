package hdf5

import (
	"encoding/binary"
	"fmt"
	"slices"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/codec"
)

// A filter is the number that HDF5 registers it under.
type filter int

const (
	shuffle  filter = 2
	fletcher filter = 3
)

var (
	codecs      = map[filter]*codec.Codec{1: codec.Deflate, 32000: codec.LZF, 32015: codec.Zstd}
	filterNames = map[filter]string{
		shuffle: "shuffle", fletcher: "Fletcher-32", 4: "SZIP", 5: "N-bit", 6: "scale-offset", 307: "bzip2",
		32001: "Blosc", 32004: "LZ4", 32008: "bitshuffle", 32013: "ZFP", 32026: "Blosc2",
	}
)

func (f filter) name() string {
	if c := codecs[f]; c != nil {
		return c.Name
	}
	if name := filterNames[f]; name != "" {
		return name
	}
	return fmt.Sprint("number ", int(f))
}

func (c *cursor) filters() []filter {
	const firstUnofficial = 256 // in version 2, only these have names
	version := c.int(1)
	filters := make([]filter, c.int(1))
	c.skip(when(version == 1, 6))
	for i := range filters {
		filters[i] = filter(c.int(2))
		nameSize := c.int(when(version == 1 || filters[i] >= firstUnofficial, 2))
		c.skip(2)
		if valuesSize := 4 * c.int(2); version == 1 {
			c.skip(padded(nameSize) + padded(valuesSize))
		} else {
			c.skip(nameSize + valuesSize)
		}
	}
	return filters
}

// checkFilters says why a pipeline cannot be undone, or returns "".
func checkFilters(filters []filter) string {
	const wayOut = `, which is not supported; rewrite it with "h5repack -f GZIP=4", or with compression="gzip" in h5py`
	packed := false
	for _, f := range filters {
		switch {
		case codecs[f] == nil && f != shuffle && f != fletcher:
			return "compressed with the filter " + f.name() + wayOut
		case codecs[f] != nil && packed:
			return "compressed twice" + wayOut
		}
		packed = packed || codecs[f] != nil
	}
	return ""
}

// scratch is what one worker reuses from chunk to chunk.
type scratch struct {
	codec.Decoder
	data, spare []byte
}

// unfilter undoes the filters on w.data, which should then have size bytes.
func (w *scratch) unfilter(filters []filter, size, valueSize int) error {
	for i, f := range slices.Backward(filters) {
		switch f {
		case fletcher:
			end := len(w.data) - 4
			if end < 0 || !fletcherMatches(w.data[:end], binary.LittleEndian.Uint32(w.data[end:])) {
				return array.Damaged("a chunk's Fletcher-32 checksum is wrong")
			}
			w.data = w.data[:end]
			continue
		case shuffle:
			w.spare = array.Grow(w.spare, len(w.data))
			count := len(w.data) / valueSize
			if count > 0 {
				codec.JoinBytes(w.spare, slices.Collect(slices.Chunk(w.data[:count*valueSize], count)))
			}
			copy(w.spare[count*valueSize:], w.data[count*valueSize:])
		default:
			unpacked := size + when(slices.Contains(filters[:i], fletcher), 4)
			if err := codecs[f].Check(int64(len(w.data)), int64(unpacked)); err != nil {
				return err
			}
			w.spare = array.Grow(w.spare, unpacked)
			if err := w.Unpack(codecs[f], w.spare, w.data); err != nil {
				return err
			}
		}
		w.data, w.spare = w.spare, w.data
	}
	if len(w.data) < size {
		return array.Damaged("a chunk has %s bytes, but its values need %s", array.Thousands(int64(len(w.data))), array.Thousands(int64(size)))
	}
	return nil
}

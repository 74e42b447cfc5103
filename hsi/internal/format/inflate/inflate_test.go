package inflate

import (
	"bytes"
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/iotest"
)

// sample mixes noise, rare bytes (for long codes), runs, and repeats from any distance.
func sample(random *rand.Rand, size int) []byte {
	data := []byte{0}
	for len(data) < size {
		kind, back := random.IntN(3), 1+random.IntN(min(len(data), 1<<random.IntN(17)))
		for range random.IntN(400) {
			data = append(data, [...]byte{byte(random.Uint32()) >> (size % 8), byte(random.ExpFloat64() * 3), data[len(data)-back]}[kind])
		}
	}
	return data[:size]
}

func packed[W io.WriteCloser](t testing.TB, compressor func(io.Writer, int) (W, error), level int, data []byte) []byte {
	var out bytes.Buffer
	w, err := compressor(&out, level)
	if err == nil {
		_, err = w.Write(data)
	}
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestWhatGoPacksComesBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var block Block
	for i := range 36 {
		data, level := sample(random, random.IntN(1<<(2+i/2))), []int{flate.HuffmanOnly, 0, 1, 6, 9}[i%5]
		inZlib, half := packed(t, zlib.NewWriterLevel, level, data), len(data)/2
		for w, stream := range map[Wrapper][]byte{
			Bare: packed(t, flate.NewWriter, level, data),
			Zlib: inZlib,
			Gzip: slices.Concat(packed(t, gzip.NewWriterLevel, level, data[:half]), packed(t, gzip.NewWriterLevel, level, data[half:])),
		} {
			got, err := io.ReadAll(NewReader(iotest.HalfReader(bytes.NewReader(stream)), random.Int64N(9999), w))
			if err != nil || !bytes.Equal(got, data) {
				t.Errorf("case %d, wrapper %d: got %d of %d bytes, with the error %v", i, w, len(got), len(data), err)
			}
			if _, err := io.ReadAll(NewReader(bytes.NewReader(stream[:len(stream)-1]), 999, w)); !errors.Is(err, io.ErrUnexpectedEOF) {
				t.Errorf("case %d, wrapper %d: cut short, it gave the error %v", i, w, err)
			}
		}
		for _, size := range []int{half, len(data)} {
			got := make([]byte, size)
			if filled, err := block.Unpack(got, inZlib); err != nil || filled != size || !bytes.Equal(got, data[:size]) {
				t.Errorf("case %d: got %d of %d bytes, with the error %v", i, filled, size, err)
			}
		}
		inZlib[len(inZlib)-1]++
		_, blockErr := block.Unpack(make([]byte, len(data)), inZlib)
		if _, err := io.ReadAll(NewReader(bytes.NewReader(inZlib), 999, Zlib)); !errors.Is(err, errChecksum) || !errors.Is(blockErr, errChecksum) {
			t.Errorf("case %d: a wrong checksum gave the errors %v and %v", i, err, blockErr)
		}
	}
}

func FuzzAgainstGo(f *testing.F) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, level := range []int{flate.HuffmanOnly, 0, 1, 9} {
		f.Add(packed(f, flate.NewWriter, level, sample(random, 2500)))
	}
	f.Fuzz(func(t *testing.T, stream []byte) {
		want, wantErr := io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(stream)), 1<<18))
		got, err := io.ReadAll(io.LimitReader(NewReader(bytes.NewReader(stream), 99, Bare), 1<<18))
		if wantErr == nil && (err != nil || !bytes.Equal(got, want)) {
			t.Errorf("got %d bytes and the error %v, want %d bytes", len(got), err, len(want))
		}
	})
}

package codec

import (
	"bytes"
	"io"
	"math/rand/v2"
	"testing"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/image/tiff/lzw"
)

func TestADecoderServesAgainAfterStoppingEarly(t *testing.T) {
	data := make([]byte, 300_000)
	for i := range data {
		data[i] = byte(i * i >> 9)
	}
	var deflated bytes.Buffer
	w := zlib.NewWriter(&deflated)
	if _, err := w.Write(data); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	encoder, _ := zstd.NewWriter(nil)
	var d Decoder
	for c, packed := range map[*Codec][]byte{Deflate: deflated.Bytes(), Zstd: encoder.EncodeAll(data, nil)} {
		for _, size := range []int{10, len(data), 1000, 5, len(data)} {
			got := make([]byte, size)
			if err := d.Unpack(c, got, packed); err != nil || !bytes.Equal(got, data[:size]) {
				t.Errorf("%s, the first %d bytes: wrong, with the error %v", c.Name, size, err)
			}
		}
		if d.Unpack(c, make([]byte, len(data)+1), packed) == nil {
			t.Errorf("%s gave more than there is", c.Name)
		}
	}
}

// FuzzCodecs checks LZW against x/image's, and that no codec panics.
func FuzzCodecs(f *testing.F) {
	f.Add([]byte("\x80\x01\xe0\x40\x80\x44\x08\x0c\x06\x80\x80"))
	random := rand.New(rand.NewPCG(1, 2))
	f.Add(append([]byte{0x80}, bytes.Map(func(rune) rune { return random.Int32N(2) }, make([]byte, 900))...))
	f.Fuzz(func(t *testing.T, packed []byte) {
		var d Decoder
		for _, c := range []*Codec{Deflate, Zstd, PackBits, LZF} {
			_ = d.Unpack(c, make([]byte, 999), packed)
		}
		want, _ := io.ReadAll(io.LimitReader(lzw.NewReader(bytes.NewReader(packed), lzw.MSB, 8), 4000))
		got := make([]byte, 4000)
		filled, _ := d.unlzw(got, packed)
		if size := min(filled, len(want)); !bytes.Equal(got[:size], want[:size]) {
			t.Errorf("LZW gave %x, want %x", got[:size], want[:size])
		}
	})
}

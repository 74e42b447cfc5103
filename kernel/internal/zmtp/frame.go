package zmtp

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// Limits on what a peer may send. One that goes over is disconnected.
const (
	MaxMessageSize = 64 << 20 // bytes, over all frames
	maxFrames      = 1024
)

const (
	flagMore    = 1 << 0
	flagLong    = 1 << 1
	flagCommand = 1 << 2
)

var errTooLarge = errors.New("message too large")

// A header announces one frame.
type header struct {
	flags  byte
	length int // of the header itself
	size   uint64
}

func peekHeader(r *bufio.Reader) (header, error) {
	b, err := r.Peek(2)
	if err != nil {
		return header{}, err
	}
	if b[0]&flagLong == 0 {
		return header{b[0], 2, uint64(b[1])}, nil
	}
	if b, err = r.Peek(9); err != nil {
		return header{}, err
	}
	return header{b[0], 9, binary.BigEndian.Uint64(b[1:])}, nil
}

// readMessage reads the frames of a message, or the one frame of a command.
// Memory grows with the bytes that arrive, never with a size that is only declared.
func readMessage(r *bufio.Reader) (frames [][]byte, isCommand bool, err error) {
	room := uint64(MaxMessageSize)
	for {
		h, err := peekHeader(r)
		if err != nil {
			return nil, false, err
		}
		if h.size > room || len(frames) == maxFrames {
			return nil, false, fmt.Errorf("%w: the limit is %d MiB in %d frames", errTooLarge, MaxMessageSize>>20, maxFrames)
		}
		room -= h.size
		body, err := readBody(r, h)
		if err != nil {
			return nil, false, err
		}
		frames = append(frames, body)
		if h.flags&flagMore == 0 {
			return frames, h.flags&flagCommand != 0, nil
		}
	}
}

func readBody(r *bufio.Reader, h header) ([]byte, error) {
	if _, err := r.Discard(h.length); err != nil {
		return nil, err
	}
	body, err := io.ReadAll(io.LimitReader(r, int64(h.size)))
	if err == nil && uint64(len(body)) < h.size {
		err = io.ErrUnexpectedEOF
	}
	return body, err
}

func encodeMessage(frames [][]byte) []byte {
	size := 0
	for _, frame := range frames {
		size += 9 + len(frame)
	}
	encoded := make([]byte, 0, size)
	for i, frame := range frames {
		var flags byte
		if i < len(frames)-1 {
			flags = flagMore
		}
		encoded = appendFrame(encoded, flags, frame)
	}
	return encoded
}

func appendFrame(b []byte, flags byte, body []byte) []byte {
	if len(body) > 255 {
		b = binary.BigEndian.AppendUint64(append(b, flags|flagLong), uint64(len(body)))
	} else {
		b = append(b, flags, byte(len(body)))
	}
	return append(b, body...)
}

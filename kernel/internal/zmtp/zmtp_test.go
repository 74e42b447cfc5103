package zmtp

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"log/slog"
	"net"
	"os"
	"slices"
	"testing"
	"time"
)

func greeting(socketType string) []byte {
	b := make([]byte, greetingSize)
	b[0], b[9], b[10] = 0xff, 0x7f, 3
	copy(b[12:], "NULL")
	ready := binary.BigEndian.AppendUint32([]byte("\x05READY\x0bSocket-Type"), uint32(len(socketType)))
	return appendFrame(b, flagCommand, append(ready, socketType...))
}

func serve(t *testing.T, kind Kind, handle func(*Peer, [][]byte)) *Socket {
	t.Helper()
	s, err := Listen(kind, "tcp", "127.0.0.1:0", slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	go s.Serve(handle)
	t.Cleanup(s.Close)
	return s
}

// dial sends bytes, and returns a reader that starts after the socket's greeting.
func dial(t *testing.T, s *Socket, send []byte) *bufio.Reader {
	t.Helper()
	conn, err := net.Dial("tcp", s.listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	_, writeErr := conn.Write(send)
	if err := errors.Join(writeErr, conn.SetDeadline(time.Now().Add(20*time.Second))); err != nil {
		t.Fatal(err)
	}
	r := bufio.NewReader(conn)
	_, _ = r.Discard(greetingSize) // a refused peer may not get this far
	_, _, _ = readMessage(r)
	return r
}

func expect(t *testing.T, r *bufio.Reader, want string) {
	t.Helper()
	if frames, _, err := readMessage(r); err != nil || string(frames[0]) != want {
		t.Fatalf("got %.20q, %v; want %q", frames, err, want)
	}
}

func echo(from *Peer, frames [][]byte) { from.Send(frames) }

func TestBadPeersAreDisconnected(t *testing.T) {
	declare := func(b []byte, flags byte, size uint64) []byte {
		return binary.BigEndian.AppendUint64(append(b, flags|flagLong), size)
	}
	s := serve(t, Router, echo)
	for name, send := range map[string][]byte{
		"not ZeroMQ":         bytes.Repeat([]byte("x"), greetingSize),
		"unknown type":       greeting("NONSENSE"),
		"cut property":       appendFrame(greeting("")[:greetingSize], flagCommand, []byte("\x05READY\x02ab")),
		"huge READY":         declare(greeting("")[:greetingSize], flagCommand, 1<<40),
		"huge frame":         declare(greeting("DEALER"), 0, 1<<63),
		"one byte too large": declare(appendFrame(greeting("DEALER"), flagMore, []byte{0}), 0, MaxMessageSize),
		"endless frames":     append(greeting("DEALER"), bytes.Repeat([]byte{flagMore, 0}, maxFrames+1)...),
	} {
		if _, err := io.ReadAll(dial(t, s, send)); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("%s: still connected", name)
		}
	}
	expect(t, dial(t, s, appendFrame(greeting("DEALER"), 0, []byte("alive"))), "alive")
}

func TestPingIsAnsweredAndIsNoMessage(t *testing.T) {
	r := dial(t, serve(t, Router, echo), appendFrame(appendFrame(greeting("DEALER"), flagCommand, []byte("\x04PING\x00\x01id")), 0, []byte("next")))
	expect(t, r, "\x04PONGid")
	expect(t, r, "next")
}

func TestStalledSubscriberIsDroppedAlone(t *testing.T) {
	s := serve(t, Publisher, func(from *Peer, frames [][]byte) {
		from.Subscribe(frames[0], func([]byte) [][]byte { return [][]byte{[]byte("welcome")} })
	})
	subscribe := func(topic string) *bufio.Reader {
		r := dial(t, s, appendFrame(greeting("SUB"), 0, []byte("\x01"+topic)))
		expect(t, r, "welcome")
		return r
	}
	stalled, live := subscribe(""), subscribe("small")
	const size, count = 4 << 20, MaxBacklog/(4<<20) + 16
	large := encodeMessage([][]byte{make([]byte, size)})
	for range count {
		for _, peer := range s.connected() {
			peer.publish([]byte("large"), large)
		}
		s.Publish([][]byte{[]byte("small")})
		expect(t, live, "small")
	}
	if n, err := io.Copy(io.Discard, stalled); n >= size*count || errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("the stalled peer read %d bytes (%v), and was not disconnected", n, err)
	}
}

func FuzzReadMessage(f *testing.F) {
	f.Add(encodeMessage([][]byte{[]byte("a"), nil, make([]byte, 300)}))
	f.Add([]byte{flagLong, 0xff, 0, 0, 0, 0, 0, 0, 0})
	f.Fuzz(func(t *testing.T, data []byte) {
		frames, _, err := readMessage(bufio.NewReader(bytes.NewReader(data)))
		if err != nil {
			return
		}
		again, _, err := readMessage(bufio.NewReader(bytes.NewReader(encodeMessage(frames))))
		if err != nil || !slices.EqualFunc(frames, again, bytes.Equal) {
			t.Errorf("%q came back as %q, %v", frames, again, err)
		}
	})
}

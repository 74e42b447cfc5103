package zmtp

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

const (
	handshakeTimeout = 30 * time.Second
	greetingSize     = 64
	maxReadySize     = 4096
)

// handshake greets a new peer, and returns the identity that it gives.
func handshake(conn net.Conn, r *bufio.Reader, kind Kind) (identity string, err error) {
	defer func() { // zmq4 panics on a malformed property or an unknown socket type
		if cause := recover(); cause != nil {
			err = fmt.Errorf("malformed handshake: %v", cause)
		}
	}()
	if err := conn.SetDeadline(time.Now().Add(handshakeTimeout)); err != nil {
		return "", err
	}
	opened, err := zmq4.Open(&vetted{Conn: conn, r: r, allowed: greetingSize}, null.Security(), zmq4.SocketType(kind), nil, true, nil)
	if err != nil {
		return "", err
	}
	return opened.Peer.Meta["Identity"], conn.SetDeadline(time.Time{})
}

// vetted lets zmq4, which allocates whatever size a frame declares, read the
// greeting and then nothing but a small command.
type vetted struct {
	net.Conn
	r       *bufio.Reader
	allowed int
}

func (v *vetted) Read(p []byte) (int, error) {
	if v.allowed == 0 {
		h, err := peekHeader(v.r)
		if err != nil {
			return 0, err
		}
		if h.flags&^flagLong != flagCommand || h.size > maxReadySize {
			return 0, errors.New("the first frame is not a READY command")
		}
		v.allowed = h.length + int(h.size)
	}
	n, err := io.LimitReader(v.r, int64(v.allowed)).Read(p)
	v.allowed -= n
	return n, err
}

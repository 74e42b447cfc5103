// Package zmtp is the listening side of ZeroMQ's transport (ZMTP 3.0, NULL
// security), as far as a kernel needs it.
//
// zmq4 does the handshake. Its sockets are not used, because in them one
// silent or stalled peer holds up the rest, and a frame is allocated at any
// size that a peer declares. Here each peer has its own goroutines and its own
// bounded queue.
package zmtp

import (
	"bufio"
	"errors"
	"io/fs"
	"log/slog"
	"net"
	"os"
	"slices"
	"sync"
	"time"
)

// A Kind is the ZeroMQ socket type that peers are told of.
type Kind string

// The kinds that Jupyter uses.
const (
	Router    Kind = "ROUTER"
	Publisher Kind = "XPUB"
	Reply     Kind = "REP"
)

// linger is how long Close waits for queued messages to leave.
const linger = 500 * time.Millisecond

// A Socket accepts peers at one address.
type Socket struct {
	kind     Kind
	listener net.Listener
	log      *slog.Logger

	mu    sync.Mutex
	peers []*Peer // oldest first; replaced, never changed in place
}

// Listen binds an address of network "tcp" or "unix".
func Listen(kind Kind, network, address string, log *slog.Logger) (*Socket, error) {
	if network == "unix" {
		removeAbandoned(address)
	}
	listener, err := net.Listen(network, address)
	if err != nil {
		return nil, err
	}
	return &Socket{kind: kind, listener: listener, log: log}, nil
}

// removeAbandoned removes a socket file that a killed kernel left.
func removeAbandoned(path string) {
	if info, err := os.Lstat(path); err != nil || info.Mode().Type() != fs.ModeSocket {
		return
	}
	if conn, err := net.Dial("unix", path); err == nil {
		conn.Close()
		return
	}
	os.Remove(path)
}

// Serve calls handle with each message, in order for any one peer, until the socket is closed.
func (s *Socket) Serve(handle func(from *Peer, frames [][]byte)) {
	for {
		conn, err := s.listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil: // out of file descriptors, for now
			time.Sleep(50 * time.Millisecond)
		default:
			go s.servePeer(conn, handle)
		}
	}
}

func (s *Socket) servePeer(conn net.Conn, handle func(*Peer, [][]byte)) {
	peer := &Peer{conn: conn, log: s.log}
	defer peer.close()
	r := bufio.NewReader(conn)
	var err error
	if peer.identity, err = handshake(conn, r, s.kind); err != nil {
		return
	}
	s.edit(func(peers []*Peer) []*Peer { return append(peers, peer) })
	defer s.edit(func(peers []*Peer) []*Peer {
		return slices.DeleteFunc(peers, func(p *Peer) bool { return p == peer })
	})
	for {
		frames, isCommand, err := readMessage(r)
		switch {
		case errors.Is(err, errTooLarge):
			s.log.Warn("disconnected a client", "cause", err)
			return
		case err != nil:
			return
		case isCommand:
			peer.answerCommand(frames[0])
		default:
			handle(peer, frames)
		}
	}
}

func (s *Socket) edit(change func([]*Peer) []*Peer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.peers = change(slices.Clone(s.peers))
}

func (s *Socket) connected() []*Peer {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.peers
}

// SendTo queues a message for the newest peer with an identity, and reports whether there is one.
func (s *Socket) SendTo(identity string, frames [][]byte) bool {
	for _, peer := range slices.Backward(s.connected()) {
		if identity != "" && peer.identity == identity && peer.Send(frames) {
			return true
		}
	}
	return false
}

// Publish queues a message for each peer that subscribes to its first frame.
func (s *Socket) Publish(frames [][]byte) {
	encoded := encodeMessage(frames)
	for _, peer := range s.connected() {
		peer.publish(frames[0], encoded)
	}
}

// Close stops listening, gives queued messages a moment to leave, and disconnects every peer.
func (s *Socket) Close() {
	s.listener.Close()
	deadline := time.Now().Add(linger)
	for _, peer := range s.connected() {
		peer.flush(deadline)
		peer.close()
	}
}

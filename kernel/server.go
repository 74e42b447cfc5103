// Package kernel is the Go (hsi) kernel: it speaks Jupyter's messaging
// protocol, registers itself with Jupyter, and runs notebooks without it.
package kernel

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"syscall"

	"gohsi/kernel/internal/runner"
	"gohsi/kernel/internal/wire"
	"gohsi/kernel/internal/zmtp"
	"gohsi/stdlib"
)

type content = runner.Content

// maxQueued is how many shell requests are read ahead. More wait in their connections.
const maxQueued = 4096

type server struct {
	*sockets
	codec   *wire.Codec
	log     *slog.Logger
	runner  *runner.Runner
	stop    context.CancelFunc
	queue   chan *request
	answers chan *request // input replies
	dropped atomic.Int64

	mu         sync.Mutex
	cancelCell context.CancelFunc // nil between cells

	// Only the shell's goroutine uses these.
	count   int
	history history
	held    []*request // taken from the queue while aborting, and still to be handled
}

// A request is a checked message, and the way back to its sender.
type request struct {
	*wire.Message
	socket  *zmtp.Socket
	peer    *zmtp.Peer
	aborted bool
}

// Serve runs a kernel at the addresses in a Jupyter connection file, until a
// client shuts it down, ctx ends, or the Jupyter that started it is gone. It
// takes over the process's standard streams and its interrupt signal.
func Serve(ctx context.Context, connectionFile string) error {
	ctx, stop := signal.NotifyContext(ctx, syscall.SIGTERM)
	defer stop()
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)
	// A closed log must not end the kernel. Ignoring the signal would make child processes ignore it too.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	config, err := readConnection(connectionFile)
	if err != nil {
		return err
	}
	s := &server{
		log:     slog.New(slog.NewTextHandler(os.Stderr, nil)),
		stop:    stop,
		queue:   make(chan *request, maxQueued),
		answers: make(chan *request, 16),
	}
	if s.codec, err = wire.NewCodec(config.SignatureScheme, config.Key); err != nil {
		return fmt.Errorf("connection file %s: %w", connectionFile, err)
	}
	if s.sockets, err = config.listen(s.log); err != nil {
		return err
	}
	defer s.close()
	if s.runner, err = runner.New(runner.PromptForStdin); err != nil {
		return err
	}
	defer s.runner.Close()

	s.accept()
	go s.serveShell(ctx)
	go watchParent(ctx, stop)
	go stdlib.Import("gohsi/hsi") //nolint:errcheck // only to have it ready; a cell would report the error
	for {
		select {
		case <-interrupts:
			s.interrupt()
		case <-ctx.Done():
			s.interruptAndWait()
			return nil
		}
	}
}

func (s *server) accept() {
	go s.heartbeat.Serve(func(from *zmtp.Peer, frames [][]byte) { from.Send(frames) })
	go s.iopub.Serve(func(from *zmtp.Peer, frames [][]byte) { from.Subscribe(frames[0], s.welcome) })
	go s.serveRequests(s.shell, func(r *request) { s.queue <- r })
	go s.serveRequests(s.control, s.handleControl)
	go s.serveRequests(s.stdin, func(r *request) {
		select {
		case s.answers <- r:
		default: // nobody asked
		}
	})
}

func (s *server) welcome(topic []byte) [][]byte {
	return s.encode([][]byte{topic}, "iopub_welcome", nil, content{"subscription": string(topic)})
}

func (s *server) serveRequests(socket *zmtp.Socket, handle func(*request)) {
	socket.Serve(func(from *zmtp.Peer, frames [][]byte) {
		message, err := s.codec.Decode(frames)
		if err == nil {
			handle(&request{Message: message, socket: socket, peer: from})
			return
		}
		if n := s.dropped.Add(1); n&(n-1) == 0 { // ever more rarely, so that nobody can fill the log
			s.log.Warn("dropped a message", "cause", err, "total", n)
		}
	})
}

func (s *server) encode(prefix [][]byte, messageType string, parent *wire.Message, body content) [][]byte {
	frames, err := s.codec.Encode(prefix, messageType, parent, body)
	if err != nil {
		panic(err) // every content is built here, of strings, numbers and bytes
	}
	return frames
}

func (s *server) publish(parent *request, messageType string, body content) {
	s.iopub.Publish(s.encode([][]byte{[]byte(messageType)}, messageType, parent.Message, body))
}

// reply answers on the request's connection, or on its successor if the client has reconnected.
func (s *server) reply(to *request, messageType string, body content) {
	frames := s.encode(to.Prefix, messageType, to.Message, body)
	if !to.peer.Send(frames) {
		to.socket.SendTo(to.peer.Identity(), frames)
	}
}

// decode reads a request's content over the defaults in fields.
func (r *request) decode(fields any) error {
	if err := json.Unmarshal(r.Content, fields); err != nil {
		return fmt.Errorf("malformed %s: %w", r.Type, err)
	}
	return nil
}

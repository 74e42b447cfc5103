package zmtp

import (
	"bytes"
	"log/slog"
	"net"
	"slices"
	"sync"
	"time"
)

// MaxBacklog is how many bytes may wait for a peer. One that falls further
// behind is disconnected, which it can notice, unlike a dropped message.
const MaxBacklog = 128 << 20

const (
	messageOverhead  = 64 // counted against the backlog, so that tiny messages are bounded too
	maxSubscriptions = 64
	maxTopicSize     = 255
)

// A Peer is one connection. Sending to it never blocks.
type Peer struct {
	conn     net.Conn
	log      *slog.Logger
	identity string

	mu      sync.Mutex
	queue   [][]byte
	backlog int
	writing bool
	closed  bool
	topics  [][]byte
}

// Identity returns the name that the peer gave itself, which may be empty.
func (p *Peer) Identity() string { return p.identity }

// Send queues a message. It reports false if the peer has gone.
func (p *Peer) Send(frames [][]byte) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.enqueue(encodeMessage(frames))
}

// enqueue needs the lock.
func (p *Peer) enqueue(encoded []byte) bool {
	if !p.closed && p.backlog > MaxBacklog {
		p.log.Warn("disconnected a client that stopped reading")
		p.closeLocked()
	}
	if p.closed {
		return false
	}
	p.queue = append(p.queue, encoded)
	p.backlog += len(encoded) + messageOverhead
	if !p.writing {
		p.writing = true
		go p.write()
	}
	return true
}

func (p *Peer) write() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(p.queue) > 0 {
		batch, count := net.Buffers(p.queue), len(p.queue)
		p.queue = nil
		p.mu.Unlock()
		n, err := batch.WriteTo(p.conn)
		p.mu.Lock()
		p.backlog -= int(n) + count*messageOverhead
		if err != nil {
			p.closeLocked()
		}
	}
	p.writing = false
}

// flush waits until all that is queued is written, or the deadline.
func (p *Peer) flush(deadline time.Time) {
	for time.Now().Before(deadline) {
		p.mu.Lock()
		writing := p.writing
		p.mu.Unlock()
		if !writing {
			return
		}
		time.Sleep(time.Millisecond)
	}
}

func (p *Peer) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closeLocked()
}

func (p *Peer) closeLocked() {
	p.closed, p.queue = true, nil
	p.conn.Close()
}

// answerCommand replies to a ping, and ignores other commands.
func (p *Peer) answerCommand(command []byte) {
	const timeToLiveSize, maxContextSize = 2, 16
	if ping, ok := bytes.CutPrefix(command, []byte("\x04PING")); ok && len(ping) >= timeToLiveSize {
		context := ping[timeToLiveSize:min(len(ping), timeToLiveSize+maxContextSize)]
		p.mu.Lock()
		defer p.mu.Unlock()
		p.enqueue(appendFrame(nil, flagCommand, append([]byte("\x04PONG"), context...)))
	}
}

// Subscribe handles a subscriber's request: a byte 1 to subscribe or 0 to
// cancel, then the topic. The message that welcome makes comes before any other on that topic.
func (p *Peer) Subscribe(request []byte, welcome func(topic []byte) [][]byte) {
	if len(request) == 0 || len(request) > 1+maxTopicSize {
		return
	}
	topic := request[1:]
	p.mu.Lock()
	defer p.mu.Unlock()
	switch i := slices.IndexFunc(p.topics, func(t []byte) bool { return bytes.Equal(t, topic) }); {
	case request[0] == 0 && i >= 0:
		p.topics = slices.Delete(p.topics, i, i+1)
	case request[0] == 1 && len(p.topics) < maxSubscriptions:
		p.topics = append(p.topics, topic)
		p.enqueue(encodeMessage(welcome(topic)))
	}
}

func (p *Peer) publish(topic, encoded []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if slices.ContainsFunc(p.topics, func(prefix []byte) bool { return bytes.HasPrefix(topic, prefix) }) {
		p.enqueue(encoded)
	}
}

// Package wire signs, checks and parses Jupyter's messages.
//
// On the wire a message is these frames: any routing prefix, a delimiter, the
// signature, then the header, the parent's header, metadata and content as
// JSON, then any binary buffers, which this kernel ignores.
package wire

import (
	"bytes"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Version is that of the messaging protocol.
const Version = "5.5"

var (
	delimiter   = []byte("<IDS|MSG>")
	emptyObject = []byte("{}")
)

// Why a message is dropped.
var (
	ErrMalformed = errors.New("malformed message")
	ErrSignature = errors.New("wrong signature")
	ErrReplay    = errors.New("replayed message")
)

// A Message is one that a client sent.
type Message struct {
	Prefix    [][]byte // routing frames, which a reply repeats
	Type      string
	Session   string
	Content   json.RawMessage
	rawHeader []byte
}

// A Codec is one kernel's end of the conversation. It is safe for concurrent use.
type Codec struct {
	key     []byte
	hash    func() hash.Hash
	session string
	sent    atomic.Int64
	seen    signatures
}

// NewCodec returns a codec for a connection file's scheme and key. As the
// protocol says, an empty key turns signatures off.
func NewCodec(scheme, key string) (*Codec, error) {
	c := &Codec{key: []byte(key), session: rand.Text()}
	switch scheme {
	case "hmac-sha256", "":
		c.hash = sha256.New
	case "hmac-sha384":
		c.hash = sha512.New384
	case "hmac-sha512":
		c.hash = sha512.New
	default:
		return nil, fmt.Errorf("signature scheme %q is not supported; use hmac-sha256, hmac-sha384 or hmac-sha512", scheme)
	}
	return c, nil
}

func (c *Codec) sign(parts [][]byte) []byte {
	if len(c.key) == 0 {
		return nil
	}
	mac := hmac.New(c.hash, c.key)
	for _, part := range parts {
		mac.Write(part)
	}
	return hex.AppendEncode(nil, mac.Sum(nil))
}

// Decode parses a message, but only once its signature is right and new.
func (c *Codec) Decode(frames [][]byte) (*Message, error) {
	at := slices.IndexFunc(frames, func(frame []byte) bool { return bytes.Equal(frame, delimiter) })
	if at < 0 || len(frames) < at+6 {
		return nil, ErrMalformed
	}
	signature, parts := frames[at+1], frames[at+2:at+6]
	if len(c.key) > 0 {
		if !hmac.Equal(signature, c.sign(parts)) {
			return nil, ErrSignature
		}
		if !c.seen.add(signature) {
			return nil, ErrReplay
		}
	}
	var h struct {
		Type    string `json:"msg_type"`
		Session string `json:"session"`
	}
	if err := json.Unmarshal(parts[0], &h); err != nil || h.Type == "" {
		return nil, ErrMalformed
	}
	return &Message{Prefix: frames[:at:at], Type: h.Type, Session: h.Session, Content: parts[3], rawHeader: parts[0]}, nil
}

// Encode returns the frames of a new message. Its parent may be nil.
func (c *Codec) Encode(prefix [][]byte, messageType string, parent *Message, content any) ([][]byte, error) {
	body, err := json.Marshal(content)
	if err != nil {
		return nil, fmt.Errorf("encode %s: %w", messageType, err)
	}
	header := fmt.Appendf(nil, `{"msg_id":"%s_%d","session":"%[1]s","username":"gohsi","date":"%[3]s","msg_type":%q,"version":%q}`,
		c.session, c.sent.Add(1), time.Now().UTC().Format("2006-01-02T15:04:05.000000Z"), messageType, Version)
	parts := [][]byte{header, emptyObject, emptyObject, body}
	if parent != nil {
		parts[1] = parent.rawHeader
	}
	return slices.Concat(prefix, [][]byte{delimiter, c.sign(parts)}, parts), nil
}

// remembered is the least number of recent messages whose replay is caught.
// Only a holder of the key can push older ones out.
const remembered = 1 << 19

type signatures struct {
	mu           sync.Mutex
	newer, older map[[24]byte]struct{}
}

// add reports whether a signature is new.
func (s *signatures) add(signature []byte) bool {
	key := [24]byte(signature)
	s.mu.Lock()
	defer s.mu.Unlock()
	_, inNewer := s.newer[key]
	_, inOlder := s.older[key]
	if inNewer || inOlder {
		return false
	}
	if s.newer == nil || len(s.newer) == remembered {
		s.newer, s.older = map[[24]byte]struct{}{}, s.newer
	}
	s.newer[key] = struct{}{}
	return true
}

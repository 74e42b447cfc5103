package wire

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"testing"
)

func newCodec(t testing.TB, key string) *Codec {
	t.Helper()
	c, err := NewCodec("hmac-sha256", key)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestSignatureCoversEveryPart(t *testing.T) {
	frames, _ := newCodec(t, "key").Encode([][]byte{[]byte("route")}, "execute_request", nil, map[string]int{"a": 1})
	c := newCodec(t, "key")
	for i := 2; i < len(frames); i++ {
		changed := slices.Clone(frames)
		changed[i] = append([]byte("!"), frames[i]...) // not JSON either, so a parse before the check would show
		if _, err := c.Decode(changed); !errors.Is(err, ErrSignature) {
			t.Errorf("frame %d changed: %v", i, err)
		}
	}
	m, err := c.Decode(frames)
	if err != nil || m.Type != "execute_request" || string(m.Prefix[0]) != "route" || string(m.Content) != `{"a":1}` {
		t.Fatalf("Decode = %+v, %v", m, err)
	}
	if _, err := c.Decode(frames[1:]); !errors.Is(err, ErrReplay) {
		t.Errorf("replay by another route: %v", err)
	}
}

// With no key, the fuzzer's input gets past the signature to the parser.
func FuzzDecode(f *testing.F) {
	f.Add([]byte(`id|<IDS,MSG>||{"msg_type":"a_request","session":"s"}|{}|{}|{}|buffer`))
	f.Add([]byte(`<IDS,MSG>|00|[]|{}`))
	open, keyed := newCodec(f, ""), newCodec(f, "key")
	f.Fuzz(func(t *testing.T, data []byte) {
		frames := bytes.Split(data, []byte("|"))
		for i := range frames {
			if string(frames[i]) == "<IDS,MSG>" {
				frames[i] = delimiter
			}
		}
		if _, err := keyed.Decode(frames); err == nil {
			t.Error("accepted a message made without the key")
		}
		m, err := open.Decode(frames)
		if err != nil {
			return
		}
		reply, err := open.Encode(m.Prefix, "a_reply", m, nil)
		if err != nil || !json.Valid(reply[len(m.Prefix)+2]) || !json.Valid(reply[len(m.Prefix)+3]) {
			t.Errorf("reply %q, %v", reply, err)
		}
	})
}

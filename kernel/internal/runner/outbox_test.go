package runner

import (
	"slices"
	"testing"
)

type texts []string

func (t *texts) Publish(messageType string, content Content) {
	text, _ := content["text"].(string)
	*t = append(*t, messageType+" "+text)
}

func TestOutboxNeverSplitsACharacter(t *testing.T) {
	var got texts
	o := outbox{frontend: &got}
	o.write("stdout", []byte("a世"[:3]))
	o.publish("display_data", nil)
	o.write("stdout", []byte("a世"[3:]))
	o.flush()
	if want := (texts{"stream a", "display_data ", "stream 世"}); !slices.Equal(got, want) {
		t.Errorf("published %q, want %q", got, want)
	}
}

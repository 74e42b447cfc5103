package runner

import (
	"context"

	"gohsi/hsi"
	"gohsi/stdlib"
)

// A host is a runner as the packages display and hsi see it.
type host struct{ *Runner }

func (h host) Context() context.Context { return h.current.Load().ctx }

func (h host) Progress() (report func(hsi.Progress), end func()) {
	return h.current.Load().bars.begin()
}

func (h host) Notice(text string) {
	h.publish("stream", Content{"name": "stderr", "text": "notice: " + text + "\n"})
}

func (h host) Display(id string, content stdlib.Bundle) error {
	h.publish("display_data", displayContent(id, content))
	return nil
}

func (h host) Update(id string, content stdlib.Bundle) error {
	h.publish("update_display_data", displayContent(id, content))
	return nil
}

func (h host) Clear() {
	h.publish("clear_output", Content{"wait": true})
	h.current.Load().bars.forget()
}

func displayContent(id string, content stdlib.Bundle) Content {
	transient := Content{}
	if id != "" {
		transient["display_id"] = id
	}
	return Content{"data": content.Data, "metadata": content.Metadata, "transient": transient}
}

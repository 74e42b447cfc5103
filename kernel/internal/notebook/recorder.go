package notebook

import (
	"encoding/base64"
	"fmt"
	"io"
	"sync"

	"gohsi/kernel/internal/runner"
)

// A recorder turns a run's messages into the outputs of its cells, and echoes their text.
type recorder struct {
	stdout, stderr io.Writer

	mu        sync.Mutex // guards the notebook too, since a cell's goroutines may print at any time
	cell      Cell
	displays  map[string]object // outputs by display id
	clearNext bool
}

func (r *recorder) begin(c Cell, count int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.cell, r.clearNext = c, false
	c["execution_count"] = count
}

// Publish implements runner.Frontend.
func (r *recorder) Publish(messageType string, content runner.Content) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if isProgress(content) {
		return
	}
	transient, _ := content["transient"].(object)
	id, _ := transient["display_id"].(string)
	switch messageType {
	case "clear_output":
		r.clearNext = true
	case "stream":
		r.addText(content["name"].(string), content["text"].(string))
	case "error":
		r.add(messageType, content)
	case "update_display_data":
		if output := r.displays[id]; output != nil {
			r.fill(output, content)
		}
	default:
		output := r.add(messageType, object{})
		r.fill(output, content)
		if messageType == "execute_result" {
			output["execution_count"] = content["execution_count"]
		}
		if id != "" {
			r.displays[id] = output
		}
	}
}

func isProgress(output object) bool {
	metadata, _ := output["metadata"].(object)
	return metadata[runner.ProgressKey] == true
}

func (r *recorder) add(outputType string, output object) object {
	if r.clearNext {
		r.cell["outputs"], r.clearNext = []any{}, false
	}
	output["output_type"] = outputType
	r.cell["outputs"] = append(r.cell.outputs(), output)
	return output
}

func (r *recorder) addText(name, text string) {
	if name == "stdout" {
		fmt.Fprint(r.stdout, text)
	} else {
		fmt.Fprint(r.stderr, text)
	}
	if outputs := r.cell.outputs(); len(outputs) > 0 && !r.clearNext {
		if last := outputs[len(outputs)-1].(object); last["name"] == name {
			last["text"] = appendLines(last["text"].([]any), text)
			return
		}
	}
	r.add("stream", object{"name": name, "text": splitLines(text)})
}

func (r *recorder) fill(output object, content runner.Content) {
	forms := content["data"].(object)
	fmt.Fprintln(r.stdout, forms["text/plain"])
	data := object{}
	for mimeType, form := range forms {
		switch form := form.(type) {
		case string:
			data[mimeType] = splitLines(form)
		case []byte:
			data[mimeType] = base64.StdEncoding.EncodeToString(form)
		}
	}
	output["data"], output["metadata"] = data, content["metadata"]
}

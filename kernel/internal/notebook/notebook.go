// Package notebook reads, runs, checks and writes notebooks, without Jupyter.
//
// A notebook is kept as plain JSON values, so that whatever this package does
// not know (metadata, attachments, later fields) is written back as it was.
package notebook

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

type object = map[string]any

// A Notebook is a document in nbformat 4.
type Notebook struct {
	Cells  []Cell
	fields object
}

// A Cell is one cell's fields.
type Cell object

// IsScript reports whether a path names Go source rather than a notebook.
func IsScript(path string) bool { return strings.EqualFold(filepath.Ext(path), ".go") }

// Read loads a notebook, or a Go script as one.
func Read(path string) (*Notebook, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if IsScript(path) {
		return fromScript(string(data)), nil
	}
	n, err := parse(data)
	if err != nil {
		return nil, fmt.Errorf("read %s: %w", path, err)
	}
	return n, nil
}

func parse(data []byte) (*Notebook, error) {
	n := &Notebook{}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	if err := decoder.Decode(&n.fields); err != nil {
		return nil, fmt.Errorf("it is not a notebook (%w); is the file cut short?", err)
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return nil, errors.New("there is more text after the notebook's end")
	}
	cells, hasCells := n.fields["cells"].([]any)
	if n.fields["nbformat"] != json.Number("4") || !hasCells {
		return nil, errors.New("it is not a notebook in format 4; open it in Jupyter and save it")
	}
	for i, value := range cells {
		c, _ := value.(object)
		if _, ok := joinText(c["source"]); !ok || c["cell_type"] == nil {
			return nil, fmt.Errorf("entry %d of its cells has no type or no source", i+1)
		}
		n.Cells = append(n.Cells, c)
	}
	kernelspec, _ := child(n.fields, "metadata")["kernelspec"].(object)
	if language, _ := kernelspec["language"].(string); language != "" && !strings.EqualFold(language, "go") {
		return nil, fmt.Errorf("its language is %s, not Go", language)
	}
	return n, nil
}

// cellMarker starts a cell of a script, as in Jupytext's percent format.
var cellMarker = regexp.MustCompile(`^// ?%%(\s|$)`)

func fromScript(source string) *Notebook {
	n := &Notebook{fields: object{"nbformat": json.Number("4"), "nbformat_minor": json.Number("5")}}
	var code strings.Builder
	var tags []any
	finish := func() {
		if text := strings.TrimRight(code.String(), " \t\r\n"); text != "" {
			n.Cells = append(n.Cells, n.newCell(text, tags...))
		}
		code.Reset()
	}
	for line := range strings.Lines(source) {
		if !cellMarker.MatchString(line) {
			code.WriteString(line)
			continue
		}
		finish()
		if tags = nil; strings.Contains(line, `"`+parametersTag+`"`) {
			tags = []any{parametersTag}
		}
	}
	finish()
	return n
}

func (n *Notebook) newCell(source string, tags ...any) Cell {
	c := Cell{"cell_type": "code", "source": splitLines(source), "metadata": object{}, "outputs": []any{}, "execution_count": nil}
	if len(tags) > 0 {
		c["metadata"] = object{"tags": tags}
	}
	minor, _ := n.fields["nbformat_minor"].(json.Number)
	if version, _ := minor.Int64(); version >= 5 { // earlier versions forbid ids
		c["id"] = strings.ToLower(rand.Text()[:8])
	}
	return c
}

// SetKernel records what ran the notebook. A kernelspec that it already names is kept.
func (n *Notebook) SetKernel(kernelspec, languageInfo object) {
	metadata := child(n.fields, "metadata")
	metadata["language_info"] = languageInfo
	if metadata["kernelspec"] == nil {
		metadata["kernelspec"] = kernelspec
	}
}

// Encode writes the notebook laid out as Jupyter does, so that diffs stay small.
func (n *Notebook) Encode(w io.Writer) error {
	n.fields["cells"] = append([]Cell{}, n.Cells...)
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	return encoder.Encode(n.fields)
}

// Source returns the cell's text.
func (c Cell) Source() string {
	text, _ := joinText(c["source"])
	return text
}

// Runs reports whether the cell is code that a run executes.
func (c Cell) Runs() bool {
	return c["cell_type"] == "code" && !c.HasTag("skip-execution") && strings.TrimSpace(c.Source()) != ""
}

// MayFail reports whether a run goes on after an error in the cell.
func (c Cell) MayFail() bool { return c.HasTag("raises-exception") }

// HasTag reports whether the cell has a tag.
func (c Cell) HasTag(tag string) bool {
	tags, _ := child(c, "metadata")["tags"].([]any)
	return slices.Contains(tags, any(tag))
}

func (c Cell) outputs() []any {
	outputs, _ := c["outputs"].([]any)
	return outputs
}

// child returns the object under a key, adding it if it is missing.
func child(parent object, key string) object {
	value, ok := parent[key].(object)
	if !ok {
		value = object{}
		parent[key] = value
	}
	return value
}

// joinText reads nbformat's text: a string, or a list of lines.
func joinText(value any) (text string, ok bool) {
	lines, isList := value.([]any)
	if !isList {
		text, ok = value.(string)
		return text, ok
	}
	var joined strings.Builder
	for _, line := range lines {
		if text, ok = line.(string); !ok {
			return "", false
		}
		joined.WriteString(text)
	}
	return joined.String(), true
}

func splitLines(text string) []any { return appendLines([]any{}, text) }

func appendLines(lines []any, text string) []any {
	for line := range strings.Lines(text) {
		if last := len(lines) - 1; last >= 0 && !strings.HasSuffix(lines[last].(string), "\n") {
			lines[last] = lines[last].(string) + line
		} else {
			lines = append(lines, line)
		}
	}
	return lines
}

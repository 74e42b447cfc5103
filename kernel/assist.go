package kernel

import (
	"strings"
	"unicode/utf8"

	"gohsi/kernel/internal/cell"
)

// A cursor is a place in a cell. Jupyter counts it in code points.
type cursor struct {
	Code     string
	Position *int `json:"cursor_pos"`
}

func (c cursor) byteOffset() int {
	count := 0
	for offset := range c.Code {
		if c.Position != nil && count >= *c.Position {
			return offset
		}
		count++
	}
	return len(c.Code)
}

func (s *server) complete(r *request) (content, error) {
	var c cursor
	if err := r.decode(&c); err != nil {
		return nil, err
	}
	offset := c.byteOffset()
	from, matches := s.runner.Complete(c.Code, offset)
	start, end := utf8.RuneCountInString(c.Code[:from]), utf8.RuneCountInString(c.Code[:offset])
	texts, details := []string{}, []content{}
	for _, m := range matches {
		texts = append(texts, m.Text)
		details = append(details, content{"start": start, "end": end, "text": m.Text, "type": m.Kind, "signature": m.Type})
	}
	return content{
		"matches": texts, "cursor_start": start, "cursor_end": end,
		"metadata": content{"_jupyter_types_experimental": details},
	}, nil
}

func (s *server) inspect(r *request) (content, error) {
	var c cursor
	if err := r.decode(&c); err != nil {
		return nil, err
	}
	data := content{}
	if text := s.runner.Help(c.Code, c.byteOffset()); text != "" {
		data["text/plain"] = text
	}
	return content{"found": len(data) > 0, "data": data, "metadata": content{}}, nil
}

func (s *server) isComplete(r *request) (content, error) {
	var c cursor
	if err := r.decode(&c); err != nil {
		return nil, err
	}
	status := cell.Completeness(s.runner.GoSource(c.Code))
	if status != cell.Incomplete {
		return content{"status": status}, nil
	}
	line := c.Code[strings.LastIndexByte(c.Code, '\n')+1:]
	indent := strings.TrimSuffix(line, strings.TrimLeft(line, " \t"))
	if strings.HasSuffix(line, "{") || strings.HasSuffix(line, "(") {
		indent += "    "
	}
	return content{"status": status, "indent": indent}, nil
}

// Package envi reads and writes ENVI images: a text header, and a file of plain
// or gzipped values beside it.
//
// A header is the word ENVI and then lines of "key = value", where a value in
// braces is a list and may run over many lines. The reader takes headers as
// people and cameras write them. What decides the values (shape, type, order,
// scale) must be clear, or it is an error; a description of the bands that does
// not add up is dropped with a notice. Complex values and spectral libraries
// are not read.
package envi

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/text"
	"gohsi/hsi/internal/task"
)

// A header holds each key, in lower case with single spaces, and its values:
// more than one if the key is repeated.
type header struct {
	name    string
	task    *task.Task
	entries map[string][]string
	guessed bool  // the code page
	err     error // the first thing wrong with a value that was asked for
}

var headerStart = regexp.MustCompile(`(?i)^(?:\s*[;#].*\n)*\s*ENVI(?:\s+header)? *(?:\n|;|$| description *=)`)

// IsHeader reports whether a file starts as a header does.
func IsHeader(head []byte) bool {
	decoded, _ := text.Decode(head)
	return headerStart.MatchString(plainSpaces(decoded))
}

var esriKey = regexp.MustCompile(`(?im)^\s*ncols\s+\d`)

// NotAHeader is the error for a .hdr file that [IsHeader] turns down.
func NotAHeader(in *array.Input) error {
	head := in.Head(4096)
	if esriKey.Match(head) {
		return fmt.Errorf("%s is an ESRI header and not an ENVI one; convert its image with gdal_translate to a GeoTIFF", in.Name())
	}
	return fmt.Errorf("%s is not an ENVI header, which starts with the word ENVI: its %s bytes start with %+q; if only that line is lost, put it back",
		in.Name(), array.Thousands(in.Size), head[:min(len(head), 12)])
}

func plainSpaces(content string) string {
	return strings.Map(func(r rune) rune {
		if r != '\n' && unicode.IsSpace(r) {
			return ' '
		}
		return r
	}, content)
}

func readHeader(in *array.Input) (*header, error) {
	if !IsHeader(in.Head(4096)) {
		return nil, NotAHeader(in)
	}
	data, err := in.Bytes("the header", 0, in.Size)
	if err != nil {
		return nil, err
	}
	content, guessed := text.Decode(data)
	h := &header{name: in.Name(), task: in.Task, entries: map[string][]string{}, guessed: guessed}
	return h, h.parse(strings.Split(plainSpaces(content), "\n"))
}

// essential matches a line that no list swallows unless it lacks its brace.
var essential = regexp.MustCompile(`(?i)^\s*(samples|lines|bands|data type|interleave|byte order|header offset|wavelength|bbl|map info)\s*=`)

var mayStartList = regexp.MustCompile(`^\s*(\{|$)`)

func (h *header) parse(lines []string) error {
	for i := 0; i < len(lines); i++ {
		key, value, ok := strings.Cut(lines[i], "=")
		if !ok || isComment(lines[i]) {
			continue
		}
		key = strings.Join(strings.Fields(strings.ToLower(strings.ReplaceAll(key, "_", " "))), " ")
		key, value = strings.TrimPrefix(key, "envi "), strings.TrimSpace(value)
		for value == "" && i+1 < len(lines) && mayStartList.MatchString(lines[i+1]) {
			i++
			value = strings.TrimSpace(lines[i])
		}
		if strings.HasPrefix(value, "{") {
			parts := append([]string{value[1:]}, listRest(key, value, lines[i+1:])...)
			if !strings.Contains(parts[len(parts)-1], "}") {
				return fmt.Errorf("%s, line %d: the list of %q has no closing brace; is the header cut short?", h.name, i+1, key)
			}
			i += len(parts) - 1
			value = strings.Join(append(parts[:1], slices.DeleteFunc(parts[1:], isListComment)...), "\n")
			value = value[:strings.LastIndex(value, "}")]
		} else {
			value, _, _ = strings.Cut(value, ";")
			value, _, _ = strings.Cut(value, " #")
		}
		if value = unquote(value); value != "" {
			h.entries[key] = append(h.entries[key], value)
		}
	}
	return nil
}

var startsList = regexp.MustCompile(`^[\w ]+=\s*\{`)

// listRest returns the lines that continue a list, up to its closing brace. It
// returns none if the list is not closed. A list inside it, as a description
// may quote, takes a brace of its own, so that one is not mistaken for the end.
func listRest(key, start string, lines []string) []string {
	if strings.Contains(start, "}") {
		return nil
	}
	depth := 1
	for i, line := range lines {
		if key != "description" && essential.MatchString(line) {
			break
		}
		if startsList.MatchString(line) {
			depth++
		}
		if !isListComment(line) {
			depth -= strings.Count(line, "}")
		}
		if depth <= 0 {
			return lines[:i+1]
		}
	}
	return nil
}

func isListComment(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), ";") }

func isComment(line string) bool {
	line = strings.TrimSpace(line)
	return strings.HasPrefix(line, ";") || strings.HasPrefix(line, "#")
}

func unquote(value string) string {
	value = strings.TrimSpace(value)
	for _, quote := range []string{`"`, `'`} {
		if strings.Count(value, quote) == 2 && strings.HasPrefix(value, quote) && strings.HasSuffix(value, quote) {
			return strings.TrimSpace(value[1 : len(value)-1])
		}
	}
	return value
}

func (h *header) failf(format string, args ...any) {
	if h.err == nil {
		h.err = fmt.Errorf("%s: %s", h.name, fmt.Sprintf(format, args...))
	}
}

// text returns a key's value, or "" if it has none. Of a repeated key, the last
// counts: tools that add to a header do so at its end.
func (h *header) text(key string) string {
	values := h.entries[key]
	if len(values) == 0 {
		return ""
	}
	return values[len(values)-1]
}

// only is text for a key that decides the values, so must not have two meanings.
func (h *header) only(key string) string {
	last := h.text(key)
	for _, value := range h.entries[key] {
		a, isNumber := text.Number(value)
		if b, _ := text.Number(last); !strings.EqualFold(value, last) && (!isNumber || a != b) {
			h.failf("%q is given twice, as %.40s and as %.40s; delete the wrong one", key, value, last)
		}
	}
	return last
}

var groupedDigits = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)

// number returns a key's value, if it has one.
func (h *header) number(key string) (value float64, given bool) {
	field := h.only(key)
	if field == "" {
		return 0, false
	}
	if groupedDigits.MatchString(field) {
		h.failf("%s = %s could have a decimal comma or a thousands separator; write it without", key, field)
	}
	value, ok := text.Number(strings.Replace(field, ",", ".", 1))
	if !ok {
		h.failf("%s = %.40s is not a number", key, field)
	}
	return value, ok
}

// whole returns a key's value, which must be in [low, high]. A negative
// fallback makes the key required.
func (h *header) whole(key string, fallback, low, high int) int {
	value, given := h.number(key)
	switch {
	case !given && fallback < 0:
		h.failf("it does not give %q, which an ENVI header must", key)
	case !given:
		return fallback
	case value != math.Trunc(value) || value < float64(low) || value > float64(high):
		h.failf("%s = %s, but it must be a whole number from %d to %s", key, h.text(key), low, array.Thousands(int64(high)))
	default:
		return int(value)
	}
	return low
}

// list returns the comma-separated items of a key's value.
func (h *header) list(key string) []string {
	if h.text(key) == "" {
		return nil
	}
	items := strings.Split(strings.TrimSuffix(h.text(key), ","), ",")
	for i, item := range items {
		items[i] = unquote(strings.ReplaceAll(item, "\n", " "))
	}
	return items
}

// remark matches a comment after a number. Before a digit, a semicolon parts two numbers.
var remark = regexp.MustCompile(`(; *\pL|#).*`)

// numbers returns a key's list of count numbers, or nil if it has no value.
func (h *header) numbers(key string, count int) ([]float64, error) {
	value := remark.ReplaceAllString(h.text(key), "")
	fields := strings.FieldsFunc(value, func(r rune) bool { return strings.ContainsRune(",; \n", r) })
	if len(fields) != count { // with decimal commas, it is spaces or semicolons that part the numbers
		parts := strings.FieldsFunc(value, func(r rune) bool { return strings.ContainsRune("; \n", r) })
		for i, part := range parts {
			parts[i] = strings.Replace(strings.Trim(part, ","), ",", ".", 1)
		}
		if len(parts) == count && count > 1 {
			fields = parts
		}
	}
	if len(fields) != 0 && len(fields) != count {
		return nil, fmt.Errorf("%q lists %d values, but %d are needed", key, len(fields), count)
	}
	var numbers []float64
	for _, field := range fields {
		number, ok := text.Number(unquote(field))
		if !ok || math.IsNaN(number) || math.IsInf(number, 0) {
			return nil, fmt.Errorf("%q lists %.40q, which is not a number", key, field)
		}
		numbers = append(numbers, number)
	}
	return numbers, nil
}

// optionalNumbers is numbers for a list that the image can do without.
func (h *header) optionalNumbers(key string, count int) []float64 {
	numbers, err := h.numbers(key, count)
	if err != nil {
		h.task.Noticef("%s: %v, so it is ignored", h.name, err)
	}
	return numbers
}

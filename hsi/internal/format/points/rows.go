package points

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"gohsi/hsi/internal/format/text"
)

// A row is a line that is not empty, without the empty cells at its end.
type row struct {
	line  int
	cells []string
}

func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

func (r row) isComment() bool {
	return strings.HasPrefix(r.cells[0], "#") && !errorCell.MatchString(r.cells[0])
}

// isData reports whether a row has two coordinates somewhere.
func (r row) isData() bool {
	count := 0
	for _, cell := range r.cells {
		if numeric.MatchString(cell) {
			count++
		}
	}
	return count >= 2 && !r.isComment()
}

func (r row) isHeader() bool {
	_, ok, _ := headerColumns(r)
	return ok
}

var (
	numeric         = regexp.MustCompile(`^[-+−]?(\d+|\d{1,3}([.,'’ \x{a0}\x{202f}]\d{3})+|[.,]\d+)([.,]\d*)?([eE][-+]?\d+)?$`)
	statedSeparator = regexp.MustCompile(`(?i)^"?sep=(.)"?\n`)
	errorCell       = regexp.MustCompile(`^#(#+|[A-Z/0]+[!?]?)$`) // as in #N/A or #REF!
	afterQuote      = regexp.MustCompile(`" +([,;|\t])`)          // a space there would leave the quote open
	lineEnd         = regexp.MustCompile(`(?m) +$`)
)

// split cuts text into rows, at the separator that makes the most of them data.
func split(content string) (rows []row, separator rune, err error) {
	if match := statedSeparator.FindStringSubmatch(content); match != nil {
		separator = []rune(match[1])[0]
		rows, err = splitAt(content[len(match[0])-1:], separator)
		return rows, separator, err
	}
	const sampleSize = 64 << 10
	best := -1
	for _, candidate := range ";\t,| " {
		sample, _ := splitAt(content[:min(len(content), sampleSize)], candidate)
		score := 0
		for i, r := range sample {
			if r.isData() || i < maxTitleRows && r.isHeader() {
				score++
			}
		}
		if score > best {
			best, separator = score, candidate
		}
	}
	rows, err = splitAt(content, separator)
	return rows, separator, err
}

func splitAt(content string, separator rune) ([]row, error) {
	if separator == ' ' {
		content = strings.ReplaceAll(content, "\t", " ")
	} else {
		content = afterQuote.ReplaceAllString(content, `"$1`)
	}
	content = lineEnd.ReplaceAllString(content, "")
	reader := csv.NewReader(strings.NewReader(content))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes, reader.TrimLeadingSpace = separator, -1, true, separator != '\t'
	var rows []row
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return rows, err
		}
		line, _ := reader.FieldPos(0)
		if separator == ' ' && cells[0] == "#" && len(cells) > 1 { // as numpy.savetxt starts its header
			cells = append([]string{"#" + cells[1]}, cells[2:]...)
		}
		for i, cell := range cells {
			// A quote that is never closed takes the rows after it for its own.
			if _, rest, ok := strings.Cut(cell, "\n"); ok && strings.Count(rest, string(separator)) >= 2 {
				return rows, fmt.Errorf("line %d has a quote that is not closed", line)
			}
			cells[i] = tidy(cell)
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if len(cells) > 0 {
			rows = append(rows, row{line, cells})
		}
	}
}

// tidy undoes the ways in which a spreadsheet is told that a cell is text.
func tidy(cell string) string {
	cell = strings.Join(strings.FieldsFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " ")
	if inner, ok := strings.CutPrefix(cell, `="`); ok {
		return strings.TrimSuffix(inner, `"`)
	}
	if len(cell) > 1 && cell[0] == '\'' && (strings.ContainsRune("=+-@", rune(cell[1])) || numeric.MatchString(cell[1:])) {
		return cell[1:]
	}
	return cell
}

// A notation is how a file writes numbers.
type notation struct {
	decimal rune // 0 if nothing in the file tells
}

var (
	groupSpaces = strings.NewReplacer(" ", "", "'", "", "’", "")
	eitherWay   = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}[.,]\d{3}$`)
)

// decimalMark returns the mark that a number shows to be the decimal one, or 0.
func decimalMark(cell string) rune {
	last := strings.LastIndexAny(cell, ".,")
	if last < 0 || eitherWay.MatchString(cell) || !numeric.MatchString(cell) {
		return 0
	}
	mark := rune(cell[last])
	if strings.Count(cell, string(mark)) > 1 { // so it parts thousands
		return '.' + ',' - mark
	}
	return mark
}

func notationOf(rows []row, columns []int, separator rune) notation {
	marks := map[rune]bool{}
	for _, r := range rows {
		for _, column := range columns {
			marks[decimalMark(r.cell(column))] = true
		}
	}
	switch {
	case marks['.'] != marks[','] && marks['.']:
		return notation{'.'}
	case marks['.'] != marks[',']:
		return notation{','}
	case separator == ',' && !slices.ContainsFunc(rows, func(r row) bool { return strings.Contains(r.cell(columns[0])+r.cell(columns[1]), ",") }):
		return notation{'.'}
	}
	return notation{}
}

func (n notation) parse(cell string) (float64, error) {
	if !numeric.MatchString(cell) {
		return 0, fmt.Errorf("%.40q is not a number", cell)
	}
	mark := decimalMark(cell)
	if eitherWay.MatchString(cell) {
		if mark = n.decimal; mark == 0 {
			return 0, fmt.Errorf("%s is ambiguous: its mark could be a decimal one or part thousands; save the numbers without thousands separators, or with another number of decimals", cell)
		}
	}
	plain := groupSpaces.Replace(cell)
	if mark == ',' {
		plain = strings.ReplaceAll(strings.ReplaceAll(plain, ".", ""), ",", ".")
	} else {
		plain = strings.ReplaceAll(plain, ",", "")
	}
	value, ok := text.Number(plain)
	if !ok {
		return 0, fmt.Errorf("%.40q is not a number", cell)
	}
	return value, nil
}

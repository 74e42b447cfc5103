package hsi

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"gohsi/hsi/internal/table"
	"gohsi/internal/atomicfile"
)

// A Table is results laid out to read or publish. Accuracies show in per cent;
// CSV holds them as fractions, with all their digits. Names stay plain text in
// every format.
type Table struct {
	table *table.Table
	csv   func() *table.Table // if CSV has other columns
	made  func() *Provenance  // nil if it is not known
	err   error
}

func failedTable(step string, err error) *Table {
	wrap(&err, step)
	return &Table{table: &table.Table{Caption: "no table: " + err.Error()}, err: err}
}

// Err says why the table could not be made, or is nil.
func (t *Table) Err() error { return t.err }

func (t *Table) String() string { return t.table.String() }

// HTML is the table as a notebook shows it.
func (t *Table) HTML() string { return t.table.HTML() }

// Markdown is the table in GitHub's dialect.
func (t *Table) Markdown() string { return t.table.Markdown() }

// LaTeX is the table as a float, for the booktabs package.
func (t *Table) LaTeX() string { return t.table.LaTeX() }

// CSV is the header and the rows, with the provenance in the last columns.
func (t *Table) CSV() string {
	if t.csv != nil {
		return t.csv().CSV()
	}
	out := *t.table
	if t.made != nil && len(out.Rows) > 0 {
		out.Header, out.Rows = append(slices.Clip(out.Header), "provenance"), slices.Clone(out.Rows)
		out.Rows[0] = append(slices.Clip(out.Rows[0]), table.Text(t.made().json()))
	}
	return out.CSV()
}

// Save writes the table as .csv, .md, .tex, .html or .txt, with its provenance
// in a comment, or in CSV's last columns.
func (t *Table) Save(path string) (err error) {
	defer wrap(&err, "save "+path)
	if t.err != nil {
		return t.err
	}
	var text string
	switch extension := filepath.Ext(path); strings.ToLower(extension) {
	case ".csv":
		text = t.CSV()
	case ".md":
		text = t.Markdown() + t.comment("\n<!-- ", " -->")
	case ".tex":
		text = t.comment("% ", "") + t.LaTeX()
	case ".html":
		text = htmlPage(t.HTML()) + t.comment("<!-- ", " -->")
	case ".txt":
		text = t.String() + "\n" + t.comment("\n", "")
	default:
		return fmt.Errorf("a table is saved as .csv, .md, .tex, .html or .txt, not %q", extension)
	}
	return saveText(path, text)
}

// comment is the provenance on one line. JSON has no line break, and Go's
// escapes >, so no name can end the comment.
func (t *Table) comment(open, end string) string {
	if t.made == nil {
		return ""
	}
	return open + "gohsi provenance: " + t.made().json() + end + "\n"
}

func saveText(path, text string) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

func htmlPage(body string) string {
	return "<!doctype html>\n<meta charset=\"utf-8\">\n<title>gohsi</title>\n<body style=\"font:14px sans-serif\">\n" + body + "\n"
}

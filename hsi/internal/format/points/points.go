// Package points reads and writes labelled points as CSV.
//
// A table has two coordinates (row and column, map x and y, or longitude and
// latitude) and a class, as a number, a name or both. The reader takes it as
// spreadsheets save it: with any usual separator, encoding and way to write
// numbers, a title above the header, empty rows and further columns. Whatever
// could be read in two ways is an error that names the line.
package points

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/text"
	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/table"
	"gohsi/hsi/internal/task"
)

// A Table is the points of a file.
type Table struct {
	Coordinates Coordinates
	Points      []Point
	Names       map[int]string

	onMap *Table // the same points by their map coordinates, if the file has those too
	file  string
	task  *task.Task
}

// A Point is one row of a table.
type Point struct {
	Line          int
	First, Second float64
	Class         int

	label, name string // the cells of the class
}

// Options say how to read the classes.
type Options struct {
	Known    *raster.Meta // a legend to take the numbers of names from, or nil
	NoneOkay bool         // a table without classes has class 1 everywhere
}

// Read reads a table.
func Read(in *array.Input, options Options) (*Table, error) {
	data, err := in.Bytes("the table", 0, in.Size)
	if err != nil {
		return nil, err
	}
	content, guessed := text.Decode(data)
	rows, separator, err := split(content)
	if err != nil {
		return nil, err
	}
	c, rows, err := findColumns(rows)
	if err != nil {
		return nil, err
	}
	if c.class < 0 && !options.NoneOkay {
		return nil, errors.New("it has no column of classes; " + headerAdvice)
	}
	t := &Table{Coordinates: c.kind, Names: map[int]string{}, file: in.Name(), task: in.Task}
	numbers := notationOf(rows, []int{c.first, c.second, c.class}, separator)
	if err := t.readPoints(rows, c, numbers); err != nil {
		return nil, err
	}
	if c.onMap.kind == XY || c.onMap.kind == LonLat {
		t.readMapCoordinates(rows, c.onMap, separator)
	}
	if slices.ContainsFunc(t.Points, func(p Point) bool { return !numeric.MatchString(p.label) }) {
		err = t.numberNames(options.Known)
	} else {
		err = t.readNumbers(numbers)
	}
	if guessed && strings.ContainsFunc(fmt.Sprint(t.Names), func(r rune) bool { return r > '~' }) {
		t.task.Noticef(text.GuessNotice, t.file)
	}
	return t, err
}

// blanks are what spreadsheets, R and pandas write for nothing.
var blanks = []string{"", "na", "n/a", "#n/a", "#nv", "nan", "null", "-"}

func (t *Table) readPoints(rows []row, c columns, numbers notation) error {
	isWords := func(r row) bool {
		return !strings.ContainsAny(r.cell(c.first)+r.cell(c.second), "0123456789") && !errorCell.MatchString(r.cell(c.first))
	}
	if len(rows) > 0 && isWords(rows[0]) && !rows[0].isComment() {
		t.task.Noticef("%s: line %d has no coordinates, so it is taken for a row of units and skipped", t.file, rows[0].line)
		rows = rows[1:]
	}
	last := len(rows) - 1
	for last >= 0 && isWords(rows[last]) {
		last--
	}
	if footer := slices.DeleteFunc(slices.Clone(rows[last+1:]), row.isComment); len(footer) > 0 {
		t.task.Noticef("%s: there are no coordinates from line %d on, so the rest is skipped", t.file, footer[0].line)
	}
	var unlabelled []int
	for _, r := range rows[:last+1] {
		if !numeric.MatchString(r.cell(c.first)) {
			if again, isHeader, _ := headerColumns(r); isHeader && again == c || r.isComment() {
				continue
			}
		}
		if len(r.cells) > c.width {
			return fmt.Errorf("line %d has %d columns, but the table has %d; a decimal comma or a comma in a name needs quotes around it, or semicolons between the columns", r.line, len(r.cells), c.width)
		}
		p := Point{Line: r.line, label: r.cell(c.class), name: r.cell(c.name)}
		var firstErr, secondErr error
		p.First, firstErr = numbers.parse(r.cell(c.first))
		p.Second, secondErr = numbers.parse(r.cell(c.second))
		if err := cmp.Or(firstErr, secondErr); err != nil {
			return fmt.Errorf("line %d: the coordinate %w", r.line, err)
		}
		if c.class < 0 {
			p.label = "1"
		}
		if slices.Contains(blanks, strings.ToLower(p.label)) {
			unlabelled = append(unlabelled, r.line)
		} else {
			t.Points = append(t.Points, p)
		}
	}
	if len(t.Points) == 0 {
		return errors.New("the table has no row with two coordinates and a class")
	}
	if unlabelled != nil {
		t.task.Noticef("%s: rows with no class are skipped (%d, the first on line %d)", t.file, len(unlabelled), unlabelled[0])
	}
	return nil
}

// readMapCoordinates keeps those that can be read. They serve only as a check.
func (t *Table) readMapCoordinates(rows []row, p pair, separator rune) {
	t.onMap = &Table{Coordinates: p.kind}
	numbers := notationOf(rows, []int{p.first, p.second}, separator)
	for _, r := range rows {
		first, firstErr := numbers.parse(r.cell(p.first))
		second, secondErr := numbers.parse(r.cell(p.second))
		if firstErr == nil && secondErr == nil {
			t.onMap.Points = append(t.onMap.Points, Point{Line: r.line, First: first, Second: second})
		}
	}
}

// readNumbers takes classes that are all numbers, and their names if each has
// just one: a column called "name" may as well name the points.
func (t *Table) readNumbers(numbers notation) error {
	consistent, zeros := true, 0
	for i := range t.Points {
		p := &t.Points[i]
		var err error
		if p.Class, err = strconv.Atoi(p.label); err != nil {
			value, err := numbers.parse(p.label)
			if err != nil {
				return fmt.Errorf("line %d: the class %w", p.Line, err)
			}
			if value != math.Trunc(value) || math.Abs(value) > 1<<53 {
				return fmt.Errorf("line %d: the class %s is fractional or too large, but classes are whole numbers", p.Line, p.label)
			}
			p.Class = int(value)
		}
		if p.Class == 0 {
			zeros++
		}
		if p.name != "" {
			t.Names[p.Class] = cmp.Or(t.Names[p.Class], p.name)
			consistent = consistent && strings.EqualFold(t.Names[p.Class], p.name)
		}
	}
	if zeros > 0 {
		t.task.Noticef("%s: class 0 means no label, so %d of its %d points have none; if 0 is a class, give it another number", t.file, zeros, len(t.Points))
	}
	if !consistent {
		t.task.Noticef("%s: a class has more than one name, so the column of names is ignored", t.file)
		clear(t.Names)
	}
	return nil
}

// numberNames gives names their numbers in known, and the rest the next free
// ones in alphabetical order. Letter case makes no difference.
func (t *Table) numberNames(known *raster.Meta) error {
	spellings := map[string]string{}
	for _, p := range t.Points {
		if numeric.MatchString(p.label) {
			word := t.Points[slices.IndexFunc(t.Points, func(p Point) bool { return !numeric.MatchString(p.label) })]
			return fmt.Errorf("line %d gives its class as a number (%s), but line %d as a name (%.40q); use one or the other", p.Line, p.label, word.Line, word.label)
		}
		key := strings.ToLower(p.label)
		spellings[key] = cmp.Or(spellings[key], p.label)
	}
	numbers, next := map[string]int{"unclassified": 0, "unlabelled": 0, "unlabeled": 0}, 0
	if known != nil && len(known.ClassNames) == 0 {
		t.task.Noticef("%s gives its classes by name, but the labels that it should match have only numbers; check that the numbers agree", t.file)
	} else if known != nil {
		for _, class := range known.Legend() {
			numbers[strings.ToLower(known.ClassNames[class])], next = class, max(next, class)
		}
	}
	var items []string
	for _, key := range slices.Sorted(maps.Keys(spellings)) {
		if _, ok := numbers[key]; !ok {
			next++
			numbers[key] = next
		}
		t.Names[numbers[key]] = spellings[key]
		items = append(items, fmt.Sprintf("%s is %d", spellings[key], numbers[key]))
	}
	for i, p := range t.Points {
		t.Points[i].Class = numbers[strings.ToLower(p.label)]
	}
	t.task.Noticef("%s: class names are given numbers: %.2000s", t.file, strings.Join(items, ", "))
	return nil
}

// Write writes a row for each pixel of a class map that has a label.
func Write(t *task.Task, w io.Writer, r *raster.Raster) error {
	part := &table.Table{Header: []string{"row", "col", "class", "name"}}
	if len(r.ClassNames) == 0 {
		part.Header = part.Header[:3]
	}
	width := len(part.Header)
	for row := range r.Rows { // one at a time, so that a large map is never all in memory as text
		for col := range r.Cols {
			if class, _ := r.Values.Int(row*r.Cols + col); class != 0 {
				part.Add([]table.Cell{table.Int(row), table.Int(col), table.Int(class), table.Text(r.ClassNames[class])}[:width]...)
			}
		}
		if _, err := io.WriteString(w, part.CSV()); err != nil || t.Err() != nil {
			return cmp.Or(err, t.Err())
		}
		part = &table.Table{}
	}
	return nil
}

package points

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Coordinates says what a table's two coordinates are.
type Coordinates int

// The kinds of coordinates, in the order in which they are preferred.
const (
	RowCol Coordinates = iota
	XY
	LonLat
	Unnamed // the table has no header
)

func (c Coordinates) String() string {
	return [...]string{"row, column", "x, y", "longitude, latitude", "two unnamed columns"}[c]
}

// Names of columns, in lower case and without spaces, underscores or units.
var (
	coordinateNames = [...][2]string{
		RowCol: {
			"row rows r i line lines rowindex rowidx rownumber pixelrow pixely ypixel imagey zeile ligne fila linha riga rij",
			"col cols column columns c j sample samples colindex colidx columnindex columnnumber pixelcol pixelcolumn pixelx xpixel imagex spalte colonne columna coluna colonna kolom",
		},
		XY: {
			"x mapx xmap pointx xcoord xcoordinate coordx utmx xutm easting east e utme rechtswert",
			"y mapy ymap pointy ycoord ycoordinate coordy utmy yutm northing north n utmn hochwert",
		},
		LonLat: {"lon long lng longitude", "lat latitude"},
	}
	// Each group is used only if those before it are absent.
	classNames = []string{
		"class classid classnumber classno classnum classcode classvalue klasse classe clase",
		"label labelid labels classlabel classes",
		"category cat landcover cover gt truth groundtruth species crop material code value type",
	}
	nameNames = []string{"classname labelname categoryname", "name nom nombre nome"}

	unit      = regexp.MustCompile(`\s*[(\[].*[)\]]`)
	notLetter = regexp.MustCompile(`[^\pL\d]`)
)

// columns are indices into a row, or −1.
type columns struct {
	pair
	onMap       pair // map coordinates that stand beside a row and a column
	class, name int
	width       int
}

type pair struct {
	kind          Coordinates
	first, second int
}

func normalised(r row) []string {
	names := make([]string, len(r.cells))
	for i, cell := range r.cells {
		names[i] = notLetter.ReplaceAllString(unit.ReplaceAllString(strings.ToLower(cell), ""), "")
	}
	return names
}

// findColumn returns the column that has the earliest of the names, or −1.
func findColumn(header []string, groups ...string) int {
	for _, name := range strings.Fields(strings.Join(groups, " ")) {
		if column := slices.Index(header, name); column >= 0 {
			return column
		}
	}
	return -1
}

// findPair returns the first pair of coordinates that is of a kind, or a later one. Its kind is Unnamed if there is none.
func findPair(header []string, from Coordinates) pair {
	for kind := from; kind < Unnamed; kind++ {
		if p := (pair{kind, findColumn(header, coordinateNames[kind][0]), findColumn(header, coordinateNames[kind][1])}); p.first >= 0 && p.second >= 0 {
			return p
		}
	}
	return pair{kind: Unnamed}
}

// headerColumns is false if r does not name two coordinates.
func headerColumns(r row) (_ columns, ok bool, err error) {
	header := normalised(r)
	c := columns{pair: findPair(header, RowCol), class: findColumn(header, classNames...), name: findColumn(header, nameNames[0]), width: len(header)}
	if c.kind == Unnamed {
		return c, false, nil
	}
	if c.kind == RowCol {
		c.onMap = findPair(header, XY)
	}
	if c.name < 0 {
		c.name = findColumn(header, nameNames[1])
	}
	if c.class < 0 {
		c.class, c.name = c.name, -1
	}
	var others []int
	for column, name := range header {
		if slices.Index(header, name) != column && slices.Contains([]int{c.first, c.second, c.class}, slices.Index(header, name)) {
			return c, true, fmt.Errorf("line %d has two columns named %q; rename one", r.line, r.cells[column])
		}
		if name != "" && column != c.first && column != c.second {
			others = append(others, column)
		}
	}
	if c.class < 0 && len(others) == 1 && header[others[0]] != "id" && header[others[0]] != "fid" {
		c.class = others[0]
	}
	return c, true, nil
}

const maxTitleRows = 20

const headerAdvice = `name the columns "row", "col" (or "x", "y") and "class"`

// findColumns returns the columns, and the rows below any title and header.
func findColumns(rows []row) (columns, []row, error) {
	start := slices.IndexFunc(rows, row.isData)
	// A title may have numbers in it, so look for a header a little past them.
	for i, r := range rows[:min(len(rows), max(start, 0)+maxTitleRows)] {
		if c, ok, err := headerColumns(r); ok {
			return c, rows[i+1:], err
		}
	}
	if start < 0 {
		return columns{}, nil, errors.New("it is text, but neither an ENVI header nor a table with rows of two coordinates and a class")
	}
	first := rows[start]
	margin := slices.IndexFunc(first.cells, func(cell string) bool { return cell != "" })
	if start > 0 && len(rows[start-1].cells) >= len(first.cells) && !rows[start-1].isComment() {
		above := rows[start-1]
		return columns{}, nil, fmt.Errorf("line %d has the columns %.120q, which do not say which are the coordinates; %s", above.line, strings.Join(above.cells, ", "), headerAdvice)
	}
	c := columns{pair: pair{Unnamed, margin, margin + 1}, class: margin + 2, name: -1, width: len(first.cells)}
	switch count := len(first.cells) - margin; {
	case count == 2:
		c.class = -1
	case count == 4 && !numeric.MatchString(first.cells[margin+3]):
		c.name = margin + 3
	case count != 3:
		return c, nil, fmt.Errorf("line %d has %d columns and there is no header to say what they are; %s", first.line, count, headerAdvice)
	}
	return c, rows[start:], nil
}

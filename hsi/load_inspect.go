package hsi

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"gohsi/hsi/internal/format"
	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/points"
	"gohsi/hsi/internal/format/text"
	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/table"
	"gohsi/internal/memory"
)

// Limits on what [Inspect] reads and lists.
const (
	maxInspectedPixels  = 16 << 20
	maxInspectedClasses = 256
	maxInspectedArrays  = 200
)

// Contents says what a file holds.
type Contents struct{ tables []*table.Table }

func (c *Contents) String() string {
	var parts []string
	for _, t := range c.tables {
		parts = append(parts, strings.TrimRight(t.String(), "\n"))
	}
	return strings.Join(parts, "\n\n")
}

// HTML is the form that a notebook shows.
func (c *Contents) HTML() string {
	var page strings.Builder
	for _, t := range c.tables {
		page.WriteString(t.HTML())
	}
	return page.String()
}

// Inspect says what a file holds: its arrays, and the shape, type, wavelengths
// and georeferencing of the cube or label map among them. It reads no cube's
// values, so it is quick on a file of any size. Of the options that choose
// what to load, it heeds only [BandAxis].
func Inspect(path string, options ...LoadOption) (_ *Contents, err error) {
	defer wrap(&err, "load "+path)
	s := configure(options)
	source, err := format.Open(s.start(), path)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	if source.File == nil {
		return inspectPoints(source)
	}
	if source.Variable != "" {
		if _, err := source.Named(source.Variable); err != nil {
			return nil, err
		}
	}
	c := &Contents{}
	cube, whyNot := source.Choose(format.Want{BandAxis: s.bandAxis})
	if whyNot != nil || len(source.Arrays) > 1 && source.Variable == "" {
		c.tables = append(c.tables, arrayTable(source))
	}
	if whyNot != nil {
		c.tables[0].Notes = []string{"To load a cube: " + whyNot.Error()}
	} else if err := c.addImage(source, cube); err != nil {
		return nil, err
	}
	if labels, err := source.Choose(format.Want{Map: true}); err == nil && labels.Bands == 1 && (cube == nil || labels.Name != cube.Name) {
		if err := c.addImage(source, labels); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func inspectPoints(source *format.Source) (*Contents, error) {
	list, err := points.Read(source.Input, points.Options{NoneOkay: true})
	if err != nil {
		return nil, err
	}
	counts := map[int]int{}
	for _, point := range list.Points {
		counts[point.Class]++
	}
	c := &Contents{tables: []*table.Table{table.Facts(source.Name(), "Format", "table of points", "Coordinates", list.Coordinates.String())}}
	c.addClasses(counts, list.Names, "Points")
	return c, nil
}

func arrayTable(source *format.Source) *table.Table {
	t := &table.Table{Caption: fmt.Sprintf("%s: %s", source.Name(), source.Format), Header: []string{"Array", "Holds"}}
	for _, a := range source.Arrays[:min(len(source.Arrays), maxInspectedArrays)] {
		t.Add(table.Text(a.Name), table.Text(format.Summary(a)))
	}
	if more := len(source.Arrays) - maxInspectedArrays; more > 0 {
		t.Add(table.Text("…"), table.Text(fmt.Sprintf("and %d more", more)))
	}
	return t
}

func (c *Contents) addImage(source *format.Source, image *format.Image) error {
	name := source.Name()
	if image.Name != "" {
		name += "#" + image.Name
	}
	facts := table.Facts(name,
		"Format", strings.TrimSuffix(source.Format+", "+image.Storage, ", "),
		"Shape", array.ShapeText([]int{image.Rows, image.Cols, image.Bands})+" (rows × columns × bands)",
		"Type", fmt.Sprintf("%s, %s in memory", image.Element, memory.Format(array.Product(int(image.Count()), image.Loaded().Size()))))
	addMeta(facts, &image.Meta)
	c.tables = append(c.tables, facts)
	if image.Bands > 1 || image.Count() > maxInspectedPixels {
		return nil
	}
	data, err := image.Load(image.Whole())
	if err != nil {
		return err
	}
	// A band of fractions, or of very many values, is a picture and not a map.
	if values, legend, err := format.Classes(nil, "", data, nil); err == nil {
		labels := &Labels{values: values}
		c.addClasses(labels.Counts(), legend.ClassNames, "Pixels")
	}
	return nil
}

func (c *Contents) addClasses(counts map[int]int, names map[int]string, counted string) {
	if len(counts) == 0 || len(counts) > maxInspectedClasses {
		return
	}
	t, total := &table.Table{Header: []string{"Class", counted, "Name"}}, 0
	if len(names) == 0 {
		t.Header = t.Header[:2]
	}
	for _, class := range slices.Sorted(maps.Keys(counts)) {
		number := fmt.Sprint(class)
		t.Add([]table.Cell{{Text: number, Exact: number}, table.Int(counts[class]), table.Text(names[class])}[:len(t.Header)]...)
		total += counts[class]
	}
	t.Caption = fmt.Sprintf("As labels: %s %s in %d classes", table.Thousands(total), strings.ToLower(counted), len(counts))
	c.tables = append(c.tables, t)
}

func addMeta(facts *table.Table, m *raster.Meta) {
	add := func(name, value string) { facts.Add(table.Text(name), table.Text(value)) }
	if m.Wavelengths != nil {
		add("Wavelengths", span(m.Wavelengths)+" nm")
	}
	if m.BandNames != nil {
		add("Band names", strings.Join(slices.Compact([]string{m.BandNames[0], m.BandNames[len(m.BandNames)-1]}), " … "))
	}
	if slices.Contains(m.BadBands, true) {
		add("Bad bands", bandRanges(m.BadBands))
	}
	if m.NoData != nil {
		add("No-data", text.Format(*m.NoData))
	}
	if m.Gains != nil {
		add("Scale", fmt.Sprintf("gain %s, offset %s", span(m.Gains), span(m.Offsets)))
	}
	if m.Geo != nil {
		add("Georeferencing", m.Geo.String())
	}
}

func span(values []float64) string {
	return strings.Join(slices.Compact([]string{fmt.Sprintf("%.7g", slices.Min(values)), fmt.Sprintf("%.7g", slices.Max(values))}), " to ")
}

// bandRanges lists the marked bands as convert's --drop-bands takes them.
func bandRanges(marked []bool) string {
	var ranges []string
	for band := 0; band < len(marked); band++ {
		first := band
		for band < len(marked) && marked[band] {
			band++
		}
		if band == first+1 {
			ranges = append(ranges, fmt.Sprint(first))
		} else if band > first {
			ranges = append(ranges, fmt.Sprintf("%d:%d", first, band))
		}
	}
	return strings.Join(ranges, ",")
}

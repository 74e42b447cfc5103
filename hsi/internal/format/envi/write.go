package envi

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/gdal"
	"gohsi/hsi/internal/format/text"
	"gohsi/hsi/internal/geo"
	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/task"
	"gohsi/internal/atomicfile"
)

// ENVI's lists of names and colours are indexed by class number. These keys
// stand in when numbers are negative or large, so other software is not misled.
const (
	classNumbersKey   = "class numbers"
	numberedNamesKey  = "class number names"
	numberedLookupKey = "class number lookup"
)

// maxIndexedClass is the largest number for which every one below gets a place.
const maxIndexedClass = 4095

// placeholder is the name written for a class that has none.
func placeholder(class int) string {
	if class == 0 {
		return "Unclassified"
	}
	return fmt.Sprintf("Class %d", class)
}

// Save writes an image's header and data. Path is either one.
func Save(t *task.Task, path string, r *raster.Raster) error {
	headerPath, dataPath := outputPaths(path)
	if path == headerPath {
		if err := checkOwner(headerPath, dataPath); err != nil {
			return err
		}
	}
	if r.Values.Type() == raster.Int8 { // ENVI has no such type
		wider, values := *r, make(raster.Slice[int16], r.Values.Len())
		for i := range values {
			values[i] = int16(r.Values.Float(i))
		}
		wider.Values, r = values, &wider
	}
	interleave := strings.TrimPrefix(extension(dataPath), ".")
	if interleaves[interleave] == nil {
		interleave = "bip"
	}
	w := &headerWriter{task: t}
	w.image(r, interleave)
	return gdal.WriteWithSidecar(dataPath, raster.Meta{},
		atomicfile.File{Path: dataPath, Write: func(out io.Writer) error { return array.Emit(t, out, r, interleaves[interleave]) }},
		atomicfile.File{Path: headerPath, Write: func(out io.Writer) error { _, err := io.WriteString(out, w.String()); return err }})
}

type headerWriter struct {
	strings.Builder
	task *task.Task
}

func (w *headerWriter) value(key string, value any) { fmt.Fprintf(w, "%s = %v\n", key, value) }

// list keeps its lines short, because some readers cut long ones.
func (w *headerWriter) list(key string, items []string) {
	var lines []string
	for line := range slices.Chunk(items, 12) {
		lines = append(lines, strings.Join(line, ", "))
	}
	if lines != nil {
		w.value(key, "{"+strings.Join(lines, ",\n ")+"}")
	}
}

var listSafe = strings.NewReplacer(",", ";", "{", "(", "}", ")", "\n", " ", "\r", " ")

func (w *headerWriter) names(key string, names []string) {
	safe := make([]string, len(names))
	for i, name := range names {
		if safe[i] = strings.TrimLeft(listSafe.Replace(name), "; "); safe[i] != strings.TrimSpace(name) {
			w.task.Noticef("an ENVI header cannot hold commas, braces or line breaks in %s, so %q is written as %q", key, name, safe[i])
		}
	}
	w.list(key, safe)
}

func formatAll(numbers []float64) []string {
	var items []string
	for _, number := range numbers {
		items = append(items, text.Format(number))
	}
	return items
}

func (w *headerWriter) image(r *raster.Raster, interleave string) {
	fmt.Fprintf(w, "ENVI\nsamples = %d\nlines = %d\nbands = %d\nheader offset = 0\n", r.Cols, r.Rows, r.Bands)
	for code, stored := range dataTypes {
		if stored == r.Values.Type() {
			fmt.Fprintf(w, "data type = %d\ninterleave = %s\nbyte order = 0\n", code, interleave)
		}
	}
	w.classes(r)
	w.place(r)
	if r.NoData != nil {
		w.value("data ignore value", text.Format(*r.NoData))
	}
	if r.Gains != nil && r.ReflectanceFactor != 0 {
		w.value("reflectance scale factor", text.Format(r.ReflectanceFactor))
	} else {
		w.list("data gain values", formatAll(r.Gains))
		w.list("data offset values", formatAll(r.Offsets))
	}
	if r.Wavelengths != nil {
		w.value("wavelength units", "Nanometers")
	}
	w.list("wavelength", formatAll(r.Wavelengths))
	w.list("fwhm", formatAll(r.Widths))
	w.list("bbl", formatAll(r.GoodBands()))
	w.names("band names", r.BandNames)
}

func (w *headerWriter) classes(r *raster.Raster) {
	classes := r.Legend()
	indexed := classes != nil && classes[0] >= 0 && classes[len(classes)-1] <= maxIndexedClass
	if indexed {
		classes = array.RowMajor(classes[len(classes)-1] + 1)
		w.value("file type", "ENVI Classification")
		w.value("classes", len(classes))
	} else {
		w.value("file type", "ENVI Standard")
	}
	var numbers, names, channels []string
	for _, class := range classes {
		name, c := r.ClassNames[class], r.ClassColor(class)
		if strings.TrimSpace(name) == "" {
			name = placeholder(class)
		}
		numbers, names = append(numbers, strconv.Itoa(class)), append(names, name)
		channels = append(channels, formatAll([]float64{float64(c.R), float64(c.G), float64(c.B)})...)
	}
	if indexed {
		w.names("class names", names)
		w.list("class lookup", channels)
		return
	}
	w.list(classNumbersKey, numbers)
	w.names(numberedNamesKey, names)
	w.list(numberedLookupKey, channels)
}

func (w *headerWriter) place(r *raster.Raster) {
	if r.Geo == nil {
		return
	}
	fields, ok := mapInfo(r.Geo)
	system := r.Geo.System
	if !ok {
		w.task.Noticef("an ENVI header cannot describe a sheared grid, so the georeferencing is left out; a GeoTIFF keeps it")
		return
	}
	w.value("map info", "{"+strings.Join(fields, ", ")+"}")
	if system.ENVI != nil && system.ENVI.Info != "" {
		w.value("projection info", "{"+system.ENVI.Info+"}")
	}
	if wkt := cmp.Or(geo.WKTOf(system.EPSG), system.WKT); wkt != "" {
		w.value("coordinate system string", "{"+strings.NewReplacer("\n", "", "\r", "", "{", "(", "}", ")").Replace(wkt)+"}")
	} else if system.GeoKeys != nil || system.EPSG != 0 {
		w.task.Noticef("the coordinates are kept, but their system has no form that an ENVI header can hold; a GeoTIFF keeps it")
	}
}

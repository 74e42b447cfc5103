package gdal

import (
	"encoding/xml"
	"io"
	"os"
	"path/filepath"
	"strings"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/text"
	"gohsi/hsi/internal/geo"
	"gohsi/hsi/internal/raster"
	"gohsi/internal/atomicfile"
)

// What GDAL adds to an image's name for the files that it keeps beside it.
const (
	MaskEnding     = ".msk"
	overviewEnding = ".ovr"
	sidecarEnding  = ".aux.xml"
)

// maxCategory is the largest class number that is named in a sidecar, whose
// list has a place for every number below.
const maxCategory = 1<<16 - 1

type datasetXML struct {
	XMLName      xml.Name  `xml:"PAMDataset"`
	SRS          string    `xml:",omitempty"`
	GeoTransform string    `xml:",omitempty"`
	Items        []pairXML `xml:"Metadata>MDI,omitempty"`
	Bands        []bandXML `xml:"PAMRasterBand"`
}

type bandXML struct {
	Number      int       `xml:"band,attr"` // from 1
	Description string    `xml:",omitempty"`
	NoDataValue string    `xml:",omitempty"`
	Scale       string    `xml:",omitempty"`
	Offset      string    `xml:",omitempty"`
	Categories  []string  `xml:"CategoryNames>Category"`
	Items       []pairXML `xml:"Metadata>MDI,omitempty"`
}

type pairXML struct {
	Key   string `xml:"key,attr"`
	Value string `xml:",chardata"`
}

// readSmall returns a text file's content, or "" if there is no such file.
func readSmall(in *array.Input, path string) string {
	file, err := in.OpenAlso(path)
	if err != nil {
		return ""
	}
	data, err := file.Bytes("it", 0, file.Size)
	if err != nil {
		in.Task.Noticef("%s is ignored: %v", file.Name(), err)
	}
	content, _ := text.Decode(data)
	return content
}

// ReadSidecars adds to an image's metadata what the files beside it say. What
// the image says itself stays, except that, as in GDAL, the .aux.xml can move it.
func ReadSidecars(in *array.Input, a *array.Array) {
	m := &a.Meta
	var dataset datasetXML
	if content := readSmall(in, in.Path+sidecarEnding); content != "" {
		if err := xml.Unmarshal([]byte(content), &dataset); err != nil {
			in.Task.Noticef("%s%s is ignored: %v", in.Name(), sidecarEnding, err)
		}
	}
	items := Items{}
	for _, pair := range dataset.Items {
		items[itemKey{-1, strings.ToLower(pair.Key)}] = pair.Value
	}
	for _, b := range dataset.Bands {
		for _, pair := range append(b.Items, pairXML{roleScale, b.Scale}, pairXML{roleOffset, b.Offset}, pairXML{roleDescription, b.Description}) {
			items[itemKey{b.Number - 1, strings.ToLower(pair.Key)}] = pair.Value
		}
		if value, ok := text.Number(b.NoDataValue); ok && m.NoData == nil {
			m.SetNoData(value, a.Loaded())
		}
		if m.ClassNames == nil {
			for class, name := range b.Categories {
				m.SetClassName(class, name)
			}
		}
	}
	items.Describe(m, a.Side(a.Axes.Band))
	dataset.place(in, m)
}

func (d *datasetXML) place(in *array.Input, m *raster.Meta) {
	if m.Geo != nil && m.Geo.System.ENVI != nil {
		return // GDAL too takes only the header's word
	}
	system := geo.Parse(d.SRS)
	t, placed := ParseTransform(strings.ReplaceAll(d.GeoTransform, ",", " "))
	if m.Geo != nil && system.Text() == "" {
		system = m.Geo.System
	}
	if m.Geo != nil && !placed {
		t, placed = m.Geo.Transform, true
	}
	if placed {
		m.Geo = geo.New(t, system)
		return
	}
	for _, world := range WorldFiles(in.Path) {
		if w, ok := ParseTransform(readSmall(in, world)); ok {
			if system.Text() == "" {
				system = geo.Parse(readSmall(in, strings.TrimSuffix(world, filepath.Ext(world))+".prj"))
			}
			// A world file places the centre of the first pixel.
			m.Geo = geo.New(geo.Transform{w[4], w[0], w[2], w[5], w[1], w[3]}.From(-0.5, -0.5), system)
			return
		}
	}
}

// WorldFiles lists the paths that an image's world file may have.
func WorldFiles(path string) []string {
	ending := filepath.Ext(path)
	if len(ending) < 3 {
		return nil
	}
	stem := strings.TrimSuffix(path, ending)
	return []string{stem + ending[:2] + ending[len(ending)-1:] + "w", path + "w", stem + ".wld"}
}

// ParseTransform reads six numbers, parted by spaces.
func ParseTransform(content string) (numbers geo.Transform, ok bool) {
	fields := strings.Fields(content)
	if len(fields) != len(numbers) {
		return numbers, false
	}
	for i, field := range fields {
		if numbers[i], ok = text.Number(field); !ok {
			break
		}
	}
	return numbers, ok
}

// WriteWithSidecar writes an image's files, and beside the one at path m's
// georeferencing and class names. It removes the old image's sidecar, mask and
// overviews, which GDAL would prefer to what the new image says.
func WriteWithSidecar(path string, m raster.Meta, files ...atomicfile.File) error {
	var dataset datasetXML
	if m.Geo != nil {
		var numbers []string
		for _, number := range m.Geo.Transform {
			numbers = append(numbers, text.Format(number))
		}
		dataset.SRS, dataset.GeoTransform = m.Geo.System.Text(), strings.Join(numbers, ", ")
	}
	var categories []string
	for class, name := range m.ClassNames {
		if class >= 0 && class <= maxCategory {
			categories = append(categories, make([]string, max(class+1-len(categories), 0))...)
			categories[class] = name
		}
	}
	if categories != nil {
		dataset.Bands = []bandXML{{Number: 1, Categories: categories}}
	}
	stale := []string{MaskEnding, overviewEnding}
	if m.Geo == nil && categories == nil {
		stale = append(stale, sidecarEnding)
	} else {
		files = append(files, atomicfile.File{Path: path + sidecarEnding, Write: func(w io.Writer) error {
			encoder := xml.NewEncoder(w)
			encoder.Indent("", "  ")
			return encoder.Encode(dataset)
		}})
	}
	if err := atomicfile.WriteAll(files...); err != nil {
		return err
	}
	for _, ending := range stale {
		if _, err := os.Lstat(path + ending); err != nil {
			continue
		}
		if err := os.Remove(path + ending); err != nil {
			return err
		}
	}
	return nil
}

// Package gdal reads and writes the metadata that GDAL keeps where a format has
// no place for it: XML in a TIFF tag, a .aux.xml file beside an image, and
// world files.
package gdal

import (
	"encoding/xml"
	"fmt"
	"html"
	"image/color"
	"regexp"
	"strconv"
	"strings"

	"gohsi/hsi/internal/format/text"
	"gohsi/hsi/internal/raster"
)

// Items are named values, for the whole image (band −1) or for one band.
// Names are in lower case.
type Items map[itemKey]string

type itemKey struct {
	band int
	name string
}

// The names under which a band's own properties are kept among its items.
const (
	roleScale       = "role:scale"
	roleOffset      = "role:offset"
	roleDescription = "role:description"
)

type metadataXML struct {
	XMLName xml.Name  `xml:"GDALMetadata"`
	Items   []itemXML `xml:"Item"`
}

type itemXML struct {
	Name   string `xml:"name,attr"`
	Sample *int   `xml:"sample,attr"`
	Role   string `xml:"role,attr,omitempty"`
	Value  string `xml:",chardata"`
}

// ParseItems reads the GDAL_METADATA tag of a TIFF.
func ParseItems(tag string) (Items, error) {
	var parsed metadataXML
	if err := xml.Unmarshal([]byte(tag), &parsed); err != nil {
		return nil, err
	}
	items := Items{}
	for _, item := range parsed.Items {
		key := itemKey{band: -1, name: strings.ToLower(item.Name)}
		if item.Sample != nil {
			key.band = *item.Sample
		}
		if item.Role != "" {
			key.name = "role:" + item.Role
		}
		items[key] = html.UnescapeString(item.Value) // GDAL escapes these twice
	}
	return items, nil
}

// numbers returns an item of every band, or else the image's list of them, as
// one that came from an ENVI header. Where missing is not nil, it stands in for
// the bands that lack the item.
func (items Items) numbers(name string, bands int, missing *float64) []float64 {
	fields := strings.Split(strings.Trim(items[itemKey{-1, name}], "{}[] "), ",")
	if len(fields) != bands {
		fields = make([]string, bands)
	}
	numbers, found := make([]float64, bands), 0
	for band, field := range fields {
		if own, ok := items[itemKey{band, name}]; ok {
			field = own
		}
		if number, ok := text.Number(field); ok && number-number == 0 {
			numbers[band] = number
			found++
		} else if missing != nil {
			numbers[band] = *missing
		}
	}
	if found == 0 || found < bands && missing == nil {
		return nil
	}
	return numbers
}

var classItem = regexp.MustCompile(`^class_(-?\d+)_(name|color)$`)

// Describe adds to m what the items say. What m has already stays.
func (items Items) Describe(m *raster.Meta, bands int) {
	if m.Wavelengths == nil {
		unit := items[itemKey{0, "wavelength_units"}]
		if unit == "" {
			unit = items[itemKey{-1, "wavelength_units"}]
		}
		m.SetWavelengths(items.numbers("wavelength", bands, nil), items.numbers("fwhm", bands, nil), unit)
	}
	if m.Wavelengths == nil {
		m.SetWavelengths(items.numbers("central_wavelength_um", bands, nil), items.numbers("fwhm_um", bands, nil), "um")
	}
	if m.BadBands == nil {
		m.SetGoodBands(items.numbers("bbl", bands, new(1.0)))
	}
	if m.Gains == nil {
		m.SetScale(items.numbers(roleScale, bands, new(1.0)), items.numbers(roleOffset, bands, new(0.0)), bands)
	}
	named := m.BandNames != nil
	for key, value := range items {
		if key.name == roleDescription && !named && key.band >= 0 && key.band < bands && value != "" {
			if m.BandNames == nil {
				m.BandNames = make([]string, bands)
			}
			m.BandNames[key.band] = value
		} else if match := classItem.FindStringSubmatch(key.name); match != nil {
			class, _ := strconv.Atoi(match[1])
			c := color.RGBA{A: 255}
			if match[2] == "name" {
				m.SetClassName(class, value)
			} else if _, err := fmt.Sscanf(value, "#%02x%02x%02x", &c.R, &c.G, &c.B); err == nil {
				m.SetClassColor(class, c)
			}
		}
	}
	WavelengthsFromNames(m)
}

var namedWavelength = regexp.MustCompile(`(?i)(?:^|[\s(_])(\d+(?:\.\d+)?) ?(nm|nanometers|um|µm|micrometers)\)?$`)

// WavelengthsFromNames reads band names such as "band 1 (418.24 Nanometers)",
// which is how GDAL carries wavelengths into another format.
func WavelengthsFromNames(m *raster.Meta) {
	if m.Wavelengths != nil {
		return
	}
	var centres []float64
	unit := ""
	for _, name := range m.BandNames {
		match := namedWavelength.FindStringSubmatch(name)
		if match == nil || unit != "" && match[2] != unit {
			return
		}
		centre, _ := text.Number(match[1])
		centres, unit = append(centres, centre), match[2]
	}
	m.SetWavelengths(centres, nil, unit)
}

var escapeAgain = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;")

// FormatItems returns the GDAL_METADATA tag for m, or "" if it needs none.
// Colours go in it only if the image has no palette to hold them.
func FormatItems(m *raster.Meta, withColors bool) (string, error) {
	var all metadataXML
	add := func(band int, name, role, value string) {
		all.Items = append(all.Items, itemXML{Name: name, Sample: &band, Role: role, Value: escapeAgain.Replace(value)})
	}
	for _, list := range []struct {
		name, role string
		values     []float64
	}{
		{"wavelength", "", m.Wavelengths}, {"fwhm", "", m.Widths}, {"bbl", "", m.GoodBands()},
		{"SCALE", "scale", m.Gains}, {"OFFSET", "offset", m.Offsets},
	} {
		for band, value := range list.values {
			add(band, list.name, list.role, text.Format(value))
		}
	}
	for band := range m.Wavelengths {
		add(band, "wavelength_units", "", "Nanometers")
	}
	for band, name := range m.BandNames {
		add(band, "DESCRIPTION", "description", name)
	}
	for _, class := range m.Legend() {
		if name := m.ClassNames[class]; name != "" {
			add(0, fmt.Sprintf("CLASS_%d_NAME", class), "", name)
		}
		if c, ok := m.ClassColors[class]; ok && withColors {
			add(0, fmt.Sprintf("CLASS_%d_COLOR", class), "", raster.Hex(c))
		}
	}
	if all.Items == nil {
		return "", nil
	}
	tag, err := xml.MarshalIndent(all, "", "  ")
	return string(tag), err
}

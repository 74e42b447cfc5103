package geo

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A System is a coordinate reference system, in each form that is known. A
// format's own form is kept as it was read, so that it is written back exactly.
type System struct {
	EPSG       int
	WKT        string
	Geographic bool // coordinates are longitude and latitude

	GeoKeys *GeoKeys // from a GeoTIFF
	ENVI    *ENVIProjection
}

// GeoKeys are the contents of GeoTIFF's three tags for a coordinate system.
type GeoKeys struct {
	Directory []uint16
	Doubles   []float64
	Text      string
}

// An ENVIProjection is what an ENVI header says of a coordinate system.
type ENVIProjection struct {
	Name    string   // the first field of "map info"
	Details []string // its fields after the pixel size, the rotation aside
	Info    string   // "projection info"
}

// A Datum is a geographic system common enough to be known without a database.
type Datum struct {
	EPSG                   int
	ENVIName               string
	esriName, spheroid     string
	radius, flattening     float64 // the flattening is inverse
	utmName                string
	utmNorth, utmSouth     int // the EPSG code of zone 0; 0 if there are no such zones
	firstZone, lastUTMZone int
}

// Datums lists the known datums.
var Datums = []Datum{
	{4326, "WGS-84", "WGS_1984", "WGS_1984", 6378137, 298.257223563, "WGS_1984", 32600, 32700, 1, 60},
	{4322, "WGS-72", "WGS_1972", "WGS_1972", 6378135, 298.26, "WGS_1972", 32200, 32300, 1, 60},
	{4269, "North America 1983", "North_American_1983", "GRS_1980", 6378137, 298.257222101, "NAD_1983", 26900, 0, 1, 23},
	{4267, "North America 1927", "North_American_1927", "Clarke_1866", 6378206.4, 294.978698213898, "NAD_1927", 26700, 0, 1, 22},
	{4258, "ETRS-89", "ETRS_1989", "GRS_1980", 6378137, 298.257222101, "ETRS_1989", 25800, 0, 28, 37},
	{4230, "European 1950", "European_1950", "International_1924", 6378388, 297, "ED_1950", 23000, 0, 28, 38},
	{4283, "Geocentric Datum of Australia 1994", "GDA_1994", "GRS_1980", 6378137, 298.257222101, "GDA_1994", 0, 28300, 48, 58},
}

// UTM returns the EPSG code of a zone on this datum, or 0 if it has none.
func (d Datum) UTM(zone int, south bool) int {
	base := d.utmNorth
	if south {
		base = d.utmSouth
	}
	if base == 0 || zone < d.firstZone || zone > d.lastUTMZone {
		return 0
	}
	return base + zone
}

// Known takes apart the code of a known datum (zone is then 0), or of a UTM
// zone on one.
func Known(epsg int) (datum Datum, zone int, south, ok bool) {
	for _, d := range Datums {
		switch zone := epsg % 100; {
		case epsg == 0:
		case epsg == d.EPSG:
			return d, 0, false, true
		case epsg == d.UTM(zone, false):
			return d, zone, false, true
		case epsg == d.UTM(zone, true):
			return d, zone, true, true
		}
	}
	return Datum{}, 0, false, false
}

// WKT describes the datum in ESRI's dialect, which ENVI and GDAL both read.
func (d Datum) WKT() string {
	return fmt.Sprintf(`GEOGCS["GCS_%s",DATUM["D_%[1]s",SPHEROID["%s",%s,%s]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]`,
		d.esriName, d.spheroid, number(d.radius), number(d.flattening))
}

func (d Datum) utmWKT(zone int, south bool) string {
	side, northing := "N", 0
	if south {
		side, northing = "S", 10_000_000
	}
	return fmt.Sprintf(`PROJCS["%s_UTM_Zone_%d%s",%s,PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],`+
		`PARAMETER["False_Northing",%d.0],PARAMETER["Central_Meridian",%d.0],PARAMETER["Scale_Factor",0.9996],`+
		`PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]`, d.utmName, zone, side, d.WKT(), northing, 6*zone-183)
}

func number(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

// FromEPSG returns the system with that code. Only a known one has WKT.
func FromEPSG(code int, geographic bool) System {
	system := System{EPSG: code, Geographic: geographic}
	if datum, zone, south, ok := Known(code); ok && zone == 0 {
		system.WKT, system.Geographic = datum.WKT(), true
	} else if ok {
		system.WKT, system.Geographic = datum.utmWKT(zone, south), false
	}
	return system
}

var (
	epsgText     = regexp.MustCompile(`(?i)^EPSG:(\d{4,5})$`)
	ownAuthority = regexp.MustCompile(`(?:AUTHORITY|ID)\[\s*"EPSG"\s*,\s*"?(\d{4,5})"?\s*\]\s*\]$`)
	wktName      = regexp.MustCompile(`^[A-Z_]+\s*\[\s*"([^"]*)"`)
)

// Parse reads WKT, or a code such as "EPSG:32633". Other text gives no system.
func Parse(text string) System {
	text = strings.TrimSpace(text)
	if match := epsgText.FindStringSubmatch(text); match != nil {
		code, _ := strconv.Atoi(match[1])
		return FromEPSG(code, code >= 4000 && code < 5000)
	}
	if !wktName.MatchString(text) {
		return System{}
	}
	system := System{WKT: text, Geographic: strings.HasPrefix(text, "GEO")}
	if match := ownAuthority.FindStringSubmatch(text); match != nil {
		system.EPSG, _ = strconv.Atoi(match[1])
	}
	return system
}

// Text is what Parse reads back, or empty if the system has no such form.
func (s System) Text() string {
	if s.EPSG != 0 && (s.WKT == "" || s.WKT == FromEPSG(s.EPSG, false).WKT) {
		return fmt.Sprintf("EPSG:%d", s.EPSG)
	}
	return s.WKT
}

func (s System) String() string {
	name := ""
	if match := wktName.FindStringSubmatch(s.WKT); match != nil && match[1] != "unnamed" {
		name = strings.ReplaceAll(match[1], "_", " ")
	} else if s.ENVI != nil {
		name = s.ENVI.Name
	}
	switch {
	case s.EPSG != 0 && name != "":
		return fmt.Sprintf("%s (EPSG:%d)", name, s.EPSG)
	case s.EPSG != 0:
		return fmt.Sprintf("EPSG:%d", s.EPSG)
	case name != "":
		return name
	}
	return "an unnamed coordinate system"
}

// SameDatum reports whether WKT names the datum of a known EPSG code.
func SameDatum(wkt string, epsg int) bool {
	datum, _, _, ok := Known(epsg)
	return ok && strings.Contains(wkt, datum.esriName)
}

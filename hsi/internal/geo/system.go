package geo

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A System is a coordinate reference system, in each form that its file gave.
// A format's own form is kept as it was read, so that it is written back exactly.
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
		return System{EPSG: code, Geographic: strings.HasPrefix(WKTOf(code), "GEO")}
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
	if s.EPSG != 0 {
		return fmt.Sprintf("EPSG:%d", s.EPSG)
	}
	return s.WKT
}

func (s System) String() string {
	name := ""
	if match := wktName.FindStringSubmatch(cmp.Or(WKTOf(s.EPSG), s.WKT)); match != nil && match[1] != "unnamed" {
		name = strings.ReplaceAll(match[1], "_", " ")
	} else if s.ENVI != nil {
		name = s.ENVI.Name
	}
	if s.EPSG != 0 && name != "" {
		return fmt.Sprintf("%s (%s)", name, s.Text())
	} else if s.EPSG != 0 {
		return s.Text()
	}
	return cmp.Or(name, "an unnamed coordinate system")
}

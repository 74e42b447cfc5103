package envi

import "strings"

// A datum is one that "map info" can name, with its UTM zones.
type datum struct {
	name, wktName       string
	epsg                int // of its longitudes and latitudes
	north, south        int // the EPSG code that zone 0 would have; 0 if there are no such zones
	firstZone, lastZone int
}

var datums = []datum{
	{"WGS-84", "WGS_1984", 4326, 32600, 32700, 1, 60},
	{"WGS-72", "WGS_1972", 4322, 32200, 32300, 1, 60},
	{"North America 1983", "North_American_1983", 4269, 26900, 0, 1, 23},
	{"North America 1927", "North_American_1927", 4267, 26700, 0, 1, 22},
	{"ETRS-89", "ETRS_1989", 4258, 25800, 0, 28, 37},
	{"European 1950", "European_1950", 4230, 23000, 0, 28, 38},
	{"Geocentric Datum of Australia 1994", "GDA_1994", 4283, 0, 28300, 48, 58},
}

// utm returns the EPSG code of a zone, or 0 if it has none.
func (d datum) utm(zone int, hemisphere string) int {
	base := d.north
	if strings.EqualFold(hemisphere, "South") {
		base = d.south
	}
	if base == 0 || zone < d.firstZone || zone > d.lastZone {
		return 0
	}
	return base + zone
}

var squeeze = strings.NewReplacer("-", "", " ", "", "_", "")

// findDatum returns the datum that one of the words names, or the zero datum.
func findDatum(words ...string) datum {
	for _, word := range words {
		for _, d := range datums {
			if strings.EqualFold(squeeze.Replace(word), squeeze.Replace(d.name)) {
				return d
			}
		}
	}
	return datum{}
}

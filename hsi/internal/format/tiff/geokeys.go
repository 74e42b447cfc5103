package tiff

import (
	"math"
	"slices"
	"strings"

	"gohsi/hsi/internal/geo"
)

// GeoTIFF's keys, and values of them.
const (
	keyModel        = 1024
	keyRaster       = 1025
	keyGeographic   = 2048
	keyDatum        = 2050
	keyAngularUnits = 2054
	keySemiMajor    = 2057
	keySemiMinor    = 2058
	keyFlattening   = 2059
	keyMeridian     = 2061
	keyToWGS84      = 2062
	keyProjected    = 3072
	keyCitation     = 3073
	keyProjection   = 3074
	keyMethod       = 3075
	keyLinearUnits  = 3076

	modelProjected  = 1
	modelGeographic = 2
	pixelIsArea     = 1
	pixelIsPoint    = 2
	degree          = 9102
	userDefined     = 32767

	// wktCitation is how ArcGIS and GDAL store a system that has no code.
	wktCitation = "ESRI PE String = "
)

// keys reads a directory of four numbers a key: its name, the tag that holds
// its value (0 for the directory itself), a count, and the value or its index.
type keys struct{ *geo.GeoKeys }

func (k keys) entry(key, tag uint16) []uint16 {
	for i := 4; i+4 <= len(k.Directory); i += 4 {
		if k.Directory[i] == key && k.Directory[i+1] == tag {
			return k.Directory[i : i+4]
		}
	}
	return nil
}

func (k keys) code(key uint16) int {
	if entry := k.entry(key, 0); entry != nil {
		return int(entry[3])
	}
	return 0
}

// double returns the value of the first of the keys that is there.
func (k keys) double(fallback float64, names ...uint16) float64 {
	for _, key := range names {
		if entry := k.entry(key, tagGeoDoubles); entry != nil && int(entry[3]) < len(k.Doubles) {
			return k.Doubles[entry[3]]
		}
	}
	return fallback
}

func (k keys) text(key uint16) string {
	if entry := k.entry(key, tagGeoText); entry != nil && int(entry[3])+int(entry[2]) <= len(k.Text) {
		return strings.TrimSuffix(k.Text[entry[3]:][:entry[2]], "|")
	}
	return ""
}

func (p *page) reference() *geo.Reference {
	citations, _ := p.raw(tagGeoText)
	k := keys{&geo.GeoKeys{Doubles: p.doubles(tagGeoDoubles), Text: strings.TrimRight(string(citations), "\x00")}}
	for _, number := range p.integers(tagGeoKeys) {
		k.Directory = append(k.Directory, uint16(number))
	}
	var t geo.Transform
	switch scale, ties, matrix := p.doubles(tagPixelScale), p.doubles(tagTiePoints), p.doubles(tagTransformation); {
	case len(scale) >= 2 && len(ties) >= 6 && scale[0] != 0:
		t = geo.Transform{ties[3], scale[0], 0, ties[4], 0, -math.Abs(scale[1])}.From(-ties[1], -ties[0])
	case len(matrix) == 16:
		t = geo.Transform{matrix[3], matrix[0], matrix[1], matrix[7], matrix[4], matrix[5]}
	case len(ties) > 6:
		p.Task.Noticef("%s is placed by control points, which are not kept; run gdalwarp on it first to have georeferenced maps", p.Name())
	}
	if k.code(keyRaster) == pixelIsPoint {
		t = t.From(-0.5, -0.5)
		k.entry(keyRaster, 0)[3] = pixelIsArea // as the transform now is
	}
	system := k.system()
	if len(k.Directory) > 4 {
		system.GeoKeys = k.GeoKeys
	}
	return geo.New(t, system)
}

func (k keys) system() geo.System {
	isCode := func(code int) bool { return code > 0 && code < userDefined }
	if code := k.code(keyProjected); isCode(code) {
		return geo.System{EPSG: code}
	}
	if code := k.code(keyGeographic); isCode(code) && k.code(keyModel) == modelGeographic {
		return geo.System{EPSG: code, Geographic: true}
	}
	if wkt, ok := strings.CutPrefix(k.text(keyCitation), wktCitation); ok {
		return geo.Parse(wkt)
	}
	base := k.base()
	if k.code(keyModel) == modelGeographic {
		return geo.System{WKT: base, Geographic: true}
	}
	projection, known := k.projection()
	projection.Base, projection.Unit = base, metresPer[k.code(keyLinearUnits)]
	if base == "" || !known || projection.Unit == 0 {
		return geo.System{}
	}
	return geo.System{WKT: projection.WKT()}
}

// metresPer has the metre, the foot and the US survey foot.
var metresPer = map[int]float64{9001: 1, 9002: 0.3048, 9003: 1200.0 / 3937}

func (k keys) projection() (_ geo.Projection, known bool) {
	const northZones, southZones, mercator = 160, 161, 7
	if half, zone := k.code(keyProjection)/100, k.code(keyProjection)%100; (half == northZones || half == southZones) && zone >= 1 && zone <= 60 {
		return geo.UTM(zone, half == southZones), metresPer[k.code(keyLinearUnits)] == 1
	}
	const parallel1, parallel2, originLon, originLat, easting, northing = 3078, 3079, 3080, 3081, 3082, 3083
	const falseLon, falseLat, falseEasting, falseNorthing, centreLon, centreLat, scale, poleLon = 3084, 3085, 3086, 3087, 3088, 3089, 3092, 3095
	method, known := methods[k.code(keyMethod)]
	if k.code(keyMethod) == mercator && k.entry(parallel1, tagGeoDoubles) != nil {
		method = geo.Mercator2
	}
	return geo.Projection{
		Method: method, Scale: k.double(1, scale), Parallel1: k.double(0, parallel1), Parallel2: k.double(0, parallel2),
		Latitude: k.double(0, originLat, falseLat, centreLat), Longitude: k.double(0, poleLon, originLon, falseLon, centreLon),
		Easting: k.double(0, easting, falseEasting), Northing: k.double(0, northing, falseNorthing),
	}, known
}

var methods = map[int]geo.Method{
	1: geo.TransverseMercator, 7: geo.Mercator1, 8: geo.LambertConic2, 9: geo.LambertConic1, 10: geo.LambertAzimuthal, 11: geo.Albers,
	12: geo.AzimuthalEqual, 14: geo.Stereographic, 15: geo.PolarStereographic, 16: geo.ObliqueStereographic, 17: geo.Equirectangular,
	22: geo.Polyconic, 24: geo.Sinusoidal,
}

// base returns the WKT of the geographic system, or "".
func (k keys) base() string {
	const datumToSystem = 2000 // EPSG numbers a datum 6xxx and its geographic system 4xxx
	if unit := k.code(keyAngularUnits); unit != 0 && unit != degree || k.double(0, keyMeridian) != 0 {
		return "" // the angles of its parameters would be misread
	}
	if code := k.code(keyGeographic); code > 0 && code < userDefined {
		return geo.WKTOf(code)
	}
	if code := k.code(keyDatum); code/1000 == 6 {
		return geo.WKTOf(code - datumToSystem)
	}
	major := k.double(0, keySemiMajor)
	minor := k.double(major, keySemiMinor)
	if inverse := k.double(0, keyFlattening); inverse != 0 {
		minor = major - major/inverse
	}
	if !(major > 0) {
		return ""
	}
	var shift []float64
	if entry := k.entry(keyToWGS84, tagGeoDoubles); entry != nil && int(entry[3])+int(entry[2]) <= len(k.Doubles) {
		shift = k.Doubles[entry[3]:][:entry[2]]
	}
	return geo.Ellipsoid(major, minor, shift...)
}

// keysFor returns nil for a system that cannot be written.
func keysFor(system geo.System) *geo.GeoKeys {
	directory := func(model uint16, last ...uint16) []uint16 {
		return slices.Concat([]uint16{1, 1, 0, 3, keyModel, 0, 1, model, keyRaster, 0, 1, pixelIsArea}, last)
	}
	if system.GeoKeys != nil {
		return system.GeoKeys
	}
	system.EPSG = system.Code()
	switch citation := wktCitation + strings.ReplaceAll(system.WKT, "|", " ") + "|"; {
	case system.EPSG > 0 && system.EPSG < userDefined && system.Geographic:
		return &geo.GeoKeys{Directory: directory(modelGeographic, keyGeographic, 0, 1, uint16(system.EPSG))}
	case system.EPSG > 0 && system.EPSG < userDefined:
		return &geo.GeoKeys{Directory: directory(modelProjected, keyProjected, 0, 1, uint16(system.EPSG))}
	case system.WKT != "" && len(citation) < math.MaxUint16:
		return &geo.GeoKeys{Directory: directory(userDefined, keyCitation, tagGeoText, uint16(len(citation)), 0), Text: citation}
	}
	return nil
}

package envi

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"gohsi/hsi/internal/format/text"
	"gohsi/hsi/internal/geo"
)

const (
	utm        = "UTM"
	geographic = "Geographic Lat/Lon"
	arbitrary  = "Arbitrary"
)

// reference reads "map info": a projection's name, a pixel (counted from 1) and
// its map coordinates, the pixel size, and then details.
func (h *header) reference() *geo.Reference {
	fields := h.list("map info")
	if fields == nil {
		return nil
	}
	numbers, ok := leadingNumbers(fields[1:]), len(fields) >= 7
	// Past the six, only a UTM or State Plane zone is a number; more means decimal commas.
	if !ok || len(numbers) < 6 || len(numbers) > 7 {
		h.task.Noticef("%s: \"map info\" is not a name and six numbers with decimal points, so the image has no georeferencing", h.name)
		return nil
	}
	own := &geo.ENVIProjection{Name: fields[0], Info: strings.Join(h.list("projection info"), ", ")}
	degrees := 0.0
	for _, detail := range fields[7:] {
		if key, value, _ := strings.Cut(detail, "="); strings.EqualFold(strings.TrimSpace(key), "rotation") {
			degrees, _ = text.Number(value)
		} else {
			own.Details = append(own.Details, detail)
		}
	}
	x, y := numbers[2]-(numbers[0]-1)*numbers[4], numbers[3]+(numbers[1]-1)*numbers[5]
	system := geo.Parse(strings.ReplaceAll(h.text("coordinate system string"), "\n", ""))
	switch named, on := namedSystem(own); {
	case system.EPSG != 0:
	case system.WKT == "" && named.EPSG == 0 && on != nil:
		system = projectedSystem(strings.Split(own.Info, ", "))
	case system.WKT == "":
		system = named
	case named.EPSG != 0 && strings.Contains(system.WKT, on.wktName):
		system.EPSG = named.EPSG
	}
	system.ENVI = own
	return geo.New(transform(x, y, numbers[4], numbers[5], degrees), system)
}

func leadingNumbers(fields []string) []float64 {
	var numbers []float64
	for _, field := range fields {
		number, ok := text.Number(field)
		if !ok {
			break
		}
		numbers = append(numbers, number)
	}
	return numbers
}

// transform reads a rotation as GDAL does, so that both put an image in the
// same place. Exactly 180° is its way to say that south is up.
func transform(x, y, width, height, degrees float64) geo.Transform {
	switch math.Abs(degrees) {
	case 0:
		return geo.Transform{x, width, 0, y, 0, -height}
	case 180:
		return geo.Transform{x, width, 0, y, 0, height}
	}
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return geo.Transform{x, cos * width, sin * width, y, sin * height, -cos * height}
}

// namedSystem reads the two systems that need no parameters, and their datum.
// That is nil if the units are such that parameters would be misread too.
func namedSystem(own *geo.ENVIProjection) (geo.System, *datum) {
	var words []string
	for _, detail := range own.Details {
		key, unit, isSetting := strings.Cut(strings.ToLower(strings.ReplaceAll(detail, " ", "")), "=")
		if !isSetting {
			words = append(words, detail)
		} else if key == "units" && unit != "meters" && unit != "degrees" {
			return geo.System{}, nil
		}
	}
	switch {
	case strings.EqualFold(own.Name, utm) && len(words) >= 2:
		zone, _ := text.Number(words[0])
		on := findDatum(append(words, "North America 1927")[2]) // the default of ENVI and of GDAL
		return geo.System{EPSG: on.utm(int(zone), words[1])}, &on
	case strings.EqualFold(own.Name, geographic):
		on := findDatum(append(words, "WGS-84")[0])
		return geo.System{EPSG: on.epsg, Geographic: true}, &on
	}
	return geo.System{}, &datum{}
}

var methods = map[float64]geo.Method{
	3: geo.TransverseMercator, 4: geo.LambertConic2, 7: geo.Stereographic, 9: geo.Albers,
	10: geo.Polyconic, 11: geo.LambertAzimuthal, 12: geo.AzimuthalEqual, 31: geo.PolarStereographic,
}

// projectedSystem reads "projection info": a method, the semi-axes, the origin,
// its easting and northing, and then a scale or two parallels.
func projectedSystem(info []string) geo.System {
	n := leadingNumbers(info)
	if len(n) < 7 {
		return geo.System{}
	}
	method, ok := methods[n[0]]
	if !ok {
		return geo.System{}
	}
	n = append(n, 1, 1)
	p := geo.Projection{Method: method, Latitude: n[3], Longitude: n[4], Easting: n[5], Northing: n[6], Scale: n[7], Parallel1: n[7], Parallel2: n[8], Unit: 1}
	p.Base = cmp.Or(geo.WKTOf(findDatum(info...).epsg), geo.Ellipsoid(n[1], n[2]))
	return geo.System{WKT: p.WKT()}
}

// mapInfo is the inverse of reference. It is false for a sheared grid, which a
// header cannot describe.
func mapInfo(r *geo.Reference) (fields []string, ok bool) {
	t := r.Transform
	width, height, degrees := t[1], -t[5], 0.0
	if t.Rotated() {
		degrees = math.Atan2(t[2], t[1]) * 180 / math.Pi
		sin, cos := math.Sincos(degrees * math.Pi / 180)
		width, height = math.Hypot(t[1], t[2]), sin*t[4]-cos*t[5]
	}
	for i, value := range transform(t[0], t[3], width, height, degrees) {
		if math.Abs(value-t[i]) > 1e-9*math.Abs(width) {
			return nil, false
		}
	}
	own := r.System.ENVI
	if own == nil {
		own = projectionOf(r.System)
	}
	fields = append([]string{own.Name, "1", "1"}, formatAll([]float64{t[0], t[3], width, height})...)
	fields = append(fields, own.Details...)
	if degrees != 0 {
		fields = append(fields, fmt.Sprint("rotation=", text.Format(degrees)))
	}
	return fields, true
}

func projectionOf(system geo.System) *geo.ENVIProjection {
	for _, d := range datums {
		if system.EPSG == d.epsg {
			return &geo.ENVIProjection{Name: geographic, Details: []string{d.name}}
		}
		for _, hemisphere := range []string{"North", "South"} {
			if zone := system.EPSG % 100; system.EPSG != 0 && system.EPSG == d.utm(zone, hemisphere) {
				return &geo.ENVIProjection{Name: utm, Details: []string{strconv.Itoa(zone), hemisphere, d.name}}
			}
		}
	}
	switch {
	case system.Text() == "":
		return &geo.ENVIProjection{Name: arbitrary}
	case system.Geographic:
		return &geo.ENVIProjection{Name: geographic}
	}
	return &geo.ENVIProjection{Name: "Projected"} // the coordinate system string says how
}

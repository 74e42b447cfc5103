package geo

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Method is a map projection that can be carried between formats when it is
// given by its parameters rather than by a code.
type Method struct {
	name       string
	parameters []string // WKT's names for the fields of a Projection, in order; empty if not used
}

// The methods.
var (
	TransverseMercator   = Method{"Transverse_Mercator", []string{"latitude_of_origin", "central_meridian", "scale_factor"}}
	Stereographic        = Method{"Stereographic", TransverseMercator.parameters}
	PolarStereographic   = Method{"Polar_Stereographic", TransverseMercator.parameters}
	ObliqueStereographic = Method{"Oblique_Stereographic", TransverseMercator.parameters}
	Mercator1            = Method{"Mercator_1SP", []string{"", "central_meridian", "scale_factor"}}
	Mercator2            = Method{"Mercator_2SP", []string{"", "central_meridian", "", "standard_parallel_1"}}
	Equirectangular      = Method{"Equirectangular", []string{"latitude_of_origin", "central_meridian", "", "standard_parallel_1"}}
	LambertConic1        = Method{"Lambert_Conformal_Conic_1SP", TransverseMercator.parameters}
	LambertConic2        = Method{"Lambert_Conformal_Conic_2SP", []string{"latitude_of_origin", "central_meridian", "", "standard_parallel_1", "standard_parallel_2"}}
	Albers               = Method{"Albers_Conic_Equal_Area", []string{"latitude_of_center", "longitude_of_center", "", "standard_parallel_1", "standard_parallel_2"}}
	Polyconic            = Method{"Polyconic", []string{"latitude_of_origin", "central_meridian"}}
	LambertAzimuthal     = Method{"Lambert_Azimuthal_Equal_Area", []string{"latitude_of_center", "longitude_of_center"}}
	AzimuthalEqual       = Method{"Azimuthal_Equidistant", LambertAzimuthal.parameters}
	Sinusoidal           = Method{"Sinusoidal", []string{"", "longitude_of_center"}}
)

// A Projection is a method with its parameters, in degrees and its own unit of length.
type Projection struct {
	Method
	Latitude, Longitude, Scale float64
	Parallel1, Parallel2       float64
	Easting, Northing          float64
	Unit                       float64 // in metres
	Base                       string  // the WKT of its geographic system
}

// UTM returns a zone's projection, without a Base.
func UTM(zone int, south bool) Projection {
	p := Projection{Method: TransverseMercator, Longitude: float64(6*zone - 183), Scale: 0.9996, Easting: 500_000, Unit: 1}
	if south {
		p.Northing = 10_000_000
	}
	return p
}

// Ellipsoid returns the WKT of a geographic system of which only the semi-axes
// are known, and perhaps the three or seven numbers that take it to WGS 84.
func Ellipsoid(major, minor float64, toWGS84 ...float64) string {
	shift := ""
	if len(toWGS84) == 3 || len(toWGS84) == 7 {
		numbers := slices.Repeat([]string{"0"}, 7)
		for i, value := range toWGS84 {
			numbers[i] = number(value)
		}
		shift = ",TOWGS84[" + strings.Join(numbers, ",") + "]"
	}
	inverseFlattening := 0.0 // which stands for a sphere
	if major != minor {
		inverseFlattening = major / (major - minor)
	}
	return fmt.Sprintf(`GEOGCS["unknown",DATUM["unknown",SPHEROID["unknown",%s,%s]%s],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]`,
		number(major), number(inverseFlattening), shift)
}

func number(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

// WKT describes the projection.
func (p Projection) WKT() string {
	var parameters strings.Builder
	for i, value := range []float64{p.Latitude, p.Longitude, p.Scale, p.Parallel1, p.Parallel2}[:len(p.parameters)] {
		if p.parameters[i] != "" {
			fmt.Fprintf(&parameters, `PARAMETER["%s",%s],`, p.parameters[i], number(value))
		}
	}
	unit := cmp.Or(map[float64]string{1: "Meter", 0.3048: "Foot"}[p.Unit], "Foot_US")
	return fmt.Sprintf(`PROJCS["%s",%s,PROJECTION["%[1]s"],%[3]sPARAMETER["false_easting",%s],PARAMETER["false_northing",%s],UNIT["%s",%s]]`,
		p.name, p.Base, parameters.String(), number(p.Easting), number(p.Northing), unit, number(p.Unit))
}

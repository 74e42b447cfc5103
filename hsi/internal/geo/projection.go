package geo

import (
	"fmt"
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
	TransverseMercator = Method{"Transverse_Mercator", []string{"latitude_of_origin", "central_meridian", "scale_factor"}}
	Stereographic      = Method{"Stereographic", TransverseMercator.parameters}
	PolarStereographic = Method{"Polar_Stereographic", TransverseMercator.parameters}
	LambertConic1      = Method{"Lambert_Conformal_Conic_1SP", TransverseMercator.parameters}
	LambertConic2      = Method{"Lambert_Conformal_Conic_2SP", []string{"latitude_of_origin", "central_meridian", "", "standard_parallel_1", "standard_parallel_2"}}
	Albers             = Method{"Albers_Conic_Equal_Area", []string{"latitude_of_center", "longitude_of_center", "", "standard_parallel_1", "standard_parallel_2"}}
	Polyconic          = Method{"Polyconic", []string{"latitude_of_origin", "central_meridian"}}
	LambertAzimuthal   = Method{"Lambert_Azimuthal_Equal_Area", []string{"latitude_of_center", "longitude_of_center"}}
	AzimuthalEqual     = Method{"Azimuthal_Equidistant", LambertAzimuthal.parameters}
	Sinusoidal         = Method{"Sinusoidal", []string{"", "longitude_of_center"}}
)

// A Projection is a method with its parameters, in degrees and metres.
type Projection struct {
	Method
	Latitude, Longitude, Scale float64
	Parallel1, Parallel2       float64
	Easting, Northing          float64
	Base                       string // the WKT of its geographic system
}

// Ellipsoid returns the WKT of a geographic system of which only the semi-axes are known.
func Ellipsoid(major, minor float64) string {
	inverseFlattening := 0.0 // which stands for a sphere
	if major != minor {
		inverseFlattening = major / (major - minor)
	}
	return fmt.Sprintf(`GEOGCS["unknown",DATUM["unknown",SPHEROID["unknown",%s,%s]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]`,
		number(major), number(inverseFlattening))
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
	return fmt.Sprintf(`PROJCS["%s",%s,PROJECTION["%[1]s"],%[3]sPARAMETER["false_easting",%s],PARAMETER["false_northing",%s],UNIT["Meter",1.0]]`,
		p.name, p.Base, parameters.String(), number(p.Easting), number(p.Northing))
}

package geo

import "math"

// FromLonLat returns the function that takes a GPS position, in degrees, into
// the system. It is nil unless that is a UTM zone on WGS 84.
func (s System) FromLonLat() func(lon, lat float64) (x, y float64) {
	const northZones, southZones, equator, inverseFlattening = 326, 327, 6378137, 298.257223563
	zone, south := s.EPSG%100, s.EPSG/100 == southZones
	if s.EPSG/100 != northZones && !south || zone < 1 || zone > 60 {
		return nil
	}
	// Krüger's series in the third flattening n, which is good to a millimetre.
	n := 1 / (2*inverseFlattening - 1)
	p := UTM(zone, south)
	radius := p.Scale * equator / (1 + n) * (1 + n*n/4 + n*n*n*n/64)
	terms := [...]float64{n/2 - 2*n*n/3 + 5*n*n*n/16, 13*n*n/48 - 3*n*n*n/5, 61 * n * n * n / 240}
	eccentricity := 2 * math.Sqrt(n) / (1 + n)
	return func(lon, lat float64) (x, y float64) {
		sinLat := math.Sin(lat * math.Pi / 180)
		sinLon, cosLon := math.Sincos((lon - p.Longitude) * math.Pi / 180)
		t := math.Sinh(math.Atanh(sinLat) - eccentricity*math.Atanh(eccentricity*sinLat))
		north, east := math.Atan2(t, cosLon), math.Atanh(sinLon/math.Hypot(1, t))
		x, y = east, north
		for i, term := range terms {
			k := float64(2*i + 2)
			x += term * math.Cos(k*north) * math.Sinh(k*east)
			y += term * math.Sin(k*north) * math.Cosh(k*east)
		}
		return p.Easting + radius*x, p.Northing + radius*y
	}
}

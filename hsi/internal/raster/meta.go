package raster

import (
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"gohsi/hsi/internal/geo"
)

// Meta is what a file says about its values. Every field is optional, and
// each slice is nil or has one entry per band.
type Meta struct {
	Wavelengths []float64 // nanometres
	Widths      []float64 // full width at half maximum, in nanometres
	BandNames   []string
	BadBands    []bool

	NoData         *float64  // as stored; see SetNoData
	Gains, Offsets []float64 // measured = stored × gain + offset; see SetScale
	// ReflectanceFactor is the ENVI key that gave the gains, if one did. Programs heed one key or the other, so it is written back as it came.
	ReflectanceFactor float64

	Geo         *geo.Reference
	ClassNames  map[int]string
	ClassColors map[int]color.RGBA
}

// SetNoData records the value that marks no data among values of a type.
func (m *Meta) SetNoData(value float64, stored Type) {
	if stored == Float32 {
		// Headers give it in decimal, and the largest float32 often with too few digits.
		if math.Abs(math.Abs(value)/math.MaxFloat32-1) < 1e-5 {
			value = math.Copysign(math.MaxFloat32, value)
		}
		value = float64(float32(value))
	}
	m.NoData = &value
}

// SetScale records each band's gain and offset. Either list may be empty, or
// hold one value for all bands.
func (m *Meta) SetScale(gains, offsets []float64, bands int) {
	spread := func(values []float64, neutral float64) (_ []float64, matters bool) {
		all := slices.Repeat([]float64{neutral}, bands)
		for band := range all {
			if len(values) > 0 {
				all[band] = values[min(band, len(values)-1)]
			}
			matters = matters || all[band] != neutral
		}
		return all, matters
	}
	gains, scaled := spread(gains, 1)
	offsets, shifted := spread(offsets, 0)
	if scaled || shifted {
		m.Gains, m.Offsets, m.ReflectanceFactor = gains, offsets, 0
	}
}

// SetWavelengths records band centres, and widths if they are not nil, given in
// a unit as files spell it. With no unit, centres below 100 are micrometres:
// no imaging spectrometer works below 100 nm or beyond 100 µm.
func (m *Meta) SetWavelengths(centres, widths []float64, unit string) {
	if len(centres) == 0 || !(slices.Min(centres) >= 0) || slices.Max(centres) == 0 {
		return
	}
	unit = plainUnit(unit)
	factor, known := nanometresPer[unit]
	switch {
	case unit == "index":
		return
	case unit == "wavenumber" || unit == "cm-1" || unit == "1/cm":
		m.Wavelengths = convert(centres, func(value float64) float64 { return 1e7 / value })
		return
	case !known && slices.Max(centres) < 100:
		factor = 1000
	case !known:
		factor = 1
	}
	scale := func(value float64) float64 { return value * factor }
	m.Wavelengths, m.Widths = convert(centres, scale), convert(widths, scale)
}

// IsLength reports whether unit is one that wavelengths are given in.
func IsLength(unit string) bool { return nanometresPer[plainUnit(unit)] != 0 }

func plainUnit(unit string) string {
	return strings.Replace(strings.TrimSuffix(strings.ToLower(strings.TrimSpace(unit)), "s"), "metre", "meter", 1)
}

var nanometresPer = map[string]float64{
	"angstrom": 0.1, "nm": 1, "nanometer": 1, "um": 1e3, "µm": 1e3, "μm": 1e3, "micron": 1e3, "micrometer": 1e3,
	"mm": 1e6, "millimeter": 1e6, "cm": 1e7, "centimeter": 1e7, "m": 1e9, "meter": 1e9,
}

// convert rounds what it converts, so that 0.4001 µm is 400.1 nm exactly.
func convert(values []float64, to func(float64) float64) []float64 {
	var converted []float64
	for _, value := range values {
		if to(value) != value {
			value, _ = strconv.ParseFloat(strconv.FormatFloat(to(value), 'g', 14, 64), 64)
		}
		converted = append(converted, value)
	}
	return converted
}

// ForBands returns what m says of the given bands.
func (m Meta) ForBands(bands []int) Meta {
	m.Wavelengths, m.Widths = pick(m.Wavelengths, bands), pick(m.Widths, bands)
	m.BandNames, m.BadBands = pick(m.BandNames, bands), pick(m.BadBands, bands)
	m.Gains, m.Offsets = pick(m.Gains, bands), pick(m.Offsets, bands)
	return m
}

func pick[T any](values []T, indices []int) []T {
	if values == nil {
		return nil
	}
	picked := make([]T, len(indices))
	for i, index := range indices {
		picked[i] = values[index]
	}
	return picked
}

// SetGoodBands records a bad-band list as files give it: 0 for a bad band.
func (m *Meta) SetGoodBands(flags []float64) {
	m.BadBands = nil
	for _, flag := range flags {
		m.BadBands = append(m.BadBands, flag == 0)
	}
}

// GoodBands is the inverse of SetGoodBands.
func (m *Meta) GoodBands() []float64 {
	var flags []float64
	for _, bad := range m.BadBands {
		if bad {
			flags = append(flags, 0)
		} else {
			flags = append(flags, 1)
		}
	}
	return flags
}

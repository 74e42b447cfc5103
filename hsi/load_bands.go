package hsi

import (
	"errors"
	"fmt"
	"slices"

	"gohsi/hsi/internal/format/array"
)

// A bandChoice names bands, by number or else by wavelength, to keep or to drop.
type bandChoice struct {
	drop, byWavelength bool
	numbers            []int
	from, to           float64
}

func (c bandChoice) option() LoadOption {
	return setter(func(s *settings) { s.bandChoices = append(s.bandChoices, c) })
}

// KeepBands loads only these bands, in this order. Numbers are the file's,
// counted from 0. Several options that keep bands add up, and those that drop
// bands then take away from them.
func KeepBands(bands ...int) LoadOption { return bandChoice{numbers: slices.Clone(bands)}.option() }

// DropBands loads all but these bands. Numbers are the file's, counted from 0.
func DropBands(bands ...int) LoadOption {
	return bandChoice{drop: true, numbers: slices.Clone(bands)}.option()
}

// KeepWavelengths loads only the bands whose centres are in [from, to) nanometres.
func KeepWavelengths(from, to float64) LoadOption {
	return bandChoice{byWavelength: true, from: from, to: to}.option()
}

// DropWavelengths loads all but the bands whose centres are in [from, to)
// nanometres, such as 1340 to 1460 for water vapour.
func DropWavelengths(from, to float64) LoadOption {
	return bandChoice{drop: true, byWavelength: true, from: from, to: to}.option()
}

// KeepBands returns a cube of these bands, in this order.
func (c *Cube) KeepBands(bands ...int) (*Cube, error) { return c.withBands(bandChoice{numbers: bands}) }

// DropBands returns the cube without these bands.
func (c *Cube) DropBands(bands ...int) (*Cube, error) {
	return c.withBands(bandChoice{drop: true, numbers: bands})
}

// KeepWavelengths returns a cube of the bands whose centres are in [from, to) nanometres.
func (c *Cube) KeepWavelengths(from, to float64) (*Cube, error) {
	return c.withBands(bandChoice{byWavelength: true, from: from, to: to})
}

// DropWavelengths returns the cube without the bands whose centres are in [from, to) nanometres.
func (c *Cube) DropWavelengths(from, to float64) (*Cube, error) {
	return c.withBands(bandChoice{drop: true, byWavelength: true, from: from, to: to})
}

func (c *Cube) withBands(choice bandChoice) (_ *Cube, err error) {
	defer wrap(&err, "choose bands")
	bands, err := chooseBands([]bandChoice{choice}, c.Bands(), c.data.Wavelengths)
	if err != nil {
		return nil, err
	}
	return &Cube{origin: c.origin, data: c.data.PickBands(bands)}, nil
}

// chooseBands returns what the choices leave of count bands, each band once.
func chooseBands(choices []bandChoice, count int, wavelengths []float64) ([]int, error) {
	var kept []int
	gone := make([]bool, count)
	for _, choice := range choices {
		bands, err := choice.bands(count, wavelengths)
		if err != nil {
			return nil, err
		}
		if !choice.drop {
			kept = append(kept, bands...)
			continue
		}
		for _, band := range bands {
			gone[band] = true
		}
	}
	if kept == nil {
		kept = array.RowMajor(count)
	}
	var bands []int
	for _, band := range kept {
		if !gone[band] {
			bands, gone[band] = append(bands, band), true
		}
	}
	if bands == nil {
		return nil, errors.New("every band is dropped")
	}
	return bands, nil
}

func (c bandChoice) bands(count int, wavelengths []float64) ([]int, error) {
	if !c.byWavelength {
		if len(c.numbers) == 0 && !c.drop {
			return nil, errors.New("no band was given to keep")
		}
		for _, band := range c.numbers {
			if band < 0 || band >= count {
				return nil, fmt.Errorf("there is no band %d: the %d bands are numbered 0 to %d", band, count, count-1)
			}
		}
		return c.numbers, nil
	}
	if wavelengths == nil {
		return nil, errors.New("the bands' wavelengths are not known; choose them by number")
	}
	var bands []int
	for band, centre := range wavelengths {
		if centre >= c.from && centre < c.to {
			bands = append(bands, band)
		}
	}
	// Dropping what the sensor does not cover is harmless, unless the range was meant as micrometres.
	low, high := slices.Min(wavelengths), slices.Max(wavelengths)
	if bands == nil && (!c.drop || !(c.from < c.to) || c.to < 100 && c.to < low) {
		return nil, fmt.Errorf("no band is between %g and %g nm; the bands run from %g to %g nm", c.from, c.to, low, high)
	}
	return bands, nil
}

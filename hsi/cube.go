package hsi

import (
	"fmt"
	"slices"

	"gohsi/hsi/internal/raster"
)

// A Cube is a hyperspectral image: rows × columns × bands.
type Cube struct {
	origin
	data *raster.Raster
}

// origin says where a value came from. It passes from a cube or a truth map to
// all that is made from it, so that synthetic data is always called so.
type origin struct {
	name      string
	synthetic bool
}

// NewCube copies values, given as rows × columns × bands with the band varying
// fastest. NaN marks a missing value.
func NewCube(rows, cols, bands int, values []float64) (*Cube, error) {
	if err := checkSize(len(values), rows, cols, bands); err != nil {
		return nil, fmt.Errorf("new cube: %w", err)
	}
	data := &raster.Raster{Rows: rows, Cols: cols, Bands: bands, Values: raster.Slice[float64](slices.Clone(values))}
	return &Cube{data: data}, nil
}

// Rows is the height of the image.
func (c *Cube) Rows() int { return c.data.Rows }

// Cols is the width of the image.
func (c *Cube) Cols() int { return c.data.Cols }

// Bands is the number of values in each spectrum.
func (c *Cube) Bands() int { return c.data.Bands }

// Wavelengths returns each band's centre in nanometres, or nil if they are not known.
func (c *Cube) Wavelengths() []float64 { return slices.Clone(c.data.Wavelengths) }

// At returns one value, or NaN where there is no data. Like a slice, it panics
// on an index out of range.
func (c *Cube) At(row, col, band int) float64 {
	checkIndex("band", band, c.Bands())
	return c.data.At(pixelIndex(row, col, c.Rows(), c.Cols()), band)
}

// Spectrum returns one pixel's values.
func (c *Cube) Spectrum(row, col int) []float64 {
	spectrum := make([]float64, c.Bands())
	c.data.Pixel(pixelIndex(row, col, c.Rows(), c.Cols()), spectrum)
	return spectrum
}

// Band returns one band's values, in row order.
func (c *Cube) Band(band int) []float64 {
	checkIndex("band", band, c.Bands())
	values := make([]float64, c.Rows()*c.Cols())
	for pixel := range values {
		values[pixel] = c.data.At(pixel, band)
	}
	return values
}

// Crop returns rows [top, bottom) and columns [left, right), as NumPy's
// cube[top:bottom, left:right] would.
func (c *Cube) Crop(top, bottom, left, right int) (*Cube, error) {
	if err := checkCrop(top, bottom, left, right, c.Rows(), c.Cols()); err != nil {
		return nil, err
	}
	return &Cube{origin: c.origin, data: c.data.Crop(top, bottom, left, right)}, nil
}

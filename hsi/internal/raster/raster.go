// Package raster is the in-memory form of an image: what every file format
// reads into and writes from.
package raster

import "image/color"

// A Raster is Rows × Cols × Bands values, band fastest, in the type that the
// file stored them in. It does not change once made.
type Raster struct {
	Rows, Cols, Bands int
	Values            Values
	Meta
}

// Meta is what a file says about its values. Every field is optional, and
// each slice is nil or has one entry per band.
type Meta struct {
	Wavelengths []float64 // nanometres
	BadBands    []bool
	ClassNames  map[int]string
	ClassColors map[int]color.RGBA
}

// Pixel writes to dst the measured values of the pixel row × Cols + column:
// any gain and offset applied, and NaN for no-data.
func (r *Raster) Pixel(pixel int, dst []float64) {
	r.Values.Floats(dst[:r.Bands], pixel*r.Bands)
}

// Crop returns rows [top, bottom) and columns [left, right), which must lie
// inside r.
func (r *Raster) Crop(top, bottom, left, right int) *Raster {
	crop := *r
	crop.Rows, crop.Cols = bottom-top, right-left
	crop.Values = r.Values.Runs((top*r.Cols+left)*r.Bands, crop.Cols*r.Bands, r.Cols*r.Bands, crop.Rows)
	return &crop
}

// Package raster is the in-memory form of an image: what every file format
// reads into and writes from.
package raster

import "math"

// A Raster is Rows × Cols × Bands values, band fastest, in the type that the
// file stored them in. It does not change once made.
type Raster struct {
	Rows, Cols, Bands int
	Values            Values
	Masked            []uint8 // nil, or 1 for each pixel that has no data whatever its values
	Meta
}

// Pixel writes to dst the measured values of the pixel row × Cols + column:
// any gain and offset applied, and NaN for no-data.
func (r *Raster) Pixel(pixel int, dst []float64) {
	dst = dst[:r.Bands]
	r.Values.Floats(dst, pixel*r.Bands)
	if r.Masked != nil && r.Masked[pixel] != 0 {
		for band := range dst {
			dst[band] = math.NaN()
		}
	}
	if r.NoData != nil {
		missing, nan := *r.NoData, math.NaN()
		for band, value := range dst {
			if value == missing {
				dst[band] = nan
			}
		}
	}
	if r.Gains != nil {
		gains, offsets := r.Gains[:len(dst)], r.Offsets[:len(dst)]
		for band, value := range dst {
			dst[band] = float64(value*gains[band]) + offsets[band] // not fused, so every CPU agrees
		}
	}
}

// At is one value of Pixel.
func (r *Raster) At(pixel, band int) float64 {
	value := r.Values.Float(pixel*r.Bands + band)
	switch {
	case r.NoData != nil && value == *r.NoData, r.Masked != nil && r.Masked[pixel] != 0:
		return math.NaN()
	case r.Gains != nil:
		return float64(value*r.Gains[band]) + r.Offsets[band]
	}
	return value
}

// Crop returns rows [top, bottom) and columns [left, right), which must lie
// inside r.
func (r *Raster) Crop(top, bottom, left, right int) *Raster {
	crop := *r
	crop.Rows, crop.Cols, crop.Geo = bottom-top, right-left, r.Geo.Crop(top, left)
	crop.Values = r.Values.Runs((top*r.Cols+left)*r.Bands, crop.Cols*r.Bands, r.Cols*r.Bands, crop.Rows)
	if r.Masked != nil {
		crop.Masked = Slice[uint8](r.Masked).Runs(top*r.Cols+left, crop.Cols, r.Cols, crop.Rows).Bytes()
	}
	return &crop
}

// PickBands returns the given bands, in that order.
func (r *Raster) PickBands(bands []int) *Raster {
	picked := *r
	picked.Bands, picked.Values, picked.Meta = len(bands), r.Values.Pick(bands, r.Bands), r.ForBands(bands)
	return &picked
}

// StoresMeasured reports whether Pixel gives the values just as they are stored.
func (r *Raster) StoresMeasured() bool { return r.NoData == nil && r.Gains == nil && r.Masked == nil }

// Measured returns a raster that stores what Pixel gives, for a format that
// has no place for gains, a no-data value or a mask.
func (r *Raster) Measured() *Raster {
	if r.StoresMeasured() {
		return r
	}
	measured := *r
	measured.NoData, measured.Gains, measured.Offsets, measured.Masked = nil, nil, nil, nil
	if stored := r.Values.Type(); r.Gains == nil && (stored == Float32 || stored.Size() <= 2) {
		measured.Values = measure[float32](r)
	} else {
		measured.Values = measure[float64](r)
	}
	return &measured
}

func measure[T float32 | float64](r *Raster) Values {
	values, spectrum := make(Slice[T], 0, r.Rows*r.Cols*r.Bands), make([]float64, r.Bands)
	for pixel := range r.Rows * r.Cols {
		r.Pixel(pixel, spectrum)
		for _, value := range spectrum {
			values = append(values, T(value))
		}
	}
	return values
}

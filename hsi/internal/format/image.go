package format

import (
	"fmt"
	"image/color"
	"maps"
	"slices"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/raster"
)

// An Image is an array whose axes are known, and whose values are not yet read.
type Image struct {
	Rows, Cols, Bands int
	*array.Array

	source *Source
	axes   array.Axes
}

// Load reads a window, which must lie inside the image and hold something.
func (im *Image) Load(window array.Window) (*raster.Raster, error) {
	rows, cols, bands := window.Bottom-window.Top, window.Right-window.Left, len(window.Bands)
	what := fmt.Sprintf("%d × %d × %d values", rows, cols, bands)
	if err := array.CheckExpansion(what, array.Product(rows, cols, bands, im.Type.Size()), im.source.File.Size); err != nil {
		return nil, fmt.Errorf("%w; if the file is sound, load it a window at a time", err)
	}
	r, err := array.Load(im.source.Task, im.Array, im.axes, window)
	if err != nil {
		return nil, err
	}
	dropUnusedColors(r)
	return r, im.applyMask(r, window)
}

// dropUnusedColors forgets the black that fills the rest of a palette.
func dropUnusedColors(r *raster.Raster) {
	if r.ClassColors == nil {
		return
	}
	used := map[int]bool{0: true}
	for i := range r.Values.Len() {
		if class, _ := r.Values.Int(i); i == 0 || r.Values.Float(i-1) != float64(class) {
			used[class] = true
		}
	}
	r.ClassColors = maps.Clone(r.ClassColors)
	maps.DeleteFunc(r.ClassColors, func(class int, c color.RGBA) bool { return c == black && !used[class] && r.ClassNames[class] == "" })
}

func (im *Image) applyMask(r *raster.Raster, window array.Window) error {
	if im.Mask == nil {
		return nil
	}
	place, isLoaded := slices.BinarySearch(window.Bands, im.MaskBand)
	window.Bands = []int{im.MaskBand}
	mask, err := array.Load(im.source.Task.Quiet(), im.Mask, *im.Mask.Axes, window)
	if err != nil {
		return err
	}
	masked, opaque := make([]uint8, r.Rows*r.Cols), 0.0
	for pixel := range masked {
		switch value := mask.At(pixel, 0); {
		case value == 0:
			masked[pixel] = 1
		case opaque != 0 && value != opaque:
			return nil // a measured band that its writer called alpha
		default:
			opaque = value
		}
	}
	isAlpha := im.Mask.Mask != nil
	if isEmptyBand := isAlpha && opaque == 0 && len(masked) == im.Rows*im.Cols; !isEmptyBand && slices.Contains(masked, 1) {
		r.Masked = masked
	}
	if isAlpha && isLoaded {
		r.BadBands = append(slices.Clone(r.BadBands), make([]bool, r.Bands-len(r.BadBands))...)
		r.BadBands[place] = true
	}
	return nil
}

// Whole is the window of everything.
func (im *Image) Whole() array.Window {
	return array.Window{Bottom: im.Rows, Right: im.Cols, Bands: array.RowMajor(im.Bands)}
}

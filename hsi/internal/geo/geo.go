// Package geo says where an image lies on the ground, and carries that from one
// file format to another. It never resamples.
package geo

import (
	"fmt"
	"math"
)

// A Reference places a pixel grid on a map. It does not change once made, and
// nil means that the place is not known.
type Reference struct {
	Transform Transform
	System    System
}

// A Transform takes a position in pixels, from the image's top left corner, to
// map coordinates. The order is GDAL's:
//
//	x = t[0] + col t[1] + row t[2]
//	y = t[3] + col t[4] + row t[5]
type Transform [6]float64

// New returns nil for a transform that places nothing: one that is singular or
// not finite.
func New(t Transform, system System) *Reference {
	if sum := t[0] + t[3] + t.determinant(); t.determinant() == 0 || math.IsNaN(sum) || math.IsInf(sum, 0) {
		return nil
	}
	return &Reference{Transform: t, System: system}
}

func (t Transform) determinant() float64 { return t[1]*t[5] - t[2]*t[4] }

// Map returns the map coordinates of a position in pixels.
func (t Transform) Map(row, col float64) (x, y float64) {
	// Not fused, so every CPU writes the same file.
	return t[0] + float64(col*t[1]) + float64(row*t[2]), t[3] + float64(col*t[4]) + float64(row*t[5])
}

// Pixel is the inverse of Map.
func (t Transform) Pixel(x, y float64) (row, col float64) {
	x, y = x-t[0], y-t[3]
	return (y*t[1] - x*t[4]) / t.determinant(), (x*t[5] - y*t[2]) / t.determinant()
}

// From returns the transform of the grid whose corner is at row and col of t's.
func (t Transform) From(row, col float64) Transform {
	t[0], t[3] = t.Map(row, col)
	return t
}

// Rotated reports whether rows run other than along the x axis.
func (t Transform) Rotated() bool { return t[2] != 0 || t[4] != 0 }

// Crop returns the reference of a window whose corner is at top and left.
func (r *Reference) Crop(top, left int) *Reference {
	if r == nil {
		return nil
	}
	return &Reference{Transform: r.Transform.From(float64(top), float64(left)), System: r.System}
}

// Mismatch says how two grids of rows × cols pixels differ in place. It is
// empty if they agree, or if either place is not known.
func Mismatch(a, b *Reference, rows, cols int) string {
	if a == nil || b == nil {
		return ""
	}
	if a.System.EPSG != 0 && b.System.EPSG != 0 && a.System.EPSG != b.System.EPSG {
		return fmt.Sprintf("one is in EPSG:%d and the other in EPSG:%d", a.System.EPSG, b.System.EPSG)
	}
	apart := 0.0
	for _, corner := range [][2]int{{0, 0}, {0, cols}, {rows, 0}, {rows, cols}} {
		row, col := b.Transform.Pixel(a.Transform.Map(float64(corner[0]), float64(corner[1])))
		apart = max(apart, math.Abs(row-float64(corner[0])), math.Abs(col-float64(corner[1])))
	}
	if apart < 0.25 {
		return ""
	}
	return fmt.Sprintf("they are up to %.4g pixels apart", apart)
}

func (r *Reference) String() string {
	t := r.Transform
	text := fmt.Sprintf("%s; first corner at %.12g, %.12g; pixels of %.9g × %.9g",
		r.System, t[0], t[3], math.Hypot(t[1], t[4]), math.Hypot(t[2], t[5]))
	if t.Rotated() {
		text += fmt.Sprintf(", turned by %.6g°", math.Atan2(t[4], t[1])*180/math.Pi)
	}
	return text
}

// Package palette holds the colours of classes and of continuous values.
package palette

import (
	"image/color"
	"math"
)

// classes starts with Okabe and Ito's seven. Each later colour is the one
// farthest, in OKLab, from all before it under normal vision and simulated
// protanopia, deuteranopia and tritanopia.
var classes = [...]uint32{
	0xe69f00, 0x56b4e9, 0x009e73, 0xf0e442, 0x0072b2, 0xd55e00, 0xcc79a7, 0x581000,
	0x101880, 0x983068, 0x385800, 0x28e8a8, 0x8878e8, 0xc8c8f8, 0x90b890, 0x481050,
	0x603898, 0x886048, 0x683840, 0xf8c080, 0x907090, 0xa0e8d8, 0x006078, 0xe0a0c0,
}

const unlabelled = 0xf4f4f4

// Class returns a class's colour. It depends on the number alone, so a class
// looks the same in every figure, whichever others are present.
func Class(class int) color.RGBA {
	switch {
	case class == 0:
		return Hex(unlabelled)
	case class > 0 && class <= len(classes):
		return Hex(classes[class-1])
	}
	// A low-discrepancy sequence spreads any other numbers over the RGB cube.
	channel := func(step uint32) uint8 { return 24 + uint8(uint64(uint32(class)*step)*200>>32) }
	return color.RGBA{R: channel(0xd1b54a33), G: channel(0xabc98389), B: channel(0x8cb92ba7), A: 255}
}

// Series returns the colour of a chart's i-th line. Yellow is too faint for one.
func Series(i int) color.RGBA {
	order := [...]int{5, 6, 3, 7, 1, 2, 8, 9, 10, 11, 13, 15}
	return Class(order[i%len(order)])
}

// viridis is that colour map at nine even steps.
var viridis = [...]uint32{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725}

// Ramp maps [0, 1] to colours of steadily rising lightness, and NaN to the
// colour of no label.
func Ramp(share float64) color.RGBA {
	if math.IsNaN(share) {
		return Class(0)
	}
	place := min(max(share, 0), 1) * float64(len(viridis)-1)
	below := min(int(place), len(viridis)-2)
	return Mix(Hex(viridis[below]), Hex(viridis[below+1]), place-float64(below))
}

// Mix goes from a, at share 0, to b.
func Mix(a, b color.RGBA, share float64) color.RGBA {
	mix := func(a, b uint8) uint8 { return uint8(math.Round(float64(a) + share*(float64(b)-float64(a)))) }
	return color.RGBA{R: mix(a.R, b.R), G: mix(a.G, b.G), B: mix(a.B, b.B), A: 255}
}

// Hex reads a colour written as 0xrrggbb.
func Hex(rgb uint32) color.RGBA {
	return color.RGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 255}
}

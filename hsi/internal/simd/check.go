package simd

import (
	"math"
	"slices"
)

// firstSound returns the first kernels that agree with plain Go. It guards
// against a CPU, an emulator or assembly that does not do what it claims.
func firstSound(candidates []*Kernels) *Kernels {
	for _, s := range candidates {
		if slices.EqualFunc(s.sample(), plain.sample(), func(got, want float64) bool {
			return math.Abs(got-want) <= 1e-6*math.Abs(want)
		}) {
			return s
		}
	}
	return plain
}

// sample runs every kernel once. The inputs are small whole numbers, so that
// the order of a sum does not matter.
func (s *Kernels) sample() []float64 {
	const depth = 12
	var a, b, inner, product, distances, decayed, rescaled Tile
	var wide, wideSum [2 * Side]WideRow
	var taps [2 * Side]float64
	for i := range Side {
		for j := range Side {
			a[i][j], b[i][j] = float32((7*i+3*j+i*j)%11), float32((5*i+j*j+j)%13-6)
			decayed[i][j] = float32(i*Side+j)*0.37 - 1
			wide[2*i+j/WideSide][j%WideSide] = float64(b[i][j])
		}
		taps[i], taps[Side+i] = float64(a[1][i]), float64(b[2][i])
	}
	inner, product, wideSum = b, a, wide
	s.AddInner(&inner, a[:depth], b[:])
	s.AddProduct(&product, &a, &b)
	s.AddInnerTwice(&inner, &product, a[:depth], b[:], a[2:])
	s.AddProductTwice(&inner, &product, &b, &a, &b)
	s.AddScaled(&product[0], &a[6], &b[7], 3)
	results := []float64{float64(s.Distances(&distances, a[:depth], b[:], &a[3], &b[4]))}
	s.Decay(&decayed, 80)
	s.Rescale(&rescaled, &b, 0.5, 3)
	s.AddInnerWide(wideSum[:], 2, taps[:], depth, -1, wide[:], 2, depth)
	var projected Row
	s.Project(&projected, a[:depth], b[5][:])
	for _, row := range slices.Concat(inner[:], product[:], distances[:], decayed[:], rescaled[:], []Row{projected}) {
		for _, value := range row {
			results = append(results, float64(value))
		}
	}
	for _, row := range wideSum {
		results = append(results, row[:]...)
	}
	return results
}

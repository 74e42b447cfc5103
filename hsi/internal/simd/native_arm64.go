package simd

// Every arm64 has NEON.
func native() []*Kernels {
	return []*Kernels{{
		Name: "NEON", Speed: 35e9,
		addInner: addInnerNEON, addProduct: addProductNEON, distances: distancesNEON, addScaled: addScaledNEON,
		decay: decayNEON, rescale: rescaleNEON, project: projectNEON, addInnerWide: addInnerWideNEON, spin: spinNEON,
	}}
}

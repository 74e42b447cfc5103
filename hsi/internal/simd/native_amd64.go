package simd

import "golang.org/x/sys/cpu"

func native() []*Kernels {
	var sets []*Kernels
	if cpu.X86.HasAVX512F {
		sets = append(sets, &Kernels{
			Name: "AVX-512", Speed: 100e9,
			addInner: addInnerAVX512, addProduct: addProductAVX512, distances: distancesAVX512, addScaled: addScaledAVX512,
			decay: decayAVX512, rescale: rescaleAVX512, project: projectAVX512, addInnerWide: addInnerWideAVX512, spin: spinAVX512,
			addInnerTwice: addInnerTwiceAVX512, addProductTwice: addProductTwiceAVX512,
		})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		sets = append(sets, &Kernels{
			Name: "AVX2", Speed: 55e9,
			addInner: addInnerAVX2, addProduct: addProductAVX2, distances: distancesAVX2, addScaled: addScaledAVX2,
			decay: decayAVX2, rescale: rescaleAVX2, project: projectAVX2, addInnerWide: addInnerWideAVX2, spin: spinAVX2,
		})
	}
	return sets
}

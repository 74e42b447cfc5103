package hsi

import (
	"fmt"
	"math"
	"slices"
)

// paperTerm says which of β, λ and γ is a term's weight, whatever its bandwidth
// and transforms, or gives −1.
func (t term) paperTerm() int {
	f := t.factors[0]
	if len(t.factors) > 1 || f.cross || f.function != nil {
		return -1
	}
	return slices.Index([]sourceKind{fromSpectrum, fromPosition, fromLocalMean}, f.from.kind)
}

// paperWeights returns β, λ and γ, and whether the kernel has nothing else.
func (k Kernel) paperWeights() (weights [3]float64, only bool) {
	only = true
	for _, t := range k.withoutZeros().terms {
		if i := t.paperTerm(); i >= 0 {
			weights[i] += t.weight
		} else {
			only = false
		}
	}
	return weights, only
}

// paperShares returns β, λ and γ as shares of all the weights.
func (k Kernel) paperShares() [3]float64 {
	shares, _ := k.paperWeights()
	for i := range shares {
		shares[i] = k.share(shares[i])
	}
	return shares
}

// share is rounded, so that equal shares are equal numbers.
func (k Kernel) share(weight float64) float64 { return math.Round(1e9*weight/k.totalWeight()) / 1e9 }

// isPapers says whether the kernel mixes the paper's terms as the paper has
// them: on the bands themselves, with tied bandwidths.
func (k Kernel) isPapers() bool {
	return !slices.ContainsFunc(k.withoutZeros().terms, func(t term) bool {
		f := t.factors[0]
		return t.paperTerm() < 0 || f.sigma2 != 0 || f.contrastShare != 0 || f.from.steps.count > 0
	})
}

// checkSameMixture refuses two kernels that a figure would draw as one, unless
// they differ only in scale and in the order of their terms.
func checkSameMixture(a, b Kernel) error {
	covers := func(a, b Kernel) bool {
		return !slices.ContainsFunc(a.withoutZeros().terms, func(t term) bool { return a.shareOf(t.factors) != b.shareOf(t.factors) })
	}
	if covers(a, b) && covers(b, a) {
		return nil
	}
	return fmt.Errorf("the kernels %v and %v fall on one point, though they differ; give each a Method, or narrow the trials with Where", a, b)
}

func (k Kernel) shareOf(factors []factor) float64 {
	weight := 0.0
	for _, t := range k.terms {
		if slices.Equal(t.factors, factors) {
			weight += t.weight
		}
	}
	return k.share(weight)
}

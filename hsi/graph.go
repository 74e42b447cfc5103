package hsi

type graphSettings struct {
	sigma2 float64
	mask   *Labels
}

var defaultGraphSettings = graphSettings{sigma2: 20}

// Sigma2 sets σ² of the position kernel, in square pixels; the default is 20.
// The other kernels' bandwidths follow from it, so that max‖Δ‖² / σ² is the
// same for all of them.
func Sigma2(sigma2 float64) GraphOption { return setter(func(s *settings) { s.sigma2 = sigma2 }) }

// Mask keeps only the pixels where mask is not 0 in the graph. The paper
// passes its ground truth here.
func Mask(mask *Labels) GraphOption { return setter(func(s *settings) { s.mask = mask }) }

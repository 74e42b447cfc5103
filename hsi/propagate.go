package hsi

type propagateSettings struct {
	alpha float64
}

var defaultPropagateSettings = propagateSettings{alpha: 0.5}

// Alpha sets α, in (0, 1): how much a pixel takes from its neighbours rather
// than from its own label. The default is 0.5.
func Alpha(alpha float64) PropagateOption { return setter(func(s *settings) { s.alpha = alpha }) }

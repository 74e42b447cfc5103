package synthetic

import (
	"math"
	"math/rand/v2"
)

// A mixture is how much of each material covers the ground. Soil takes the rest.
type mixture struct {
	green, straw, water float64
	wet                 float64 // darkens soil and straw
	leaf                float64 // the canopy's reflectance in the near infrared
}

type cover struct {
	name string
	mixture
}

var covers = []cover{
	{"Wheat", mixture{green: 0.22, straw: 0.55, wet: 0.1, leaf: 0.42}},
	{"Water", mixture{green: 0.03, water: 0.92, wet: 0.5, leaf: 0.35}},
	{"Meadow", mixture{green: 0.72, straw: 0.2, wet: 0.15, leaf: 0.44}},
	{"Maize", mixture{green: 0.52, straw: 0.08, wet: 0.2, leaf: 0.5}},
	{"Soybean", mixture{green: 0.6, straw: 0.02, wet: 0.1, leaf: 0.56}},
	{"Bare soil", mixture{green: 0.04, straw: 0.08, wet: 0.15, leaf: 0.4}},
	{"Stubble", mixture{green: 0.1, straw: 0.42, wet: 0.18, leaf: 0.4}},
	{"Woodland", mixture{green: 0.94, straw: 0.03, wet: 0.4, leaf: 0.33}},
}

var track = mixture{green: 0.02, straw: 0.15, wet: -0.25, leaf: 0.4}

// varied returns one field's own version of the mixture.
func (m mixture) varied(random *rand.Rand) mixture {
	m.green *= 1 + 0.08*random.NormFloat64()
	m.straw *= 1 + 0.1*random.NormFloat64()
	m.wet += 0.04 * random.NormFloat64()
	m.leaf *= 1 + 0.04*random.NormFloat64()
	return m
}

func (m mixture) toward(other mixture, share float64) mixture {
	mix := func(a, b float64) float64 { return a + share*(b-a) }
	return mixture{mix(m.green, other.green), mix(m.straw, other.straw), mix(m.water, other.water), mix(m.wet, other.wet), mix(m.leaf, other.leaf)}
}

// materials holds, for each band, caricatures of real reflectance: the green
// peak and red edge of leaves, water's absorptions at 1450 and 1940 nm,
// cellulose's at 2100, and clay's at 2200.
type materials []struct{ pigment, canopy, straw, water, soil float64 }

func newMaterials(wavelengths []float64) materials {
	m := make(materials, len(wavelengths))
	for band, nm := range wavelengths {
		bump := func(centre, width float64) float64 {
			return math.Exp(-(nm - centre) * (nm - centre) / (2 * width * width))
		}
		step := func(centre, width float64) float64 { return 1 / (1 + math.Exp((centre-nm)/width)) }
		moist := (1 - 0.6*bump(1450, 55)) * (1 - 0.8*bump(1940, 70))
		m[band].pigment = (0.035 + 0.065*bump(550, 35)) * (1 - step(715, 16))
		m[band].canopy = step(715, 16) * moist * (1 - 0.35*step(1350, 50)) * (1 - 0.45*step(1900, 60)) * (1 - 0.08*bump(1200, 45))
		m[band].straw = (0.07 + 0.4*step(640, 110)) * math.Sqrt(moist) * (1 - 0.25*step(1900, 120)) * (1 - 0.22*bump(2100, 60))
		m[band].water = 0.012 + 0.06*bump(520, 110)
		m[band].soil = (0.05 + 0.29*step(820, 260)) * (0.75 + 0.25*moist) * (1 - 0.14*bump(2200, 35))
	}
	return m
}

func (m materials) spectrum(dst []float64, mix mixture) {
	soil := max(0, 1-mix.green-mix.straw-mix.water)
	for band, r := range m {
		dst[band] = mix.green*(r.pigment+mix.leaf*r.canopy) + mix.water*r.water + (1-0.6*mix.wet)*(mix.straw*r.straw+soil*r.soil)
	}
}

// Package synthetic makes a farmland scene from a seed, for trying things
// without a download. Nothing in it is measured.
//
// It is hard in the ways that real scenes are: two pairs of classes have close
// spectra, every field of a class differs from the others and varies within
// itself, and each class recurs in fields far apart.
package synthetic

import (
	"math"
	"math/rand/v2"
	"slices"
)

// The scene's size.
const (
	Rows  = 96
	Cols  = 112
	Bands = 64
)

// A Scene holds reflectance × 10,000 as rows × columns × bands, and each
// pixel's class. Tracks between fields, and fields' edges, have class 0.
type Scene struct {
	Values      []uint16
	Truth       []int
	Wavelengths []float64
	Names       map[int]string
}

// New makes the scene of a seed.
func New(seed uint64) *Scene {
	random := rand.New(rand.NewPCG(seed, 0x9e3779b97f4a7c15))
	scene := &Scene{Truth: make([]int, Rows*Cols), Names: map[int]string{}}
	for band := range Bands {
		scene.Wavelengths = append(scene.Wavelengths, math.Round(420+float64(band)*(2400-420)/(Bands-1)))
	}
	for i, c := range covers {
		scene.Names[i+1] = c.name
	}
	materials := newMaterials(scene.Wavelengths)
	land := newLand(random)
	vigour, moisture, light := newWaves(random, 9), newWaves(random, 14), newWaves(random, 40)

	spectrum := make([]float64, Bands)
	for pixel := range scene.Truth {
		row, col := float64(pixel/Cols), float64(pixel%Cols)
		f, edge := land.fieldAt(row, col)
		mix := f.mixture
		mix.green = max(0, mix.green*(1+0.1*vigour.at(row, col)+0.06*random.NormFloat64()))
		mix.wet = max(0, mix.wet+0.04*moisture.at(row, col))
		// Tracks run along the fields' borders, and blend into the pixels beside them.
		onTrack := min(max(1.25-edge, 0), 1)
		materials.spectrum(spectrum, mix.toward(track, onTrack))
		if onTrack == 0 {
			scene.Truth[pixel] = f.class
		}
		gain := 1 + 0.025*light.at(row, col) + 0.03*random.NormFloat64()
		for _, reflectance := range spectrum {
			noisy := reflectance*gain + 0.007*random.NormFloat64()
			scene.Values = append(scene.Values, uint16(math.Round(1e4*min(max(noisy, 0), 1))))
		}
	}
	return scene
}

// A field is a rectangle in the land's own, slightly turned, coordinates.
type field struct {
	top, bottom, left, right float64
	class                    int
	mixture                  mixture
}

func (f field) area() float64 { return (f.bottom - f.top) * (f.right - f.left) }

func (f field) distance(g field) float64 {
	return math.Hypot(f.top+f.bottom-g.top-g.bottom, f.left+f.right-g.left-g.right) / 2
}

type land struct {
	fields []field
	skew   float64
}

const fieldsPerClass = 3

// newLand cuts the largest field in two until there are enough, then gives
// each class fields that lie far from one another.
func newLand(random *rand.Rand) land {
	l := land{fields: []field{{top: 0, bottom: Rows, left: 0, right: Cols}}, skew: 0.04 + 0.06*random.Float64()}
	for len(l.fields) < fieldsPerClass*len(covers) {
		slices.SortStableFunc(l.fields, func(a, b field) int { return int(b.area() - a.area()) })
		a, b, share := &l.fields[0], l.fields[0], 0.35+0.3*random.Float64()
		if a.bottom-a.top > a.right-a.left {
			a.bottom = math.Round(a.top + share*(a.bottom-a.top))
			b.top = a.bottom
		} else {
			a.right = math.Round(a.left + share*(a.right-a.left))
			b.left = a.right
		}
		l.fields = append(l.fields, b)
	}
	random.Shuffle(len(l.fields), func(i, j int) { l.fields[i], l.fields[j] = l.fields[j], l.fields[i] })
	for i := range l.fields {
		l.fields[i].class = i%len(covers) + 1
	}
	for range 400 {
		a, b, before := &l.fields[random.IntN(len(l.fields))], &l.fields[random.IntN(len(l.fields))], l.crowding()
		if a.class, b.class = b.class, a.class; l.crowding() > before {
			a.class, b.class = b.class, a.class
		}
	}
	for i := range l.fields {
		l.fields[i].mixture = covers[l.fields[i].class-1].varied(random)
	}
	return l
}

// crowding is large when fields of one class are close together.
func (l land) crowding() float64 {
	sum := 0.0
	for i, a := range l.fields {
		for _, b := range l.fields[:i] {
			if a.class == b.class {
				sum += 1 / (a.distance(b) * a.distance(b))
			}
		}
	}
	return sum
}

// fieldAt returns the field that a pixel is in, and its distance from the nearest other.
func (l land) fieldAt(row, col float64) (field, float64) {
	y := min(max(row+l.skew*(col-Cols/2), 0), Rows-0.5)
	x := min(max(col-l.skew*(row-Rows/2), 0), Cols-0.5)
	f := l.fields[slices.IndexFunc(l.fields, func(f field) bool { return y >= f.top && y < f.bottom && x >= f.left && x < f.right })]
	edge := math.Inf(1)
	for _, side := range [][3]float64{{f.top, 0, y}, {f.bottom, Rows, y}, {f.left, 0, x}, {f.right, Cols, x}} {
		if border, outer, at := side[0], side[1], side[2]; border != outer {
			edge = min(edge, math.Abs(at-border))
		}
	}
	return f, edge
}

// waves is a smooth random surface with mean 0 and variance about 1.
type waves [24]struct{ down, across, phase float64 }

func newWaves(random *rand.Rand, length float64) *waves {
	w := new(waves)
	for i := range w {
		w[i].down, w[i].across, w[i].phase = 2*random.NormFloat64()/length, 2*random.NormFloat64()/length, 2*math.Pi*random.Float64()
	}
	return w
}

func (w *waves) at(row, col float64) float64 {
	sum := 0.0
	for _, wave := range w {
		sum += math.Cos(wave.down*row + wave.across*col + wave.phase)
	}
	return sum * math.Sqrt(2/float64(len(w)))
}

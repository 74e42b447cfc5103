package palette

import (
	"image/color"
	"math"
	"testing"
)

type matrix [3][3]float64

func (m matrix) times(v [3]float64) (product [3]float64) {
	for i, row := range m {
		product[i] = row[0]*v[0] + row[1]*v[1] + row[2]*v[2]
	}
	return product
}

// visions act on linear RGB. The figures are Machado, Oliveira and Fernandes's, at full severity.
var visions = map[string]matrix{
	"normal vision": {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
	"protanopia":    {{0.152, 1.053, -0.205}, {0.115, 0.786, 0.099}, {-0.004, -0.048, 1.052}},
	"deuteranopia":  {{0.367, 0.861, -0.228}, {0.280, 0.673, 0.047}, {-0.012, 0.043, 0.969}},
	"tritanopia":    {{1.256, -0.077, -0.179}, {-0.078, 0.931, 0.148}, {0.005, 0.691, 0.304}},
}

func okLab(c color.RGBA, vision matrix) [3]float64 {
	var v [3]float64
	for i, channel := range []uint8{c.R, c.G, c.B} {
		v[i] = math.Pow(float64(channel)/255, 2.2)
	}
	v = vision.times(v)
	for i := range v {
		v[i] = min(max(v[i], 0), 1)
	}
	v = matrix{{0.4122, 0.5363, 0.0514}, {0.2119, 0.6807, 0.1074}, {0.0883, 0.2817, 0.6300}}.times(v)
	return matrix{{0.2105, 0.7936, -0.0041}, {1.9780, -2.4286, 0.4506}, {0.0259, 0.7828, -0.8087}}.times([3]float64{math.Cbrt(v[0]), math.Cbrt(v[1]), math.Cbrt(v[2])})
}

func TestSixteenClassesDifferUnderColourBlindness(t *testing.T) {
	const threeNoticeable = 0.06 // a just noticeable difference in OKLab is about 0.02
	for name, vision := range visions {
		for a := range 17 {
			for b := range a {
				p, q := okLab(Class(a), vision), okLab(Class(b), vision)
				if distance := math.Hypot(p[0]-q[0], math.Hypot(p[1]-q[1], p[2]-q[2])); distance < threeNoticeable {
					t.Errorf("under %s, classes %d and %d are %.3f apart", name, a, b, distance)
				}
			}
		}
		for i := range 20 {
			if okLab(Ramp(float64(i)/20), vision)[0] >= okLab(Ramp(float64(i+1)/20), vision)[0] {
				t.Errorf("under %s, the ramp gets no lighter after %d/20", name, i)
			}
		}
	}
}

func TestNoTwoClassesShareAColour(t *testing.T) {
	seen := map[color.RGBA]int{}
	for class := -5; class <= 1000; class++ {
		if other, ok := seen[Class(class)]; ok {
			t.Errorf("classes %d and %d have one colour", other, class)
		}
		seen[Class(class)] = class
	}
}

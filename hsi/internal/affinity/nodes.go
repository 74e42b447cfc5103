package affinity

import (
	"slices"

	"gohsi/hsi/internal/feature"
)

// Nodes are the pixels that are in a graph.
type Nodes struct {
	Rows, Cols int
	Pixels     []int // each node's row × Cols + column, rising
}

// Find returns the node at a pixel, if there is one.
func (n Nodes) Find(pixel int) (node int, ok bool) { return slices.BinarySearch(n.Pixels, pixel) }

// ends returns the first and last node of each row. The two nodes that lie
// farthest apart are among them.
func (n Nodes) ends() []int {
	var ends []int
	for i, pixel := range n.Pixels {
		row := pixel / n.Cols
		if i == 0 || i == len(n.Pixels)-1 || n.Pixels[i-1]/n.Cols != row || n.Pixels[i+1]/n.Cols != row {
			ends = append(ends, pixel)
		}
	}
	return ends
}

// position is the field of (row, column), for an image of this many columns.
type position int

func (position) Dims() int { return 2 }

func (cols position) At(pixel int, dst []float64) {
	dst[0], dst[1] = float64(pixel/int(cols)), float64(pixel%int(cols))
}

// A scaled field is a field times a number.
type scaled struct {
	field feature.Field
	scale float64
}

// joined is a set of points: the vectors of some pixels under several fields,
// end to end.
type joined struct {
	pixels []int
	fields []scaled
}

func (j joined) Len() int { return len(j.pixels) }

func (j joined) Dims() int {
	dims := 0
	for _, f := range j.fields {
		dims += f.field.Dims()
	}
	return dims
}

func (j joined) At(node int, dst []float64) {
	for _, f := range j.fields {
		part := dst[:f.field.Dims()]
		f.field.At(j.pixels[node], part)
		if f.scale != 1 {
			for i := range part {
				part[i] *= f.scale
			}
		}
		dst = dst[len(part):]
	}
}

// variants are the points whose Gaussian is a formula. Without a cross factor
// there is one variant. Each cross factor doubles them, since a node then has
// two vectors, and is compared by one with the other of another node: variant v
// meets only the one that makes the opposite choice in every such factor.
type variants []joined

func (v variants) Len() int  { return len(v) * v[0].Len() }
func (v variants) Dims() int { return v[0].Dims() }

func (v variants) At(point int, dst []float64) { v[point/v[0].Len()].At(point%v[0].Len(), dst) }

func (v variants) excluded(i, j int) bool {
	n := v[0].Len()
	return i%n == j%n || i/n+j/n != len(v)-1
}

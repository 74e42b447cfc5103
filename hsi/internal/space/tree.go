package space

import (
	"math"
	"slices"

	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/task"
)

// A Box bounds some sketches.
type Box struct{ low, high simd.Row }

func boxAround(sketch *simd.Row) Box {
	box := Box{*sketch, *sketch}
	rounding := float32(3e-7 * math.Sqrt(squaredNorm(sketch)))
	for k := range sketch {
		box.low[k] -= rounding
		box.high[k] += rounding
	}
	return box
}

func (b *Box) include(other *Box) {
	for k := range b.low {
		if other.low[k] < b.low[k] {
			b.low[k] = other.low[k]
		}
		if other.high[k] > b.high[k] {
			b.high[k] = other.high[k]
		}
	}
}

// Gap is a lower bound on the squared distance between the points of two boxes.
func (b *Box) Gap(other *Box) float32 {
	var sum float32
	for k := range b.low {
		if gap := b.low[k] - other.high[k]; gap > 0 {
			sum += gap * gap
		} else if gap := other.low[k] - b.high[k]; gap > 0 {
			sum += gap * gap
		}
	}
	return sum*(1-1e-5) - slack
}

// A branch of the tree holds the blocks [first, end).
type branch struct {
	box        Box
	first, end int
	left       int // its children are left and left+1; a single block has none
}

// sortIntoTree orders the points by halving them along their widest axis, down
// to leaves, so that those of a leaf or a block are close together.
func (x *Index) sortIntoTree(t *task.Task, sketches []simd.Row) error {
	x.tree = []branch{{end: x.Blocks()}}
	for done := 0; done < len(x.tree); {
		level := x.tree[done:]
		err := t.Parallel(len(level), func(_, i int) {
			b := level[i]
			members := x.order[b.first*BlockPoints : min(b.end*BlockPoints, len(x.order))]
			if b.end-b.first > 1 {
				split(members, (b.end-b.first)/2*BlockPoints, sketches)
			} else {
				splitLeaves(members, sketches)
			}
		})
		if err != nil {
			return err
		}
		for range level {
			if b := x.tree[done]; b.end-b.first > 1 {
				middle := b.first + (b.end-b.first)/2
				x.tree[done].left = len(x.tree)
				x.tree = append(x.tree, branch{first: b.first, end: middle}, branch{first: middle, end: b.end})
			}
			done++
		}
	}
	return nil
}

func splitLeaves(members []int32, sketches []simd.Row) {
	if leaves := simd.Ceil(len(members), simd.Side); leaves > 1 {
		middle := leaves / 2 * simd.Side
		split(members, middle, sketches)
		splitLeaves(members[:middle], sketches)
		splitLeaves(members[middle:], sketches)
	}
}

// split moves to the front the count members that are lowest along the axis
// on which they vary most.
func split(members []int32, count int, sketches []simd.Row) {
	var sums, squares [simd.Side]float64
	seen, origin := 0.0, &sketches[members[0]]
	for i := 0; i < len(members); i += len(members)/128 + 1 {
		for k, value := range &sketches[members[i]] {
			offset := float64(value - origin[k])
			sums[k], squares[k] = sums[k]+offset, squares[k]+offset*offset
		}
		seen++
	}
	for k, sum := range sums {
		squares[k] -= sum * sum / seen
	}
	axis := slices.Index(squares[:], slices.Max(squares[:]))
	keys := make([]uint64, len(members))
	for i, member := range members {
		keys[i] = sortKey(sketches[member][axis], member)
	}
	selectLeast(keys, count)
	for i, key := range keys {
		members[i] = int32(key)
	}
}

// sortKey orders by value, and then by point.
func sortKey(value float32, point int32) uint64 {
	bits := math.Float32bits(value)
	return uint64(bits^(uint32(int32(bits)>>31)|1<<31))<<32 | uint64(point)
}

// selectLeast moves the count least keys, which are distinct, to the front.
func selectLeast(keys []uint64, count int) {
	for tries := 0; len(keys) > 12 && tries < 64; tries++ {
		a, b, c := keys[len(keys)/4], keys[len(keys)/2], keys[3*len(keys)/4]
		pivot, below := max(min(a, b), min(max(a, b), c)), 0
		for i, key := range keys {
			keys[i], keys[below] = keys[below], key
			if key < pivot {
				below++
			}
		}
		if count < below {
			keys = keys[:below]
		} else {
			keys, count = keys[below:], count-below
		}
	}
	slices.Sort(keys)
}

// fitBoxes bounds each branch. Children come after their parents.
func (x *Index) fitBoxes() {
	for i := len(x.tree) - 1; i >= 0; i-- {
		if b := &x.tree[i]; b.left == 0 {
			b.box = x.blocks[b.first].box
		} else {
			b.box = x.tree[b.left].box
			b.box.include(&x.tree[b.left+1].box)
		}
	}
}

// Bounds returns the box around the blocks [first, end).
func (x *Index) Bounds(first, end int) Box {
	box := x.blocks[first].box
	for i := first + 1; i < end; i++ {
		box.include(&x.blocks[i].box)
	}
	return box
}

// Greatest returns, for each branch of the tree, the greatest of its slots' values.
func (x *Index) Greatest(values []float32) []float32 {
	greatest := make([]float32, len(x.tree))
	for i := len(x.tree) - 1; i >= 0; i-- {
		if b := &x.tree[i]; b.left == 0 {
			greatest[i] = slices.Max(values[b.first*BlockPoints:][:BlockPoints])
		} else {
			greatest[i] = max(greatest[b.left], greatest[b.left+1])
		}
	}
	return greatest
}

// Walk visits the blocks that may lie within limit of a block, roughly the
// nearest first. The limit is asked for each branch, and may shrink meanwhile.
func (x *Index) Walk(block int, limit func(branch int) float32, visit func(block int)) {
	from := &x.blocks[block].box
	var descend func(i int, gap float32)
	descend = func(i int, gap float32) {
		switch b := &x.tree[i]; {
		case gap > limit(i):
		case b.left == 0:
			visit(b.first)
		default:
			near, far := b.left, b.left+1
			nearGap, farGap := from.Gap(&x.tree[near].box), from.Gap(&x.tree[far].box)
			if farGap < nearGap || farGap == nearGap && block >= x.tree[far].first {
				near, far, nearGap, farGap = far, near, farGap, nearGap
			}
			descend(near, nearGap)
			descend(far, farGap)
		}
	}
	descend(0, 0)
}

package space

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/task"
	"gohsi/internal/memory"
)

// An index puts each point in a slot. Sixteen slots make a leaf, which is one
// side of a tile, and four leaves make a block. The last slots may be empty.
const (
	BlockLeaves = 4
	BlockPoints = BlockLeaves * simd.Side
)

// slack keeps a bound below a computed distance whatever the rounding of either.
const slack = 1e-3

var infinity = float32(math.Inf(1))

// An Index holds points in float32, sorted so that near ones are together.
//
// Expanding ‖a − b‖² as ‖a‖² + ‖b‖² − 2a·b loses digits when the points are far
// from the origin. So each block is held as offsets from its own centre.
type Index struct {
	// Excluded, if set, marks pairs of points whose distance counts as infinite,
	// as that of a point to itself always does.
	Excluded func(i, j int) bool

	points Points
	depth  int
	order  []int32 // the point in each slot
	tree   []branch
	blocks []block
	leaves []leaf
	panels []simd.Row // depth rows for each leaf
}

type block struct {
	box    Box
	centre []float64
}

type leaf struct {
	sketch      simd.Tile
	sketchNorms simd.Row // squared, and a little low, so that rounding cannot lift a bound
	norms       simd.Row // squared, of the offsets; infinite in an empty slot
	widest      float32  // of the norms
}

// IndexBytes is the most memory that an index takes while it is made.
func IndexBytes(points Points) int64 {
	return int64(points.Len()+BlockPoints) * int64(simd.Depth(points.Dims())*33/8+180)
}

// NewIndex sorts and packs the points. The stage names its progress.
func NewIndex(t *task.Task, points Points, stageName string) (*Index, error) {
	x := &Index{points: points, depth: simd.Depth(points.Dims()), order: make([]int32, points.Len())}
	for i := range x.order {
		x.order[i] = int32(i)
	}
	stage := t.Stage(stageName, 2*int64(points.Len()))
	sketches, err := sketchAll(t, points, stage)
	if err != nil {
		return nil, err
	}
	if err := x.sortIntoTree(t, sketches); err != nil {
		return nil, err
	}
	x.blocks, x.leaves = make([]block, x.Blocks()), make([]leaf, x.Leaves())
	x.panels = memory.Large[simd.Row](x.Leaves() * x.depth)
	scratch := make([][]float64, task.Workers())
	err = t.Parallel(x.Blocks(), func(worker, b int) {
		if scratch[worker] == nil {
			scratch[worker] = make([]float64, BlockPoints*points.Dims())
		}
		stage.Add(int64(x.pack(b, sketches, scratch[worker])))
	})
	if err != nil {
		return nil, err
	}
	x.fitBoxes()
	return x, nil
}

// pack fills in a block and its leaves, and returns its number of points.
func (x *Index) pack(b int, sketches []simd.Row, vectors []float64) int {
	dims, members := x.points.Dims(), x.order[b*BlockPoints:min((b+1)*BlockPoints, len(x.order))]
	own := &x.blocks[b]
	own.centre, own.box = make([]float64, dims), boxAround(&sketches[members[0]])
	for i, point := range members {
		x.points.At(int(point), vectors[i*dims:])
		floats.AddScaled(own.centre, 1/float64(len(members)), vectors[i*dims:][:dims])
	}
	for i := range BlockPoints {
		number, lane := b*BlockLeaves+i/simd.Side, i%simd.Side
		l := &x.leaves[number]
		if i >= len(members) {
			l.norms[lane], l.sketchNorms[lane] = infinity, infinity
			continue
		}
		vector, panel := vectors[i*dims:][:dims], x.panel(number)[:dims]
		for k, centre := range own.centre {
			panel[k][lane] = float32(vector[k] - centre)
		}
		l.norms[lane] = float32(SquaredDistance(vector, own.centre))
		l.widest = max(l.widest, l.norms[lane])

		sketch := &sketches[members[i]]
		for k, value := range sketch {
			l.sketch[k][lane] = value
		}
		l.sketchNorms[lane] = float32(squaredNorm(sketch) * (1 - 5e-6))
		box := boxAround(sketch)
		own.box.include(&box)
	}
	return len(members)
}

func (x *Index) panel(leaf int) []simd.Row { return x.panels[leaf*x.depth:][:x.depth] }

// Len is the number of points, which fill the first slots.
func (x *Index) Len() int { return len(x.order) }

// Blocks is the number of blocks.
func (x *Index) Blocks() int { return simd.Ceil(len(x.order), BlockPoints) }

// Leaves is the number of leaves, the empty ones of the last block included.
func (x *Index) Leaves() int { return x.Blocks() * BlockLeaves }

// Slots is the number of slots, empty ones included.
func (x *Index) Slots() int { return x.Blocks() * BlockPoints }

// Point returns the point in a slot that is not empty.
func (x *Index) Point(slot int) int { return int(x.order[slot]) }

// Gap is a lower bound on the squared distance between the points of two blocks.
func (x *Index) Gap(a, b int) float32 { return x.blocks[a].box.Gap(&x.blocks[b].box) }

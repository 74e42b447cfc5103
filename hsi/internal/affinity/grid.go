package affinity

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/cholesky"
	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
	"gohsi/internal/memory"
)

// A grid kernel is the Gaussian on position. It needs no matrix: a Gaussian is
// separable, so its product is a blur across and then a blur down, with zeros
// wherever there is no node.
type grid struct {
	rows, cols int     // of the smallest box that holds the nodes
	rowStart   []int   // the first node of each row, and then the number of nodes
	columns    []int32 // of each node, within the box
	radius     int
	taps       []float64 // for offsets up to ±(radius + Side); 0 at the centre and past the radius
	rowSums    []float64
}

func newGrid(t *task.Task, nodes Nodes, sigma2 float64, budget Budget) (*grid, error) {
	top, left, right := nodes.Pixels[0]/nodes.Cols, nodes.Cols, 0
	for _, pixel := range nodes.ends() {
		left, right = min(left, pixel%nodes.Cols), max(right, pixel%nodes.Cols)
	}
	g := &grid{rows: nodes.Pixels[len(nodes.Pixels)-1]/nodes.Cols - top + 1, cols: right - left + 1, columns: make([]int32, len(nodes.Pixels))}
	for row := range g.rows + 1 {
		start, _ := nodes.Find((top + row) * nodes.Cols)
		g.rowStart = append(g.rowStart, start)
	}
	for node, pixel := range nodes.Pixels {
		g.columns[node] = int32(pixel%nodes.Cols - left)
	}
	if err := budget.Require("the position term", g.plan().Scratch); err != nil {
		return nil, err
	}

	// The degrees take every tap that float64 holds, since a mask can leave a
	// node far from all others. Products then keep those that can count in S.
	g.setTaps(sigma2, underflow)
	var err error
	if g.rowSums, err = sumRows(t, g.multiplier(false), len(g.columns), lift); err != nil {
		return nil, err
	}
	g.setTaps(sigma2, depthFor(slices.Min(g.rowSums)))
	return g, nil
}

// setTaps keeps the taps above exp(−depth).
func (g *grid) setTaps(sigma2, depth float64) {
	g.radius = int(min(math.Sqrt(2*sigma2*depth), float64(max(g.rows, g.cols))))
	centre := g.radius + simd.Side
	g.taps = make([]float64, 2*centre+1)
	for offset := 1; offset <= g.radius; offset++ {
		tap := math.Exp(float64(offset*offset) / (-2 * sigma2))
		g.taps[centre-offset], g.taps[centre+offset] = tap, tap
	}
}

// padded is the shape of the scratch images. The odd pitch keeps a column
// from falling into a few sets of the cache.
func (g *grid) padded() (rows, pitch int) {
	return simd.Ceil(g.rows, simd.Side) * simd.Side, simd.Ceil(g.cols, simd.Side)*simd.Side + 1
}

func (g *grid) degrees() []float64 { return g.rowSums }

func (g *grid) plan() Plan {
	rows, pitch := g.padded()
	reach := 2*g.radius + simd.Side
	return Plan{
		Method:  fmt.Sprintf("a separable blur of radius %d", g.radius),
		Bytes:   12 * int64(len(g.columns)),
		Scratch: 2 * 8 * simd.WideSide * int64(rows*pitch),
		Work:    2 * 2 * simd.Side * float64(rows*pitch*(min(reach, g.rows)+min(reach, g.cols))),
	}
}

// blur adds to the 16 cells of dst from start on their neighbours in src, along
// a line of the given length whose cells are step apart.
func (g *grid) blur(dst, src []simd.WideRow, step, start, length int) {
	first, end := max(start-g.radius, 0), min(start+simd.Side+g.radius, length)
	simd.Best().AddInnerWide(dst[start*step:], step, g.taps, g.radius+simd.Side+start-first, -1, src[first*step:], step, end-first)
}

// With A and D the blurs across and down, each without its centre tap, the
// product is Av + D(v + Av). Blurring with the centre and subtracting v would
// lose the faint neighbours of a strong pixel to rounding.
func (g *grid) multiplier(bool) multiplier {
	rows, pitch := g.padded()
	b := &blurring{grid: g, pitch: pitch}
	return func(t *task.Task, dst, src solve.Block, weight float64) error {
		if b.image == nil {
			b.image, b.blurred = memory.Large[simd.WideRow](rows*pitch), memory.Large[simd.WideRow](rows*pitch)
		}
		for b.first = 0; b.first < src.Cols; b.first += simd.WideSide {
			b.end = min(b.first+simd.WideSide, src.Cols)
			if err := t.Parallel(g.rows, func(_, row int) { b.across(row, src, weight) }); err != nil {
				return err
			}
			if err := t.Parallel(rows/simd.Side, func(_, strip int) { b.down(strip*simd.Side, dst) }); err != nil {
				return err
			}
		}
		return nil
	}
}

// A blurring works on a block's columns [first, end), up to 8 at a time.
type blurring struct {
	*grid
	first, end     int
	pitch          int
	image, blurred []simd.WideRow
}

// across leaves a row of Av in blurred, and of v + Av in image.
func (b *blurring) across(row int, src solve.Block, weight float64) {
	columns := b.columns[b.rowStart[row]:b.rowStart[row+1]]
	if len(columns) == 0 {
		return // its cells stay 0
	}
	line, sums := b.image[row*b.pitch:][:b.pitch], b.blurred[row*b.pitch:][:b.pitch]
	clear(line)
	clear(sums)
	for i, col := range columns {
		for k, value := range src.Row(b.rowStart[row] + i)[b.first:b.end] {
			line[col][k] = weight * value
		}
	}
	left, right := max(int(columns[0])-b.radius, 0), min(int(columns[len(columns)-1])+b.radius+1, b.cols)
	for start := left / simd.Side * simd.Side; start < right; start += simd.Side {
		b.blur(sums, line, 1, start, b.cols)
	}
	floats.Add(simd.Flatten(line[left:right]), simd.Flatten(sums[left:right]))
}

// down finishes the 16 rows from top on, and adds them to dst.
func (b *blurring) down(top int, dst solve.Block) {
	bottom, wanted := min(top+simd.Side, b.rows), make([]bool, b.cols)
	for _, col := range b.columns[b.rowStart[top]:b.rowStart[bottom]] {
		wanted[col] = true
	}
	for col := range wanted {
		if wanted[col] {
			b.blur(b.blurred[col:], b.image[col:], b.pitch, top, b.rows)
		}
	}
	for row := top; row < bottom; row++ {
		for node := b.rowStart[row]; node < b.rowStart[row+1]; node++ {
			cell, out := &b.blurred[row*b.pitch+int(b.columns[node])], dst.Row(node)[b.first:b.end]
			for i := range out {
				out[i] += cell[i]
			}
		}
	}
}

func (g *grid) addTo(t *task.Task, m *cholesky.Matrix, scales []float64, weight float64) error {
	taps := make([]float64, max(g.rows, g.cols)+1)
	copy(taps, g.taps[g.radius+simd.Side:])
	taps[0] = 1
	type place struct {
		row, col int
		scale    float64
	}
	places := make([]place, len(scales)) // in the matrix's order
	for row := range g.rows {
		for node := g.rowStart[row]; node < g.rowStart[row+1]; node++ {
			places[m.Rows[node]] = place{row, int(g.columns[node]), scales[node]}
		}
	}
	// A panel's 16 nodes have these factors with each row and each column of the image.
	factors := make([][][simd.Side]float64, task.Workers())
	return t.Parallel(simd.Ceil(len(places), simd.Side), func(worker, p int) {
		if factors[worker] == nil {
			factors[worker] = make([][simd.Side]float64, g.rows+g.cols)
		}
		clear(factors[worker])
		down, across := factors[worker][:g.rows], factors[worker][g.rows:]
		upToPanel := places[:min((p+1)*simd.Side, len(places))]
		for i, own := range upToPanel[p*simd.Side:] {
			for row := range down {
				down[row][i] = weight * taps[max(row-own.row, own.row-row)] * own.scale
			}
			for col := range across {
				across[col][i] = taps[max(col-own.col, own.col-col)]
			}
		}
		panel := m.Panel(p)
		for j, other := range upToPanel {
			addProducts(&panel[j], &down[other.row], &across[other.col], other.scale)
		}
	})
}

func addProducts(sums *simd.Row, a, b *[simd.Side]float64, scale float64) {
	for i := 0; i < simd.Side; i += 4 {
		sums[i] += float32(a[i] * b[i] * scale)
		sums[i+1] += float32(a[i+1] * b[i+1] * scale)
		sums[i+2] += float32(a[i+2] * b[i+2] * scale)
		sums[i+3] += float32(a[i+3] * b[i+3] * scale)
	}
}

package affinity

import (
	"math"
	"sync"

	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/space"
	"gohsi/hsi/internal/task"
	"gohsi/internal/memory"
)

// A sweep visits a gaussian's tiles on every core.
//
// A tile adds to the rows of both its leaves. So that these sums have the same
// order on any number of cores, each group serves its cells one at a time, in
// the order of the list.
type sweep struct {
	*gaussian
	turns    [][2]int32 // each cell's place in the queues of its two groups
	scanners []*space.Scanner
	scratch  []simd.Tile

	mu     sync.Mutex
	moved  sync.Cond
	served []int32
}

func (g *gaussian) newSweep() *sweep {
	s := &sweep{gaussian: g, turns: make([][2]int32, len(g.cells)), served: make([]int32, g.groups())}
	s.moved.L = &s.mu
	for i, c := range g.cells {
		s.turns[i] = [2]int32{s.served[c.a], s.served[c.b]}
		s.served[c.a], s.served[c.b] = s.turns[i][0]+1, s.turns[i][1]+1
	}
	return s
}

// run calls visit with each tile, whose rows are leaf a and columns leaf b.
func (s *sweep) run(t *task.Task, visit func(worker int, tile *simd.Tile, a, b int)) error {
	if workers := task.Workers(); len(s.scanners) < workers {
		s.scanners, s.scratch = s.index.Scanners(workers), make([]simd.Tile, workers)
	}
	clear(s.served)
	return t.Parallel(len(s.cells), func(worker, i int) {
		c := &s.cells[i]
		s.await(i)
		defer s.release(i)
		for k, pair := range c.pairs {
			a, b := s.leaves(c, pair)
			visit(worker, s.tile(&s.scratch[worker], c, k, s.scanners[worker]), a, b)
		}
	})
}

// await cannot deadlock: cells start in order, and wait only for earlier ones.
func (s *sweep) await(i int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for c := &s.cells[i]; s.turns[i] != [2]int32{s.served[c.a], s.served[c.b]}; {
		s.moved.Wait()
	}
}

func (s *sweep) release(i int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.served[s.cells[i].a], s.served[s.cells[i].b] = s.turns[i][0]+1, s.turns[i][1]+1
	s.moved.Broadcast()
}

// linked says whether a node has a strong entry. The others stay out of
// products, because their degrees can be so small that D^−½ overflows float32.
func (g *gaussian) linked(node int) bool { return g.rowSums == nil || g.rowSums[node] > 0 }

// A column goes into float32 with its largest value near columnTop, and values
// below columnFloor dropped. That leaves 50 decades, and no subnormal product.
const (
	columnTop   = 80 // as a power of 2
	columnFloor = 0x1p-86
)

// columnScales returns the power of 2 that takes each column to columnTop.
func (g *gaussian) columnScales(t *task.Task, src solve.Block) ([]float64, error) {
	var mu sync.Mutex
	scales := make([]float64, src.Cols)
	err := solve.Chunks(t, g.nodes, func(_, start, end int) {
		largest := make([]float64, src.Cols)
		for node := start; node < end; node++ {
			if g.linked(node) {
				for col, value := range src.Row(node) {
					if value = math.Abs(value); value > largest[col] {
						largest[col] = value
					}
				}
			}
		}
		mu.Lock()
		defer mu.Unlock()
		for col, value := range largest {
			scales[col] = max(scales[col], value)
		}
	})
	for col, largest := range scales {
		_, exponent := math.Frexp(largest)
		scales[col] = math.Ldexp(1, columnTop-max(exponent, -800))
	}
	return scales, err
}

func (g *gaussian) multiplier(precise bool) multiplier {
	if precise {
		return g.preciseMultiplier()
	}
	kernels, sweep := simd.Best(), g.newSweep()
	var in, out []simd.Tile // for each leaf, a tile for each 16 columns
	return func(t *task.Task, dst, src solve.Block, weight float64) error {
		panels := simd.Ceil(src.Cols, simd.Side)
		if size := panels * g.index.Leaves(); len(in) != size {
			in, out = memory.Large[simd.Tile](size), memory.Large[simd.Tile](size)
		}
		scales, err := g.columnScales(t, src)
		if err != nil {
			return err
		}
		err = g.eachSlot(t, func(slot, node int) {
			for panel := range panels {
				tile, first := slot/simd.Side*panels+panel, panel*simd.Side
				row := &in[tile][slot%simd.Side]
				*row, out[tile][slot%simd.Side] = simd.Row{}, simd.Row{}
				if g.linked(node) {
					for i, value := range src.Row(node)[first:min(first+simd.Side, src.Cols)] {
						if value *= scales[first+i]; math.Abs(value) >= columnFloor {
							row[i] = float32(value)
						}
					}
				}
			}
		})
		if err != nil {
			return err
		}
		err = sweep.run(t, func(_ int, tile *simd.Tile, a, b int) {
			for panel := range panels {
				kernels.AddProduct(&out[a*panels+panel], tile, &in[b*panels+panel])
				if a != b {
					kernels.AddInner(&out[b*panels+panel], tile[:], in[a*panels+panel][:])
				}
			}
		})
		if err != nil {
			return err
		}
		for col, scale := range scales {
			scales[col] = weight / scale
		}
		return g.eachSlot(t, func(slot, node int) {
			sums, tiles := dst.Row(node), out[slot/simd.Side*panels:]
			for col, scale := range scales {
				sums[col] += scale * float64(tiles[uint(col)/simd.Side][slot%simd.Side][uint(col)%simd.Side])
			}
		})
	}
}

// preciseMultiplier widens each tile to float64 as it goes.
func (g *gaussian) preciseMultiplier() multiplier {
	const side = simd.Side
	kernels, sweep := simd.Best(), g.newSweep()
	var in, out []simd.WideRow // for each slot, a row for each 8 columns
	return func(t *task.Task, dst, src solve.Block, weight float64) error {
		width := simd.Ceil(src.Cols, simd.WideSide)
		if size := width * g.index.Slots(); len(in) != size {
			in, out = make([]simd.WideRow, size), make([]simd.WideRow, size)
		}
		clear(out)
		err := g.eachSlot(t, func(slot, node int) {
			for col, value := range src.Row(node) {
				in[slot*width+col/simd.WideSide][col%simd.WideSide] = weight * value
			}
		})
		if err != nil {
			return err
		}
		widened := make([][2][side * side]float64, task.Workers())
		err = sweep.run(t, func(worker int, tile *simd.Tile, a, b int) {
			straight, transposed := &widened[worker][0], &widened[worker][1]
			for i := range tile {
				for j, value := range &tile[i] {
					straight[i*side+j], transposed[j*side+i] = float64(value), float64(value)
				}
			}
			for part := range width {
				kernels.AddInnerWide(out[a*side*width+part:], width, transposed[:], 0, side, in[b*side*width+part:], width, side)
				if a != b {
					kernels.AddInnerWide(out[b*side*width+part:], width, straight[:], 0, side, in[a*side*width+part:], width, side)
				}
			}
		})
		if err != nil {
			return err
		}
		return g.eachSlot(t, func(slot, node int) {
			for col := range dst.Cols {
				dst.Row(node)[col] += out[slot*width+col/simd.WideSide][col%simd.WideSide]
			}
		})
	}
}

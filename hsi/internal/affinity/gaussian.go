package affinity

import (
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/space"
	"gohsi/hsi/internal/task"
	"gohsi/internal/memory"
)

// A gaussian kernel is exp(−‖x_i − x_j‖²) on points scaled by their bandwidths.
//
// Its strong entries, those with an exponent up to cutoff, are in float32 tiles.
// Tiles without any are skipped, most by a bound alone. The rest are stored as
// far as memory goes, and otherwise recomputed for each product, with the same
// bits. The weak entries are fetched one by one where they matter: see weak.go.
type gaussian struct {
	slotted
	dims    int
	cutoff  float32
	span    int // leaves in a group
	cells   []cell
	rowSums []float64

	tiles, stored int
	bytes         int64
}

// A cell is the tiles between two groups of leaves, with a ≤ b.
type cell struct {
	a, b   int32
	pairs  []leafPair
	stored []simd.Tile // for all pairs, or none
}

// A leafPair counts from the first leaf of each group.
type leafPair struct{ a, b uint8 }

func (g *gaussian) leaves(c *cell, pair leafPair) (a, b int) {
	return int(c.a)*g.span + int(pair.a), int(c.b)*g.span + int(pair.b)
}

func (g *gaussian) groups() int { return simd.Ceil(g.index.Leaves(), g.span) }

// newGaussian stores at most mostStored bytes of tiles, and leaves reserved
// bytes of the budget free.
func newGaussian(t *task.Task, name string, f formula, budget Budget, reserved, mostStored int64) (*gaussian, error) {
	slots, err := newSlotted(t, name, f, budget, 0)
	if err != nil {
		return nil, err
	}
	g := &gaussian{slotted: slots, dims: f.points().Dims(), span: 16, bytes: slots.indexBytes}
	// A row's weak entries then sum to under 5e-4, which is negligible beside a
	// usual degree. Small graphs can afford more tiles, and so fewer searches.
	g.cutoff = float32(math.Log(2e3 * float64(max(g.index.Len(), 2e4))))
	for g.span < 128 && g.span*g.span < g.index.Leaves()/2 {
		g.span *= 2
	}

	expected := g.estimateTiles()
	reserved += g.plan().Scratch + 4*expected
	if err := budget.Require("the list of the "+name+" term's tiles", 4*expected); err != nil {
		return nil, err
	}
	room := min(mostStored, budget.Spare(reserved+min(mostStored, expected*simd.TileBytes))-reserved)
	g.warnIfSlow(t, name, expected, room)
	if err := g.build(t, name, &tileStore{slab: int(min(expected/8, 16<<10))}, room); err != nil {
		return nil, err
	}
	g.rowSums, err = sumRows(t, g.multiplier(false), g.nodes, lift)
	return g, err
}

// estimateTiles counts, for a sample of blocks, the tiles that the bound keeps.
func (g *gaussian) estimateTiles() int64 {
	blocks, scanner := g.index.Blocks(), g.index.NewScanner()
	samples, count := min(simd.Ceil(blocks, 8), 64), 0
	for i := range samples {
		block := (2*i + 1) * blocks / (2 * samples)
		g.index.Walk(block, func(int) float32 { return g.cutoff }, func(other int) {
			if scanner.Near(block*space.BlockLeaves+i%space.BlockLeaves, other*space.BlockLeaves+(i+other)%space.BlockLeaves, g.cutoff) {
				count++
			}
		})
	}
	return int64(count) * int64(g.index.Leaves()) * space.BlockLeaves / int64(2*samples)
}

func (g *gaussian) warnIfSlow(t *task.Task, name string, tiles, room int64) {
	recomputed := max(0, tiles-max(room, 0)/simd.TileBytes)
	expected := duration(float64(tiles)*g.tileWork() + typicalPasses*(float64(tiles)*productWork+float64(recomputed)*g.tileWork()))
	if expected > 10*time.Minute {
		t.Advisef("the exact solution will take %s for the %s term; the approximate mode (hsi.Approximate, or --approximate) takes far less", Roughly(expected), name)
	}
}

// productWork is the cost of applying a tile and its transpose to 16 columns.
const productWork = 4 * simd.Side * simd.Side * simd.Side

// tileWork is the cost of computing a tile.
func (g *gaussian) tileWork() float64 { return float64(2 * simd.Side * simd.Side * (g.dims + 24)) }

// nearCells lists the cells that their boxes do not rule out. Those that follow
// each other share no group, as far as can be, so they can be worked on at once.
func (g *gaussian) nearCells() []cell {
	blocks := g.span / space.BlockLeaves
	boxes := make([]space.Box, g.groups())
	for i := range boxes {
		boxes[i] = g.index.Bounds(i*blocks, min((i+1)*blocks, g.index.Blocks()))
	}
	var cells []cell
	for offset := range boxes {
		for parity := range 2 {
			for a := range len(boxes) - offset {
				if a/max(offset, 1)%2 == parity && boxes[a].Gap(&boxes[a+offset]) <= g.cutoff {
					cells = append(cells, cell{a: int32(a), b: int32(a + offset)})
				}
			}
		}
	}
	return cells
}

// nearPairs appends the pairs of a cell that the bounds do not rule out.
func (g *gaussian) nearPairs(pairs []leafPair, c *cell, scanner *space.Scanner) []leafPair {
	const step = space.BlockLeaves
	firstA, firstB := g.leaves(c, leafPair{})
	for blockA := firstA; blockA < min(firstA+g.span, g.index.Leaves()); blockA += step {
		for blockB := max(firstB, blockA); blockB < min(firstB+g.span, g.index.Leaves()); blockB += step {
			if g.index.Gap(blockA/step, blockB/step) > g.cutoff {
				continue
			}
			for a := blockA; a < blockA+step; a++ {
				for b := max(blockB, a); b < blockB+step; b++ {
					if scanner.Near(a, b, g.cutoff) {
						pairs = append(pairs, leafPair{uint8(a - firstA), uint8(b - firstB)})
					}
				}
			}
		}
	}
	return pairs
}

// A tileStore hands out tiles from large slabs, while there is room.
type tileStore struct {
	slab int // tiles
	room atomic.Int64
}

// reserve returns free if it holds count tiles, or else a new slab if one fits.
func (s *tileStore) reserve(free []simd.Tile, count int) []simd.Tile {
	for len(free) < count {
		room := s.room.Load()
		size := min(int64(max(s.slab, count)), room)
		if size < int64(count) {
			break
		}
		if s.room.CompareAndSwap(room, room-size) {
			return memory.Large[simd.Tile](int(size))
		}
	}
	return free
}

// build finds the tiles that have a strong entry, and stores what room allows.
func (g *gaussian) build(t *task.Task, name string, store *tileStore, room int64) error {
	store.room.Store(room / simd.TileBytes)
	g.cells = g.nearCells()
	workers := make([]struct {
		free    []simd.Tile
		pairs   []leafPair
		scratch simd.Tile
	}, task.Workers())
	scanners, stage := g.index.Scanners(len(workers)), t.Stage(name+" kernel", int64(len(g.cells)))
	err := t.Parallel(len(g.cells), func(worker, i int) {
		c, w, scanner := &g.cells[i], &workers[worker], scanners[worker]
		w.pairs = g.nearPairs(w.pairs[:0], c, scanner)
		w.free = store.reserve(w.free, len(w.pairs))
		storing, kept := len(w.free) >= len(w.pairs), 0
		for _, pair := range w.pairs {
			tile := &w.scratch
			if storing {
				tile = &w.free[kept]
			}
			if g.compute(tile, c, pair, scanner) {
				w.pairs[kept] = pair
				kept++
			}
		}
		c.pairs = slices.Clone(w.pairs[:kept])
		if storing {
			c.stored, w.free = w.free[:kept], w.free[kept:]
		}
		stage.Add(1)
	})
	g.cells = slices.DeleteFunc(g.cells, func(c cell) bool { return len(c.pairs) == 0 })
	for _, c := range g.cells {
		g.tiles, g.stored = g.tiles+len(c.pairs), g.stored+len(c.stored)
	}
	g.bytes += int64(g.stored)*simd.TileBytes + 2*int64(g.tiles)
	return err
}

// compute fills a tile with its strong entries, and says whether it has any.
func (g *gaussian) compute(tile *simd.Tile, c *cell, pair leafPair, scanner *space.Scanner) bool {
	a, b := g.leaves(c, pair)
	if scanner.Distances(tile, a, b, g.cutoff) > g.cutoff {
		return false
	}
	simd.Best().Decay(tile, g.cutoff)
	return true
}

// tile returns a cell's k-th tile, in scratch if it is not stored.
func (g *gaussian) tile(scratch *simd.Tile, c *cell, k int, scanner *space.Scanner) *simd.Tile {
	if c.stored != nil {
		return &c.stored[k]
	}
	g.compute(scratch, c, c.pairs[k], scanner)
	return scratch
}

func (g *gaussian) degrees() []float64 { return g.rowSums }

func (g *gaussian) plan() Plan {
	leaves := float64(simd.Ceil(g.index.Len(), simd.Side))
	percent := func(tiles float64) float64 { return 200 * tiles / (leaves * (leaves + 1)) }
	method := fmt.Sprintf("tiles: %.3g%% stored", percent(float64(g.stored)))
	if g.stored < g.tiles {
		method += fmt.Sprintf(", %.3g%% recomputed", percent(float64(g.tiles-g.stored)))
	}
	return Plan{
		Method:    method + fmt.Sprintf(", %.3g%% skipped", max(0, 100-percent(float64(g.tiles)))),
		Bytes:     g.bytes,
		Scratch:   4 * simd.TileBytes * int64(g.index.Leaves()),
		Work:      productWork * float64(g.tiles),
		Recompute: g.tileWork() * float64(g.tiles-g.stored),
	}
}

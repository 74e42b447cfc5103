package affinity

import (
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/space"
	"gohsi/hsi/internal/task"
)

// Small is relative. An entry too weak for the tiles still matters to a node
// whose degree is as small, and to one whose scores are so small that a trickle
// from a strong node outweighs them. This file finds just those entries.

// A weakSearch visits each pair of slots (i, j) whose exponent is above the
// cutoff, but at most need[i] + reach[j].
type weakSearch struct {
	*gaussian
	need, reach []float32
	visit       func(i, j int, exponent float32) // one goroutine does all of a block's i
	lowerNeed   func(i int) float32              // if set, gives need[i] anew after visits

	leafReach, branchReach []float32
}

// never is a need or reach that no pair meets.
const never = -5000

func logOf(x float64) float32 { return float32(min(max(math.Log(x), never), -never/2)) }

func (g *gaussian) slotValues(of func(node int) float32) []float32 {
	values := slices.Repeat([]float32{never}, g.index.Slots())
	for slot := range g.index.Len() {
		values[slot] = of(g.node(slot))
	}
	return values
}

func leafOf(values []float32, leaf int) *simd.Row { return (*simd.Row)(values[leaf*simd.Side:]) }

func (s *weakSearch) run(t *task.Task) error {
	s.branchReach, s.leafReach = s.index.Greatest(s.reach), make([]float32, s.index.Leaves())
	for leaf := range s.leafReach {
		s.leafReach[leaf] = slices.Max(leafOf(s.reach, leaf)[:])
	}
	scanners, stage := s.index.Scanners(task.Workers()), t.Stage("weak ties", int64(s.index.Blocks()))
	return t.Parallel(s.index.Blocks(), func(worker, block int) {
		var needs [space.BlockLeaves]float32
		first, tile := block*space.BlockLeaves, new(simd.Tile)
		for i := range needs {
			needs[i] = slices.Max(leafOf(s.need, first+i)[:])
		}
		s.index.Walk(block, func(branch int) float32 {
			if limit := slices.Max(needs[:]) + s.branchReach[branch]; limit > s.cutoff {
				return min(limit, underflow)
			}
			return never
		}, func(other int) {
			gap := max(s.index.Gap(block, other), s.cutoff)
			for i := range needs {
				for b := other * space.BlockLeaves; b < (other+1)*space.BlockLeaves; b++ {
					if limit := needs[i] + s.leafReach[b]; limit >= gap && s.searchTile(scanners[worker], tile, first+i, b, limit) {
						needs[i] = slices.Max(leafOf(s.need, first+i)[:])
					}
				}
			}
		})
		stage.Add(1)
	})
}

// searchTile says whether it visited any pair.
func (s *weakSearch) searchTile(scanner *space.Scanner, tile *simd.Tile, a, b int, limit float32) (found bool) {
	need, reach := leafOf(s.need, a), leafOf(s.reach, b)
	if limit > underflow && !scanner.Near(a, b, underflow) || !scanner.NearEach(a, b, need, reach) {
		return false
	}
	if limit = min(limit, underflow); scanner.Distances(tile, a, b, limit) > limit {
		return false
	}
	for i := range tile {
		if need[i]+s.leafReach[b] <= s.cutoff {
			continue
		}
		visited := false
		for j, exponent := range &tile[i] {
			if exponent <= need[i]+reach[j] && exponent > s.cutoff && exponent <= limit {
				s.visit(a*simd.Side+i, b*simd.Side+j, exponent)
				visited = true
			}
		}
		if visited && s.lowerNeed != nil {
			need[i] = min(need[i], s.lowerNeed(a*simd.Side+i))
		}
		found = found || visited
	}
	return found
}

// A source is a block to multiply, each row times its scale, with what bounds its product under any term.
type source struct {
	solve.Block
	allowed                     solve.Allowance
	scales, largest, allowances []float64 // of each row
	total                       float64   // the greatest sum of a column's sizes
}

func newSource(t *task.Task, block solve.Block, scales []float64, allowed solve.Allowance) (*source, error) {
	src := &source{Block: block, allowed: allowed, scales: scales, largest: make([]float64, block.Rows()), allowances: make([]float64, block.Rows())}
	totals, err := solve.SumChunks(t, block.Rows(), block.Cols, func(start, end int, totals []float64) {
		for node := start; node < end; node++ {
			most, scale := 0.0, scales[node]
			for col, value := range block.Row(node) {
				value = scale * math.Abs(value)
				if totals[col] += value; value > most {
					most = value
				}
			}
			src.largest[node], src.allowances[node] = most, allowed(node, nil)
		}
	})
	src.total = slices.Max(totals)
	return src, err
}

// weakProduct returns weight × the weak entries × src, to within twice what is
// allowed, or an empty block if all of it is within that. It leaves out the
// entries that are held elsewhere: those up to the depth of either slot.
//
// A row's allowance is shared among the nodes j: equally, and once more in
// proportion to their values. So an entry can be dropped if, times the lesser
// of n|src_j| and Σ|src|, it is within the allowance.
func (g *gaussian) weakProduct(t *task.Task, src *source, weight float64, depths []float32) (solve.Block, error) {
	total := float64(g.index.Len()/g.nodes) * src.total
	if weight*total*math.Exp(-float64(g.cutoff)) <= slices.Min(src.allowances) {
		return solve.Block{}, nil
	}

	sums := solve.NewBlock(g.index.Len(), src.Cols) // for each point
	var found atomic.Bool
	search := &weakSearch{
		gaussian: g,
		need:     g.slotValues(func(node int) float32 { return logOf(1 / max(src.allowances[node], 1e-300)) }),
		reach:    g.slotValues(func(node int) float32 { return logOf(weight * min(total, float64(g.index.Len())*src.largest[node])) }),
		visit: func(i, j int, exponent float32) {
			if depths == nil || exponent > max(depths[i], depths[j]) {
				floats.AddScaled(sums.Row(g.index.Point(i)), weight*math.Exp(-float64(exponent))*src.scales[g.node(j)], src.Row(g.node(j)))
			}
		},
		lowerNeed: func(i int) float32 {
			if !found.Load() {
				found.Store(true)
			}
			return logOf(1 / max(src.allowed(g.node(i), sums.Row(g.index.Point(i))), 1e-300))
		},
	}
	if err := search.run(t); err != nil || !found.Load() {
		return solve.Block{}, err
	}
	product := solve.Block{Cols: src.Cols, Values: sums.Values[:len(src.Values)]}
	for rest := sums.Values[len(src.Values):]; len(rest) > 0; rest = rest[len(src.Values):] {
		floats.Add(product.Values, rest[:len(src.Values)])
	}
	return product, nil
}

// weakEntries returns the weak entries up to the depth of either of their slots.
func (g *gaussian) weakEntries(t *task.Task, depths []float32, budget Budget) (*sparse, error) {
	edges := make([][]edge, g.index.Blocks())
	most := budget.Spare(0) / sparseEdgeBytes
	var count atomic.Int64
	search := &weakSearch{
		gaussian: g, need: depths, reach: g.slotValues(func(int) float32 { return 0 }),
		visit: func(i, j int, exponent float32) {
			if (i < j || exponent > depths[j]) && count.Add(1) <= most {
				own := &edges[i/space.BlockPoints]
				*own = append(*own, edge{int32(g.node(i)), int32(g.node(j)), exponent})
			}
		},
	}
	if err := search.run(t); err != nil {
		return nil, err
	}
	if count.Load() > most {
		return nil, budget.errShort("holding the ties of pixels that are unlike all others", count.Load()*sparseEdgeBytes, most*sparseEdgeBytes)
	}
	return newSparse(t, g.nodes, edges)
}

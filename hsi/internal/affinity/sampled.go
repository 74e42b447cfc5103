package affinity

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/space"
	"gohsi/hsi/internal/task"
)

// A sampled kernel stands in for a gaussian one at near-linear cost. Each point
// keeps a few neighbours: its strongest ties as they are, and a random draw of
// the others, weighted up to stand for all that are left out.
//
// That is priority sampling (Duffield, Lund and Thorup), so an entry is right
// on average. Keeping only the nearest would lose most of each degree.
type sampled struct {
	slotted
	bySlot     *sparse // sorted as the index is, so that products stay in the cache
	neighbours int
	rowSums    []float64
}

func newSampled(t *task.Task, name string, f formula, budget Budget, neighbours int, seed uint64) (*sampled, error) {
	points := f.points().Len()
	neighbours = min(neighbours, points-1)
	slots, err := newSlotted(t, name, f, budget, int64(points)*int64(neighbours)*sparseEdgeBytes)
	if err != nil {
		return nil, err
	}
	s := &sampled{slotted: slots, neighbours: neighbours}
	noise := newNoise(seed)
	edges, stage := make([][]edge, s.index.Blocks()), t.Stage(name+" neighbours", int64(s.index.Blocks()))
	samplers := make([]*sampler, task.Workers())
	err = t.Parallel(len(edges), func(worker, block int) {
		if samplers[worker] == nil {
			samplers[worker] = &sampler{Scanner: s.index.NewScanner(), neighbours: neighbours, noise: noise}
		}
		edges[block] = samplers[worker].draw(block, rand.New(rand.NewPCG(seed, uint64(block)+1)))
		stage.Add(1)
	})
	if err != nil {
		return nil, err
	}
	if s.bySlot, err = newSparse(t, points, edges); err != nil {
		return nil, err
	}
	s.rowSums, err = sumRows(t, s.multiplier(false), s.nodes, lift)
	return s, err
}

// noiseDepth is minus the least of newNoise.
const noiseDepth = 14 * math.Ln2

// newNoise returns the logarithms of evenly spread numbers in (0, 1), shuffled.
// Drawing from them is much faster than taking a logarithm for each pair.
func newNoise(seed uint64) []float32 {
	noise := make([]float32, 1<<13)
	for i, place := range rand.New(rand.NewPCG(seed, 0)).Perm(len(noise)) {
		noise[place] = float32(math.Log((float64(i) + 0.5) / float64(len(noise))))
	}
	return noise
}

// A sampler draws the neighbours of one block's points.
type sampler struct {
	*space.Scanner
	neighbours int
	noise      []float32
	tile       simd.Tile
	kept       [space.BlockPoints][]candidate
	limits     [space.BlockLeaves]simd.Row // the key that a candidate must beat
}

// A candidate's weight is exp(−exponent). Those with the least keys are kept.
type candidate struct {
	key, exponent float32
	slot          int32
}

func (s *sampler) draw(block int, random *rand.Rand) []edge {
	for i := range s.kept {
		s.kept[i], s.limits[i/simd.Side][i%simd.Side] = s.kept[i][:0], underflow
	}
	for _, stratum := range s.Strata(block, s.neighbours, underflow) {
		size := stratum.End - stratum.First
		other := stratum.First + random.IntN(size)
		for own := range s.limits {
			for b := other * space.BlockLeaves; b < (other+1)*space.BlockLeaves; b++ {
				s.offer(block*space.BlockLeaves+own, b, float32(math.Log(float64(size))), random)
			}
		}
	}
	edges := make([]edge, 0, len(s.kept)*s.neighbours)
	for i, kept := range s.kept {
		threshold := s.limits[i/simd.Side][i%simd.Side]
		for _, c := range kept[:min(len(kept), s.neighbours)] {
			// Both ends draw, so each gives half.
			edges = append(edges, edge{int32(block*space.BlockPoints + i), c.slot, min(c.exponent, threshold) + math.Ln2})
		}
	}
	return edges
}

// offer considers a tile whose entries each stand for exp(boost) like them.
func (s *sampler) offer(a, b int, boost float32, random *rand.Rand) {
	limits := &s.limits[a%space.BlockLeaves]
	limit := slices.Max(limits[:]) + boost + noiseDepth
	if !s.Near(a, b, limit) || s.Distances(&s.tile, a, b, limit) > limit {
		return
	}
	for i := range s.tile {
		noise := (*simd.Row)(s.noise[random.Uint32()%uint32(len(s.noise)-simd.Side):])
		for j, exponent := range &s.tile[i] {
			if key := exponent - boost + noise[j]; key < limits[i] {
				limits[i] = s.keep(a%space.BlockLeaves*simd.Side+i, candidate{key, exponent - boost, int32(b*simd.Side + j)})
			}
		}
	}
}

// keep holds one more than the neighbours: the last sets the threshold.
func (s *sampler) keep(i int, c candidate) (limit float32) {
	if len(s.kept[i]) <= s.neighbours {
		s.kept[i] = append(s.kept[i], c)
	}
	kept := s.kept[i]
	place := len(kept) - 1
	for ; place > 0 && c.key < kept[place-1].key; place-- {
		kept[place] = kept[place-1]
	}
	if kept[place] = c; len(kept) <= s.neighbours {
		return underflow
	}
	return kept[s.neighbours].key
}

func (s *sampled) degrees() []float64 { return s.rowSums }

func (s *sampled) plan() Plan {
	plan := s.bySlot.plan()
	plan.Method = fmt.Sprintf("approximate: %d neighbours", s.neighbours)
	plan.Bytes += s.indexBytes
	plan.Scratch = 8 * simd.Side * int64(s.index.Len())
	return plan
}

func (s *sampled) multiplier(bool) multiplier {
	var sorted solve.Block
	return func(t *task.Task, dst, src solve.Block, weight float64) error {
		sorted = sorted.Fit(s.index.Len(), src.Cols)
		if err := s.eachSlot(t, func(slot, node int) { copy(sorted.Row(slot), src.Row(node)) }); err != nil {
			return err
		}
		return s.eachSlot(t, func(slot, node int) { s.bySlot.addRow(dst.Row(node), slot, sorted, weight) })
	}
}

// mostExactSources bounds the cost of addExactly, which grows with them.
const mostExactSources = 1024

// addExactly is the product with the true kernel, for a src whose only rows
// that are not 0 are those of a few nodes.
func (s *sampled) addExactly(t *task.Task, dst, src solve.Block, weight float64, isSource []bool) error {
	type source struct {
		leaf  int
		lanes []int
		limit float32
	}
	var sources []source
	for slot := range s.index.Len() {
		if node := s.node(slot); isSource[node] {
			if len(sources) == 0 || sources[len(sources)-1].leaf != slot/simd.Side {
				sources = append(sources, source{leaf: slot / simd.Side})
			}
			last := &sources[len(sources)-1]
			last.lanes, last.limit = append(last.lanes, slot%simd.Side), max(last.limit, float32(depthFor(s.rowSums[node])))
		}
	}
	sums, scanners := solve.NewBlock(s.index.Len(), src.Cols), s.index.Scanners(task.Workers())
	stage := t.Stage("ties of labelled pixels", int64(s.index.Blocks()))
	err := t.Parallel(s.index.Blocks(), func(worker, block int) {
		scanner, tile := scanners[worker], new(simd.Tile)
		for _, from := range sources {
			if s.index.Gap(from.leaf/space.BlockLeaves, block) > from.limit {
				continue
			}
			for b := block * space.BlockLeaves; b < (block+1)*space.BlockLeaves; b++ {
				if !scanner.Near(from.leaf, b, from.limit) || scanner.Distances(tile, from.leaf, b, from.limit) > from.limit {
					continue
				}
				for _, i := range from.lanes {
					values := src.Row(s.node(from.leaf*simd.Side + i))
					for j, exponent := range &tile[i] {
						if exponent <= from.limit {
							floats.AddScaled(sums.Row(b*simd.Side+j), weight*math.Exp(-float64(exponent)), values)
						}
					}
				}
			}
		}
		stage.Add(1)
	})
	if err != nil {
		return err
	}
	return s.eachSlot(t, func(slot, node int) { floats.Add(dst.Row(node), sums.Row(slot)) })
}

// A sampledOperator is solve.Sampled.
type sampledOperator struct{ *operator }

func (op sampledOperator) MultiplyExactly(t *task.Task, dst, src solve.Block) error {
	isSource, sources := make([]bool, src.Rows()), 0
	for node := range isSource {
		if isSource[node] = floats.Max(src.Row(node)) > 0; isSource[node] {
			sources++
		}
	}
	clear(dst.Values)
	for _, p := range op.parts {
		var err error
		if s, ok := p.kernel.(*sampled); ok && sources <= mostExactSources {
			err = s.addExactly(t, dst, src, p.weight, isSource)
		} else {
			err = p.multiply(t, dst, src, p.weight)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

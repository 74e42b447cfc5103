package space

import "gohsi/hsi/internal/simd"

// Float32 gives a squared distance to about 1e-7 of the squared lengths that
// go into it. Above this sum of them, entries that matter are done in float64.
const safeMagnitude = 400

// A Scanner computes tiles of squared distances, for one goroutine. It is
// fastest when the tiles of two blocks are asked for together.
type Scanner struct {
	*Index
	kernels *simd.Kernels
	bound   simd.Tile
	u, v    simd.Row

	// With δ the step between two blocks' centres, and a and b offsets from them,
	// ‖a + δ − b‖² = (‖a‖² + 2a·δ + ‖δ‖²/2) + (‖b‖² − 2b·δ + ‖δ‖²/2) − 2a·b.
	pair      [2]int
	delta     []float32
	deltaNorm float32
	terms     [2][BlockLeaves]simd.Row // the two brackets
	haveTerms [2][BlockLeaves]bool

	exact [2][BlockPoints]heldPoint
}

type heldPoint struct {
	slot   int
	vector []float64
}

// NewScanner returns a scanner with scratch space of its own.
func (x *Index) NewScanner() *Scanner {
	return &Scanner{Index: x, kernels: simd.Best(), pair: [2]int{-1, -1}, delta: make([]float32, x.depth)}
}

// Near says whether two leaves may have a pair within a squared distance.
func (s *Scanner) Near(a, b int, limit float32) bool {
	first, second := &s.leaves[a], &s.leaves[b]
	return s.kernels.Distances(&s.bound, first.sketch[:], second.sketch[:], &first.sketchNorms, &second.sketchNorms) <= limit+slack
}

// NearEach is Near with the limit ofA[i] + ofB[j] for each pair. Both are finite.
func (s *Scanner) NearEach(a, b int, ofA, ofB *simd.Row) bool {
	first, second := &s.leaves[a], &s.leaves[b]
	for i := range simd.Side {
		s.u[i], s.v[i] = first.sketchNorms[i]-ofA[i], second.sketchNorms[i]-ofB[i]
	}
	return s.kernels.Distances(&s.bound, first.sketch[:], second.sketch[:], &s.u, &s.v) <= 2*slack
}

// Distances fills a tile with the squared distances between two leaves, and
// returns the least. Those up to limit are good to 1e-4 or better, and have the same
// bits whatever the limit and whichever leaf comes first.
func (s *Scanner) Distances(tile *simd.Tile, a, b int, limit float32) float32 {
	s.prepare(a/BlockLeaves, b/BlockLeaves)
	least := s.kernels.Distances(tile, s.panel(a), s.panel(b), s.bracket(0, a), s.bracket(1, b))
	magnitude := (s.leaves[a].widest + s.leaves[b].widest) + s.deltaNorm
	rough := magnitude > safeMagnitude
	limit += 2e-5 * magnitude
	if least > limit || !rough && a != b && s.Excluded == nil {
		return least
	}
	least = infinity
	for i := range tile {
		for j, distance := range &tile[i] {
			first, second := a*simd.Side+i, b*simd.Side+j
			switch {
			case distance == infinity:
			case first == second || s.Excluded != nil && s.Excluded(s.Point(first), s.Point(second)):
				distance = infinity
			case rough && distance <= limit:
				distance = float32(SquaredDistance(s.vector(0, first), s.vector(1, second)))
			}
			if tile[i][j] = distance; distance < least {
				least = distance
			}
		}
	}
	return least
}

func (s *Scanner) prepare(a, b int) {
	if s.pair == [2]int{a, b} {
		return
	}
	s.pair, s.haveTerms = [2]int{a, b}, [2][BlockLeaves]bool{}
	from := s.blocks[b].centre
	to, delta := s.blocks[a].centre[:len(from)], s.delta[:len(from)]
	for k := range from {
		delta[k] = float32(to[k] - from[k])
	}
	s.deltaNorm = float32(SquaredDistance(to, from))
}

func (s *Scanner) bracket(side, leaf int) *simd.Row {
	row := &s.terms[side][leaf%BlockLeaves]
	if have := &s.haveTerms[side][leaf%BlockLeaves]; !*have {
		*have = true
		s.kernels.Project(row, s.panel(leaf), s.delta)
		twice, half := float32(2-4*side), s.deltaNorm/2
		for i, norm := range &s.leaves[leaf].norms {
			row[i] = (norm + twice*row[i]) + half
		}
	}
	return row
}

// vector returns a slot's point in float64.
func (s *Scanner) vector(side, slot int) []float64 {
	held := &s.exact[side][slot%BlockPoints]
	if held.vector == nil {
		held.slot, held.vector = -1, make([]float64, s.points.Dims())
	}
	if held.slot != slot {
		held.slot = slot
		s.points.At(s.Point(slot), held.vector)
	}
	return held.vector
}

// Scanners returns a scanner for each of n workers.
func (x *Index) Scanners(n int) []*Scanner {
	scanners := make([]*Scanner, n)
	for i := range scanners {
		scanners[i] = x.NewScanner()
	}
	return scanners
}

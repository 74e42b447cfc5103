package neighbor

import (
	"math"
	"math/bits"
	"slices"

	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/task"
)

const side = simd.Side

// panels holds one side of a summand in float32, scaled so that a squared
// distance is a cost.
type panels struct {
	dims   int
	values []simd.Row // dims rows for each tile of nodes
	norms  []simd.Row // a little short, so that a cost from them is never too high
}

func (p *panels) tile(i int) []simd.Row { return p.values[i*p.dims:][:p.dims] }

// pack makes the panels of a summand's left or right spans.
func (m *Metric) pack(t *task.Task, s summand, centre []float64, right bool) (*panels, error) {
	n, p := len(m.Nodes.Pixels), &panels{}
	for _, part := range s.parts {
		p.dims += part.dims
	}
	tiles := simd.Ceil(n, side)
	p.dims = simd.Depth(p.dims)
	p.values, p.norms = make([]simd.Row, tiles*p.dims), make([]simd.Row, tiles)
	rounding := float64(p.dims+8) * 0x1p-23
	return p, t.Parallel(tiles, func(_, tile int) {
		for lane := range side {
			vector, rows, norm := m.vectors.Row(min(tile*side+lane, n-1)), p.tile(tile), 0.0
			for _, part := range s.parts {
				start, scale := part.left, 1/math.Sqrt(2*part.Sigma2)
				if right {
					start = part.right
				}
				for k, value := range vector[start:][:part.dims] {
					// Clamping shortens distances, so they stay lower bounds.
					value = max(-1e15, min((value-centre[part.left+k])*scale, 1e15))
					rows[k][lane], norm = float32(value), norm+value*value
				}
				rows = rows[part.dims:]
			}
			p.norms[tile][lane] = float32(norm * (1 - rounding))
		}
	})
}

// A scanner compares tiles of nodes in float32, and works out in float64 the
// costs of just those pairs that may belong in a list.
type scanner struct {
	*Metric
	lists        [][]Edge
	left, right  []*panels // for each summand
	spare        float64   // a sum's cost is at most this far below its cheapest summand's
	tiles, count int
}

// scan fills the lists by looking at every pair. A sum needs that, since its
// nearest pixels may be the nearest under none of its terms.
func (m *Metric) scan(t *task.Task, lists [][]Edge) error {
	s := &scanner{Metric: m, lists: lists, spare: math.Log(float64(len(m.summands))), tiles: simd.Ceil(len(lists), side), count: cap(lists[0])}
	centre := make([]float64, m.vectors.Cols)
	for node := range lists {
		for k, value := range m.vectors.Row(node) {
			centre[k] += value / float64(len(lists))
		}
	}
	for _, summand := range m.summands {
		left, err := m.pack(t, summand, centre, false)
		right := left
		if err == nil && slices.ContainsFunc(summand.parts, func(p part) bool { return p.left != p.right }) {
			right, err = m.pack(t, summand, centre, true)
		}
		if err != nil {
			return err
		}
		s.left, s.right = append(s.left, left), append(s.right, right)
	}

	const strip = 8 // tiles that stay in the cache while all the others pass
	stage := t.Stage("neighbours", int64(s.tiles))
	return t.Parallel(simd.Ceil(s.tiles, strip), func(_, item int) {
		first, end := item*strip, min((item+1)*strip, s.tiles)
		costs, limits := make([]simd.Tile, len(m.summands)), slices.Repeat([]float64{math.Inf(1)}, end-first)
		// Going outwards meets likely neighbours first, which lowers the limits early.
		for step := 0; step < 2*s.tiles && (step%1024 != 0 || t.Err() == nil); step++ {
			other := first + step/2
			if step%2 == 1 {
				other = first - 1 - step/2
			}
			for own := first; own < end && other >= 0 && other < s.tiles; own++ {
				limits[own-first] = s.compare(own, other, costs, limits[own-first])
			}
		}
		stage.Add(int64(end - first))
	})
}

// limit is the cost above which a pair cannot enter a node's list.
func (s *scanner) limit(node int) float64 {
	if list := s.lists[node]; len(list) == s.count {
		return list[s.count-1].Cost + 1e-9
	}
	return math.Inf(1)
}

// compare offers the nodes of one tile to the lists of another. It is given,
// and returns, the highest limit among those lists.
func (s *scanner) compare(own, other int, costs []simd.Tile, highest float64) float64 {
	kernels, least := simd.Best(), math.Inf(1)
	for k, summand := range s.summands {
		left, right := s.left[k], s.right[k]
		cost := kernels.Distances(&costs[k], left.tile(own), right.tile(other), &left.norms[own], &right.norms[other])
		least = either(least, float64(cost)+summand.offset)
	}
	if least > highest {
		return highest
	}
	highest = math.Inf(-1)
	for i := range min(side, len(s.lists)-own*side) {
		node := own*side + i
		limit := s.limit(node)
		for lanes := s.hopeful(costs, i, limit); lanes != 0; lanes &= lanes - 1 {
			j := bits.TrailingZeros(lanes)
			bound := math.Inf(1)
			for k, summand := range s.summands {
				bound = either(bound, float64(costs[k][i][j])+summand.offset)
			}
			if to := other*side + j; bound <= limit && to != node && to < len(s.lists) {
				s.lists[node] = Offer(s.lists[node], Edge{to, s.Cost(node, to)})
				limit = s.limit(node)
			}
		}
		highest = max(highest, limit)
	}
	return highest
}

// hopeful has a bit set for each pair of a row in which some summand is strong
// enough for the sum to be within the limit.
func (s *scanner) hopeful(costs []simd.Tile, row int, limit float64) (lanes uint) {
	for k := range costs {
		most := limit + s.spare - s.summands[k].offset
		rounded := float32(most + 1e-6*math.Abs(most))
		for j, cost := range &costs[k][row] {
			if cost <= rounded {
				lanes |= 1 << j
			}
		}
	}
	return lanes
}

package space

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/task"
)

// SquaredDiameter returns the exact max‖Δ‖² over all pairs of points.
//
// Two points are no farther apart than the sum of their distances from a
// centre, so only outer points can attain it. Those are compared in float32,
// and the closest contenders again in float64.
func SquaredDiameter(t *task.Task, points Points) (float64, error) {
	_, centre := sample(points)
	radii, err := distancesFrom(t, points, centre)
	if err != nil {
		return 0, err
	}
	outermost, vector := slices.Index(radii, slices.Max(radii)), make([]float64, points.Dims())
	points.At(outermost, vector)
	best, err := farthestFrom(t, points, vector)
	if err != nil || best == 0 || math.IsInf(best, 0) {
		return best, err
	}
	radii[outermost] = 0
	least := math.Sqrt(best)*(1-1e-9) - slices.Max(radii)
	var outer []int
	for i, radius := range radii {
		if radius >= least && i != outermost {
			outer = append(outer, i)
		}
	}
	slices.SortFunc(outer, func(i, j int) int { return cmp.Compare(radii[j], radii[i]) })
	other := make([]float64, len(vector))
	outer = slices.CompactFunc(outer, func(i, j int) bool {
		if radii[i] != radii[j] {
			return false
		}
		points.At(i, vector)
		points.At(j, other)
		return slices.Equal(vector, other)
	})
	search := pairSearch{points: points, centre: centre, radii: radii, outer: outer, unit: math.Sqrt(best), best: best}
	err = search.run(t)
	return search.best, err
}

func distancesFrom(t *task.Task, points Points, centre []float64) ([]float64, error) {
	distances := make([]float64, points.Len())
	return distances, each(t, points, func(i int, vector []float64) { distances[i] = math.Sqrt(SquaredDistance(vector, centre)) })
}

func farthestFrom(t *task.Task, points Points, from []float64) (float64, error) {
	squares := make([]float64, points.Len())
	err := each(t, points, func(i int, vector []float64) { squares[i] = SquaredDistance(vector, from) })
	return slices.Max(squares), err
}

// A pairSearch looks for a pair among outer that is farther apart than best.
type pairSearch struct {
	points        Points
	centre, radii []float64
	outer         []int   // by falling radius
	unit          float64 // of the float32 coordinates, so that they are near 1

	mu   sync.Mutex
	best float64
}

func (s *pairSearch) raise(distance float64) float64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.best = max(s.best, distance)
	return s.best
}

func (s *pairSearch) member(leaf, i int) int { return s.outer[min(leaf*simd.Side+i, len(s.outer)-1)] }

// pack returns a leaf's panel, and after it a row of negated squared norms.
func (s *pairSearch) pack(leaf int) []simd.Row {
	vector, panel := make([]float64, len(s.centre)), make([]simd.Row, simd.Depth(len(s.centre))+1)
	for i := range simd.Side {
		s.points.At(s.member(leaf, i), vector)
		for k, value := range vector {
			panel[k][i] = float32((value - s.centre[k]) / s.unit)
		}
		radius := s.radii[s.member(leaf, i)] / s.unit
		panel[len(panel)-1][i] = float32(-radius * radius)
	}
	return panel
}

func (s *pairSearch) run(t *task.Task) error {
	depth, leaves := simd.Depth(len(s.centre)), simd.Ceil(len(s.outer), simd.Side)
	panels := make([]func() []simd.Row, leaves)
	for leaf := range panels {
		panels[leaf] = sync.OnceValue(func() []simd.Row { return s.pack(leaf) })
	}
	inReach := func(a, b int, best float64) bool {
		return s.radii[s.member(a, 0)]+s.radii[s.member(b, 0)] >= math.Sqrt(best)*(1-1e-9)
	}
	stage := t.Stage("bandwidths", int64(leaves))
	return t.Parallel(leaves, func(_, a int) {
		defer stage.Add(1)
		best := s.raise(0)
		if !inReach(a, a, best) {
			return
		}
		// With one side negated, the least of Distances is minus the largest distance.
		negated := slices.Clone(panels[a]())
		for k := range depth {
			for i := range simd.Side {
				negated[k][i] *= -1
			}
		}
		tile, x, y := new(simd.Tile), make([]float64, len(s.centre)), make([]float64, len(s.centre))
		for b := a; b < leaves && inReach(a, b, best); b++ {
			panel, contender := panels[b](), float32(-best/(s.unit*s.unit)*(1-1e-4))
			if simd.Best().Distances(tile, negated[:depth], panel, &negated[depth], &panel[depth]) > contender {
				continue
			}
			for i := range tile {
				for j, value := range &tile[i] {
					if value <= contender {
						s.points.At(s.member(a, i), x)
						s.points.At(s.member(b, j), y)
						best = s.raise(SquaredDistance(x, y))
					}
				}
			}
		}
	})
}

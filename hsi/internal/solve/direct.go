package solve

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/cholesky"
	"gohsi/hsi/internal/simd"
	"gohsi/internal/memory"
)

const (
	// mostFactorised keeps the factor within 300 MB.
	mostFactorised = 12000
	// A float32 factor errs by about 1e-7 / (1 − α).
	highestFactorisedAlpha = 0.99
)

// A KeptFactor holds a graph's last factorisation. It is used only where a new
// one would be made, so it changes no result.
type KeptFactor struct{ last atomic.Pointer[factorAt] }

type factorAt struct {
	alpha  float64
	factor *cholesky.Matrix
}

// factoriseIfWorthwhile sets s.factor if that costs less than iterating on so
// many columns, and there is room.
func (s *system) factoriseIfWorthwhile(cols int, job Job) error {
	n := len(s.roots)
	op, ok := s.op.(Tabulated)
	if !ok || n > mostFactorised || s.alpha > highestFactorisedAlpha {
		return nil
	}
	const (
		vectorWork = 600 // of one step of conjugate gradients, for each score
		fillWork   = 200 // for each entry of the matrix
	)
	iterating := float64(expectedPasses(s.alpha, 14)) * (op.Work()*float64(simd.Ceil(cols, simd.Side)) + vectorWork*float64(n*cols))
	if iterating < cholesky.Work(n, cols)+fillWork*float64(n*n) {
		return nil
	}
	if last := op.Kept().last.Load(); last != nil && last.alpha == s.alpha {
		s.factor = last.factor
		return nil
	}
	op.Kept().last.Store(nil)
	if wanted := cholesky.Bytes(n) + int64(8*BlocksHeld*n*2*simd.Side); job.Spare(wanted) < wanted {
		s.t.Advisef("there is too little memory to factorise, so the solver iterates: slower and as exact, but a pixel whose two best scores nearly tie may get the other class")
		return nil
	}
	factor, err := op.Tabulate(s.t, floats.ScaleTo(make([]float64, n), cholesky.Unit*math.Sqrt(s.alpha), s.roots))
	if err != nil {
		return err
	}
	if err := factor.Factorise(s.t); err != nil {
		return err
	}
	s.factor = factor
	op.Kept().last.Store(&factorAt{s.alpha, factor})
	return nil
}

// An entry is one value of a column of the residual.
type entry struct {
	row, col int // the row is the factor's
	value    float64
}

// takeResidual returns the residual's entries that are not 0, by rising row,
// and leaves it empty. At first they are just the labels.
func (s *system) takeResidual() ([]entry, error) {
	if s.residual.Empty() {
		return s.seedEntries(), nil
	}
	residual := s.residual
	s.residual = Block{}
	parts := make([][]entry, simd.Ceil(len(s.roots), chunkRows))
	err := Chunks(s.t, len(s.roots), func(chunk, start, end int) {
		for row := start; row < end; row++ {
			for col, value := range residual.Row(int(s.factor.Nodes[row])) {
				if value != 0 {
					parts[chunk] = append(parts[chunk], entry{row, col, value})
				}
			}
		}
	})
	return slices.Concat(parts...), err
}

func (s *system) seedEntries() (entries []entry) {
	for i, set := range s.sets {
		for _, seed := range set.Seeds {
			entries = append(entries, entry{int(s.factor.Rows[seed.Node]), s.bounds[i] + seed.Class, 1 - s.alpha})
		}
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(a.row-b.row, a.col-b.col) })
	return entries
}

// substitute moves all of the residual into x, through the factor.
func (s *system) substitute() (drifted bool, err error) {
	entries, err := s.takeResidual()
	if err != nil {
		return false, err
	}
	// Columns get their lanes in the order of their first entries, so that the
	// factor can skip the zeros before those.
	lanes, norms := slices.Repeat([]int{-1}, s.cols()), make([]float64, s.cols())
	used := 0
	for _, e := range entries {
		if lanes[e.col] < 0 {
			lanes[e.col] = used
			used++
		}
		norms[e.col] = math.Hypot(norms[e.col], e.value/(1-s.alpha)) // of the solution, at most
	}
	height := simd.Ceil(len(s.roots), simd.Side) * simd.Side
	count := simd.Ceil(used, simd.Side)
	if len(s.sides) < height*count {
		s.sides = memory.Large[simd.Row](height * count)
	}
	panels := slices.Collect(slices.Chunk(s.sides[:height*count], height))
	if err := s.t.Parallel(count, func(_, i int) { clear(panels[i]) }); err != nil {
		return false, err
	}
	for _, e := range entries {
		lane := lanes[e.col]
		panels[lane/simd.Side][e.row][lane%simd.Side] = float32(e.value / norms[e.col] * (cholesky.Unit * cholesky.Unit))
	}
	if err := s.factor.Solve(s.t, panels); err != nil {
		return false, err
	}
	for col := range lanes {
		lanes[col], norms[col] = max(lanes[col], 0), norms[col]/cholesky.Unit
	}
	return false, Chunks(s.t, len(s.roots), func(_, start, end int) {
		solved := make([]float32, max(len(panels), 1)*simd.Side)
		for row := start; row < end; row++ {
			for i, panel := range panels {
				*(*simd.Row)(solved[i*simd.Side:]) = panel[row]
			}
			x := s.x.Row(int(s.factor.Nodes[row]))[:len(lanes)]
			for col, norm := range norms[:len(lanes)] {
				x[col] += norm * float64(solved[lanes[col]])
			}
		}
	})
}

package solve

import (
	"math"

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
	if wanted := cholesky.Bytes(n) + int64(8*BlocksHeld*n*2*simd.Side); job.Spare(wanted) < wanted {
		return nil
	}
	factor := cholesky.New(n)
	if err := op.AddTo(s.t, factor, floats.ScaleTo(make([]float64, n), cholesky.Unit*math.Sqrt(s.alpha), s.roots)); err != nil {
		return err
	}
	s.factor = factor
	return factor.Factorise(s.t)
}

// substitute moves all of the residual into x, through the factor.
func (s *system) substitute() (drifted bool, err error) {
	n, cols := len(s.roots), s.cols()
	bounds, err := SumChunks(s.t, n, cols, func(start, end int, squares []float64) {
		for node := start; node < end; node++ {
			for col, r := range s.residual.Row(node) {
				squares[col] += r * r
			}
		}
	})
	if err != nil {
		return false, err
	}
	in, out := make([]float64, cols), make([]float64, cols)
	for col, square := range bounds {
		norm := max(math.Sqrt(square)/(1-s.alpha), 1e-60) // of the solution, at most
		in[col], out[col] = cholesky.Unit*cholesky.Unit/norm, norm/cholesky.Unit
	}
	height := simd.Ceil(n, simd.Side) * simd.Side
	panels := make([][]simd.Row, simd.Ceil(cols, simd.Side))
	rows := memory.Large[simd.Row](height * len(panels))
	for i := range panels {
		panels[i] = rows[i*height:][:height]
	}
	err = Chunks(s.t, n, func(_, start, end int) {
		for node := start; node < end; node++ {
			for col, r := range s.residual.Row(node) {
				if r != 0 {
					panels[col/simd.Side][node][col%simd.Side] = float32(r * in[col])
				}
			}
			clear(s.residual.Row(node))
		}
	})
	if err == nil {
		err = s.factor.Solve(s.t, panels)
	}
	if err != nil {
		return false, err
	}
	return false, Chunks(s.t, n, func(_, start, end int) {
		for node := start; node < end; node++ {
			x := s.x.Row(node)
			for col := range x {
				x[col] += out[col] * float64(panels[uint(col)/simd.Side][node][uint(col)%simd.Side])
			}
		}
	})
}

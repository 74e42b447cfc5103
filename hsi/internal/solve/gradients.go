package solve

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Products are good to about 1e-7 of what goes into them. If a node's scores
// swing this many times past their final size, that rounding matters.
const safeSwing = 50

// conjugateGradients runs on every column at once. A label set stops when it
// is settled, whatever the others do.
func (s *system) conjugateGradients() (drifted bool, err error) {
	nodes, cols := len(s.roots), s.cols()
	s.fit(&s.direction, &s.product)
	clear(s.direction.Values)
	s.peaks = s.peaks.Fit(nodes, len(s.sets))
	clear(s.peaks.Values)

	steps, turns := make([]float64, cols), make([]float64, cols)
	sizes, open, err := s.advance(nil)
	for passes := 0; err == nil && !s.done(open); passes++ {
		if passes > 10*expectedPasses(s.alpha, 100) {
			return false, s.errStalled()
		}
		var curvatures []float64
		if curvatures, err = s.turn(turns); err != nil {
			break
		}
		for set := range s.sets {
			for col := s.bounds[set]; col < s.bounds[set+1]; col++ {
				steps[col] = 0
				if open[set] > 0 && curvatures[col] > vanished {
					steps[col] = sizes[col] / curvatures[col]
				}
			}
		}
		previous := sizes
		sizes, open, err = s.advance(steps)
		for col, step := range steps {
			turns[col] = 0
			if step != 0 {
				turns[col] = sizes[col] / previous[col]
			}
		}
	}
	if err != nil {
		return false, err
	}
	return s.anySwung()
}

// A column whose squared residual is this small is solved, and dividing by it
// is unsafe.
const vanished = 1e-200

// expectedPasses is the bound on the steps that cut the error by exp(−gain),
// since the condition number is at most (1 + α)/(1 − α).
func expectedPasses(alpha, gain float64) int {
	return 1 + int(gain/math.Log((1+math.Sqrt((1-alpha)*(1+alpha)))/alpha))
}

// turn takes the next direction p, sets product to (I − αS)p, and returns the
// dot product of the two in each column.
func (s *system) turn(turns []float64) ([]float64, error) {
	err := Chunks(s.t, len(s.roots), func(_, start, end int) {
		for node := start; node < end; node++ {
			p, r, scaled := s.direction.Row(node)[:len(turns)], s.residual.Row(node)[:len(turns)], s.scaled.Row(node)[:len(turns)]
			root := s.roots[node]
			for col, turn := range turns {
				p[col] = r[col] + turn*p[col]
				scaled[col] = root * p[col]
			}
		}
	})
	if err != nil {
		return nil, err
	}
	if err := s.op.Multiply(s.t, s.product, s.scaled); err != nil {
		return nil, err
	}
	return SumChunks(s.t, len(s.roots), len(turns), func(start, end int, dots []float64) {
		for node := start; node < end; node++ {
			p, q, gain := s.direction.Row(node)[:len(dots)], s.product.Row(node)[:len(dots)], s.alpha*s.roots[node]
			for col := range dots {
				q[col] = p[col] - gain*q[col]
				dots[col] += p[col] * q[col]
			}
		}
	})
}

// advance moves along the direction, unless steps is nil. It returns each
// column's squared residual, and each set's count of open nodes.
func (s *system) advance(steps []float64) (sizes, open []float64, err error) {
	cols := s.cols()
	sums, err := SumChunks(s.t, len(s.roots), cols+len(s.sets), func(start, end int, sums []float64) {
		for node := start; node < end; node++ {
			x, r := s.x.Row(node), s.residual.Row(node)
			p, q := s.direction.Row(node), s.product.Row(node)
			for col, step := range steps {
				x[col] += step * p[col]
				r[col] -= step * q[col]
			}
			peaks := s.peaks.Row(node)
			for set, peak := range peaks {
				for col := s.bounds[set]; col < s.bounds[set+1]; col++ {
					sums[col] += r[col] * r[col]
					if size := math.Abs(x[col]) + math.Abs(r[col]); size > peak {
						peak = size
					}
				}
				peaks[set] = peak
			}
			s.countOpen(node, sums[cols:])
		}
	})
	if err == nil && floats.HasNaN(sums) {
		err = s.errStalled()
	}
	return sums[:cols], sums[cols:], err
}

// swung says whether a node's scores swung too far for its residual to be trusted.
func (s *system) swung(node, set int) bool {
	return s.peaks.Row(node)[set] > safeSwing*max(largest(s.part(s.x.Row(node), set)), Unreached)
}

func (s *system) anySwung() (bool, error) {
	counts, err := SumChunks(s.t, len(s.roots), 1, func(start, end int, count []float64) {
		for node := start; node < end; node++ {
			for set := range s.sets {
				if s.swung(node, set) {
					count[0]++
				}
			}
		}
	})
	return counts[0] > 0, err
}

// refreshResidual recomputes the residual of the nodes that swung. The others
// keep theirs: a fresh one would bring rounding noise from the large scores,
// and chasing that would set the small ones swinging again.
func (s *system) refreshResidual() error {
	if err := s.trueResidual(s.product); err != nil {
		return err
	}
	return Chunks(s.t, len(s.roots), func(_, start, end int) {
		for node := start; node < end; node++ {
			for set := range s.sets {
				if s.swung(node, set) {
					copy(s.part(s.residual.Row(node), set), s.part(s.product.Row(node), set))
				}
			}
		}
	})
}

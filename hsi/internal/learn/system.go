package learn

import (
	"errors"
	"math"

	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
)

// A system is (diag − gain·W)u = b, positive definite on the nodes that are
// not fixed. A fixed node keeps the value that u starts with.
type system struct {
	op        solve.Operator
	gain      float64
	inverse   []float64 // 1 / diag, and 0 at a fixed node
	u, b      solve.Block
	tolerance float64 // for each entry of the residual, over its diag
}

var errUnsettled = errors.New("the scores do not settle, because parts of the graph are all but cut off from each other; widen the kernel, keep more neighbours, or use SelfTuned or Anchor")

// sums is a value for each column from each chunk of nodes. Adding the chunks
// in order gives the same bits on any number of cores.
type sums struct {
	cols  int
	parts [][]float64
}

func (s *sums) over(t *task.Task, nodes int, do func(start, end int, sums []float64)) ([]float64, error) {
	const chunk = 1024
	for len(s.parts)*chunk < nodes {
		s.parts = append(s.parts, make([]float64, s.cols))
	}
	err := t.Parallel(len(s.parts), func(_, i int) {
		clear(s.parts[i])
		do(i*chunk, min((i+1)*chunk, nodes), s.parts[i])
	})
	total := make([]float64, s.cols)
	for _, part := range s.parts {
		for col, value := range part {
			total[col] += value
		}
	}
	return total, err
}

// gradients is conjugate gradients on all columns at once, preconditioned by
// the diagonal. It overwrites b with the residual over the diagonal.
func (s *system) gradients(t *task.Task) error {
	const mostSteps = 30_000
	nodes, cols := len(s.inverse), s.u.Cols
	z, p, q := s.b, solve.NewBlock(nodes, cols), solve.NewBlock(nodes, cols)
	if err := s.op.Multiply(t, q, s.u); err != nil {
		return err
	}
	for node, inverse := range s.inverse {
		u, z, q := s.u.Row(node), z.Row(node), q.Row(node)
		for col := range z {
			if z[col] = inverse * (z[col] + s.gain*q[col]); inverse != 0 {
				z[col] -= u[col]
			}
		}
	}
	adder, stage := &sums{cols: cols + 1}, t.Stage("scores", 0)
	steps, turns, previous := make([]float64, cols), make([]float64, cols), make([]float64, cols)
	for range mostSteps {
		sizes, err := adder.over(t, nodes, func(start, end int, sums []float64) { s.advance(start, end, steps, p, q, sums) })
		if err != nil || sizes[cols] == 0 {
			return err
		}
		divide(turns, sizes, previous)
		previous = sizes
		err = solve.Chunks(t, nodes, func(_, start, end int) {
			for node := start; node < end; node++ {
				p, z := p.Row(node)[:len(turns)], z.Row(node)[:len(turns)]
				for col, turn := range turns {
					p[col] = z[col] + turn*p[col]
				}
			}
		})
		if err == nil {
			err = s.op.Multiply(t, q, p)
		}
		if err != nil {
			return err
		}
		curvatures, err := adder.over(t, nodes, func(start, end int, sums []float64) { s.curve(start, end, p, q, sums[:cols]) })
		if err != nil {
			return err
		}
		divide(steps, sizes, curvatures)
		stage.Add(1)
	}
	return errUnsettled
}

// divide sets dst to a / b, or to 0 for a column that is already solved.
func divide(dst, a, b []float64) {
	for col := range dst {
		if dst[col] = 0; b[col] > 0 {
			dst[col] = a[col] / b[col]
		}
	}
}

// advance takes a step along p. It adds up each column's residual, and in the
// last sum counts the entries that are not settled.
func (s *system) advance(start, end int, steps []float64, p, q solve.Block, sums []float64) {
	open, tolerance, sizes := 0, s.tolerance, sums[:len(steps)]
	for node := start; node < end; node++ {
		if s.inverse[node] == 0 {
			continue
		}
		diag := 1 / s.inverse[node]
		u, z, p, q := s.u.Row(node)[:len(steps)], s.b.Row(node)[:len(steps)], p.Row(node)[:len(steps)], q.Row(node)[:len(steps)]
		largest := uint64(0) // compared as bits, which needs no branch and puts NaN on top
		for col, step := range steps {
			u[col] += step * p[col]
			left := z[col] - step*q[col]
			z[col] = left
			sizes[col] += diag * left * left
			largest = max(largest, math.Float64bits(left)<<1)
		}
		if largest > math.Float64bits(tolerance)<<1 {
			open++
		}
	}
	sums[len(steps)] = float64(open)
}

// curve turns q from Wp into the system's product with p, over the diagonal,
// and adds up the curvature along p.
func (s *system) curve(start, end int, p, q solve.Block, sums []float64) {
	for node := start; node < end; node++ {
		if s.inverse[node] == 0 {
			continue
		}
		diag, gain := 1/s.inverse[node], s.gain*s.inverse[node]
		p, q := p.Row(node)[:len(sums)], q.Row(node)[:len(sums)]
		for col := range sums {
			q[col] = p[col] - gain*q[col]
			sums[col] += diag * p[col] * q[col]
		}
	}
}

// direct factorises the system. It overwrites w, which is all of W at the
// operator's scale.
func (s *system) direct(t *task.Task, w solve.Block) error {
	const ridge = 1e-13 // a part of the graph with no label is singular
	roots := make([]float64, len(s.inverse))
	for node, inverse := range s.inverse {
		roots[node] = math.Sqrt(inverse)
	}
	for node, root := range roots {
		row, b := w.Row(node), s.b.Row(node)
		for other, weight := range row {
			if roots[other] == 0 {
				for col, value := range s.u.Row(other) {
					b[col] += s.gain * weight * value
				}
			}
			row[other] = -s.gain * (weight * root) * roots[other]
		}
		row[node] = 1 + ridge
		for col := range b {
			b[col] *= root
		}
	}
	if err := solve.Definite(t, w, s.b); err != nil {
		return err
	}
	for node, root := range roots {
		for col, value := range s.b.Row(node) {
			if root != 0 {
				s.u.Row(node)[col] = root * value
			}
		}
	}
	return nil
}

package sparse

import (
	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
)

// An Addend is a graph in any form and up to any scale.
type Addend interface {
	Operator(t *task.Task, tolerance float64) (solve.Operator, error)
	Matrix(t *task.Task) (solve.Block, error)
}

// A Sum adds graphs on the same nodes, each scaled so that its mean degree is
// its weight.
type Sum struct {
	Addends []Addend
	Weights []float64
}

// scaleTo returns the factor that gives n nodes a mean degree, from the values
// that add up to their total degree.
func scaleTo(degree float64, n int, values []float64) float64 {
	total := 0.0
	for _, value := range values {
		total += value
	}
	if total == 0 {
		return 0
	}
	return degree * float64(n) / total
}

// Matrix returns all of W.
func (s Sum) Matrix(t *task.Task) (sum solve.Block, err error) {
	for i, addend := range s.Addends {
		w, err := addend.Matrix(t)
		if err != nil {
			return sum, err
		}
		if scale := scaleTo(s.Weights[i], w.Cols, w.Values); i == 0 {
			sum = w
			floats.Scale(scale, sum.Values)
		} else {
			floats.AddScaled(sum.Values, scale, w.Values)
		}
	}
	return sum, nil
}

// Operator returns W for one solve.
func (s Sum) Operator(t *task.Task, tolerance float64) (solve.Operator, error) {
	sum := &sumOperator{}
	for i, addend := range s.Addends {
		op, err := addend.Operator(t, tolerance)
		if err != nil {
			return nil, err
		}
		degrees := op.Degrees()
		if i == 0 {
			sum.degrees = make([]float64, len(degrees))
		}
		sum.ops, sum.scales = append(sum.ops, op), append(sum.scales, scaleTo(s.Weights[i], len(degrees), degrees))
		floats.AddScaled(sum.degrees, sum.scales[i], degrees)
	}
	return sum, nil
}

type sumOperator struct {
	ops             []solve.Operator
	scales, degrees []float64
	product         solve.Block
}

func (s *sumOperator) Degrees() []float64 { return s.degrees }

func (s *sumOperator) Multiply(t *task.Task, dst, src solve.Block) error {
	s.product = s.product.Fit(src.Rows(), src.Cols)
	clear(dst.Values)
	for i, op := range s.ops {
		if err := op.Multiply(t, s.product, src); err != nil {
			return err
		}
		floats.AddScaled(dst.Values, s.scales[i], s.product.Values)
	}
	return nil
}

// Remainder adds up what the truncated addends leave out.
func (s *sumOperator) Remainder(t *task.Task, src solve.Block, scales []float64, allowed solve.Allowance) (sum solve.Block, err error) {
	for i, op := range s.ops {
		truncated, ok := op.(solve.Truncated)
		if !ok || s.scales[i] == 0 {
			continue
		}
		left, err := truncated.Remainder(t, src, scales, func(node int, partial []float64) float64 {
			if partial != nil {
				partial = floats.ScaleTo(make([]float64, len(partial)), s.scales[i], partial)
			}
			return allowed(node, partial) / s.scales[i] / float64(len(s.ops))
		})
		if err != nil {
			return sum, err
		}
		if left.Empty() {
			continue
		}
		if sum.Empty() {
			sum = solve.NewBlock(src.Rows(), src.Cols)
		}
		floats.AddScaled(sum.Values, s.scales[i], left.Values)
	}
	return sum, nil
}

package affinity

import (
	"fmt"
	"math"
	"slices"

	"gohsi/hsi/internal/composite"
	"gohsi/hsi/internal/feature"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/space"
	"gohsi/hsi/internal/task"
)

// A formula is a product of factors whose bandwidths are settled. It computes
// entries one by one in float64, as the method defines them. A σ² of +Inf
// marks a feature that is constant, whose Gaussian is 1.
type formula struct {
	nodes   Nodes
	factors []composite.Factor // with position as a field of its own
}

// onGrid returns σ², if the formula is a Gaussian on position alone.
func (f formula) onGrid() (sigma2 float64, ok bool) {
	precision := 0.0
	for _, factor := range f.factors {
		if _, isPosition := factor.Field.(position); !isPosition || factor.Cross != nil || factor.Function != nil {
			return 0, false
		}
		precision += 1 / factor.Sigma2
	}
	return 1 / precision, true
}

func (f formula) hasFunction() bool {
	return slices.ContainsFunc(f.factors, func(factor composite.Factor) bool { return factor.Function != nil })
}

// points returns what a formula without a function is the Gaussian of.
func (f formula) points() variants {
	all := variants{{pixels: f.nodes.Pixels}}
	for _, factor := range f.factors {
		var grown variants
		for _, field := range []feature.Field{factor.Field, factor.Cross} {
			for i := 0; i < len(all) && field != nil; i++ {
				grown = append(grown, joined{f.nodes.Pixels, append(slices.Clone(all[i].fields), scaled{field, 1 / math.Sqrt(2*factor.Sigma2)})})
			}
		}
		all = grown
	}
	return all
}

// vectors joins all that value reads of a node.
func (f formula) vectors() joined {
	points := joined{pixels: f.nodes.Pixels}
	for _, factor := range f.factors {
		for _, field := range []feature.Field{factor.Field, factor.Cross} {
			if field != nil {
				points.fields = append(points.fields, scaled{field, 1})
			}
		}
	}
	return points
}

// value is the entry for two nodes' vectors.
func (f formula) value(a, b []float64) (float64, error) {
	value := 1.0
	for _, factor := range f.factors {
		dims := factor.Field.Dims()
		gaussian := func(x, y []float64) float64 {
			return math.Exp(space.SquaredDistance(x[:dims], y) / (-2 * factor.Sigma2))
		}
		switch {
		case factor.Function != nil:
			own, err := call(factor, a[:dims], b[:dims])
			if err != nil {
				return 0, err
			}
			value *= own
		case factor.Cross != nil:
			value *= gaussian(a, b[dims:]) + gaussian(a[dims:], b)
			dims *= 2
		default:
			value *= gaussian(a, b)
		}
		a, b = a[dims:], b[dims:]
	}
	return value, nil
}

func call(factor composite.Factor, a, b []float64) (float64, error) {
	const largest = 1e100
	value := factor.Function.Call(slices.Clip(a), slices.Clip(b))
	if !(value >= 0 && value <= largest) {
		return 0, fmt.Errorf("the function of the %s term returned %g, but it must be a number from 0 to %g", factor.Name, value, largest)
	}
	return value, nil
}

// row returns one node's entries.
func (f formula) row(t *task.Task, node int) ([]float64, error) {
	points := f.vectors()
	row, own, other := make([]float64, points.Len()), make([]float64, points.Dims()), make([]float64, points.Dims())
	points.At(node, own)
	var err error
	for i := 0; i < len(row) && err == nil; i++ {
		if i%1024 == 0 && t.Err() != nil {
			return nil, t.Err()
		}
		if i != node {
			points.At(i, other)
			row[i], err = f.value(own, other)
		}
	}
	return row, err
}

// addTo adds weight times every entry to w.
func (f formula) addTo(t *task.Task, name string, w solve.Block, weight float64) error {
	points := f.vectors()
	n := points.Len()
	vectors := solve.NewBlock(n, points.Dims())
	for node := range n {
		points.At(node, vectors.Row(node))
	}
	stage := t.Stage(name+" kernel", int64(n)*int64(n-1)/2)
	addRow := func(i int) error {
		for j := range i {
			value, err := f.value(vectors.Row(i), vectors.Row(j))
			if err != nil {
				return err
			}
			w.Row(i)[j] += weight * value
			w.Row(j)[i] += weight * value
		}
		stage.Add(int64(i))
		return nil
	}
	if !f.hasFunction() {
		return t.Parallel(n, func(_, i int) { _ = addRow(i) }) // only a function can fail
	}
	for i := 1; i < n; i++ {
		if err := t.Err(); err != nil {
			return err
		}
		if err := f.checkSymmetry(name, vectors.Row(i), vectors.Row(i/2)); err != nil {
			return err
		}
		if err := addRow(i); err != nil {
			return err
		}
	}
	return nil
}

func (f formula) checkSymmetry(name string, a, b []float64) error {
	forth, err := f.value(a, b)
	if err != nil {
		return err
	}
	back, err := f.value(b, a)
	if err == nil && math.Abs(forth-back) > 1e-6*max(forth, back, 1e-9) {
		err = fmt.Errorf("the %s term is not symmetric: it is %g for two pixels, and %g with the two swapped", name, forth, back)
	}
	return err
}

package hsi

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/composite"
	"gohsi/hsi/internal/feature"
)

// oracleWeights is W by the method's definition, sharing no code with the solver.
func oracleWeights(terms []composite.Term, pixels []int, cols int, sigma2 float64) [][]float64 {
	vectors := func(field feature.Field) (all [][]float64) {
		for _, pixel := range pixels {
			vector := []float64{float64(pixel / cols), float64(pixel % cols)}
			if field != nil {
				vector = make([]float64, field.Dims())
				field.At(pixel, vector)
			}
			all = append(all, vector)
		}
		return all
	}
	squared := func(a, b []float64) (sum float64) {
		for k := range a {
			sum += (a[k] - b[k]) * (a[k] - b[k])
		}
		return sum
	}
	diameter := func(all [][]float64) (most float64) {
		for i := range all {
			for j := range i {
				most = max(most, squared(all[i], all[j]))
			}
		}
		return most
	}
	entry := func(f composite.Factor) func(i, j int) float64 {
		x, y := vectors(f.Field), vectors(f.Field)
		if f.Cross != nil {
			y = vectors(f.Cross)
		}
		if f.Sigma2 == 0 {
			f.Sigma2 = sigma2 * (diameter(x) + diameter(y)) / 2 / diameter(vectors(nil))
		}
		gaussian := func(a, b []float64) float64 {
			if f.Sigma2 == 0 {
				return 1
			}
			return math.Exp(-squared(a, b) / (2 * f.Sigma2))
		}
		return func(i, j int) float64 {
			switch {
			case f.Function != nil:
				return f.Function.Call(x[i], x[j])
			case f.Cross != nil:
				return gaussian(x[i], y[j]) + gaussian(y[i], x[j])
			}
			return gaussian(x[i], x[j])
		}
	}
	w := make([][]float64, len(pixels))
	for i := range w {
		w[i] = make([]float64, len(pixels))
	}
	for _, term := range terms {
		var factors []func(i, j int) float64
		for _, f := range term.Factors {
			factors = append(factors, entry(f))
		}
		for i := range w {
			for j := range i {
				value := term.Weight
				for _, factor := range factors {
					value *= factor(i, j)
				}
				w[i][j] += value
				w[j][i] += value
			}
		}
	}
	return w
}

// oracleScores solves by Gaussian elimination, which for this kind of matrix
// gets even the tiniest score right. Column c of seeds is class c's.
func oracleScores(w, seeds [][]float64, alpha float64) [][]float64 {
	n := len(w)
	roots, rows := make([]float64, n), make([][]float64, n)
	for i := range w {
		if degree := floats.Sum(w[i]); degree > 0 {
			roots[i] = 1 / math.Sqrt(degree)
		}
	}
	for i := range w {
		rows[i] = slices.Concat(w[i], seeds[i])
		for j := range w {
			rows[i][j] = -alpha * (w[i][j] * roots[i]) * roots[j]
		}
		rows[i][i] = 1
		floats.Scale(1-alpha, rows[i][n:])
	}
	for k := range n {
		floats.Scale(1/rows[k][k], rows[k][k:])
		for i := k + 1; i < n; i++ {
			floats.AddScaled(rows[i][k:], -rows[i][k], rows[k][k:])
		}
	}
	scores := make([][]float64, n)
	for k := n - 1; k >= 0; k-- {
		scores[k] = rows[k][n:]
		for j := k + 1; j < n; j++ {
			floats.AddScaled(scores[k], -rows[k][j], scores[j])
		}
	}
	return scores
}

// A solverCase is all that goes into a classification.
type solverCase struct {
	cube          *Cube
	trains        []*Labels
	mask          *Labels
	kernel        Kernel
	scaling       Scaling
	sigma2, alpha float64
}

func (c solverCase) graph(t testing.TB, options ...GraphOption) *Graph {
	t.Helper()
	features, err := BuildFeatures(c.cube, Scale(c.scaling), WithNotices(nil))
	if err != nil {
		t.Fatal(err)
	}
	options = append(options, Sigma2(c.sigma2), WithNotices(nil))
	if c.mask != nil {
		options = append(options, Mask(c.mask))
	}
	graph, err := BuildGraph(features, c.kernel, options...)
	if err != nil {
		t.Fatal(err)
	}
	return graph
}

func (c solverCase) propagate(t testing.TB, graph *Graph, options ...PropagateOption) []*Result {
	t.Helper()
	results, err := PropagateAll(graph, c.trains, append(options, Alpha(c.alpha), WithNotices(nil))...)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

// judge returns a check of the exactness promise, which also holds each score
// to 0.02% of its pixel's best.
func (c solverCase) judge(t testing.TB, graph *Graph) func([]*Result) error {
	t.Helper()
	terms, err := c.kernel.resolve(nil, graph.features)
	if err != nil {
		t.Fatal(err)
	}
	var pixels []int
	var seeds [][]float64
	classes := make([][]int, len(c.trains))
	for set, train := range c.trains {
		classes[set] = train.Classes()
	}
	for pixel, valid := range graph.features.spectra.Valid {
		if !valid || c.mask != nil && c.mask.values[pixel] == 0 {
			continue
		}
		var row []float64
		for set, train := range c.trains {
			row = append(row, make([]float64, len(classes[set]))...)
			if class := slices.Index(classes[set], train.values[pixel]); class >= 0 {
				row[len(row)-len(classes[set])+class] = 1
			}
		}
		pixels, seeds = append(pixels, pixel), append(seeds, row)
	}
	weights := oracleWeights(terms, pixels, c.cube.Cols(), c.sigma2)
	all, tolerance := oracleScores(weights, seeds, c.alpha), 2e-4
	if slices.ContainsFunc(weights, func(row []float64) bool { return floats.Sum(row) > 0 && floats.Sum(row) < 1e-305 }) {
		tolerance = 0.1 // the oracle's own weights are subnormal, with few digits
	}
	return func(results []*Result) error {
		first := 0
		for set, result := range results {
			scores := result.Scores()
			for node, pixel := range pixels {
				want, got := all[node][first:][:len(classes[set])], scores.Spectrum(pixel/c.cube.Cols(), pixel%c.cube.Cols())
				best, label, given := slices.Max(want), result.Labels.values[pixel], c.trains[set].values[pixel]
				labelHolds := label == given
				if given == 0 {
					labelHolds = label == 0 && best < 1e-30 || label != 0 && best > 0 && want[slices.Index(classes[set], label)] >= 0.999*best
				}
				if !labelHolds || !(floats.Distance(got, want, math.Inf(1)) <= tolerance*max(best, 1e-30)) {
					return fmt.Errorf("set %d, pixel %d: class %d from scores %g, but the oracle has %g", set, pixel, label, got, want)
				}
			}
			first += len(classes[set])
		}
		return nil
	}
}

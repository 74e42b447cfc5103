// Package learn holds the ways from labels to scores other than the paper's:
// harmonic functions, Poisson learning, and kernel regression, which can anchor
// any of them. It also fits scores to the classes' shares of the image.
package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
)

// A Rule is an equation for the scores u. L is D − W, scaled so that the mean
// degree is 1; G is the anchor and τ its pull, or 0 with no anchor.
type Rule int

const (
	// Spreading is the paper's, with Y + τG in place of Y.
	Spreading Rule = iota
	// Harmonic is Lu + τ(u − G) = 0, with u = Y at the labelled nodes.
	Harmonic
	// Poisson is Lu + τ(u − G) = Y, with Y and G less their means.
	Poisson
)

// Tolerance is what to ask of an operator's row sums.
const Tolerance = 1e-9

// BlocksHeld is the blocks of scores that Solve holds, the anchor among them.
const BlocksHeld = 6

// A Job is one label set on one graph.
type Job struct {
	Rule   Rule
	Set    solve.LabelSet
	Alpha  float64     // of Spreading
	Anchor solve.Block // may be empty, except for Spreading
	Pull   float64
	// W is one of these. A matrix is factorised, and so overwritten.
	Operator solve.Operator
	Matrix   solve.Block
}

// Solve returns the scores. A node that no label reaches has zeros.
func Solve(t *task.Task, job Job) (solve.Block, error) {
	var degrees []float64
	if job.Matrix.Empty() {
		degrees = slices.Clone(job.Operator.Degrees())
	}
	for node := range job.Matrix.Cols {
		degrees = append(degrees, total(job.Matrix.Row(node)))
	}
	n, mean := len(degrees), total(degrees)/float64(len(degrees))
	if mean == 0 {
		mean = 1
	}
	floats.Scale(1/mean, degrees)
	s := &system{op: job.Operator, gain: 1 / mean, inverse: make([]float64, n), u: solve.NewBlock(n, job.Set.Classes), b: solve.NewBlock(n, job.Set.Classes), tolerance: 1e-9}
	if job.Anchor.Empty() {
		job.Pull = 0
	} else {
		floats.ScaleTo(s.b.Values, job.Pull, job.Anchor.Values)
	}
	finish := [...]func(Job, []float64) func(){Spreading: s.spreading, Harmonic: s.harmonic, Poisson: s.poisson}[job.Rule](job, degrees)
	var err error
	if job.Matrix.Empty() {
		err = s.gradients(t)
	} else {
		err = s.direct(t, job.Matrix)
	}
	finish()
	return s.u, err
}

func total(values []float64) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum
}

// setDiagonal fixes the nodes at which diag is too small to divide by.
func (s *system) setDiagonal(degrees []float64, diag func(degree float64) float64) {
	for node, degree := range degrees {
		if d := diag(degree); d > 1e-290 {
			s.inverse[node] = 1 / d
		}
	}
}

// anchoredTolerance leaves an error of at most 1e-4 at a node of mean degree,
// beside scores of about 1.
func anchoredTolerance(pull float64) float64 { return 1e-4 * pull / (1 + pull) }

// Each rule fills in the system, and returns what turns its solution into scores.

func (s *system) harmonic(job Job, degrees []float64) (finish func()) {
	s.setDiagonal(degrees, func(degree float64) float64 { return degree + job.Pull })
	if job.Pull > 0 {
		copy(s.u.Values, job.Anchor.Values)
		s.tolerance = anchoredTolerance(job.Pull)
	}
	for _, seed := range job.Set.Seeds {
		s.inverse[seed.Node] = 0
		clear(s.u.Row(seed.Node))
		s.u.Row(seed.Node)[seed.Class] = 1
	}
	return func() {
		// Scores are the chances that a walk ends at each class. If they do not
		// add up to 1, the node's ties to every label are lost in rounding.
		for node := range degrees {
			if row := s.u.Row(node); job.Pull == 0 && math.Abs(total(row)-1) > 0.01 {
				clear(row)
			}
		}
		clip(s.u.Values)
	}
}

func (s *system) poisson(job Job, degrees []float64) (finish func()) {
	// L is singular. Letting a walk end at this rate picks the solution whose
	// mean by degree is 0, and serves a graph in several pieces too.
	const leak = 1e-7
	s.setDiagonal(degrees, func(degree float64) float64 { return (1+leak)*degree + job.Pull })
	shares := make([]float64, job.Set.Classes)
	for _, seed := range job.Set.Seeds {
		shares[seed.Class] += 1 / float64(len(job.Set.Seeds))
	}
	for node := range degrees {
		row := s.b.Row(node)
		floats.AddConst(-total(row)/float64(len(row)), row)
	}
	for _, seed := range job.Set.Seeds {
		floats.Sub(s.b.Row(seed.Node), shares)
		s.b.Row(seed.Node)[seed.Class]++
	}
	// On a dense graph a label's source is shared among all nodes.
	s.tolerance = 1e-6 / float64(len(degrees))
	return func() {
		if job.Pull == 0 {
			centre(s.u, degrees)
		}
	}
}

// centre makes each column's mean by degree 0. The leak does so in exact
// arithmetic, but magnifies a float32 operator's rounding into an offset that
// can outweigh the scores. Nodes that no label reaches keep their zeros.
func centre(u solve.Block, degrees []float64) {
	var reached []int
	mean, weight := make([]float64, u.Cols), 0.0
	for node, degree := range degrees {
		if degree > 0 && floats.Norm(u.Row(node), 1) > 0 {
			floats.AddScaled(mean, degree, u.Row(node))
			reached, weight = append(reached, node), weight+degree
		}
	}
	for _, node := range reached {
		floats.AddScaled(u.Row(node), -1/weight, mean)
	}
}

// spreading solves (D − αW)u = √D (Y + τG), whence F = (1 − α)√D u. A node with
// no edge is given a degree of 1, which leaves it its own share, as S would.
func (s *system) spreading(job Job, degrees []float64) (finish func()) {
	for node, degree := range degrees {
		degrees[node] = max(degree, 1e-280)
		if degree == 0 {
			degrees[node] = 1
		}
	}
	s.setDiagonal(degrees, func(degree float64) float64 { return degree })
	s.gain *= job.Alpha
	s.tolerance = 1e-3 * anchoredTolerance(job.Pull) * (1 - job.Alpha)
	for _, seed := range job.Set.Seeds {
		s.b.Row(seed.Node)[seed.Class]++
	}
	for node, degree := range degrees {
		floats.Scale(math.Sqrt(degree), s.b.Row(node))
		floats.ScaleTo(s.u.Row(node), 1/degree, s.b.Row(node))
	}
	return func() {
		for node, degree := range degrees {
			floats.Scale((1-job.Alpha)*math.Sqrt(degree), s.u.Row(node))
		}
		clip(s.u.Values)
	}
}

func clip(values []float64) {
	for i, value := range values {
		values[i] = max(value, 0)
	}
}

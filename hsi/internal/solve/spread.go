package solve

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/cholesky"
	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/task"
)

// Tolerance is the residual, as a share of a node's best score, at which a
// solve stops. The error is at most that times the length of the walks that
// bring the scores: about 1/(1 − α), plus the distance to the labels.
func Tolerance(alpha float64) float64 { return 2e-5 * (1 - alpha) }

// BlocksHeld is the most blocks, each as wide as a batch, that Spread holds.
const BlocksHeld = 8

// The most columns in a batch. Wider ones lose more to fresh memory than they gain.
const (
	widestIterated   = 128
	widestFactorised = 256
)

// BytesWanted is the most memory that Spread can use on so many columns.
func BytesWanted(nodes, cols int) int64 {
	columnBytes := int64(8 * BlocksHeld * nodes)
	if nodes > mostFactorised {
		return columnBytes * int64(min(cols, widestIterated))
	}
	return columnBytes*int64(min(cols, widestFactorised)) + cholesky.Bytes(nodes)
}

// A Job is the settings of a solve.
type Job struct {
	Alpha float64
	// Iterate asks for F ← αSF + (1 − α)Y in place of a faster method.
	Iterate bool
	// Spare returns the bytes that the solve may take, beside the operator's own.
	// It may first free some, if they are fewer than wanted.
	Spare func(wanted int64) int64
}

// A system is (I − αS) x = (1 − α) Y for one batch, with its scratch space.
type system struct {
	batch
	t         *task.Task
	op        Operator
	alpha     float64
	tolerance float64
	roots     []float64 // D^−½, or 0 for a node with no edge
	progress  *meter
	factor    *cholesky.Matrix // or nil
	sides     []simd.Row       // the factor's right-hand sides

	x, residual        Block // with a factor, the residual is empty until there is a remainder
	scaled, product    Block // D^−½ times a block, and W times that
	direction, peaks   Block // of conjugate gradients
	counted, remainder Block // the x whose remainder is known, and αS times it
}

// Spread returns the scores of each label set.
func Spread(t *task.Task, op Operator, sets []LabelSet, job Job) ([]Block, error) {
	s := &system{t: t, op: op, alpha: job.Alpha, tolerance: Tolerance(job.Alpha), roots: inverseRoots(op.Degrees())}
	cols := 0
	for _, set := range sets {
		cols += set.Classes
	}
	reduce, guess, widest := s.conjugateGradients, true, widestIterated
	columnBytes := int64(8 * BlocksHeld * len(s.roots))
	if job.Iterate {
		reduce, guess = s.iterate, false
	} else if err := s.factoriseIfWorthwhile(cols, job); err != nil {
		return nil, err
	} else if s.factor != nil {
		reduce, guess, widest = s.substitute, false, widestFactorised
	}
	widest = min(widest, cols)
	s.progress = newMeter(t, len(s.roots)*len(sets))
	var scores []Block
	for _, s.batch = range batches(sets, min(widest, int(job.Spare(columnBytes*int64(widest))/columnBytes))) {
		if err := s.start(guess); err != nil {
			return nil, err
		}
		if err := s.solve(reduce); err != nil {
			return nil, err
		}
		found, err := s.scores(t, s.x)
		if err != nil {
			return nil, err
		}
		scores = append(scores, found...)
		s.progress.finish(len(s.roots) * len(s.sets))
	}
	return scores, nil
}

func inverseRoots(degrees []float64) []float64 {
	roots := make([]float64, len(degrees))
	for node, degree := range degrees {
		if degree > 0 {
			roots[node] = 1 / math.Sqrt(degree)
		}
	}
	return roots
}

// solve calls reduce, which moves the residual into x, until every node is
// settled. If rounding may have parted the residual that reduce kept from the
// true one, it says that it drifted.
func (s *system) solve(reduce func() (drifted bool, err error)) error {
	const rounds = 200
	for range rounds {
		drifted, err := reduce()
		if err != nil {
			return err
		}
		changed := true
		if drifted {
			err = s.refreshResidual()
		} else if changed, err = s.addRemainder(); err == nil && changed {
			var open []float64
			open, err = s.unsettled()
			changed = floats.Sum(open) > 0
		}
		if err != nil {
			return err
		}
		if !changed && s.residual.Empty() {
			return nil
		} else if !changed {
			return s.x.Add(s.t, s.residual) // one more step of the iteration, for free
		}
	}
	return s.errStalled()
}

func (s *system) errStalled() error {
	return fmt.Errorf("the scores do not settle at α = %v; lower it, or use the closed form", s.alpha)
}

// fit gives blocks the batch's shape.
func (s *system) fit(blocks ...*Block) {
	for _, block := range blocks {
		*block = block.Fit(len(s.roots), s.cols())
	}
}

// start sets x to 0, or to the sets' guesses if they are wanted.
func (s *system) start(guess bool) error {
	s.fit(&s.x)
	s.counted, s.remainder = Block{}, Block{}
	if s.factor != nil {
		s.residual = Block{}
		return s.x.Clear(s.t)
	}
	s.fit(&s.residual, &s.scaled)
	if err := cmp.Or(s.x.Clear(s.t), s.residual.Clear(s.t)); err != nil {
		return err
	}
	sampled, guessed := s.op.(Sampled)
	if guessed {
		if err := s.correctFirstStep(sampled); err != nil {
			return err
		}
	}
	for i, set := range s.sets {
		if guess && !set.Start.Empty() {
			guessed = true
			for node := range s.roots {
				copy(s.part(s.x.Row(node), i), set.Start.Row(node))
			}
		}
	}
	if guessed {
		return s.trueResidual(s.residual)
	}
	s.addSeeds(s.residual, 1-s.alpha)
	return nil
}

// correctFirstStep sets x to (1 − α)Y, and the remainder to what sampling
// misses of αS times that.
func (s *system) correctFirstStep(op Sampled) error {
	s.addSeeds(s.x, 1-s.alpha)
	if err := s.step(s.residual, s.x); err != nil {
		return err
	}
	s.fit(&s.remainder)
	if err := op.MultiplyExactly(s.t, s.remainder, s.scaled); err != nil {
		return err
	}
	if err := s.scaleRows(s.remainder, s.remainder, s.alpha); err != nil {
		return err
	}
	floats.Sub(s.remainder.Values, s.residual.Values)
	return nil
}

// scaleRows sets dst to factor × D^−½ src.
func (s *system) scaleRows(dst, src Block, factor float64) error {
	return Chunks(s.t, len(s.roots), func(_, start, end int) {
		for node := start; node < end; node++ {
			floats.ScaleTo(dst.Row(node), factor*s.roots[node], src.Row(node))
		}
	})
}

// step sets dst, which may be src, to αS·src.
func (s *system) step(dst, src Block) error {
	if err := s.scaleRows(s.scaled, src, 1); err != nil {
		return err
	}
	if err := s.op.Multiply(s.t, dst, s.scaled); err != nil {
		return err
	}
	return s.scaleRows(dst, dst, s.alpha)
}

func (s *system) trueResidual(dst Block) error {
	if err := s.step(dst, s.x); err != nil {
		return err
	}
	floats.Sub(dst.Values, s.x.Values)
	if !s.remainder.Empty() {
		floats.Add(dst.Values, s.remainder.Values)
	}
	s.addSeeds(dst, 1-s.alpha)
	return nil
}

// addRemainder adds to the residual what flows along the entries that the
// operator leaves out, from the part of x that is new since the last call.
func (s *system) addRemainder() (changed bool, err error) {
	truncated, ok := s.op.(Truncated)
	if !ok {
		return false, nil
	}
	fresh := s.x
	if !s.counted.Empty() {
		s.fit(&s.scaled)
		fresh = s.scaled
		floats.SubTo(fresh.Values, s.x.Values, s.counted.Values)
	}
	inflow, err := truncated.Remainder(s.t, fresh, s.roots, s.allowance)
	if err != nil || inflow.Empty() {
		return false, err
	}
	if err := s.scaleRows(inflow, inflow, s.alpha); err != nil {
		return false, err
	}
	if s.residual.Empty() {
		s.residual = Block{inflow.Cols, slices.Clone(inflow.Values)}
	} else {
		floats.Add(s.residual.Values, inflow.Values)
	}
	if s.remainder.Empty() {
		s.remainder = inflow
	} else {
		floats.Add(s.remainder.Values, inflow.Values)
	}
	s.fit(&s.counted)
	copy(s.counted.Values, s.x.Values)
	return true, nil
}

// allowance holds a node to the least of its best scores over the label sets.
func (s *system) allowance(node int, sum []float64) float64 {
	gain, least := s.alpha*s.roots[node], math.Inf(1)
	scores := s.x.Row(node)
	for set := range s.sets {
		best := largest(s.part(scores, set))
		if sum != nil {
			best += gain * largest(s.part(sum, set))
		}
		if best < least {
			least = best
		}
	}
	return s.tolerance * max(least, Unreached) / gain
}

// settled says whether a node's residual is small beside its scores.
func (s *system) settled(scores, residual []float64) bool {
	limit := s.tolerance * max(largest(scores), Unreached)
	return !slices.ContainsFunc(residual, func(r float64) bool { return !(math.Abs(r) <= limit) })
}

// countOpen adds 1 to open[set] for each set in which the node is not settled.
func (s *system) countOpen(node int, open []float64) {
	scores, residual := s.x.Row(node), s.residual.Row(node)
	for set := range s.sets {
		if !s.settled(s.part(scores, set), s.part(residual, set)) {
			open[set]++
		}
	}
}

// unsettled counts each set's nodes that are not settled.
func (s *system) unsettled() ([]float64, error) {
	return SumChunks(s.t, len(s.roots), len(s.sets), func(start, end int, open []float64) {
		for node := start; node < end; node++ {
			s.countOpen(node, open)
		}
	})
}

// done reports progress, and says whether no node is open.
func (s *system) done(open []float64) bool {
	count := int(floats.Sum(open))
	s.progress.reach(len(s.roots)*len(s.sets) - count)
	return count == 0
}

// iterate is the paper's step 11, F ← αSF + (1 − α)Y. The residual is the
// change that the next step makes.
func (s *system) iterate() (drifted bool, err error) {
	for range int(min(1000/(1-s.alpha), 1e15)) {
		if open, err := s.unsettled(); err != nil || s.done(open) {
			return false, err
		}
		floats.Add(s.x.Values, s.residual.Values)
		if err := s.step(s.residual, s.residual); err != nil {
			return false, err
		}
	}
	return false, s.errStalled()
}

// Package solve spreads labels over a graph: F = (1 − α)(I − αS)⁻¹ Y, where
// S = D^−½ W D^−½ and D holds the row sums of W.
//
// Scores far from every label are tiny, and a norm of the residual says
// nothing about them. So each node's residual is judged against that node's
// own best score, down to Unreached.
package solve

import (
	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/cholesky"
	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/task"
	"gohsi/internal/memory"
)

// An Operator is a symmetric matrix W with no negative entry and a zero
// diagonal. Its scale is arbitrary. One solve at a time uses it, so it may
// hold scratch space.
type Operator interface {
	// Degrees returns the row sums of W. The caller does not change them.
	Degrees() []float64
	// Multiply sets dst to W·src, with the same bits on any number of cores.
	Multiply(t *task.Task, dst, src Block) error
}

// A Truncated operator leaves its smallest entries out of Multiply. They can
// still decide a node whose scores are smaller yet.
type Truncated interface {
	// Remainder returns the entries left out, times src with each row scaled, or
	// an empty block if that is negligible throughout.
	Remainder(t *task.Task, src Block, scales []float64, allowed Allowance) (Block, error)
}

// A Tabulated operator can be factorised, which pays for many label sets.
type Tabulated interface {
	// Work is the cost of Multiply on 16 columns, in float32 operations.
	Work() float64
	// Tabulate returns each entry that Multiply applies, times the scales of its
	// two nodes.
	Tabulate(t *task.Task, scales []float64) (*cholesky.Matrix, error)
	// Kept outlives the operator, so that later solves on its graph need not
	// factorise again.
	Kept() *KeptFactor
}

// A Sampled operator only approximates W. Most of a score comes from the first
// step away from the labels, so the solver has that one taken exactly.
type Sampled interface {
	// MultiplyExactly is Multiply with the true W, for a src that is 0 but for a
	// few positive entries.
	MultiplyExactly(t *task.Task, dst, src Block) error
}

// An Allowance is the error that a node's row of a product may have, given
// the part of that row summed so far, which may be nil.
type Allowance func(node int, sum []float64) float64

// A Block is a matrix with a row for each node.
type Block struct {
	Cols   int
	Values []float64
}

// NewBlock returns a block of zeros.
func NewBlock(rows, cols int) Block { return Block{cols, memory.Large[float64](rows * cols)} }

// Rows is the number of nodes.
func (b Block) Rows() int { return len(b.Values) / b.Cols }

// Row is a node's row itself, not a copy.
func (b Block) Row(node int) []float64 { return b.Values[node*b.Cols:][:b.Cols] }

// Empty says whether b is the zero Block.
func (b Block) Empty() bool { return b.Values == nil }

// Fit returns a block of the given shape, in b's memory if that is enough.
// Its values are arbitrary.
func (b Block) Fit(rows, cols int) Block {
	if cap(b.Values) < rows*cols {
		return NewBlock(rows, cols)
	}
	return Block{cols, b.Values[:rows*cols]}
}

// Clear sets b to 0, on every core.
func (b Block) Clear(t *task.Task) error {
	return Chunks(t, b.Rows(), func(_, start, end int) { clear(b.Values[start*b.Cols : end*b.Cols]) })
}

// Add adds a block of the same shape to b, on every core.
func (b Block) Add(t *task.Task, other Block) error {
	return Chunks(t, b.Rows(), func(_, start, end int) {
		floats.Add(b.Values[start*b.Cols:end*b.Cols], other.Values[start*b.Cols:end*b.Cols])
	})
}

// Rows are shared out in chunks of a fixed size, and sums over chunks are
// taken in order, so that no result depends on the number of cores.
const chunkRows = 512

// Chunks calls do for consecutive ranges of rows, on every core.
func Chunks(t *task.Task, rows int, do func(chunk, start, end int)) error {
	return t.Parallel(simd.Ceil(rows, chunkRows), func(_, chunk int) {
		do(chunk, chunk*chunkRows, min((chunk+1)*chunkRows, rows))
	})
}

// SumChunks is Chunks with width sums, to which each chunk adds.
func SumChunks(t *task.Task, rows, width int, do func(start, end int, sums []float64)) ([]float64, error) {
	parts := make([][]float64, simd.Ceil(rows, chunkRows))
	err := Chunks(t, rows, func(chunk, start, end int) {
		parts[chunk] = make([]float64, width)
		do(start, end, parts[chunk])
	})
	sums := make([]float64, width)
	for _, part := range parts {
		for i, value := range part {
			sums[i] += value
		}
	}
	return sums, err
}

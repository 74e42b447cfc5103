// Package affinity builds the matrix W of a composite kernel, in whatever form
// suits each term, and multiplies by it.
package affinity

import (
	"math"
	"slices"

	"gohsi/hsi/internal/cholesky"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
)

const (
	// lift multiplies W and its degrees, which S does not notice, so that sums
	// of entries near float64's smallest keep all their digits.
	lift = 0x1p200
	// underflow is the x past which exp(−x) is 0 in float64.
	underflow = 745.2
)

// depthFor returns the x such that, at a node with this lifted degree, entries
// below exp(−x) cannot move a score that is above solve.Unreached.
func depthFor(degree float64) float64 { return min(underflow, 88-math.Log(min(1, degree/lift))) }

// A kernel is one term's matrix K, without its weight. It does not change once
// made, so graphs can share it.
type kernel interface {
	// degrees returns lift times the row sums of what a multiplier applies.
	degrees() []float64
	// multiplier returns a product with scratch space of its own. A precise one
	// rounds only to float64.
	multiplier(precise bool) multiplier
	plan() Plan
}

// An exactKernel is any but a sampled one.
type exactKernel interface {
	// addTo adds weight × K to m, scaled by row and by column.
	addTo(t *task.Task, m *cholesky.Matrix, scales []float64, weight float64) error
}

// A multiplier adds weight × K·src to dst.
type multiplier func(t *task.Task, dst, src solve.Block, weight float64) error

// sumRows returns weight times the row sums of a multiplier's matrix.
func sumRows(t *task.Task, multiply multiplier, nodes int, weight float64) ([]float64, error) {
	sums := solve.NewBlock(nodes, 1)
	return sums.Values, multiply(t, sums, ones(nodes), weight)
}

func ones(nodes int) solve.Block {
	return solve.Block{Cols: 1, Values: slices.Repeat([]float64{1}, nodes)}
}

// A Plan says how a kernel is held, and what it costs.
type Plan struct {
	Method    string
	Bytes     int64   // held for good
	Scratch   int64   // held during a solve
	Work      float64 // of a product with 16 columns, in float32 operations at full speed
	Recompute float64 // the further work of each product, for want of memory
}

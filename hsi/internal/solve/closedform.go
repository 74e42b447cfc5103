package solve

import (
	"fmt"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"gohsi/hsi/internal/task"
)

// ClosedForm returns the scores of each label set from a dense float64
// factorisation, with no shortcut. It overwrites w, which is all of W.
func ClosedForm(t *task.Task, w Block, sets []LabelSet, alpha float64) ([]Block, error) {
	n := w.Cols
	degrees := make([]float64, n)
	for node := range n {
		degrees[node] = floats.Sum(w.Row(node))
	}
	roots := inverseRoots(degrees)
	for node := range n {
		row := w.Row(node)
		floats.Scale(-alpha*roots[node], row)
		floats.Mul(row, roots)
		row[node] = 1
	}
	if err := factorise(t, w); err != nil {
		return nil, err
	}
	var scores []Block
	for _, b := range batches(sets, 64) {
		if err := t.Err(); err != nil {
			return nil, err
		}
		x := NewBlock(n, b.cols())
		b.addSeeds(x, 1-alpha)
		lapack64.Potrs(upper(w, 0, n), window(x, 0, n, 0, x.Cols))
		found, err := b.scores(t, x)
		if err != nil {
			return nil, err
		}
		scores = append(scores, found...)
	}
	return scores, nil
}

// factorise is Cholesky's method on the upper triangle, a band of rows at a
// time so that it can be cancelled.
func factorise(t *task.Task, a Block) error {
	const band = 64
	n := a.Cols
	stage := t.Stage("closed form", int64(n))
	for top := 0; top < n; top += band {
		if err := t.Err(); err != nil {
			return err
		}
		end := min(top+band, n)
		if top > 0 {
			blas64.Gemm(blas.Trans, blas.NoTrans, -1, window(a, 0, top, top, end), window(a, 0, top, top, n), 1, window(a, top, end, top, n))
		}
		corner := upper(a, top, end)
		if _, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: corner.N, Stride: n, Data: corner.Data}); !ok {
			return fmt.Errorf("the matrix I − αS is singular to float64 at node %d; lower α", top)
		}
		if end < n {
			blas64.Trsm(blas.Left, blas.Trans, 1, corner, window(a, top, end, end, n))
		}
		stage.Add(int64(end - top))
	}
	return nil
}

func window(b Block, top, bottom, left, right int) blas64.General {
	return blas64.General{Rows: bottom - top, Cols: right - left, Stride: b.Cols, Data: b.Values[top*b.Cols+left:]}
}

func upper(b Block, top, bottom int) blas64.Triangular {
	return blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: bottom - top, Stride: b.Cols, Data: b.Values[top*b.Cols+top:]}
}

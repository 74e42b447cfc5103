package solve

import (
	"gonum.org/v1/gonum/lapack/lapack64"

	"gohsi/hsi/internal/task"
)

// Definite sets b to a⁻¹b for a positive definite a, whose upper triangle it
// replaces with the Cholesky factor.
func Definite(t *task.Task, a, b Block) error {
	if err := factorise(t, a); err != nil {
		return err
	}
	lapack64.Potrs(upper(a, 0, a.Cols), window(b, 0, a.Cols, 0, b.Cols))
	return nil
}

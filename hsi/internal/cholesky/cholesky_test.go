package cholesky

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/task"
)

// randomSystem returns a B with its nodes shuffled, and I − B in the order of its rows.
func randomSystem(random *rand.Rand, n int) (*Matrix, *mat.SymDense) {
	nodes := make([]int32, n)
	for row, node := range random.Perm(n) {
		nodes[row] = int32(node)
	}
	m, system := New(nodes), mat.NewSymDense(n, nil)
	for row := range n {
		system.SetSym(row, row, 1)
		for col := range row {
			value := random.Float64() / float64(n)
			system.SetSym(row, col, -value)
			m.Add(int(nodes[col]), int(nodes[row]), value*Unit*Unit)
		}
	}
	return m, system
}

func TestSolveAgreesWithGonum(t *testing.T) {
	random, call := rand.New(rand.NewPCG(1, 2)), task.New(t.Context(), nil, nil)
	for _, size := range []struct{ n, panels int }{{1, 1}, {17, 2}, {stretch, 3}, {3*stretch + 21, 19}} {
		m, system := randomSystem(random, size.n)
		panels, sides := make([][]simd.Row, size.panels), mat.NewDense(size.n, size.panels*side, nil)
		for p := range panels {
			panels[p] = make([]simd.Row, len(m.panels)*side)
			zeros := random.IntN(size.n) // in no order from panel to panel
			for lane := range side {
				row := zeros + random.IntN(size.n-zeros)
				panels[p][row][lane] = Unit * Unit / 4
				sides.Set(row, p*side+lane, 0.25)
			}
		}
		var want mat.Dense
		for _, err := range []error{m.Factorise(call), m.Solve(call, panels), want.Solve(system, sides)} {
			if err != nil {
				t.Fatal(err)
			}
		}
		for row := range size.n {
			for col := range size.panels * side {
				if got := float64(panels[col/side][row][col%side]) / Unit; !(math.Abs(got/want.At(row, col)-1) < 1e-5) {
					t.Fatalf("%+v: x[%d][%d] is %v, want %v", size, row, col, got, want.At(row, col))
				}
			}
		}
	}
}

func TestFactoriseRefusesAnEigenvalueAboveOne(t *testing.T) {
	m := New([]int32{0, 1})
	m.Add(0, 1, 2*Unit*Unit)
	if m.Factorise(task.New(t.Context(), nil, nil)) == nil {
		t.Error("there was no error")
	}
}

package cell

import (
	"fmt"
	"testing"
)

func BenchmarkCell(b *testing.B) {
	const setup = `import ("slices"; "sort")
type point struct{ x, y float64 }
func (p point) norm() float64 { return p.x*p.x + p.y*p.y }
func fib(n int) int { if n < 2 { return n }; return fib(n-1) + fib(n-2) }
func square(x float64) float64 { return x * x }
func deep(n int) int { return deep(n+1) + 1 }
xs := make([]float64, 1000)`
	for _, bench := range []struct{ name, source string }{
		{"arithmetic-1e6", "s := 0.0; for i := 0; i < 1e6; i++ { s += float64(i%7) * 0.5 }"},
		{"elements-1e6", "s := 0.0; for range 1000 { for i := range xs { s += xs[i] * xs[i] } }"},
		{"nested-1e6", "rows := slices.Repeat([][]float64{xs}, 100); for i := range 100 { for j := range 100 { s := 0.0; for k := range 100 { s += rows[i][k] * rows[k][j] }; xs[j] = s } }"},
		{"math-1e6", "s := 0.0; for i := range 1000000 { s += math.Sqrt(float64(i)) }"},
		{"map-1e6", "m := map[int]int{}; for i := range 1000000 { m[i%100]++ }"},
		{"append-1e6", "var all []int; for i := range 1000000 { all = append(all, i) }"},
		{"formula-1e6", "s := 0.0; for i := range 1000000 { s += square(float64(i)) }"},
		{"calls-1e5", "fib(23)"},
		{"methods-1e5", "s := 0.0; for range 100000 { s += point{1, 2}.norm() }"},
		{"sort-1e4", "ps := make([]int, 1e4); for i := range ps { ps[i] = i * 7919 % 10007 }; slices.SortFunc(ps, func(a, b int) int { return a - b })"},
		{"overflow", "deep(0)"},
	} {
		b.Run(bench.name, func(b *testing.B) {
			n := newNotebook(b)
			n.mustRun(setup)
			for b.Loop() {
				if _, err := n.run(bench.source); (err != nil) != (bench.name == "overflow") {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkRoundTrip(b *testing.B) {
	for _, history := range []int{0, 1000} {
		b.Run(fmt.Sprintf("after-%d-cells", history), func(b *testing.B) {
			n := newNotebook(b)
			for i := range history {
				n.mustRun(fmt.Sprintf("v%[1]d := %[1]d\nfunc f%[1]d(x int) int { return x + v%[1]d }", i%100))
			}
			for b.Loop() {
				n.mustRun("x := 1 + 2\nx")
			}
		})
	}
}

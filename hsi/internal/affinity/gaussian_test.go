package affinity

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/composite"
	"gohsi/hsi/internal/feature"
	"gohsi/hsi/internal/format"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
	"gohsi/internal/testenv"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// spectral builds one Gaussian on every pixel.
func spectral(b *Builder, rows, cols int, field feature.Field) Term {
	b.Nodes = Nodes{Rows: rows, Cols: cols}
	for pixel := range rows * cols {
		b.Nodes.Pixels = append(b.Nodes.Pixels, pixel)
	}
	return must(b.Build(nil, []composite.Term{{Name: "spectral", Weight: 1, Factors: []composite.Factor{{Field: field}}}})).Terms[0]
}

// ramp has spectra along a line, so that distant ones are negligible.
func ramp(pixels int) *feature.Table {
	random, table := rand.New(rand.NewPCG(3, 3)), feature.NewTable(pixels, 6)
	for pixel := range pixels {
		along := random.Float64()
		for band := range table.Width {
			table.Row(pixel)[band] = along + 0.02*random.NormFloat64()
		}
	}
	return table
}

func product(k kernel, src solve.Block) []float64 {
	dst := solve.NewBlock(src.Rows(), src.Cols)
	if err := k.multiplier(false)(nil, dst, src, 1); err != nil {
		panic(err)
	}
	return dst.Values
}

func TestEveryPlanGivesTheSameBits(t *testing.T) {
	const rows, cols = 30, 50
	g := spectral(&Builder{Sigma2: 5}, rows, cols, ramp(rows*cols)).kernel.(*gaussian)
	src := solve.Block{Cols: 6, Values: ramp(rows * cols).Values}
	want, all := product(g, src), g.tiles
	if leaves := g.index.Leaves(); g.stored != all || all > leaves*leaves/3 {
		t.Errorf("the plan is %q, but most tiles could be skipped and the rest stored", g.plan().Method)
	}
	for _, room := range []int{0, all / 2} {
		g.tiles, g.stored = 0, 0
		if err := g.build(nil, "", &tileStore{slab: 100}, int64(room)<<10); err != nil {
			t.Fatal(err)
		}
		if g.tiles != all || g.stored > room || g.stored < room/4 || !strings.Contains(g.plan().Method, "recomputed") {
			t.Errorf("with room for %d of %d tiles, %d are stored: %s", room, all, g.stored, g.plan().Method)
		}
		if !slices.Equal(product(g, src), want) {
			t.Errorf("with room for %d tiles, the product differs", room)
		}
	}
	if estimate := float64(g.estimateTiles()) / float64(all); estimate < 0.6 || estimate > 1.6 {
		t.Errorf("the estimate of the tiles is %.2f times the count", estimate)
	}
}

func TestSampledDegreesAreRightOnAverage(t *testing.T) {
	const rows, cols = 50, 60
	field := ramp(rows * cols)
	exact := spectral(&Builder{Sigma2: 30}, rows, cols, field).Degrees()
	sampled := spectral(&Builder{Sigma2: 30, Neighbours: 16}, rows, cols, field).Degrees()
	if mean := floats.Sum(exact) / rows / cols; mean < 100 {
		t.Fatalf("the mean degree is only %g, which 16 neighbours might reach unweighted", mean)
	}
	if ratio := floats.Sum(sampled) / floats.Sum(exact); math.Abs(ratio-1) > 0.05 {
		t.Errorf("the sampled degrees sum to %.3f of the exact ones", ratio)
	}
}

func TestALongJobPointsToTheApproximateMode(t *testing.T) {
	g := spectral(&Builder{Sigma2: 5}, 5, 5, ramp(25)).kernel.(*gaussian)
	for tiles, want := range map[int64]bool{1e5: false, 1e12: true} {
		said := ""
		g.warnIfSlow(task.New(t.Context(), nil, func(text string) { said += text }), "spectral", tiles, 1<<30)
		if want != (strings.Contains(said, "hours") && strings.Contains(said, "hsi.Approximate")) {
			t.Errorf("for %d tiles it said %q", tiles, said)
		}
	}
	if got := Roughly(200 * time.Second); got != "about 3 min" {
		t.Errorf("200 s is %q", got)
	}
}

// BenchmarkMatrixFree times Indian Pines's spectral kernel on 16 columns, with
// no tile stored.
func BenchmarkMatrixFree(b *testing.B) {
	testenv.NeedIndianPines(b)
	source := must(format.Open(nil, filepath.Join(os.Getenv("GOHSI_DATA"), "Indian_pines_corrected.npy")))
	defer source.Close()
	image := must(source.Choose(format.Want{}))
	spectra := must(feature.NewSpectra(nil, must(image.Load(image.Whole())), feature.MinMax))
	g := spectral(&Builder{Sigma2: 20}, spectra.Rows, spectra.Cols, spectra).kernel.(*gaussian)
	for i := range g.cells {
		g.cells[i].stored = nil
	}
	src := solve.Block{Cols: 16, Values: ones(16 * g.nodes).Values}
	for b.Loop() {
		product(g, src)
	}
}

package simd

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"
)

var everyFloat = flag.Bool("simd.every-float", false, "check Decay on every float32 from 0 to 128")

func forEach(t *testing.T, test func(t *testing.T, s *Kernels, random *rand.Rand)) {
	for _, s := range All() {
		t.Run(s.Name, func(t *testing.T) { test(t, s, rand.New(rand.NewPCG(1, 2))) })
	}
}

func randomPanel(random *rand.Rand, depth int) []Row {
	panel := make([]Row, depth)
	for k := range panel {
		for i := range Side {
			panel[k][i] = float32(random.NormFloat64())
		}
	}
	return panel
}

// expectTile compares a tile with start + scale × Σ term, in float64.
func expectTile(t *testing.T, name string, got *Tile, depth int, start func(i, j int) float32, scale float64, term func(i, j, k int) (a, b float32)) {
	t.Helper()
	for i := range Side {
		for j := range Side {
			want := float64(start(i, j))
			size := math.Abs(want)
			for k := range depth {
				a, b := term(i, j, k)
				product := scale * float64(a) * float64(b)
				want, size = want+product, size+math.Abs(product)
			}
			if !(math.Abs(float64(got[i][j])-want) <= 5e-7*size) {
				t.Fatalf("%s at depth %d: entry %d, %d is %g, want %g", name, depth, i, j, got[i][j], want)
			}
		}
	}
}

func TestProducts(t *testing.T) {
	forEach(t, func(t *testing.T, s *Kernels, random *rand.Rand) {
		for _, depth := range []int{4, 8, 16, 104, 200} {
			a, b, c := randomPanel(random, depth), randomPanel(random, depth), Tile(randomPanel(random, Side))
			before := func(i, j int) float32 { return c[i][j] }
			inner := func(i, j, k int) (float32, float32) { return a[k][i], b[k][j] }

			got := c
			s.AddInner(&got, a, b)
			expectTile(t, "AddInner", &got, depth, before, 1, inner)

			s.Distances(&got, a, b, &c[0], &c[1])
			expectTile(t, "Distances", &got, depth, func(i, j int) float32 { return c[0][i] + c[1][j] }, -2, inner)
			var swapped Tile
			s.Distances(&swapped, b, a, &c[1], &c[0])
			expectTile(t, "Distances, swapped", &got, 0, func(i, j int) float32 { return swapped[j][i] }, 0, nil)

			s.Rescale(&got, &c, 0.25, 0.5)
			expectTile(t, "Rescale", &got, 0, func(i, j int) float32 {
				if math.Abs(float64(c[i][j])) < 0.5 {
					return 0
				}
				return c[i][j] / 4
			}, 0, nil)

			got = c
			for i := range got {
				s.AddScaled(&got[i], &a[i%depth], &b[1], b[0][i])
			}
			expectTile(t, "AddScaled", &got, 1, before, 1, func(i, j, _ int) (float32, float32) { return a[i%depth][j] * b[0][i], b[1][j] })

			weights := make([]float32, depth)
			for i := range Side {
				for k := range weights {
					weights[k] = b[k][i]
				}
				s.Project(&got[i], a, weights)
			}
			expectTile(t, "Project", &got, depth, func(int, int) float32 { return 0 }, 1, func(i, j, k int) (float32, float32) { return b[k][i], a[k][j] })

			if got = c; depth == Side {
				s.AddProduct(&got, (*Tile)(a), (*Tile)(b))
				expectTile(t, "AddProduct", &got, depth, before, 1, func(i, j, k int) (float32, float32) { return a[i][k], b[k][j] })
			}
		}
	})
}

func TestTwoProductsAtOnceHaveTheBitsOfEach(t *testing.T) {
	forEach(t, func(t *testing.T, s *Kernels, random *rand.Rand) {
		a, b, b2 := randomPanel(random, 128), randomPanel(random, 128), randomPanel(random, 128)
		want := [2]Tile{Tile(randomPanel(random, Side)), Tile(randomPanel(random, Side))}
		got := want
		for _, depth := range []int{0, 4, 128} {
			s.AddInner(&want[0], a[:depth], b)
			s.AddInner(&want[1], a[:depth], b2)
			if s.AddInnerTwice(&got[0], &got[1], a[:depth], b, b2); got != want {
				t.Fatalf("AddInnerTwice differs at depth %d", depth)
			}
		}
		s.AddProduct(&want[0], (*Tile)(a), (*Tile)(b))
		s.AddProduct(&want[1], (*Tile)(a), (*Tile)(b2))
		if s.AddProductTwice(&got[0], &got[1], (*Tile)(a), (*Tile)(b), (*Tile)(b2)); got != want {
			t.Error("AddProductTwice differs")
		}
	})
}

func TestTranspose(t *testing.T) {
	forEach(t, func(t *testing.T, s *Kernels, random *rand.Rand) {
		got, src := Tile(randomPanel(random, Side)), Tile(randomPanel(random, Side))
		s.Transpose(&got, &src)
		for i := range Side {
			for j := range Side {
				if got[i][j] != src[j][i] {
					t.Fatalf("entry (%d, %d) is %v, want %v", i, j, got[i][j], src[j][i])
				}
			}
		}
	})
}

func TestDistancesFindsTheLeastAnywhere(t *testing.T) {
	forEach(t, func(t *testing.T, s *Kernels, _ *rand.Rand) {
		zeros := make([]Row, 4)
		for place := range Side * Side {
			var u, v Row
			u[place/Side], v[place%Side] = -1, -2
			if least := s.Distances(new(Tile), zeros, zeros, &u, &v); least != -3 {
				t.Fatalf("the least is %g, want the -3 at entry %d", least, place)
			}
		}
	})
}

func TestAddInnerWide(t *testing.T) {
	forEach(t, func(t *testing.T, s *Kernels, random *rand.Rand) {
		for range 30 {
			depth, cStep, bStep, aStep := 1+random.IntN(40), 1+random.IntN(3), 1+random.IntN(3), []int{-1, Side}[random.IntN(2)]
			a, b, got := make([]float64, (depth+4)*Side), make([]WideRow, depth*bStep), make([]WideRow, Side*cStep)
			for i := range a {
				a[i] = float64(random.IntN(1 << 20))
			}
			for i := range WideSide * len(b) {
				b[i/WideSide][i%WideSide] = float64(random.IntN(1 << 20))
			}
			for range 2 {
				s.AddInnerWide(got, cStep, a, depth, aStep, b, bStep, depth)
			}
			for row := range got {
				var want WideRow
				for k := 0; k < depth && row%cStep == 0; k++ {
					for j := range want {
						want[j] += 2 * a[depth+k*aStep+row/cStep] * b[k*bStep][j]
					}
				}
				if got[row] != want {
					t.Fatalf("row %d is %v, want %v", row, got[row], want)
				}
			}
		}
	})
}

func TestDecayOverItsWholeRange(t *testing.T) {
	stride := uint32(4099)
	if *everyFloat {
		stride = 1
	}
	forEach(t, func(t *testing.T, s *Kernels, _ *rand.Rand) {
		check := func(in Tile, cutoff float32) {
			out := in
			s.Decay(&out, cutoff)
			for place := range Side * Side {
				x, got, want := in[place/Side][place%Side], out[place/Side][place%Side], 0.0
				if x <= cutoff {
					want = math.Exp(-float64(max(x, 0)))
				}
				if !(math.Abs(float64(got)-want) <= 4e-7*want) {
					t.Fatalf("exp(-%g) with cutoff %g is %g, want %g", x, cutoff, got, want)
				}
			}
		}
		for bits := uint32(0); bits < math.Float32bits(128); {
			var in Tile
			for place := range Side * Side {
				in[place/Side][place%Side], bits = math.Float32frombits(bits), bits+stride
			}
			check(in, MaxCutoff)
		}
		edges := Tile{{-1e30, -1e-3, 0, 20, math.Nextafter32(20, 21), MaxCutoff, 88, 103, 104, 1e30, math.MaxFloat32, float32(math.Inf(1))}}
		check(edges, 20)
		check(edges, MaxCutoff)
	})
}

func TestBestIsTheFirstThatIsSound(t *testing.T) {
	if Best().Name != All()[0].Name {
		t.Errorf("%s failed its check, and %s is in use", All()[0].Name, Best().Name)
	}
	for name, spoil := range map[string]func(*Kernels){
		"AddInner":   func(s *Kernels) { s.addInner = func(*Tile, *Row, *Row, int) {} },
		"AddProduct": func(s *Kernels) { s.addProduct = func(c, a, b *Tile) { addProductPlain(c, b, a) } },
		"Distances":  func(s *Kernels) { s.distances = func(*Tile, *Row, *Row, int, *Row, *Row) float32 { return 0 } },
		"Decay":      func(s *Kernels) { s.decay = func(c *Tile, _ float32) { decayPlain(c, MaxCutoff) } },
		"Rescale": func(s *Kernels) {
			s.rescale = func(dst, src *Tile, factor, _ float32) { rescalePlain(dst, src, factor, 0) }
		},
		"Project":      func(s *Kernels) { s.project = func(dst, _ *Row, _ *float32, _ int) { dst[0] = float32(math.NaN()) } },
		"AddInnerWide": func(s *Kernels) { s.addInnerWide = func(*WideRow, int, *float64, int, *WideRow, int, int) {} },
		"AddScaled": func(s *Kernels) {
			s.addScaled = func(dst, src, scales *Row, _ float32) { addScaledPlain(dst, src, scales, 1) }
		},
		"AddInnerTwice": func(s *Kernels) {
			s.addInnerTwice = func(c *Tile, a, b *Row, depth int, _ *Tile, _ *Row) { addInnerPlain(c, a, b, depth) }
		},
		"AddProductTwice": func(s *Kernels) { s.addProductTwice = func(c, a, b, _, _ *Tile) { addProductPlain(c, a, b) } },
	} {
		broken := *plain
		spoil(&broken)
		if firstSound([]*Kernels{&broken}) != plain {
			t.Errorf("a broken %s passed the check", name)
		}
	}
}

// BenchmarkKernels runs on as many threads as -cpu says.
func BenchmarkKernels(b *testing.B) {
	const bands = 200
	for _, s := range All() {
		run := func(name string, depth int, kernel func(c *Tile, x, y []Row)) {
			b.Run(s.Name+"/"+name, func(b *testing.B) {
				b.RunParallel(func(loop *testing.PB) {
					random := rand.New(rand.NewPCG(1, 2))
					x, y, c := randomPanel(random, bands), randomPanel(random, bands), new(Tile)
					for loop.Next() {
						kernel(c, x, y)
					}
				})
				b.ReportMetric(float64(2*Side*Side*depth*b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
			})
		}
		if s.spin != nil {
			run("peak", 3000, func(*Tile, []Row, []Row) { s.spin(3000) })
		}
		// Only the distances count as operations, not the exponentials.
		run("gaussian", bands, func(c *Tile, x, y []Row) {
			s.Distances(c, x, y, &x[0], &y[0])
			s.Decay(c, 20)
		})
		run("product", 2*Side, func(c *Tile, x, y []Row) {
			s.AddProduct(c, (*Tile)(x), (*Tile)(y))
			s.AddInner(c, x[:Side], y)
		})
	}
}

package space

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/simd"
)

type list [][]float64

func (l list) Len() int                { return len(l) }
func (l list) Dims() int               { return len(l[0]) }
func (l list) At(i int, dst []float64) { copy(dst, l[i]) }

func (l list) squared(i, j int) float64 { return math.Pow(floats.Distance(l[i], l[j], 2), 2) }

// clouds returns clusters that are perhaps tight, far apart, far from the
// origin, or made of duplicates.
func clouds(seed int) list {
	random := rand.New(rand.NewPCG(uint64(seed), 9))
	pick := func(choices ...float64) float64 { return choices[random.IntN(len(choices))] }
	dims, spread, apart, offset := int(pick(1, 2, 7, 16, 33)), pick(0, 0.01, 1, 1), pick(0, 3, 1e4), pick(0, 1e7)
	centres := make([]float64, 4*dims)
	for i := range centres {
		centres[i] = offset + apart*random.NormFloat64()
	}
	points := make(list, int(pick(2, 17, 64, 65, 300)))
	for i := range points {
		points[i] = slices.Clone(centres[random.IntN(4)*dims:][:dims])
		for k := range dims {
			points[i][k] += spread * random.NormFloat64()
		}
	}
	return points
}

func indexOf(t *testing.T, points list) *Index {
	t.Helper()
	index, err := NewIndex(nil, points, "")
	if err != nil {
		t.Fatal(err)
	}
	return index
}

func TestDiameterIsExact(t *testing.T) {
	for seed := range 60 {
		points, want := clouds(seed), 0.0
		for i := range points {
			for j := range i {
				want = max(want, points.squared(i, j))
			}
		}
		if got, err := SquaredDiameter(nil, points); err != nil || math.Abs(got-want) > 1e-13*want {
			t.Errorf("seed %d: %v, %v; want %v", seed, got, err, want)
		}
	}
}

func TestTilesAreAccurateAndBoundsNeverCutThem(t *testing.T) {
	const limit = 30
	for seed := range 40 {
		points := clouds(seed)
		index := indexOf(t, points)
		scanner, tile, swapped := index.NewScanner(), new(simd.Tile), new(simd.Tile)
		for pair := range index.Leaves() * index.Leaves() {
			a, b := pair/index.Leaves(), pair%index.Leaves()
			least := scanner.Distances(tile, a, b, limit)
			scanner.Distances(swapped, b, a, 10*limit)
			if least <= limit && (!scanner.Near(a, b, least) || index.Gap(a/BlockLeaves, b/BlockLeaves) > least) {
				t.Fatalf("seed %d: a bound rules out leaves %d and %d, which are %g apart", seed, a, b, least)
			}
			for entry := range simd.Side * simd.Side {
				i, j := entry/simd.Side, entry%simd.Side
				got, want := tile[i][j], math.Inf(1)
				if first, second := a*simd.Side+i, b*simd.Side+j; first != second && max(first, second) < len(points) {
					want = points.squared(index.Point(first), index.Point(second))
				}
				if min(float64(got), want) <= limit && (math.Abs(float64(got)-want) > 1e-4 || got != swapped[j][i] || got < least) {
					t.Fatalf("seed %d: %g, swapped %g, least %g; want %g", seed, got, swapped[j][i], least, want)
				}
			}
		}
	}
}

func TestNearestFindsTheNearest(t *testing.T) {
	const k = 6
	for seed := range 40 {
		points := clouds(seed)
		lists, err := indexOf(t, points).Nearest(nil, k, Exhaustive)
		if err != nil {
			t.Fatal(err)
		}
		for i, found := range lists {
			var want, got []float64
			for j := range points {
				if j != i {
					want = append(want, points.squared(i, j))
				}
			}
			slices.Sort(want)
			seen := map[int32]bool{int32(i): true}
			for _, neighbour := range found {
				got, seen[neighbour.Point] = append(got, points.squared(i, int(neighbour.Point))), true
			}
			if want = want[:min(k, len(want))]; len(seen) != len(want)+1 || !floats.EqualApprox(got, want, 1e-4) {
				t.Fatalf("seed %d, point %d: %v are at %g, want %g", seed, i, found, got, want)
			}
		}
	}
}

func TestStrataCoverEachBlockOnce(t *testing.T) {
	random, points := rand.New(rand.NewPCG(1, 1)), make(list, 40*BlockPoints)
	for i := range points {
		points[i] = []float64{random.NormFloat64(), random.NormFloat64()}
	}
	index := indexOf(t, points)
	for block := range index.Blocks() {
		strata, covered := index.Strata(block, 8, 1e6), make([]int, index.Blocks())
		for _, s := range strata {
			for b := s.First; b < s.End; b++ {
				covered[b]++
			}
		}
		if slices.Min(covered) != 1 || slices.Max(covered) != 1 || len(strata) > 16 || !slices.Contains(strata, Stratum{block, block + 1}) {
			t.Fatalf("block %d has strata %v", block, strata)
		}
	}
}

func TestPointsTooWideAreRefused(t *testing.T) {
	if _, err := NewIndex(nil, list{{0}, {1e20}}, ""); !errors.Is(err, ErrTooWide) {
		t.Errorf("got %v", err)
	}
}

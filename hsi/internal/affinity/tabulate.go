package affinity

import (
	"math"
	"slices"

	"gohsi/hsi/internal/cholesky"
	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/space"
	"gohsi/hsi/internal/task"
)

// A tabulation adds a gaussian's tiles to a matrix.
type tabulation struct {
	*gaussian
	matrix   *cholesky.Matrix
	rows     []int32    // the matrix's row for each slot
	scales   []simd.Row // for each of its rows, with the root of the weight
	scanners []*space.Scanner
}

func (g *gaussian) addTo(t *task.Task, m *cholesky.Matrix, scales []float64, weight float64) error {
	tab := &tabulation{g, m, g.slotNodes(), make([]simd.Row, simd.Ceil(g.nodes, simd.Side)), g.index.Scanners(task.Workers())}
	for row, node := range m.Nodes {
		if g.linked(int(node)) {
			tab.scales[row/simd.Side][row%simd.Side] = float32(scales[node] * math.Sqrt(weight))
		}
	}
	if slices.Equal(tab.rows, m.Nodes) {
		return t.Parallel(len(g.cells), tab.addCell)
	}
	for slot, node := range tab.rows {
		tab.rows[slot] = m.Rows[node]
	}
	return tab.addResorted(t)
}

// addCell serves a matrix whose rows are the slots.
func (tab *tabulation) addCell(worker, i int) {
	kernels, c, scratch := simd.Best(), &tab.cells[i], new(simd.Tile)
	for k, pair := range c.pairs {
		a, b := tab.leaves(c, pair)
		tile, sums := tab.tile(scratch, c, k, tab.scanners[worker]), tab.matrix.Panel(b)[a*simd.Side:]
		for j, scale := range &tab.scales[a] {
			kernels.AddScaled(&sums[j], &tile[j], &tab.scales[b], scale)
		}
	}
}

type tilePlace struct{ cell, pair int32 }

// addResorted goes a leaf at a time and moves whole lines, since scattering
// single entries over the matrix would miss the cache with each.
func (tab *tabulation) addResorted(t *task.Task) error {
	places := make([][]tilePlace, simd.Ceil(len(tab.rows), simd.Side))
	for i := range tab.cells {
		for k, pair := range tab.cells[i].pairs {
			a, b := tab.leaves(&tab.cells[i], pair)
			if places[a] = append(places[a], tilePlace{int32(i), int32(k)}); a != b {
				places[b] = append(places[b], tilePlace{int32(i), int32(k)})
			}
		}
	}
	strips := make([][]simd.Row, len(tab.scanners))
	addLeaf := func(worker, leaf int) {
		if strips[worker] == nil {
			strips[worker] = make([]simd.Row, len(tab.scales)*simd.Side)
		}
		tab.gather(strips[worker], leaf, places[leaf], tab.scanners[worker])
		tab.scatter(strips[worker], leaf)
	}
	if !tab.repeatsNodes() {
		return t.Parallel(len(places), addLeaf)
	}
	for leaf := 0; leaf < len(places) && t.Err() == nil; leaf++ {
		addLeaf(0, leaf)
	}
	return t.Err()
}

func (tab *tabulation) rowsOf(leaf int) []int32 {
	return tab.rows[leaf*simd.Side : min((leaf+1)*simd.Side, len(tab.rows))]
}

// gather sets a strip to the kernel's columns for a leaf's slots, side by side.
func (tab *tabulation) gather(strip []simd.Row, leaf int, places []tilePlace, scanner *space.Scanner) {
	clear(strip)
	kernels, scratch, ones := simd.Best(), new([2]simd.Tile), simd.Row(slices.Repeat([]float32{1}, simd.Side))
	for _, place := range places {
		c := &tab.cells[place.cell]
		tile := tab.tile(&scratch[0], c, int(place.pair), scanner)
		other, b := tab.leaves(c, c.pairs[place.pair])
		if other == leaf {
			kernels.Transpose(&scratch[1], tile)
			tile, other = &scratch[1], b
		}
		for i, row := range tab.rowsOf(other) {
			kernels.AddScaled(&strip[row], &tile[i], &ones, 1)
		}
	}
}

// scatter adds a leaf's strip to the matrix.
func (tab *tabulation) scatter(strip []simd.Row, leaf int) {
	kernels, lines := simd.Best(), new(simd.Tile)
	for p := range tab.scales {
		panel := tab.matrix.Panel(p)
		kernels.Transpose(lines, (*simd.Tile)(strip[p*simd.Side:]))
		for i, col := range tab.rowsOf(leaf) {
			if int(col) < len(panel) {
				kernels.AddScaled(&panel[col], &lines[i], &tab.scales[p], tab.scales[col/simd.Side][col%simd.Side])
			}
		}
	}
}

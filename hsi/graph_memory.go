package hsi

import (
	"gohsi/hsi/internal/affinity"
	"gohsi/hsi/internal/solve"
)

// memoryWanted is about the most that a process can use to classify a cube from
// several label sets. It errs high: the tiles that will be skipped are not known
// before the graph is built.
func (s *settings) memoryWanted(cube *Cube, sets, classes int) int64 {
	if s.memory > 0 {
		return s.memory
	}
	const program = 512 << 20 // with room for garbage
	pixels := int64(cube.Rows()) * int64(cube.Cols())
	nodes, vectors := pixels, 8*pixels*int64(cube.Bands())
	if s.mask != nil {
		nodes = int64(s.mask.Count())
	}
	held, tiles := vectors, int64(0)
	for _, term := range s.kernel.withoutZeros().terms {
		copies, onGrid := int64(1), true
		for _, f := range term.factors {
			if onGrid = onGrid && f.from.kind == fromPosition; f.cross {
				copies *= 2
			}
		}
		if !onGrid {
			held += 2 * copies * vectors // its table of features, and its index
			tiles += 2 * copies * copies * nodes * nodes
		}
	}
	if s.solver == ClosedForm {
		held += 8 * nodes * nodes
	}
	results := 8 * int64(sets) * (nodes*int64(classes) + 3*pixels)
	return program + held + min(tiles, affinity.MostStoredByDefault) + results + solve.BytesWanted(int(nodes), sets*classes)
}

package affinity

import (
	"errors"
	"fmt"

	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/space"
	"gohsi/hsi/internal/task"
)

// slotted is a formula's points, sorted into the slots of an index.
type slotted struct {
	index      *space.Index
	indexBytes int64
	nodes      int
}

// newSlotted packs a formula's points, if they fit beside further bytes.
func newSlotted(t *task.Task, name string, f formula, budget Budget, further int64) (slotted, error) {
	points := f.points()
	s := slotted{nodes: len(f.nodes.Pixels), indexBytes: space.IndexBytes(points)}
	err := budget.Require("the "+name+" term", s.indexBytes+further)
	if err != nil {
		return s, err
	}
	if s.index, err = space.NewIndex(t, points, name+" index"); errors.Is(err, space.ErrTooWide) {
		return s, fmt.Errorf("the bandwidth of the %s term is too small to compute with; raise it, or σ²", name)
	}
	if err == nil && len(points) > 1 {
		s.index.Excluded = points.excluded
	}
	return s, err
}

// node returns the node in a slot. A node has several under a cross factor.
func (s slotted) node(slot int) int { return s.index.Point(slot) % s.nodes }

// repeatsNodes says whether a node has several slots, which two cores must not write at once.
func (s slotted) repeatsNodes() bool { return s.index.Len() > s.nodes }

// slotNodes returns the node in each slot that holds a point.
func (s slotted) slotNodes() []int32 {
	nodes := make([]int32, s.index.Len())
	for slot := range nodes {
		nodes[slot] = int32(s.node(slot))
	}
	return nodes
}

// eachSlot visits the slots that hold a point, on every core if no two of them
// are one node's.
func (s slotted) eachSlot(t *task.Task, visit func(slot, node int)) error {
	span := func(_, start, end int) {
		for slot := start; slot < end; slot++ {
			visit(slot, s.node(slot))
		}
	}
	if s.repeatsNodes() {
		span(0, 0, s.index.Len())
		return t.Err()
	}
	return solve.Chunks(t, s.nodes, span)
}

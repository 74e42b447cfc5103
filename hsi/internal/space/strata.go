package space

import (
	"container/heap"
	"math"

	"gohsi/hsi/internal/simd"
)

// A Stratum is the blocks [First, End).
type Stratum struct{ First, End int }

// Strata cuts the blocks within limit of a block into about count runs, each
// holding a like part of Σ exp(−‖Δ‖²): short runs nearby, long ones far away.
// One block drawn from each run then gives a good estimate of that sum.
func (x *Index) Strata(block, count int, limit float32) []Stratum {
	own := &x.blocks[block].box
	middle := own.middle()
	var strata []Stratum
	queue := &branchQueue{{}}
	for queue.Len() > 0 {
		b := &x.tree[heap.Pop(queue).(Neighbour).Point]
		holdsOwn := b.first <= block && block < b.end
		if b.left == 0 || len(strata)+queue.Len() >= count && !holdsOwn {
			strata = append(strata, Stratum{b.first, b.end})
			continue
		}
		for child := b.left; child < b.left+2; child++ {
			if c := &x.tree[child]; own.Gap(&c.box) <= limit {
				heap.Push(queue, Neighbour{int32(child), middle.Gap(&c.box) - float32(math.Log(float64(c.end-c.first)))})
			}
		}
	}
	return strata
}

// middle is the box that holds only b's centre.
func (b *Box) middle() Box {
	var centre simd.Row
	for k := range centre {
		centre[k] = (b.low[k] + b.high[k]) / 2
	}
	return Box{centre, centre}
}

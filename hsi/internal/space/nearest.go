package space

import (
	"cmp"
	"container/heap"
	"slices"

	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/task"
)

// A Neighbour is a point, and its squared distance to float32's accuracy.
type Neighbour struct {
	Point    int32
	Distance float32
}

func (n Neighbour) compare(other Neighbour) int {
	if n.Distance != other.Distance {
		return cmp.Compare(n.Distance, other.Distance)
	}
	return int(n.Point - other.Point)
}

// Exhaustive is the effort that makes a search exact.
const Exhaustive = 0

// Nearest returns each point's k nearest others, nearest first. With a positive
// effort, each point is compared only with about that many likely ones, so the
// search is approximate and its cost near linear.
func (x *Index) Nearest(t *task.Task, k, effort int) ([][]Neighbour, error) {
	k = min(k, x.Len()-1)
	lists, all := make([][]Neighbour, x.Len()), make([]Neighbour, x.Len()*k)
	for point := range lists {
		lists[point] = all[point*k:][:0:k]
	}
	if k == 0 {
		return lists, nil
	}
	scanners, stage := x.Scanners(task.Workers()), t.Stage("neighbours", int64(x.Blocks()))
	return lists, t.Parallel(x.Blocks(), func(worker, block int) {
		search := &nearestSearch{Scanner: scanners[worker], block: block, lists: lists}
		for slot := block * BlockPoints; slot < min((block+1)*BlockPoints, x.Len()); slot++ {
			search.limits[slot%BlockPoints/simd.Side][slot%simd.Side] = noLimit
		}
		search.widest = noLimit
		if effort == Exhaustive {
			x.Walk(block, func(int) float32 { return search.widest }, search.visit)
		} else {
			search.visitLikeliest(simd.Ceil(max(effort, 2*k), BlockPoints) + 1)
		}
		stage.Add(1)
	})
}

// noLimit is above any distance, yet finite.
const noLimit = 1e33

// A nearestSearch fills the lists of one block's points.
type nearestSearch struct {
	*Scanner
	block  int
	lists  [][]Neighbour
	limits [BlockLeaves]simd.Row // the last distance of each full list
	widest float32               // of the limits
	tile   simd.Tile
	zeros  simd.Row
}

func (s *nearestSearch) visit(other int) {
	changed := false
	for own := range s.limits {
		a, limits := s.block*BlockLeaves+own, &s.limits[own]
		for b := other * BlockLeaves; b < (other+1)*BlockLeaves; b++ {
			if !s.NearEach(a, b, limits, &s.zeros) {
				continue
			}
			if widest := slices.Max(limits[:]); s.Distances(&s.tile, a, b, widest) > widest {
				continue
			}
			for i := range s.tile {
				for j, distance := range &s.tile[i] {
					if distance < limits[i] {
						limits[i] = s.insert(s.Point(a*simd.Side+i), Neighbour{s.order[b*simd.Side+j], max(distance, 0)})
						changed = true
					}
				}
			}
		}
	}
	if changed {
		s.widest = -1
		for own := range s.limits {
			s.widest = max(s.widest, slices.Max(s.limits[own][:]))
		}
	}
}

// insert puts a neighbour in a point's list, and returns the list's new limit.
// Once a list is full of duplicates of the point, nothing can get in.
func (s *nearestSearch) insert(point int, found Neighbour) float32 {
	list := s.lists[point]
	if len(list) < cap(list) {
		list = append(list, found)
		s.lists[point] = list
	}
	place := len(list) - 1
	for ; place > 0 && found.compare(list[place-1]) < 0; place-- {
		list[place] = list[place-1]
	}
	list[place] = found
	switch last := list[len(list)-1].Distance; {
	case len(list) < cap(list):
		return noLimit
	case last == 0:
		return -1
	default:
		return last
	}
}

// visitLikeliest visits up to count blocks, in order of their distance from the
// middle of the block.
func (s *nearestSearch) visitLikeliest(count int) {
	own := &s.blocks[s.block].box
	middle := own.middle()
	s.visit(s.block)
	for queue := (&branchQueue{{}}); queue.Len() > 0 && count > 1; {
		switch b := &s.tree[heap.Pop(queue).(Neighbour).Point]; {
		case own.Gap(&b.box) > s.widest:
		case b.left != 0:
			for child := b.left; child < b.left+2; child++ {
				heap.Push(queue, Neighbour{int32(child), middle.Gap(&s.tree[child].box)})
			}
		case b.first != s.block:
			s.visit(b.first)
			count--
		}
	}
}

// A branchQueue is a heap of branches, the nearest on top.
type branchQueue []Neighbour

func (q branchQueue) Len() int           { return len(q) }
func (q branchQueue) Less(i, j int) bool { return q[i].compare(q[j]) < 0 }
func (q branchQueue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *branchQueue) Push(item any)     { *q = append(*q, item.(Neighbour)) }

func (q *branchQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

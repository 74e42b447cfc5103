package neighbor

import (
	"math"
	"slices"

	"gohsi/hsi/internal/task"
)

// An Edge leads to a neighbour.
type Edge struct {
	Node int
	Cost float64
}

// A Rule says which nodes are a node's neighbours. At least one field is set.
type Rule struct {
	Count  int // the least costly, if not 0
	Radius int // those within so many rows and columns, if not 0
}

// Most is the longest that a list can be among so many nodes.
func (r Rule) Most(nodes int) int {
	most := nodes - 1
	if side := 2*min(r.Radius, 1<<15) + 1; r.Radius > 0 {
		most = min(most, side*side-1)
	}
	if r.Count > 0 {
		most = min(most, r.Count)
	}
	return most
}

// Find returns each node's neighbours, the least costly first.
func (m *Metric) Find(t *task.Task, rule Rule) ([][]Edge, error) {
	n := len(m.Nodes.Pixels)
	lists, most := make([][]Edge, n), rule.Most(n)
	backing := make([]Edge, n*most)
	for node := range lists {
		lists[node] = backing[node*most:][:0:most]
	}
	if rule.Radius == 0 && !m.serial {
		if points, ok := m.asPoints(); ok {
			return lists, points.search(t, lists)
		}
		return lists, m.scan(t, lists)
	}
	if rule.Radius == 0 {
		rule.Radius = math.MaxInt
	}
	return lists, m.Each(t, "neighbours", func(node int) {
		m.Around(node, rule.Radius, func(other int) {
			if other != node {
				lists[node] = Offer(lists[node], Edge{other, m.Cost(node, other)})
			}
		})
	})
}

// Around visits the nodes within radius rows and columns of a node, itself
// included, in order.
func (m *Metric) Around(node, radius int, visit func(other int)) {
	pixels, rows, cols := m.Nodes.Pixels, m.Nodes.Rows, m.Nodes.Cols
	row, col, radius := pixels[node]/cols, pixels[node]%cols, min(radius, max(rows, cols))
	for r := max(row-radius, 0); r <= min(row+radius, rows-1); r++ {
		last := r*cols + min(col+radius, cols-1)
		for other, _ := m.Nodes.Find(r*cols + max(col-radius, 0)); other < len(pixels) && pixels[other] <= last; other++ {
			visit(other)
		}
	}
}

// Offer puts an edge in its place in a sorted list, which never outgrows its
// capacity. An edge of infinite cost is no edge.
func Offer(list []Edge, edge Edge) []Edge {
	place := len(list)
	for place > 0 && (list[place-1].Cost > edge.Cost || list[place-1].Cost == edge.Cost && list[place-1].Node > edge.Node) {
		place--
	}
	if place == cap(list) || !(edge.Cost < math.Inf(1)) {
		return list
	}
	return slices.Insert(list[:min(len(list), cap(list)-1)], place, edge)
}

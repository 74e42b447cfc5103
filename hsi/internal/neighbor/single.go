package neighbor

import (
	"math"

	"gohsi/hsi/internal/space"
	"gohsi/hsi/internal/task"
)

// points places the nodes so that the cost of a lone Gaussian is in proportion
// to their squared distance.
type points struct {
	*Metric
	narrowest float64 // of the σ²
}

// asPoints fails if the kernel is a sum.
func (m *Metric) asPoints() (p points, ok bool) {
	p = points{m, math.MaxFloat64}
	for _, part := range m.summands[0].parts {
		p.narrowest = min(p.narrowest, part.Sigma2)
	}
	return p, len(m.summands) == 1
}

func (p points) Len() int { return len(p.Nodes.Pixels) }

func (p points) Dims() (dims int) {
	for _, part := range p.summands[0].parts {
		dims += part.dims
	}
	return dims
}

func (p points) At(node int, dst []float64) {
	for _, part := range p.summands[0].parts {
		scale := math.Sqrt(p.narrowest / part.Sigma2)
		for k, value := range p.vectors.Row(node)[part.left:][:part.dims] {
			dst[k] = scale * value
		}
		dst = dst[part.dims:]
	}
}

// search fills the lists through an index, which skips most pairs. It ranks in
// float32, so a few more are found than are wanted, and ranked again.
func (p points) search(t *task.Task, lists [][]Edge) error {
	const spare = 4
	index, err := space.NewIndex(t, p, "index of pixels")
	if err != nil {
		return err
	}
	found, err := index.Nearest(t, cap(lists[0])+spare, space.Exhaustive)
	if err != nil {
		return err
	}
	return p.Each(t.Quiet(), "", func(node int) {
		for _, near := range found[node] {
			lists[node] = Offer(lists[node], Edge{int(near.Point), p.Cost(node, int(near.Point))})
		}
	})
}

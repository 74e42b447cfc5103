package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/affinity"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
)

// A Question asks which nodes to label next.
type Question struct {
	Nodes          affinity.Nodes
	Scores         solve.Block
	Doubts         []float64 // of each node, from 0 to 1
	Labelled, Open []int     // the nodes that have a label, and those that may get one
}

// Suggest picks open nodes one by one. The least sure node of all is usually a
// mixed pixel on an edge, whose label would teach little. So a node's worth is
// its doubt times the doubt around it, and falls near each label or earlier pick.
func (q Question) Suggest(t *task.Task, count int) ([]int, error) {
	count = min(count, len(q.Open))
	around := q.doubtAround()
	worths := make([]float64, len(q.Open))
	for i, node := range q.Open {
		worths[i] = q.Doubts[node] * around[node]
	}
	// A label speaks for about its equal part of the open area, and its neighbours'.
	area := 2 * float64(len(q.Open)) / float64(len(q.Labelled)+count)
	discount := func(label int) {
		for i, node := range q.Open {
			if distance := float64(apart(q.Nodes, node, label)); distance < 9*area {
				worths[i] *= 1 - 0.9*math.Exp(-distance/area)
			}
		}
	}
	for _, label := range q.Labelled {
		if err := t.Err(); err != nil {
			return nil, err
		}
		discount(label)
	}
	picked := make([]int, count)
	for k := range picked {
		if err := t.Err(); err != nil {
			return nil, err
		}
		best := floats.MaxIdx(worths)
		picked[k], worths[best] = q.Open[best], math.Inf(-1)
		discount(picked[k])
	}
	return picked, nil
}

// doubtAround adds up the doubt in each open node's window, of the open nodes
// that have the same best class.
func (q Question) doubtAround() []float64 {
	const radius = 2
	rows, cols := q.Nodes.Rows, q.Nodes.Cols
	at, classes := slices.Repeat([]int{-1}, rows*cols), make([]int, len(q.Doubts))
	for _, node := range q.Open {
		at[q.Nodes.Pixels[node]], classes[node] = node, solve.Winner(q.Scores.Row(node))
	}
	around := make([]float64, len(q.Doubts))
	for _, node := range q.Open {
		row, col := q.Nodes.Pixels[node]/cols, q.Nodes.Pixels[node]%cols
		for r := max(row-radius, 0); r <= min(row+radius, rows-1); r++ {
			for c := max(col-radius, 0); c <= min(col+radius, cols-1); c++ {
				if other := at[r*cols+c]; other >= 0 && classes[other] == classes[node] {
					around[node] += q.Doubts[other]
				}
			}
		}
	}
	return around
}

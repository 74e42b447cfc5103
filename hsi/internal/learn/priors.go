package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
)

// MatchShares changes the scores so that each class wins about its share of
// the nodes that have a class. Shares are positive and add up to 1. Each
// class's scores are multiplied by one number, or shifted if they are signed.
func MatchShares(t *task.Task, scores solve.Block, seeds []solve.Seed, shares []float64, signed bool) error {
	labelled, given := make([]bool, scores.Rows()), make([]float64, scores.Cols)
	for _, seed := range seeds {
		labelled[seed.Node] = true
		given[seed.Class]++
	}
	merits := solve.Block{Cols: scores.Cols}
	for node := range scores.Rows() {
		if row := scores.Row(node); !labelled[node] && solve.Winner(row) >= 0 {
			merits.Values = append(merits.Values, row...)
		}
	}
	if merits.Empty() {
		return nil
	}
	if !signed {
		for i, score := range merits.Values {
			merits.Values[i] = math.Log(score)
		}
	}
	wanted := make([]float64, len(shares))
	for class, share := range shares {
		wanted[class] = max(share*float64(merits.Rows()+len(seeds))-given[class], 0)
	}
	normaliseTo(float64(merits.Rows()), wanted)
	offsets, err := findOffsets(t, merits, wanted)
	if err != nil {
		return err
	}
	for node := range scores.Rows() {
		if row := scores.Row(node); solve.Winner(row) >= 0 {
			applyOffsets(row, offsets, signed)
		}
	}
	return nil
}

func normaliseTo(sum float64, values []float64) { floats.Scale(sum/total(values), values) }

// applyOffsets keeps the row's sum if it is signed, and otherwise its best score.
func applyOffsets(row, offsets []float64, signed bool) {
	if signed {
		floats.Add(row, offsets)
		floats.AddConst(-total(offsets)/float64(len(row)), row)
		return
	}
	best := floats.Max(row)
	for class, score := range row {
		row[class] = math.Log(score) + offsets[class]
	}
	top := floats.Max(row)
	for class, merit := range row {
		row[class] = best * math.Exp(merit-top)
	}
}

// findOffsets gives each class in turn the offset with which it wins the
// number wanted, until none is far off. That is coordinate descent on the dual
// of the assignment problem.
func findOffsets(t *task.Task, merits solve.Block, wanted []float64) ([]float64, error) {
	const mostRounds = 200
	offsets, needs := make([]float64, merits.Cols), make([]float64, 0, merits.Rows())
	slack := max(1, 2e-4*float64(merits.Rows()))
	stage := t.Stage("class shares", 0)
	for round, settled := 0, false; round < mostRounds && !settled; round++ {
		settled = true
		for class := range offsets {
			if err := t.Err(); err != nil {
				return nil, err
			}
			var sure, won int
			needs, sure, won = contest(needs[:0], merits, offsets, class)
			if len(needs) == 0 || math.Abs(float64(sure+won)-wanted[class]) <= slack {
				continue
			}
			slices.Sort(needs)
			offset := cutAfter(needs, int(math.Round(wanted[class]))-sure)
			settled = settled && offset == offsets[class]
			offsets[class] = offset
		}
		stage.Add(1)
	}
	return offsets, nil
}

// contest lists the offset that a class needs to win each node that it can win
// or lose. It counts the nodes that have no rival, and the others that it wins now.
func contest(needs []float64, merits solve.Block, offsets []float64, class int) (_ []float64, sure, won int) {
	for node := range merits.Rows() {
		row, rival := merits.Row(node), math.Inf(-1)
		for other, merit := range row {
			if other != class && merit+offsets[other] > rival {
				rival = merit + offsets[other]
			}
		}
		switch need := rival - row[class]; {
		case math.IsInf(need, -1):
			sure++
		case !math.IsInf(need, 1):
			needs = append(needs, need)
			if need < offsets[class] {
				won++
			}
		}
	}
	return needs, sure, won
}

// cutAfter returns a value that exceeds just count of the sorted ones.
func cutAfter(sorted []float64, count int) float64 {
	margin := 1e-6*(sorted[len(sorted)-1]-sorted[0]) + 1e-12
	switch {
	case count <= 0:
		return sorted[0] - margin
	case count >= len(sorted):
		return sorted[len(sorted)-1] + margin
	}
	return (sorted[count-1] + sorted[count]) / 2
}

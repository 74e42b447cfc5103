package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/affinity"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
)

// Evidence returns the log marginal likelihood of the labels, up to a constant,
// with the kernel's scale fitted.
//
// Each term's kernel here is the rough exp(−√(c/8)). The smooth one that
// estimates is a poor judge: it welcomes any coordinate, since one that means
// nothing still serves it as noise.
func (r *Regression) Evidence(t *task.Task, set solve.LabelSet) (float64, error) {
	const noise = 3e-3
	kernel := r.among(r.embed(set.Seeds), set.Seeds, func(c float64) float64 { return math.Exp(-math.Sqrt(c / 8)) })
	fitted, err := fit(t, kernel, set.Seeds, set.Classes, 1/float64(set.Classes), noise)
	if err != nil {
		return 0, err
	}
	misfit, halfLogDeterminant := 0.0, 0.0
	for i, seed := range set.Seeds {
		misfit += fitted.Row(i)[seed.Class] // the row adds up to 0, so the centre drops out
		halfLogDeterminant += math.Log(kernel.Row(i)[i])
	}
	return -float64(set.Classes-1) * (halfLogDeterminant + float64(len(set.Seeds))/2*math.Log(misfit)), nil
}

// apart is the squared distance between two nodes in the image.
func apart(nodes affinity.Nodes, a, b int) int {
	a, b = nodes.Pixels[a], nodes.Pixels[b]
	down, across := a/nodes.Cols-b/nodes.Cols, a%nodes.Cols-b%nodes.Cols
	return down*down + across*across
}

// Thin returns about most of the seeds at most, in their order. Each class in
// turn gives the seed that is farthest in the image from those that it has
// given. After its second, it stops at one whose squared distance is below gap.
func Thin(nodes affinity.Nodes, set solve.LabelSet, most, gap int) []solve.Seed {
	if len(set.Seeds) <= most && gap == 0 {
		return set.Seeds
	}
	members, distances := make([][]int, set.Classes), slices.Repeat([]int{math.MaxInt}, len(set.Seeds))
	for i, seed := range set.Seeds {
		members[seed.Class] = append(members[seed.Class], i)
	}
	var kept []solve.Seed
	for round, before := 0, -1; len(kept) > before && (round == 0 || len(kept) < most); round++ {
		before = len(kept)
		for _, class := range members {
			next := slices.MaxFunc(class, func(a, b int) int { return distances[a] - distances[b] })
			if distances[next] == 0 || round >= 2 && distances[next] < gap {
				continue
			}
			kept = append(kept, set.Seeds[next])
			for _, i := range class {
				distances[i] = min(distances[i], apart(nodes, set.Seeds[i].Node, set.Seeds[next].Node))
			}
		}
	}
	slices.SortFunc(kept, func(a, b solve.Seed) int { return a.Node - b.Node })
	return kept
}

// Bunching is the chance that a pixel which clearly looks like a class lies
// farther from that class's labels than one of them does from the others. It is
// about a half for labels drawn from all over the image, and nears 1 when they
// come from a corner. The regression must know nothing of position.
func (r *Regression) Bunching(t *task.Task, set solve.LabelSet) (float64, error) {
	const sample = 2000
	probes := evenly(len(r.nodes.Pixels), sample)
	scores, err := r.Estimate(t.Quiet(), set, probes)
	if err != nil {
		return 0, err
	}
	members := make([][]int, set.Classes)
	for _, seed := range set.Seeds {
		members[seed.Class] = append(members[seed.Class], seed.Node)
	}
	nearest := func(node, class int) int {
		least := math.MaxInt
		for _, other := range members[class] {
			if other != node {
				least = min(least, apart(r.nodes, node, other))
			}
		}
		return least
	}
	gaps := make([][]int, set.Classes)
	for _, seed := range set.Seeds {
		gaps[seed.Class] = append(gaps[seed.Class], nearest(seed.Node, seed.Class))
	}
	farther, all := 0.0, 1e-300
	for i, node := range probes {
		class, lead := Lead(scores.Row(i))
		if len(members[class]) < 2 || slices.Contains(members[class], node) {
			continue
		}
		distance := nearest(node, class)
		for _, gap := range gaps[class] {
			if distance > gap {
				farther += lead * lead / float64(len(gaps[class]))
			}
		}
		all += lead * lead
	}
	return farther / all, nil
}

// Lead returns the class of the best score, and how far ahead of the next it is.
func Lead(scores []float64) (class int, lead float64) {
	class, second := floats.MaxIdx(scores), math.Inf(-1)
	for other, score := range scores {
		if other != class {
			second = max(second, score)
		}
	}
	return class, scores[class] - second
}

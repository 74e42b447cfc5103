package hsi

import (
	"cmp"
	"fmt"
	"slices"

	"gohsi/hsi/internal/affinity"
	"gohsi/hsi/internal/composite"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/table"
	"gohsi/hsi/internal/task"
)

// Approximate gives up the exact solution for a cost that is near linear in the
// pixels, for scenes of millions. Under each spectral term a pixel keeps only so
// many neighbours, of which the weaker are drawn at random (see [Seed]) to stand
// for the rest; 32 is a good number. Position stays exact.
//
// Each result then has a notice of how well it agrees with the exact solution,
// on a part of the scene that is small enough for both. Of several label sets
// solved at once, only the first is measured.
func Approximate(neighbours int) GraphOption {
	return setter(func(s *settings) { s.approximate, s.sampledNeighbours = true, neighbours })
}

func (g *Graph) isApproximate() bool { return g.sum != nil && g.sum.Approximate() }

// comparedNodes is the size of the part on which both solutions are computed.
const comparedNodes = 12000

// noteAgreement measures how far the approximate map of the first label set is from the
// exact one, under the same learner. It keeps the whole scene's bandwidths.
func (g *Graph) noteAgreement(t *task.Task, sets []solve.LabelSet, classes [][]int, s propagateSettings) error {
	nodes, part := g.comparedPart(sets[0])
	s.solver, s.guess = Fastest, nil
	if len(nodes.Pixels) < g.Nodes() {
		s.priors = nil // a window has shares of its own
	}
	terms := make([]composite.Term, len(g.sum.Terms))
	for i, term := range g.sum.Terms {
		terms[i] = term.Term
	}
	var scores [2]solve.Block
	stage, quiet := t.Stage("agreement", int64(len(scores))), task.New(t.Context(), nil, nil)
	for i, neighbours := range []int{0, g.builder.Neighbours} {
		builder := &affinity.Builder{Nodes: nodes, Budget: g.budget, Neighbours: neighbours, Seed: g.builder.Seed}
		sum, err := builder.Build(quiet, terms)
		if err != nil {
			return err
		}
		small := &Graph{features: g.features, builder: g.builder, nodes: nodes, budget: g.budget, edges: sum, sum: sum}
		all, _, err := small.learn(quiet, []solve.LabelSet{part}, classes[:1], s)
		if err != nil {
			return err
		}
		scores[i] = all[0]
		stage.Add(1)
	}
	labelled := make([]bool, len(nodes.Pixels))
	for _, seed := range part.Seeds {
		labelled[seed.Node] = true
	}
	same := 0
	for node := range labelled {
		if !labelled[node] && solve.Winner(scores[0].Row(node)) == solve.Winner(scores[1].Row(node)) {
			same++
		}
	}
	if compared := len(labelled) - len(part.Seeds); compared > 0 {
		where := "the graph's %s unlabelled pixels"
		if len(labelled) < g.Nodes() {
			where = "%s pixels of a window where both were run; the whole scene may agree less"
		}
		which := "the map is approximate: it"
		if len(sets) > 1 {
			which = fmt.Sprintf("the maps are approximate: that of the first of %d label sets", len(sets))
		}
		t.Noticef("%s agrees with the exact solution on %.2f%% of "+where, which, 100*float64(same)/float64(compared), table.Thousands(compared))
	}
	return nil
}

// comparedPart returns a square window around a label, with a fair share of each
// class's labels outside it, and the label set on those nodes.
func (g *Graph) comparedPart(set solve.LabelSet) (affinity.Nodes, solve.LabelSet) {
	cols, centre := g.nodes.Cols, g.nodes.Pixels[set.Seeds[len(set.Seeds)/2].Node]
	distance := func(pixel int) int {
		down, across := pixel/cols-centre/cols, pixel%cols-centre%cols
		return max(down, -down, across, -across)
	}
	pixels := slices.SortedFunc(slices.Values(g.nodes.Pixels), func(a, b int) int { return cmp.Or(distance(a)-distance(b), a-b) })
	pixels = pixels[:min(len(pixels), comparedNodes)]
	const mostOutside = 2000
	seen, stride := make([]int, set.Classes), len(set.Seeds)/mostOutside+1
	for _, seed := range set.Seeds {
		if seen[seed.Class]%stride == 0 {
			pixels = append(pixels, g.nodes.Pixels[seed.Node])
		}
		seen[seed.Class]++
	}
	slices.Sort(pixels)
	nodes := affinity.Nodes{Rows: g.nodes.Rows, Cols: cols, Pixels: slices.Compact(pixels)}
	part := solve.LabelSet{Classes: set.Classes}
	for _, seed := range set.Seeds {
		if node, ok := nodes.Find(g.nodes.Pixels[seed.Node]); ok {
			part.Seeds = append(part.Seeds, solve.Seed{Node: node, Class: seed.Class})
		}
	}
	return nodes, part
}

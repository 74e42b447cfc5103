package hsi

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
	"gohsi/internal/memory"
)

// solverVersion changes whenever the scores of some input could, so that
// stored results are not mixed with new ones.
const solverVersion = 1

// A Solver is a way to compute the scores. It is an option of [Propagate].
type Solver int

const (
	// Fastest is the default: conjugate gradients, or one factorisation when
	// there are many label sets on a small graph. It gives the labels of
	// ClosedForm, except that a pixel whose two best scores are within 0.1% of
	// each other may differ.
	Fastest Solver = iota
	// Iteration is the paper's step 11, F ← αSF + (1 − α)Y, repeated until it is
	// as exact as Fastest.
	Iteration
	// ClosedForm is F = (1 − α)(I − αS)⁻¹Y, dense and in float64. It takes 8n²
	// bytes for n pixels, so it suits a few thousand. It is exact on an
	// [Approximate] graph too.
	ClosedForm
)

func (v Solver) apply(s *settings) { s.solver = v }
func (Solver) forClassify()        {}
func (Solver) forPropagate()       {}
func (Solver) forSweep()           {}
func (Solver) forTune()            {}

func (v Solver) String() string {
	if v < Fastest || v > ClosedForm {
		return fmt.Sprintf("Solver(%d)", int(v))
	}
	return [...]string{Fastest: "fastest", Iteration: "iteration", ClosedForm: "closed form"}[v]
}

type propagateSettings struct {
	alpha  float64
	solver Solver
	guess  *Result
	learnSettings
}

var defaultPropagateSettings = propagateSettings{alpha: 0.5}

// Alpha sets α, in (0, 1): how much a pixel takes from its neighbours rather
// than from its own label. The default is 0.5.
func Alpha(alpha float64) PropagateOption { return setter(func(s *settings) { s.alpha = alpha }) }

// StartFrom starts the solver at an earlier result's scores, which saves steps
// after a few labels are added. The answer is as exact as without it. A nil
// result is no guess.
func StartFrom(earlier *Result) PropagateOption {
	return setter(func(s *settings) { s.guess = earlier })
}

func (s propagateSettings) check() error {
	switch {
	case !(s.alpha > 0 && s.alpha < 1):
		return fmt.Errorf("α is %g, but it must be between 0 and 1, and neither of them", s.alpha)
	case s.solver < Fastest || s.solver > ClosedForm:
		return fmt.Errorf("%v is not one of Fastest, Iteration and ClosedForm", s.solver)
	}
	return s.learnSettings.check(s.solver)
}

// Propagate spreads the training labels over the graph, and gives each pixel
// the class of its largest score. Labelled pixels keep their labels.
func Propagate(graph *Graph, train *Labels, options ...PropagateOption) (*Result, error) {
	results, err := PropagateAll(graph, []*Labels{train}, options...)
	if err != nil {
		return nil, err
	}
	return results[0], nil
}

// PropagateAll is [Propagate] for many label sets at once, such as the runs of
// an experiment. It is much faster than a call for each.
func PropagateAll(graph *Graph, trains []*Labels, options ...PropagateOption) ([]*Result, error) {
	s := configure(options)
	return propagateAll(s.start(), graph, trains, s)
}

func propagateAll(t *task.Task, graph *Graph, trains []*Labels, s *settings) (_ []*Result, err error) {
	defer wrap(&err, "propagate")
	if err := graph.check(); err != nil {
		return nil, err
	}
	if err := s.propagateSettings.check(); err != nil {
		return nil, err
	}
	if s.guess != nil && !slices.Equal(s.guess.nodes.Pixels, graph.nodes.Pixels) {
		return nil, errors.New("the result to start from is of a graph on other pixels")
	}
	if len(trains) == 0 {
		return nil, errors.New("no label set was given")
	}
	sets, classes := make([]solve.LabelSet, len(trains)), make([][]int, len(trains))
	for i, train := range trains {
		if sets[i], classes[i], err = graph.labelSet(train); err != nil && len(trains) > 1 {
			return nil, fmt.Errorf("label set %d: %w", i, err)
		} else if err != nil {
			return nil, err
		}
		noteElsewhere(t, "the labels and the cube", train, graph.features.cube)
	}
	scores, cells, err := graph.learn(t, sets, classes, s.propagateSettings)
	if err != nil {
		return nil, err
	}
	if graph.isApproximate() && s.solver != ClosedForm {
		if err := graph.noteAgreement(t, sets, classes, s.propagateSettings); err != nil {
			return nil, fmt.Errorf("comparing with the exact solution: %w", err)
		}
	}
	results, maps := make([]*Result, len(trains)), memory.Pieces[int](slices.Repeat([]int{len(trains[0].values)}, len(trains)))
	if err := t.Parallel(len(trains), func(_, i int) {
		results[i] = newResult(graph, trains[i], classes[i], scores[i], maps[i])
		results[i].cell = cells[i]
		results[i].withhold(s.minConfidence)
	}); err != nil {
		return nil, err
	}
	noteTroubles(t, results)
	for _, r := range results {
		r.made = sync.OnceValue(graph.provenance(r.train, s.propagateSettings))
	}
	return results, nil
}

// trainingClasses checks training labels against their cube, and returns their classes.
func trainingClasses(train *Labels, cube *Cube) ([]int, error) {
	if train == nil {
		return nil, errNil("the value given as training labels")
	}
	if err := checkSameShape("the labels are", train, "the cube is", cube); err != nil {
		return nil, err
	}
	classes := train.Classes()
	switch len(classes) {
	case 0:
		return nil, errors.New("no pixel is labelled: the training labels are all 0")
	case 1:
		return nil, fmt.Errorf("every labelled pixel has class %d, so the whole map would too; label at least two classes", classes[0])
	}
	return classes, nil
}

// labelSet checks training labels, and returns them as seeds with their classes.
func (g *Graph) labelSet(train *Labels) (solve.LabelSet, []int, error) {
	classes, err := trainingClasses(train, g.features.cube)
	set := solve.LabelSet{Classes: len(classes)}
	if err != nil {
		return set, nil, err
	}
	for pixel, class := range train.values {
		if class == 0 {
			continue
		}
		node, err := g.node(pixel)
		if err != nil {
			return set, nil, fmt.Errorf("%w, but it is labelled as class %d; every labelled pixel must be in the graph", err, class)
		}
		column, _ := slices.BinarySearch(classes, class)
		set.Seeds = append(set.Seeds, solve.Seed{Node: node, Class: column})
	}
	return set, classes, nil
}

// spread returns each label set's scores.
func (g *Graph) spread(t *task.Task, sets []solve.LabelSet, classes [][]int, s propagateSettings) ([]solve.Block, error) {
	columnBytes, widest, results := 8*int64(g.Nodes()), 0, int64(0)
	for _, set := range sets {
		widest = max(widest, set.Classes)
		results += columnBytes*int64(set.Classes) + 8*int64(g.nodes.Rows*g.nodes.Cols)
	}
	held := results
	if g.sum != nil {
		held += g.sum.Total().Scratch
	}
	what := fmt.Sprintf("solving for %d classes on %d pixels", widest, g.Nodes())
	if len(sets) > 1 {
		what = fmt.Sprintf("solving for %d label sets on %d pixels", len(sets), g.Nodes())
	}
	if err := g.budget.Require(what, held+solve.BlocksHeld*columnBytes*int64(widest)); err != nil {
		return nil, err
	}
	if s.solver == ClosedForm {
		w, err := g.edges.Matrix(t)
		if err != nil {
			return nil, err
		}
		return solve.ClosedForm(t, w, sets, s.alpha)
	}
	for i := range sets {
		sets[i].Start = s.guess.scoresFor(classes[i])
	}
	op, err := g.edges.Operator(t, solve.Tolerance(s.alpha))
	if err != nil {
		return nil, err
	}
	spare := func(wanted int64) int64 { return g.budget.Spare(held+wanted) - held }
	return solve.Spread(t, op, sets, solve.Job{Alpha: s.alpha, Iterate: s.solver == Iteration, Spare: spare})
}

package learn

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/affinity"
	"gohsi/hsi/internal/composite"
	"gohsi/hsi/internal/product"
	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
)

const (
	// ridge is the variance of a label's noise, beside a kernel whose diagonal is 1.
	ridge = 0.01
	// MostRegressed bounds the labels in a regression, whose cost is their cube.
	MostRegressed = 1500
)

// A Regression estimates each class's indicator from the labelled nodes, as
// the mean of a Gaussian process. It takes each term's Gaussian exp(−c) as
// matern(c), whose long tail carries a label to pixels that are little like it.
type Regression struct {
	nodes affinity.Nodes
	terms []composite.Term // their weights add up to 1
}

// matern is Matérn's kernel of order 3/2, for a squared distance.
func matern(c float64) float64 {
	r := math.Sqrt(min(c, 1e6))
	return (1 + r) * math.Exp(-r)
}

// NewRegression takes terms that are settled.
func NewRegression(nodes affinity.Nodes, terms []composite.Term) (*Regression, error) {
	r, sum := &Regression{nodes: nodes, terms: slices.Clone(terms)}, 0.0
	for _, term := range terms {
		sum += term.Weight
		if slices.ContainsFunc(term.Factors, func(f composite.Factor) bool { return f.Cross != nil || f.Function != nil }) {
			return nil, fmt.Errorf("the %s term is not a Gaussian on one feature, so it has no distance to regress on", term.Name)
		}
	}
	for i := range r.terms {
		r.terms[i].Weight /= sum
	}
	return r, nil
}

// An embedding places nodes so that a squared distance is a term's c.
type embedding struct {
	pixels  []int
	factors []composite.Factor
	origin  []float64      // a labelled node, so that an offset costs no digits
	seeds   product.Matrix // a column for each
	norms   []float64      // theirs, squared
}

func embed(nodes affinity.Nodes, factors []composite.Factor, seeds []solve.Seed) *embedding {
	e, dims := &embedding{pixels: nodes.Pixels, factors: factors}, 0
	for _, factor := range factors {
		dims += factor.Field.Dims()
	}
	e.origin = make([]float64, dims)
	e.origin = slices.Clone(e.at(seeds[0].Node, make([]float64, dims)))
	e.seeds, e.norms = product.New(dims, len(seeds)), make([]float64, len(seeds))
	e.fill(e.seeds, e.norms, nodesOf(seeds))
	return e
}

func nodesOf(seeds []solve.Seed) []int {
	nodes := make([]int, len(seeds))
	for i, seed := range seeds {
		nodes[i] = seed.Node
	}
	return nodes
}

func (e *embedding) at(node int, vector []float64) []float64 {
	rest := vector
	for _, factor := range e.factors {
		part := rest[:factor.Field.Dims()]
		factor.Field.At(e.pixels[node], part)
		floats.Scale(1/math.Sqrt(2*factor.Sigma2), part)
		rest = rest[len(part):]
	}
	floats.Sub(vector, e.origin)
	return vector
}

func (e *embedding) fill(columns product.Matrix, norms []float64, nodes []int) {
	vector := make([]float64, len(e.origin))
	for i, node := range nodes {
		columns.SetCol(i, e.at(node, vector))
		norms[i] = floats.Dot(vector, vector)
	}
}

// costs sets dst to c, with a row for each seed and a column for each node.
func (e *embedding) costs(dst product.Matrix, nodes []int) {
	columns, norms := product.New(len(e.origin), dst.Cols), make([]float64, dst.Cols)
	e.fill(columns, norms, nodes)
	dst.SetInner(e.seeds, columns)
	for i, own := range e.norms {
		row := dst.Row(i)
		for j, norm := range norms {
			row[j] = max(own+norm-2*row[j], 0)
		}
	}
}

// kernel sets dst to the kernel between the seeds and some nodes.
func (r *Regression) kernel(dst, scratch product.Matrix, embeddings []*embedding, nodes []int) {
	clear(dst.Values)
	for k, e := range embeddings {
		e.costs(scratch, nodes)
		weight := r.terms[k].Weight
		for i := range dst.Rows {
			row := dst.Row(i)[:len(nodes)]
			for j, cost := range scratch.Row(i)[:len(row)] {
				row[j] += weight * matern(cost)
			}
		}
	}
}

// embed places the nodes for each term.
func (r *Regression) embed(seeds []solve.Seed) []*embedding {
	embeddings := make([]*embedding, len(r.terms))
	for k, term := range r.terms {
		embeddings[k] = embed(r.nodes, term.Factors, seeds)
	}
	return embeddings
}

// among returns the kernel between each pair of seeds, with shape in place of matern.
func (r *Regression) among(embeddings []*embedding, seeds []solve.Seed, shape func(c float64) float64) solve.Block {
	kernel, costs := solve.NewBlock(len(seeds), len(seeds)), product.New(len(seeds), len(seeds))
	for k, e := range embeddings {
		e.costs(costs, nodesOf(seeds))
		for i := range seeds {
			row := kernel.Row(i)
			for j := range row {
				row[j] += r.terms[k].Weight * shape(costs.Row(i)[j])
			}
		}
	}
	return kernel
}

// fit returns (K + noise·I)⁻¹(Y − centre) for the kernel among the seeds, which it
// replaces with its Cholesky factor.
func fit(t *task.Task, kernel solve.Block, seeds []solve.Seed, classes int, centre, noise float64) (solve.Block, error) {
	y := solve.Block{Cols: classes, Values: slices.Repeat([]float64{-centre}, len(seeds)*classes)}
	for i, seed := range seeds {
		y.Row(i)[seed.Class]++
		kernel.Row(i)[i] = 1 + noise
	}
	if err := solve.Definite(t.Quiet(), kernel, y); err != nil && t.Err() == nil {
		return y, errors.New("the kernel is too narrow to compute with; widen its bandwidths")
	}
	return y, t.Err()
}

// Estimate returns the scores of the given nodes, or of all if there are none.
func (r *Regression) Estimate(t *task.Task, set solve.LabelSet, nodes []int) (solve.Block, error) {
	const batch = 64
	seeds := Thin(r.nodes, set, MostRegressed, 0)
	embeddings, m := r.embed(seeds), len(seeds)
	fitted, err := fit(t, r.among(embeddings, seeds, matern), seeds, set.Classes, 0, ridge)
	if err != nil {
		return fitted, err
	}
	coefficients := product.New(m, set.Classes)
	for i := range m {
		copy(coefficients.Row(i), fitted.Row(i))
	}

	if nodes == nil {
		nodes = evenly(len(r.nodes.Pixels), len(r.nodes.Pixels))
	}
	scores, stage := solve.NewBlock(len(nodes), set.Classes), t.Stage("regression", int64(len(nodes)))
	buffers := make([][]product.Matrix, task.Workers())
	return scores, t.Parallel(simd.Ceil(len(nodes), batch), func(worker, item int) {
		if buffers[worker] == nil {
			buffers[worker] = []product.Matrix{product.New(m, batch), product.New(m, batch), product.New(batch, set.Classes)}
		}
		kernel, scratch, out := buffers[worker][0], buffers[worker][1], buffers[worker][2]
		some := nodes[item*batch : min((item+1)*batch, len(nodes))]
		r.kernel(kernel, scratch, embeddings, some)
		out.SetInner(kernel, coefficients)
		for i := range some {
			copy(scores.Row(item*batch+i), out.Row(i))
		}
		stage.Add(int64(len(some)))
	})
}

// evenly returns up to count numbers below n, evenly spread.
func evenly(n, count int) []int {
	picked := make([]int, min(n, count))
	for i := range picked {
		picked[i] = i * n / len(picked)
	}
	return picked
}

package solve

import (
	"math"

	"gohsi/hsi/internal/task"
	"gohsi/internal/memory"
)

// Unreached is the score below which a node gets no class.
const Unreached = 1e-30

// A LabelSet is one training set: the matrix Y.
type LabelSet struct {
	Classes int
	Seeds   []Seed
	// Start, if not empty, is a guess at the scores.
	Start Block
}

// A Seed gives a node a class, counted from 0.
type Seed struct{ Node, Class int }

// Winner returns the class of a node's best score, the lowest in a tie, or −1
// if the node is unreached.
func Winner(scores []float64) int {
	winner := 0
	for class, score := range scores {
		if score > scores[winner] {
			winner = class
		}
	}
	if scores[winner] < 0.999*Unreached { // less its error, so that it is surely below
		return -1
	}
	return winner
}

// A batch is label sets side by side: set i has columns [bounds[i], bounds[i+1]).
type batch struct {
	sets   []LabelSet
	bounds []int
}

// batches cuts sets into runs of at most cols columns, or of one set.
func batches(sets []LabelSet, cols int) []batch {
	var all []batch
	for len(sets) > 0 {
		bounds, count := []int{0}, 0
		for count < len(sets) && (count == 0 || bounds[count]+sets[count].Classes <= cols) {
			bounds = append(bounds, bounds[count]+sets[count].Classes)
			count++
		}
		all, sets = append(all, batch{sets[:count], bounds}), sets[count:]
	}
	return all
}

func (b batch) cols() int { return b.bounds[len(b.sets)] }

// part is one set's columns of a row.
func (b *batch) part(row []float64, set int) []float64 { return row[b.bounds[set]:b.bounds[set+1]] }

// addSeeds adds weight × Y to dst.
func (b batch) addSeeds(dst Block, weight float64) {
	for i, set := range b.sets {
		for _, seed := range set.Seeds {
			dst.Row(seed.Node)[b.bounds[i]+seed.Class] += weight
		}
	}
}

// scores copies each set's columns out of x. It clears what rounding left below
// zero, and makes scores equal that differ from the best by rounding alone, so
// that a true tie goes to the lowest class.
func (b batch) scores(t *task.Task, x Block) ([]Block, error) {
	// So many rows stay in the cache while each set takes its part.
	const together = 16
	scores, lengths := make([]Block, len(b.sets)), make([]int, len(b.sets))
	for i, set := range b.sets {
		lengths[i] = set.Classes * x.Rows()
	}
	for i, values := range memory.Pieces[float64](lengths) {
		scores[i] = Block{b.sets[i].Classes, values}
	}
	return scores, Chunks(t, x.Rows(), func(_, start, end int) {
		for top := start; top < end; top += together {
			for set, to := range scores {
				for node := top; node < min(top+together, end); node++ {
					tidy(to.Row(node), b.part(x.Row(node), set))
				}
			}
		}
	})
}

// tidy copies one set's scores of a node, cleaned as scores says.
func tidy(dst, scores []float64) {
	const tied = 1 - 1e-6
	best := largest(scores)
	// As in largest, comparing bits takes no branch.
	bestBits, tiedBits := int64(math.Float64bits(best)), int64(math.Float64bits(tied*best))
	for class, score := range scores {
		bits := max(int64(math.Float64bits(score)), 0)
		if bits >= tiedBits {
			bits = bestBits
		}
		dst[class] = math.Float64frombits(uint64(bits))
	}
}

// largest is the greatest of 0 and the values. Positive floats rank as their
// bits do, and comparing those takes no branch.
func largest(values []float64) float64 {
	var best int64
	for _, value := range values {
		best = max(best, int64(math.Float64bits(value)))
	}
	return math.Float64frombits(uint64(best))
}

package affinity

import (
	"slices"

	"gohsi/hsi/internal/composite"
	"gohsi/hsi/internal/task"
)

// Settle returns the terms as Build would use them, and computes no kernel.
// Every factor has a field, position included, and every Gaussian a bandwidth.
func (b *Builder) Settle(t *task.Task, terms []composite.Term) ([]composite.Term, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	terms = slices.Clone(terms)
	for i := range terms {
		f, err := b.settle(t, terms[i].Factors)
		if err != nil {
			return nil, err
		}
		terms[i].Factors = f.factors
	}
	return terms, nil
}

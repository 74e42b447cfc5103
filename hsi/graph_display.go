package hsi

import (
	"fmt"
	"math"
	"strings"

	"gohsi/hsi/internal/affinity"
	"gohsi/hsi/internal/table"
	"gohsi/internal/memory"
)

// String gives each term's weight, bandwidth and plan, then the graph's memory
// and the time that a solve should take.
func (g *Graph) String() string { return g.table().String() }

// HTML is String as a table for a notebook.
func (g *Graph) HTML() string { return g.table().HTML() }

func (g *Graph) table() *table.Table {
	if g.check() != nil {
		return &table.Table{Caption: "No graph"}
	}
	t := &table.Table{Caption: fmt.Sprintf("Graph on %s of %d × %d pixels", table.Thousands(g.Nodes()), g.nodes.Rows, g.nodes.Cols)}
	if g.features.cube.synthetic {
		t.Caption += " (synthetic)"
	}
	if g.sum == nil {
		g.describeParts(t)
	} else {
		t.Header = []string{"Term", "Weight", "σ²", "Plan", "Memory"}
		for _, term := range g.sum.Terms {
			plan := term.Plan()
			t.Add(table.Text(term.Name), table.Float("%.4g", term.Weight), table.Text(bandwidthsText(term)),
				table.Text(plan.Method), table.Text(memory.Format(plan.Bytes)))
		}
		t.Notes = []string{fmt.Sprintf("Holds %s. Expect %s for one label set at α 0.5.",
			memory.Format(g.sum.Total().Bytes), affinity.Roughly(g.sum.SolveTime()))}
	}
	t.Notes = append(t.Notes, g.notices...)
	return t
}

func bandwidthsText(term affinity.Term) string {
	texts := make([]string, len(term.Factors))
	for i, factor := range term.Factors {
		switch {
		case factor.Function != nil:
			texts[i] = "–"
		case math.IsInf(factor.Sigma2, 0):
			texts[i] = "∞"
		default:
			texts[i] = fmt.Sprintf("%.4g", factor.Sigma2)
		}
	}
	return strings.Join(texts, ", ")
}

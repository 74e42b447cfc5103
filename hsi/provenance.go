package hsi

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"gohsi/hsi/internal/table"
	"gohsi/internal/version"
)

// Provenance is how a result or a table was made. It holds nothing of where or when.
type Provenance struct {
	// Version is gohsi's.
	Version string `json:"version"`
	// Inputs gives the SHA-256 of each input by its role, such as "cube" or
	// "train". It is of the values, whatever file they came in.
	Inputs map[string]string `json:"inputs"`
	// Splits says how the training labels were drawn, with the seed, if gohsi drew them.
	Splits string `json:"splits,omitempty"`
	// Settings has every setting, as a JSON object; a sweep has one for each that it tried.
	Settings []json.RawMessage `json:"settings"`
}

// Provenance returns the version, the inputs' checksums, every setting and the seed.
func (r *Result) Provenance() *Provenance { return r.made().clone() }

func (p *Provenance) clone() *Provenance {
	return &Provenance{Version: p.Version, Inputs: maps.Clone(p.Inputs), Splits: p.Splits, Settings: slices.Clone(p.Settings)}
}

// provenance returns a function, since hashing a cube takes a moment and is
// seldom asked for. It does not hold on to the graph.
func (g *Graph) provenance(train *Labels, propagate propagateSettings) func() *Provenance {
	s, cube := *g.made, g.features.cube
	s.featureSettings, s.kernel, s.propagateSettings = g.features.featureSettings, g.kernel, propagate
	s.guess = nil
	return func() *Provenance {
		in := newInputs()
		return &Provenance{
			Version:  version.Number,
			Inputs:   map[string]string{"cube": in.cube(cube), "train": in.labels(train)},
			Splits:   train.drawn,
			Settings: []json.RawMessage{json.RawMessage(s.recipe(in).String())},
		}
	}
}

func scoreProvenance(labels, truth *Labels) *Provenance {
	p := &Provenance{Version: version.Number, Inputs: map[string]string{}}
	if labels.result != nil {
		p = labels.result.Provenance()
	}
	p.Inputs["map"], p.Inputs["truth"] = labels.checksum(), truth.checksum()
	return p
}

// Provenance returns the version, the inputs' checksums, every setting and the seeds.
func (t *Trials) Provenance() *Provenance {
	if t.check() != nil {
		return &Provenance{Version: version.Number}
	}
	e, in := t.experiment, newInputs()
	p := &Provenance{
		Version: version.Number,
		Inputs:  map[string]string{"cube": in.cube(e.cube), "truth": e.truthChecksum()},
		Splits:  fmt.Sprintf("%s of %v a class, seeds %d to %d%s", e.splitText(), t.labelCounts(), int64(e.seed), int64(e.seed)+int64(e.runs-1), e.smallClassText()),
	}
	for _, s := range distinct(t.Rows, func(row Trial) *settings { return row.settings }) {
		p.Settings = append(p.Settings, json.RawMessage(s.recipe(in).String()))
	}
	return p
}

func (p *Provenance) json() string {
	text, err := json.Marshal(p)
	if err != nil {
		return err.Error()
	}
	return string(text)
}

func (p *Provenance) facts() *table.Table {
	const mostSettings = 10
	t := table.Facts("Provenance", "gohsi", p.Version)
	for _, role := range slices.Sorted(maps.Keys(p.Inputs)) {
		t.Add(table.Text(role), table.Text("sha256 "+p.Inputs[role]))
	}
	if p.Splits != "" {
		t.Add(table.Text("labels"), table.Text(p.Splits))
	}
	for _, settings := range p.Settings[:min(len(p.Settings), mostSettings)] {
		t.Add(table.Text("settings"), table.Text(string(settings)))
	}
	if extra := len(p.Settings) - mostSettings; extra > 0 {
		t.Notes = []string{fmt.Sprintf("and %d more settings", extra)}
	}
	return t
}

func (p *Provenance) String() string { return p.facts().String() }

// HTML is the same facts as String gives.
func (p *Provenance) HTML() string { return p.facts().HTML() }

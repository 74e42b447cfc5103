package hsi

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"gohsi/hsi/internal/store"
	"gohsi/hsi/internal/task"
)

const (
	defaultStore = "gohsi-store"
	pieceRecords = "pieces"
)

// A protocol is a splitPlan and its truth, as stores and provenance write them.
type protocol struct {
	Truth      string `json:"truth"`
	Seed       int64  `json:"seed"`
	Runs       int    `json:"runs"`
	Disjoint   bool   `json:"disjoint,omitempty"`
	Buffer     int    `json:"buffer,omitempty"`
	SmallClass int    `json:"small_class,omitempty"`
}

func (e *experiment) protocol() protocol {
	return protocol{e.truthChecksum(), int64(e.seed), e.runs, e.disjoint, e.buffer, e.smallClass}
}

func (p protocol) plan() splitPlan {
	return splitPlan{uint64(p.Seed), p.Runs, p.Disjoint, p.Buffer, splitSettings{p.SmallClass}}
}

// A pieceSpec is everything that determines a piece. Its hash is the piece's key.
type pieceSpec struct {
	Solver   int      `json:"solver"`
	Cube     string   `json:"cube"`
	Protocol protocol `json:"protocol"`
	Labels   int      `json:"labels"`
	Settings recipe   `json:"settings"`
}

// A storedPiece holds its spec, so that a store can be read without the sweep.
type storedPiece struct {
	Spec pieceSpec `json:"spec"`
	outcome
}

// A storedSweep is an experiment whose pieces are kept in a store.
type storedSweep struct {
	*experiment
	store  *store.Store
	inputs *inputs
}

func (e *experiment) runStored(t *task.Task, bench *workbench, pieces []*piece, s *settings) error {
	for _, p := range pieces {
		if name := p.everyTerm().functionName(); name != "" {
			return fmt.Errorf("the %q term is a function of your own, which can be neither sent to a cluster nor recognised in a store; run this sweep without Store and Slurm", name)
		}
	}
	folder := defaultStore
	if s.store != nil {
		folder = *s.store
	}
	if folder == "" {
		return errors.New("the store's folder has an empty name")
	}
	opened, err := store.Open(folder)
	if err != nil {
		return fmt.Errorf("open the store: %w", err)
	}
	sweep := &storedSweep{experiment: e, store: opened, inputs: newInputs()}
	for _, p := range pieces {
		if p.key, err = store.Key(sweep.spec(p)); err != nil {
			return err
		}
	}
	missing := sweep.collect(pieces)
	if len(missing) == 0 {
		return nil
	}
	sweep.inputs.labels(e.truth)
	if err := sweep.inputs.save(t, opened); err != nil {
		return fmt.Errorf("write the inputs to the store: %w", err)
	}
	if s.cluster != nil {
		return sweep.runOnSlurm(t, pieces, *s.cluster)
	}
	return e.runHere(t, bench, missing, sweep.put)
}

func (s *storedSweep) spec(p *piece) pieceSpec {
	return pieceSpec{Solver: solverVersion, Cube: s.inputs.cube(s.cube), Protocol: s.protocol(), Labels: p.labels, Settings: p.recipe(s.inputs)}
}

// collect reads the pieces that the store has whole, and returns the others.
func (s *storedSweep) collect(pieces []*piece) (missing []*piece) {
	for _, p := range pieces {
		var found storedPiece
		switch {
		case p.outcome != nil:
		case s.store.Get(pieceRecords, p.key, &found) && len(found.Runs) == s.runs &&
			!slices.ContainsFunc(found.Runs, func(run []tally) bool { return len(run) != len(s.classes) }):
			p.outcome = &found.outcome
		default:
			missing = append(missing, p)
		}
	}
	return missing
}

func (s *storedSweep) put(p *piece) error {
	if err := s.store.Put(pieceRecords, p.key, storedPiece{s.spec(p), *p.outcome}); err != nil {
		return fmt.Errorf("write a piece to the store: %w; the pieces already there are kept, so run again to go on", err)
	}
	return nil
}

const cubeRecords = "cubes"

// bandFacts is what a cube's .npy file cannot hold, but a result may depend on.
type bandFacts struct {
	Bad []bool `json:"bad_bands,omitempty"`
}

// save writes the inputs that the store lacks or has damaged.
func (in *inputs) save(t *task.Task, s *store.Store) error {
	if err := os.MkdirAll(s.Path("inputs"), 0o777); err != nil {
		return err
	}
	stored := &storedInputs{store: s, task: t}
	for checksum, cube := range in.cubes {
		if _, err := stored.cube(checksum); err == nil {
			continue
		}
		if err := s.Put(cubeRecords, checksum, bandFacts{Bad: cube.data.BadBands}); err != nil {
			return err
		}
		if err := SaveCube(stored.path(checksum), cube, stored.options()...); err != nil {
			return err
		}
	}
	for checksum, labels := range in.maps {
		if _, err := stored.labels(checksum); err == nil {
			continue
		}
		if err := SaveLabels(stored.path(checksum), labels, stored.options()...); err != nil {
			return err
		}
	}
	return nil
}

// storedInputs reads inputs back from a store, each once, and checks them.
type storedInputs struct {
	store  *store.Store
	task   *task.Task
	loaded map[string]any
}

func (in *storedInputs) path(checksum string) string { return in.store.Path("inputs", checksum+".npy") }

func (in *storedInputs) options() []CallOption {
	return []CallOption{WithContext(in.task.Context()), WithNotices(nil)}
}

func (in *storedInputs) cube(checksum string) (*Cube, error) {
	return loadInput(in, checksum, func(path string, options ...LoadOption) (*Cube, error) {
		cube, err := LoadCube(path, options...)
		if err != nil {
			return nil, err
		}
		var facts bandFacts
		if in.store.Get(cubeRecords, checksum, &facts) && len(facts.Bad) == cube.Bands() {
			cube.data.BadBands = facts.Bad
		}
		return cube, nil
	})
}

func (in *storedInputs) labels(checksum string) (*Labels, error) {
	return loadInput(in, checksum, LoadLabels)
}

func loadInput[T interface{ checksum() string }](in *storedInputs, checksum string, load func(string, ...LoadOption) (T, error)) (T, error) {
	if value, ok := in.loaded[checksum].(T); ok {
		return value, nil
	}
	value, err := load(in.path(checksum), asLoadOptions(in.options())...)
	if err != nil {
		return value, err
	}
	if value.checksum() != checksum {
		return value, fmt.Errorf("%s is damaged: its values do not have the checksum that names it", in.path(checksum))
	}
	if in.loaded == nil {
		in.loaded = map[string]any{}
	}
	in.loaded[checksum] = value
	return value, nil
}

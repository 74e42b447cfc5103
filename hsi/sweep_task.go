package hsi

import (
	"context"
	"fmt"
	"reflect"

	"gohsi/hsi/internal/store"
	"gohsi/hsi/internal/task"
	"gohsi/internal/sweeptask"
)

func init() { sweeptask.Run = runTask }

const planRecords = "plans"

// A jobPlan tells each task of a job array which pieces are its own.
type jobPlan struct {
	Memory int64         `json:"memory"` // that each task asked Slurm for
	Tasks  [][]pieceSpec `json:"tasks"`
}

// runTask does one task of a job array, from nothing but the store.
func runTask(ctx context.Context, folder, planKey string, index int) error {
	opened, err := store.Open(folder)
	if err != nil {
		return err
	}
	var plan jobPlan
	if !opened.Get(planRecords, planKey, &plan) || index < 0 || index >= len(plan.Tasks) || len(plan.Tasks[index]) == 0 {
		return fmt.Errorf("%s has no task %d of the plan %s; is the store on a file system that the nodes share?", folder, index, planKey)
	}
	specs := plan.Tasks[index]
	if specs[0].Solver != solverVersion {
		return fmt.Errorf("the job was submitted for solver version %d, but this gohsi-kernel has %d; run the sweep again", specs[0].Solver, solverVersion)
	}
	t := task.New(ctx, nil, nil)
	stored := &storedInputs{store: opened, task: t}
	cube, err := stored.cube(specs[0].Cube)
	if err != nil {
		return err
	}
	truth, err := stored.labels(specs[0].Protocol.Truth)
	if err != nil {
		return err
	}
	sweep := &storedSweep{experiment: startExperiment(cube, truth, specs[0].Protocol.plan()), store: opened, inputs: newInputs()}
	pieces := make([]*piece, len(specs))
	for i, spec := range specs {
		p := &piece{labels: spec.Labels}
		if i > 0 && reflect.DeepEqual(spec.Settings, specs[i-1].Settings) {
			p.settings = pieces[i-1].settings
		} else if p.settings, err = spec.Settings.settings(stored); err != nil {
			return err
		}
		Memory(plan.Memory).apply(p.settings)
		// A piece is filed under what was really run, so a setting lost on the way cannot pass for another.
		if p.key, err = store.Key(sweep.spec(p)); err != nil {
			return err
		}
		pieces[i] = p
	}
	return sweep.runHere(t, &workbench{cube: cube}, sweep.collect(pieces), sweep.put)
}

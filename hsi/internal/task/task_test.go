package task

import (
	"context"
	"errors"
	"slices"
	"testing"
)

func TestParallelDoesEachItemOnceAndReportsTheEnd(t *testing.T) {
	var last int64
	task := New(t.Context(), func(_ string, done, _ int64) { last = done }, nil)
	stage, times := task.Stage("count", 1000), make([]int, 1000)
	err := task.Parallel(len(times), func(_, item int) {
		times[item]++
		stage.Add(1)
		task.Noticef("said once")
	})
	if err != nil || slices.Min(times) != 1 || slices.Max(times) != 1 || last != 1000 || len(task.Notices()) != 1 {
		t.Errorf("error %v, progress %d, notices %q", err, last, task.Notices())
	}
}

func TestParallelStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	done := make([]bool, 100*Workers())
	err := New(ctx, nil, nil).Parallel(len(done), func(_, item int) {
		done[item] = true
		cancel()
	})
	if !errors.Is(err, context.Canceled) || slices.Contains(done[Workers():], true) {
		t.Errorf("got %v, having done %v", err, done)
	}
}

func TestAWorkersPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "boom" {
			t.Errorf("recovered %v", cause)
		}
	}()
	_ = (*Task)(nil).Parallel(10, func(_, _ int) { panic("boom") })
}

func TestAdviceLeavesAStepAtOnceAndIsNotKept(t *testing.T) {
	var heard []string
	task := New(t.Context(), nil, func(text string) { heard = append(heard, text) })
	step := task.Step(false)
	step.Noticef("kept")
	step.Quiet().Advisef("slow")
	task.Advisef("slow")
	if !slices.Equal(heard, []string{"slow"}) || len(task.Notices()) != 0 || !slices.Equal(step.Notices(), []string{"kept"}) {
		t.Errorf("heard %q, and kept %q and %q", heard, task.Notices(), step.Notices())
	}
}

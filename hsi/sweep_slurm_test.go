package hsi

import (
	"slices"
	"testing"
)

func TestTasksKeepSharedKernelsTogether(t *testing.T) {
	grid, err := configure([]SweepOption{VaryKernel(Triangle(10)...), VarySigma2(10, 20, 30)}).candidates(nil)
	if err != nil {
		t.Fatal(err)
	}
	var pieces []*piece
	for _, c := range grid {
		pieces = append(pieces, &piece{candidate: c, labels: 3}, &piece{candidate: c, labels: 5})
	}
	for _, c := range []struct{ atOnce, limit, tasks int }{{0, 1001, 12}, {30, 1001, 30}, {1000, 1001, 198}, {30, 10, 9}, {0, 2, 2}, {5, 1, 1}} {
		tasks := cutIntoTasks(pieces, c.atOnce, c.limit)
		if all := slices.Concat(tasks...); len(tasks) != c.tasks || len(all) != len(pieces) || len(distinct(all, func(p *piece) *piece { return p })) != len(pieces) {
			t.Errorf("%+v: %d tasks with %d pieces", c, len(tasks), len(all))
		}
		for _, task := range tasks {
			if len(task)%2 != 0 || c.limit >= 3 && len(groupByKernels(task)) != 1 {
				t.Errorf("%+v: a task has %d pieces with %d sets of kernels", c, len(task), len(groupByKernels(task)))
			}
		}
	}
}

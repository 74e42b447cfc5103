package solve

import "gohsi/hsi/internal/task"

// A meter turns counts of settled nodes, which may fall, into steady progress.
type meter struct {
	stage   *task.Stage
	reached int // in this batch
}

func newMeter(t *task.Task, total int) *meter { return &meter{stage: t.Stage("scores", int64(total))} }

// reach stays short of the end, since the batch may need another round.
func (m *meter) reach(settled int) {
	settled = max(settled-1, m.reached)
	m.stage.Add(int64(settled - m.reached))
	m.reached = settled
}

func (m *meter) finish(total int) {
	m.stage.Add(int64(total - m.reached))
	m.reached = 0
}

package hsi

import (
	"maps"
	"slices"

	"gohsi/hsi/internal/task"
)

// passOnNotices says the pieces' notices, sorted, so that the order does not
// depend on how the sweep was cut up.
func passOnNotices(t *task.Task, pieces []*piece) {
	all := map[string]bool{}
	for _, p := range pieces {
		for _, text := range p.outcome.Notices {
			all[text] = true
		}
	}
	for _, said := range t.Notices() {
		delete(all, said)
	}
	noteFirstFew(t, slices.Sorted(maps.Keys(all)))
}

// noteFirstFew says some notices, of which a large grid can have thousands.
func noteFirstFew(t *task.Task, notices []string) {
	const most = 12
	for _, text := range notices[:min(len(notices), most)] {
		t.Noticef("%s", text)
	}
	if len(notices) > most {
		t.Noticef("there were %d more notices", len(notices)-most)
	}
}

// noteUntested tells of the classes that some runs' splits leave with no test pixel.
func (e *experiment) noteUntested(t *task.Task, pieces []*piece) {
	for _, p := range pieces {
		if p.settings != pieces[0].settings { // every setting has the same splits
			return
		}
		for i, class := range e.classes {
			untested := 0
			for _, tallies := range p.outcome.Runs {
				if tallies[i].Pixels == 0 {
					untested++
				}
			}
			if untested > 0 {
				t.Noticef("at %d labels a class, %s has no test pixel in %d of the %d runs, so the accuracies of those runs leave it out", p.labels, e.truth.Name(class), untested, e.runs)
			}
		}
	}
}

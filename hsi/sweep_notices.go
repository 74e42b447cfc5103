package hsi

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"gohsi/hsi/internal/task"
)

// passOnNotices says the pieces' notices, sorted, so that the order does not
// depend on how the sweep was cut up. One that only some methods gave names them.
func passOnNotices(t *task.Task, pieces []*piece) {
	from, method := map[string][]*piece{}, func(p *piece) string { return p.method }
	for _, p := range pieces {
		for _, text := range p.outcome.Notices {
			from[text] = append(from[text], p)
		}
	}
	for _, said := range t.Notices() {
		delete(from, said)
	}
	notices, all := slices.Sorted(maps.Keys(from)), len(distinct(pieces, method))
	for i, text := range notices {
		if some := distinct(from[text], method); len(some) < all {
			notices[i] = fmt.Sprintf("under %s, %s", strings.Join(some, " and "), text)
		}
	}
	noteFirstFew(t, notices)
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

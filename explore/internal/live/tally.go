package live

import (
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
)

// Updates counts the accepted updates.
func (r *Run) Updates() int { return len(r.updates) }

// Count adds the run's updates to their kinds' tallies.
func (r *Run) Count(tallies map[string]report.Tally) {
	tags := r.Tags()
	for i, step := range r.Steps {
		if step.Verb != history.Apply {
			continue
		}
		tally := tallies[step.Kind]
		if _, accepted := tags[i]; accepted {
			tally.Accepted++
		} else {
			tally.Refused++
		}
		tallies[step.Kind] = tally
	}
}

// AddTallies adds more to tallies, kind by kind.
func AddTallies(tallies, more map[string]report.Tally) {
	for kind, t := range more {
		tallies[kind] = report.Tally{Accepted: tallies[kind].Accepted + t.Accepted, Refused: tallies[kind].Refused + t.Refused}
	}
}

// Tags maps each step that made an update to that update.
func (r *Run) Tags() map[int]history.ID {
	tags := map[int]history.ID{}
	for i := range r.updates {
		tags[r.updates[i].Data.step] = r.updates[i].ID
	}
	return tags
}

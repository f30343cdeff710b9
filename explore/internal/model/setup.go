package model

import (
	"cmp"
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
)

// Setup is the updates that come before all others, each having seen the last.
// Every replica has seen them all when a history begins, so the searches know
// nothing of them, and count tags, times and clocks from where they end.
type Setup struct {
	Steps []history.Step
	// Updates is the steps as a specification sees them.
	Updates []history.Update
	// Replicas is how many it takes to make them.
	Replicas int
}

// NewSetup takes steps that are updates of t.
func NewSetup(t DataType, steps []history.Step) (s Setup) {
	if len(steps) == 0 {
		return s
	}
	s.Steps, s.Replicas = steps, HighestReplica(steps...)+1
	clock := make([]int, s.Replicas)
	for i, step := range steps {
		clock[step.Replica]++
		u := t.Update(step, history.ID{Replica: step.Replica, Seq: clock[step.Replica]}, cmp.Or(step.Time, i+1))
		u.Clock = slices.Clone(clock)
		s.Updates = append(s.Updates, u)
	}
	return s
}

// Made counts a replica's updates.
func (s *Setup) Made(replica int) int {
	if replica >= s.Replicas {
		return 0
	}
	return s.Updates[len(s.Updates)-1].Clock[replica]
}

// Tag turns a search's name for an update into the one that a schedule has.
func (s *Setup) Tag(id history.ID) history.ID {
	id.Seq += s.Made(id.Replica)
	return id
}

// Opening writes the set-up out as a schedule. Whenever a replica has finished
// making updates, they reach all the others.
func (p *Problem) Opening() (steps []history.Step) {
	from := 0
	for i, step := range p.Setup.Steps {
		if steps = append(steps, step); i+1 < len(p.Setup.Steps) && p.Setup.Steps[i+1].Replica == step.Replica {
			continue
		}
		var messages [][]history.ID
		for _, u := range p.Setup.Updates[from : i+1] {
			messages = append(messages, []history.ID{u.ID})
		}
		if from = i + 1; p.Flushes() {
			steps, messages = append(steps, history.Step{Verb: history.Flush, Replica: step.Replica}), [][]history.ID{slices.Concat(messages...)}
		}
		for to := range p.Replicas {
			if to != step.Replica && !p.Delivers() {
				steps = append(steps, history.Step{Verb: history.Merge, Replica: to, From: step.Replica})
			}
			for j := 0; j < len(messages) && to != step.Replica && p.Delivers(); j++ {
				steps = append(steps, history.Step{Verb: history.Deliver, Replica: to, Messages: messages[j]})
			}
		}
	}
	return steps
}

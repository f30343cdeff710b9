package plain

import (
	"slices"
	"strconv"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
)

// Finding returns the broken property with its schedule.
func (sys *System) Finding() *model.Finding {
	return sys.search.Problem.Finding(sys.Broken, sys.Schedule())
}

// Schedule writes out the steps that lead to sys.
func (sys *System) Schedule() []history.Step {
	var path []*System
	for at := sys; at != nil; at = at.parent {
		path = append(path, at)
	}
	slices.Reverse(path)

	// A state that arrives late is sent as soon as some replica holds it.
	unsent := slices.Clone(sys.operands)
	for _, at := range path[1:] {
		if m := at.move; m.late && !slices.Contains(unsent, m.from) {
			unsent = append(unsent, m.from)
		}
	}
	names := map[held]string{}
	steps := []history.Step{}
	for _, at := range path {
		if at.parent != nil {
			steps = append(steps, at.step(names))
		}
		unsent = slices.DeleteFunc(unsent, func(late held) bool {
			sender := at.holder(late, -1)
			if sender >= 0 {
				names[late] = "m" + strconv.Itoa(len(names)+1)
				steps = append(steps, history.Step{Verb: history.Send, Replica: sender, Snapshot: names[late]})
			}
			return sender >= 0
		})
	}
	return steps
}

func (sys *System) step(names map[held]string) history.Step {
	m := sys.move
	step := history.Step{Verb: m.verb, Replica: m.replica}
	switch m.verb {
	case history.Apply:
		u := sys.updates[len(sys.updates)-1]
		return sys.search.Problem.Step(u.Data.label, u.ID, u.Depth)
	case history.Merge:
		if m.late {
			step.Snapshot = names[m.from]
		} else if step.From = m.sender; m.sender < 0 {
			step.From = m.replica
		}
	case history.Deliver:
		for u := range sys.updates.In(m.carries) {
			step.Messages = append(step.Messages, sys.search.Problem.Setup.Tag(u.ID))
		}
	}
	return step
}

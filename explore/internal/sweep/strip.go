package sweep

// Each of these takes one hazard out of a counterexample. Where that leaves a step impossible, the hazard was needed.

import (
	"slices"
	"strconv"

	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
)

func asItIs(c *report.Counterexample) history.Schedule {
	schedule := c.Schedule
	schedule.Steps = slices.Clone(schedule.Steps)
	return schedule
}

func withoutRestarts(c *report.Counterexample) history.Schedule {
	schedule := asItIs(c)
	schedule.Replicas = len(c.Trace.Initial)
	schedule.Steps = slices.DeleteFunc(schedule.Steps, func(step history.Step) bool { return step.Verb == history.Restart })
	return schedule
}

func withoutDuplicates(c *report.Counterexample) history.Schedule {
	schedule := asItIs(c)
	schedule.Duplicates = false
	return schedule
}

func withoutGaps(c *report.Counterexample) history.Schedule {
	schedule := asItIs(c)
	schedule.Properties = nil
	return schedule
}

func withoutSkew(c *report.Counterexample) history.Schedule {
	schedule := asItIs(c)
	schedule.Properties = nil
	for i := range schedule.Steps {
		schedule.Steps[i].Time = 0
	}
	return schedule
}

func heldTo(spec string) func(*report.Counterexample) history.Schedule {
	return func(c *report.Counterexample) history.Schedule {
		schedule := asItIs(c)
		schedule.Spec = spec
		return schedule
	}
}

// renaming calls the elements a, b and so on. No value that the checker picks is one of the names.
func renaming(names []string) func(*report.Counterexample) history.Schedule {
	rename := func(word string) string {
		if i := slices.Index(names, word); i >= 0 {
			return string(rune('a' + i))
		}
		return word
	}
	return func(c *report.Counterexample) history.Schedule {
		schedule := asItIs(c)
		for i := range schedule.Steps {
			step := &schedule.Steps[i]
			if step.Args = slices.Clone(step.Args); step.Verb == history.Apply && step.Args == nil {
				step.Element = rename(step.Element)
			}
			for j, word := range step.Args {
				step.Args[j] = rename(word)
			}
		}
		return schedule
	}
}

func onNetwork(name network.Name) func(*report.Counterexample) history.Schedule {
	return func(c *report.Counterexample) history.Schedule {
		schedule := asItIs(c)
		if schedule.Network = string(name); !name.CarriesMessages() {
			schedule.Steps = statesForDeltas(c.Trace.Events)
		}
		return schedule
	}
}

// statesForDeltas replaces each delivery by a merge of the state that the delta's sender had.
func statesForDeltas(events []report.Event) (steps []history.Step) {
	snapshot := func(event int) string { return "d" + strconv.Itoa(event+1) }
	for i, e := range events {
		if e.Step.Verb == history.Deliver {
			steps = append(steps, history.Step{Verb: history.Merge, Replica: e.Step.Replica, Snapshot: snapshot(slices.Max(e.Sources))})
		} else if e.Step.Verb != history.Flush {
			steps = append(steps, e.Step)
		}
		if slices.ContainsFunc(events, func(later report.Event) bool {
			return later.Step.Verb == history.Deliver && slices.Max(later.Sources) == i
		}) {
			steps = append(steps, history.Step{Verb: history.Send, Replica: e.Step.Replica, Snapshot: snapshot(i)})
		}
	}
	return steps
}

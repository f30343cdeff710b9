package sample

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/live"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
)

// shrink makes s.finding smaller until no single step can be dropped. Each
// candidate must break the same property.
func (s *sampler) shrink() {
	if !s.keepIfFails(s.finding.Steps) {
		return
	}
	for before := (model.Size{}); before != s.finding.Size(); {
		before = s.finding.Size()
		for span := max(len(s.finding.Steps)/2, 1); span > 0; span /= 2 {
			for from := len(s.finding.Steps) - span; from >= 0; from = min(from, len(s.finding.Steps)) - span {
				s.dropSpan(from, from+span)
			}
		}
		s.simplify()
	}
	s.keepIfFails(withTidySnapshots(s.finding.Steps))
}

// keepIfFails runs the steps that are possible, and keeps them if they fail in the same way.
func (s *sampler) keepIfFails(steps []history.Step) bool {
	run := live.Start(s.failing, s.driver, live.Thorough)
	run.SetUp()
	for _, step := range steps {
		_ = run.Step(step) // a step that lost its message or its state goes with it
	}
	failure := run.Finish()
	run.Close()
	if failure == nil || failure.Property != s.finding.Property {
		return false
	}
	s.finding, s.tags = run.Finding(), run.Tags
	return true
}

// dropSpan tries the schedule without some steps: with later deliveries renumbered to follow their updates, and as written.
func (s *sampler) dropSpan(from, to int) {
	steps := s.finding.Steps
	if s.keepIfFails(s.rewritten(func(i int, step history.Step) (history.Step, bool) { return step, i < from || i >= to })) {
		return
	}
	if s.failing.Delivers() && to-from == 1 && steps[from].Verb == history.Apply {
		s.keepIfFails(slices.Delete(slices.Clone(steps), from, to))
	}
}

// rewritten changes or drops each step, and keeps deliveries pointing at the same updates.
func (s *sampler) rewritten(edit func(i int, step history.Step) (history.Step, bool)) []history.Step {
	var steps []history.Step
	made, renamed := map[int]int{}, map[history.ID]history.ID{}
	for i, step := range s.finding.Steps {
		step, kept := edit(i, step)
		if !kept {
			continue
		}
		if tag, accepted := s.tags[i]; accepted {
			made[step.Replica]++
			renamed[tag] = s.failing.Setup.Tag(history.ID{Replica: step.Replica, Seq: made[step.Replica]})
		}
		var messages []history.ID
		for _, id := range step.Messages {
			if now, sent := renamed[id]; sent {
				messages = append(messages, now)
			}
		}
		if step.Messages = messages; step.Verb != history.Deliver || messages != nil {
			steps = append(steps, step)
		}
	}
	return steps
}

// simplify tries lower replicas, lower keys, logical times and present states.
func (s *sampler) simplify() {
	try := func(edit func(int, *history.Step)) {
		steps := s.rewritten(func(i int, step history.Step) (history.Step, bool) {
			edit(i, &step)
			return step, true
		})
		if !slices.EqualFunc(steps, s.finding.Steps, func(a, b history.Step) bool { return a.String() == b.String() }) {
			s.keepIfFails(steps)
		}
	}
	for high := 1; high <= model.HighestReplica(s.finding.Steps...); high++ {
		for low := range high {
			try(func(_ int, step *history.Step) {
				if step.Replica == high {
					step.Replica = low
				}
				if step.From == high {
					step.From = low
				}
			})
		}
	}
	// Writing the updates anew also gives each the value of the tag that it now has, as a search would.
	rename := func(key func(int) int) {
		try(func(i int, step *history.Step) {
			if dataType := s.failing.Type; step.Verb == history.Apply {
				update, _ := dataType.Number(*step) // a step that was taken has one
				*step = dataType.Step(dataType.Alphabet().Renamed(update, key), s.tagOf(i))
				step.Time = s.finding.Steps[i].Time
			}
		})
	}
	rename(func(key int) int { return key })
	for _, high := range s.finding.Keys {
		for low := range min(high, len(s.finding.Keys)) {
			rename(func(key int) int {
				if key == high {
					return low
				}
				return key
			})
		}
	}
	for n := 0; n < len(s.finding.Steps); n++ {
		try(func(i int, step *history.Step) {
			if i != n {
				return
			}
			step.Time = 0
			sent := slices.IndexFunc(s.finding.Steps, func(send history.Step) bool { return send.Snapshot == step.Snapshot })
			if step.Verb == history.Merge && step.Snapshot != "" && s.finding.Steps[sent].Replica != step.Replica {
				step.Snapshot, step.From = "", s.finding.Steps[sent].Replica
			}
		})
	}
}

// tagOf is the tag of the update at step i, or the one that it would have had if it had been accepted.
func (s *sampler) tagOf(i int) history.ID {
	id := history.ID{Replica: s.finding.Steps[i].Replica, Seq: 1}
	for step, tag := range s.tags {
		if step < i && tag.Replica == id.Replica {
			id.Seq++
		}
	}
	return s.failing.Setup.Tag(id)
}

// withTidySnapshots numbers the sent states from m1.
func withTidySnapshots(steps []history.Step) []history.Step {
	steps = slices.Clone(steps)
	names := map[string]string{"": ""}
	for i := range steps {
		if steps[i].Verb == history.Send {
			names[steps[i].Snapshot] = snapshotName(len(names) - 1)
		}
		steps[i].Snapshot = names[steps[i].Snapshot]
	}
	return steps
}

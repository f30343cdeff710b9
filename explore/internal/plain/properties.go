package plain

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/judge"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
	"github.com/crdtcheck/crdtcheck/history"
)

// judge sets sys.Broken if its last step broke a property.
func (s *Search) judge(sys *System) {
	p := s.Problem
	switch {
	case sys.Refused:
		attempt, at := sys.updates[len(sys.updates)-1], sys.mover()
		seen, _ := sys.spelt(at.seen)
		label := attempt.label
		if !judge.MayRefuse(p, seen, p.Spec.Kinds[label.Kind], p.Elements[label.Element], at.state.Read().Has(label.Element)) {
			sys.Broken = model.Refusal
		}
	case sys.Broken == "" || sys.Broken == model.Convergence:
		// Only the replica that moved can have broken anything, but at the start all are new.
		for r := range s.active {
			if sys.parent == nil || r == sys.move.replica {
				s.judgeRead(sys, sys.replicas[r].held)
			}
		}
	}
}

func (s *Search) judgeRead(sys *System, at held) {
	p := s.Problem
	if p.CheckSpec || p.CheckSequential {
		if seen, closed := sys.spelt(at.seen); closed {
			if broken := judge.Read(p, seen, at.state.Read()); broken != "" {
				sys.Broken = broken
			}
		}
	}
	for q := range s.active {
		other := sys.replicas[q]
		if p.CheckConvergence && sys.Broken == "" && other.seen == at.seen && other.state.Read() != at.state.Read() {
			sys.Broken = model.Convergence
		}
	}
}

// spelt writes out the updates in a view, and reports whether the oracle applies to it.
func (sys *System) spelt(seen view) (updates []history.Update, closed bool) {
	p, h := sys.search.Problem, sys.History()
	closed = true
	for i, u := range sys.updates {
		if !seen.covers(u.bit) {
			continue
		}
		closed = closed && seen.covers(u.saw) && h.Saw[i] == h.Past[i]
		clock := make([]int, p.Replicas)
		h.Clock(i, clock)
		updates = append(updates, history.Update{
			ID: u.id, Kind: p.Spec.Kinds[u.label.Kind], Element: p.Elements[u.label.Element],
			Time: int(u.depth + u.label.Skew), Clock: clock,
		})
	}
	return updates, closed
}

// checkLaws queues the shortest failure of a merge law on any three states held so far.
func (s *Search) checkLaws(sys *System) {
	if !s.Problem.CheckMergeLaws {
		return
	}
	s.trying = *sys
	var shortest *System
	for _, x := range sys.pool {
		for _, y := range sys.pool {
			for _, z := range sys.pool {
				operands := s.lawless(x.state, y.state, z.state)
				if operands == 0 {
					continue
				}
				failure := *sys
				failure.Broken = model.MergeLaws
				for _, operand := range []held{x, y, z}[:operands] {
					if !sys.shows(operand) && !slices.Contains(failure.operands, operand) {
						failure.operands = append(failure.operands, operand)
						failure.steps++
					}
				}
				if shortest == nil || failure.steps < shortest.steps {
					shortest = &failure
				}
			}
		}
	}
	if shortest != nil {
		s.push(shortest)
	}
}

// shows reports whether the schedule ends with h at a replica that takes a step. Any other state needs a send.
func (sys *System) shows(h held) bool {
	for at := sys; at.parent != nil; at = at.parent {
		if sys.replicas[at.move.replica].held == h {
			return true
		}
	}
	return false
}

// lawless returns how many of the states it takes to break a merge law, or 0.
func (s *Search) lawless(x, y, z store.Value) int {
	operands, known := s.lawful[[3]store.Value{x, y, z}]
	if !known {
		operands = Lawless(s.Problem, s.Machine, x, y, z)
		s.lawful[[3]store.Value{x, y, z}] = operands
	}
	return operands
}

// Lawless returns how many of the states it takes to break a merge law, or 0.
// A merge that fails counts as breaking one.
func Lawless(p *model.Problem, m Machine, x, y, z store.Value) int {
	merger := judge.Merger[store.Value]{
		Merge: func(into store.Value, from ...store.Value) store.Value {
			for _, source := range from {
				if into == store.Failed || source == store.Failed {
					return store.Failed
				}
				into = m.Do(store.Merge.Of(into, source)).Value
			}
			return into
		},
		Same:     func(a, b store.Value) bool { return a == b && a != store.Failed },
		SameRead: func(a, b store.Value) bool { return a.Read() == b.Read() && a != store.Failed && b != store.Failed },
		Portable: p.Info.Portable,
	}
	if law, _, _ := merger.BrokenLaw(x, y, z); law != nil {
		return law.Operands
	}
	return 0
}

package plain

import (
	"cmp"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
	"github.com/crdtcheck/crdtcheck/history"
)

// judge sets sys.Broken if its last step broke the specification.
func (s *Search) judge(sys *System) {
	p := s.Problem
	switch {
	case sys.Refused:
		attempt, at := &sys.updates[len(sys.updates)-1], sys.mover()
		if !sys.oracle(at.seen).MayRefuse(sys.spelt(attempt), at.read) {
			sys.Broken = model.Refusal
		}
	case !sys.Barred && sys.Broken != model.Error && sys.Broken != model.MergeLaws && sys.Broken != model.Isolation && (p.CheckSpec || p.CheckSequential):
		// Only the replica that moved can have broken anything, but at the start all are new.
		for r := range s.active {
			if at := sys.replicas[r]; (sys.parent == nil || r == sys.move.replica) && sys.updates.Closed(p.Rules, at.seen) {
				sys.Broken = cmp.Or(sys.oracle(at.seen).Breaks(at.read), sys.Broken)
			}
		}
		if sys.Broken == "" && s.together != nil && !s.fitTogether(sys) {
			sys.Broken = model.Spec
		}
	}
}

func (s *Search) fitTogether(sys *System) bool {
	s.together.Reset()
	return !slices.ContainsFunc(sys.pool, func(h held) bool {
		return sys.updates.Closed(s.Problem.Rules, h.seen) && !s.together.Add(s.Machine.Read(h.state))
	})
}

// breaks returns the property that a replica's new read breaks in sys, whatever the specification.
func (s *Search) breaks(sys *System, at replica) model.Property {
	contradicts := func(other replica) bool { return !other.read.IsZero() && at.sighting().Contradicts(other.sighting()) }
	switch {
	case s.Problem.CheckGaps && sys.breaksGaps(at):
		return model.Gaps
	case at.read.Broken():
		return model.Invariant
	case s.Problem.CheckConvergence && slices.ContainsFunc(sys.replicas, contradicts):
		return model.Convergence
	}
	return ""
}

func (sys *System) breaksGaps(at replica) bool {
	p := sys.search.Problem
	sure, doubtful, applies := sys.updates.Doubtful(p.Rules, at.seen, sys.spelt)
	return applies && p.Type.(model.GapJudge).BreaksGaps(append(sure, p.Setup.Updates...), doubtful, at.read) != nil
}

func (sys *System) oracle(seen network.View) model.Oracle {
	p := sys.search.Problem
	oracle := p.Type.Oracle(p)
	for _, u := range p.Setup.Updates {
		oracle.See(0, u)
	}
	for u := range sys.updates.In(seen) {
		oracle.See(u.Depth, sys.spelt(u))
	}
	return oracle
}

func (sys *System) spelt(u *update) history.Update {
	s := sys.search
	spelt := s.Problem.Update(u.Data.label, u.ID, u.Depth, slices.Clone(u.Clock))
	if s.together != nil {
		_, spelt.From = s.Problem.Type.Show(s.Machine.Read(u.Data.from))
	}
	return spelt
}

// checkLaws queues the shortest failure of a merge law on any three states held so far.
func (s *Search) checkLaws(sys *System) {
	if !s.Problem.CheckMergeLaws {
		return
	}
	s.trying = *sys
	var shortest *System
	for xyz := range model.Triples(sys.pool) {
		states := [3]store.Value{xyz[0].state, xyz[1].state, xyz[2].state}
		if _, known := s.lawful[states]; !known {
			s.lawful[states] = Lawless(s.Problem, s.Machine, states)
		}
		if s.lawful[states] == 0 {
			continue
		}
		failure := *sys
		failure.Broken = model.MergeLaws
		for _, operand := range xyz[:s.lawful[states]] {
			if !sys.shows(operand) && !slices.Contains(failure.operands, operand) {
				failure.operands = append(failure.operands, operand)
				failure.steps++
			}
		}
		if shortest == nil || failure.steps < shortest.steps {
			shortest = &failure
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

// Lawless returns how many of the states it takes to break a merge law, or 0.
// A merge that fails counts as breaking one.
func Lawless(p *model.Problem, m Machine, xyz [3]store.Value) int {
	merger := model.Merger[store.Value]{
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
		SameRead: func(a, b store.Value) bool { return a != store.Failed && b != store.Failed && m.Read(a) == m.Read(b) },
		Portable: p.Info.Portable,
	}
	if law, _, _ := merger.BrokenLaw(xyz); law != nil {
		return law.Operands
	}
	return 0
}

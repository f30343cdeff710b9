package plain

import (
	"math/bits"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
	"github.com/crdtcheck/crdtcheck/history"
)

// expand queues every step that can follow sys.
func (s *Search) expand(sys *System) {
	p := s.Problem
	mostMerges := p.Merges
	if s.Allowance != nil {
		mostMerges = s.Allowance.Merges
	}
	for r := range s.active {
		if len(sys.updates) < s.Ops {
			s.updates(sys, r)
		}
		if mostMerges == 0 || sys.spent.merges < mostMerges {
			if p.MergesStates() {
				s.merges(sys, r)
			}
			if p.Delivers() {
				s.deliveries(sys, r)
			}
		}
		if int(sys.replicas[r].restarts) < p.Restarts && (s.Allowance == nil || sys.spent.restarts < p.Restarts) {
			s.begin(sys, move{verb: history.Restart, replica: r}, 1)
			s.finish(s.Machine.Do(store.Restart.Of(sys.replicas[r].state, 0)).Value, 0)
		}
	}
}

// next returns the bit of r's next update.
func (s *Search) next(sys *System, r int) (id history.ID, bit int) {
	id = history.ID{Replica: r, Seq: bits.OnesCount64(uint64(sys.own(r))) + 1}
	return id, s.bit(r, id.Seq)
}

func (s *Search) updates(sys *System, r int) {
	at := sys.replicas[r]
	id, bit := s.next(sys, r)
	u := update{id: id, bit: 1 << bit, saw: at.seen, depth: 1}
	for _, earlier := range sys.updates {
		if at.seen.covers(earlier.bit) {
			u.depth = max(u.depth, earlier.depth+1)
		}
	}
	labels := s.labels
	if s.Only != nil {
		planned, ok := s.planned[bit]
		if !ok || planned.saw != at.seen {
			return
		}
		labels = []model.Label{planned.label}
	}
	for _, u.label = range labels {
		if !s.Elements.Has(u.label.Element) {
			continue
		}
		s.begin(sys, move{verb: history.Apply, replica: r}, 1)
		s.trying.updates = append(slices.Clip(sys.updates), u)
		result := s.Machine.Do(store.Update.Of(at.state, store.Stamp(id, int(u.depth)).Labelled(u.label)))
		s.trying.updates[len(sys.updates)].message = result.Message
		s.finish(result.Value, u.bit)
	}
}

func (s *Search) merges(sys *System, r int) {
	merge := func(from held, steps int) {
		if s.mayLearn(sys, r, from.seen) {
			s.begin(sys, move{verb: history.Merge, replica: r, from: from}, steps)
			s.finish(s.Machine.Do(store.Merge.Of(sys.replicas[r].state, from.state)).Value, from.seen)
		}
	}
	for q := range s.active {
		if q != r || s.Problem.MergesLate() {
			merge(sys.replicas[q].held, 1)
		}
	}
	for _, late := range sys.pool {
		if s.Problem.MergesLate() && sys.holder(late, r) < 0 {
			merge(late, 2)
		}
	}
}

// holder returns a replica that holds h now, or -1. It is last only if no other does.
func (sys *System) holder(h held, last int) int {
	holder := -1
	for q := range sys.search.active {
		if sys.replicas[q].held == h && (holder < 0 || holder == last) {
			holder = q
		}
	}
	return holder
}

// deliveries hands r each message that the network allows, alone or joined
// with the next ones of the same replica.
func (s *Search) deliveries(sys *System, r int) {
	at := sys.replicas[r]
	for i, first := range sys.updates {
		if first.id.Replica == r {
			continue
		}
		var carried view
		var message store.Value
		for _, u := range sys.updates[i:] {
			if u.id.Replica != first.id.Replica {
				continue
			}
			repeated := at.delivered.covers(u.bit)
			if repeated && !s.Problem.Duplicates || !(at.seen | carried).covers(s.needs(sys, u)) || !s.mayLearn(sys, r, u.bit) {
				break
			}
			s.begin(sys, move{verb: history.Deliver, replica: r, carries: carried | u.bit}, 1)
			if carried == 0 {
				message = u.message
			} else if message = s.Machine.Do(store.Join.Of(message, u.message)).Value; message == store.Failed {
				s.finish(store.Failed, 0)
				break
			}
			carried |= u.bit
			s.finish(s.Machine.Do(store.Deliver.Of(at.state, message)).Value, carried)
			if !s.Problem.Joins() {
				break
			}
		}
	}
}

// needs returns what a replica must have seen before it is handed u.
func (s *Search) needs(sys *System, u update) view {
	switch s.Problem.Network {
	case model.Causal:
		return u.saw
	case model.FIFO:
		return u.saw & sys.own(u.id.Replica)
	default:
		return 0
	}
}

// mayLearn reports whether r could still make its next planned update after seeing more.
func (s *Search) mayLearn(sys *System, r int, more view) bool {
	if s.Only == nil || len(sys.updates) == s.Ops {
		return true
	}
	_, bit := s.next(sys, r)
	planned, ok := s.planned[bit]
	return !ok || planned.saw.covers(more)
}

// begin notes a step before the set runs it, so that a hang has its schedule.
func (s *Search) begin(sys *System, m move, steps int) {
	s.trying = *sys
	s.trying.parent, s.trying.move = sys, m
	s.trying.steps += steps
}

// finish queues the system in which the step gave state and brought these updates.
func (s *Search) finish(state store.Value, brought view) {
	p, m := s.Problem, s.trying.move
	before := s.trying.replicas[m.replica]
	after := before
	after.held = held{state, before.seen | brought}
	if after.held == before.held {
		return
	}
	isArrival, isLate := m.verb == history.Merge || m.verb == history.Deliver, s.trying.steps-s.trying.parent.steps > 1
	if s.Allowance != nil && isArrival && (isLate || after.seen == before.seen) {
		if s.trying.spent.detours++; s.trying.spent.detours > s.Allowance.Detours {
			return
		}
	}
	sys := new(System)
	*sys = s.trying
	switch state {
	case store.Failed:
		sys.Broken = model.Error
	case store.Refused:
		sys.Refused = true
	default:
		if after.idle++; after.seen != before.seen {
			after.idle = 0
		} else if p.CheckConvergence && state.Read() != before.state.Read() {
			sys.Broken = model.Convergence
		}
		if p.Merges == 0 && int(after.idle) > model.MostIdleChanges+p.Restarts {
			driver.Abort(model.NoFixedPoint)
		}
		if m.verb == history.Restart {
			after.restarts++
			sys.spent.restarts++
		} else if m.verb != history.Apply && p.Merges > 0 {
			sys.spent.merges++
		}
		if !p.Duplicates {
			after.delivered |= m.carries
		}
		sys.replicas = slices.Clone(sys.replicas)
		sys.replicas[m.replica] = after
		sys.hold(after.held)
	}
	s.push(sys)
}

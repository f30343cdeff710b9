package plain

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
	"github.com/crdtcheck/crdtcheck/history"
)

// expand queues every step that can follow sys.
func (s *Search) expand(sys *System) {
	p := s.Problem
	mostMerges := p.Merges
	if s.Budget != nil {
		mostMerges = s.Budget.Merges
	}
	for r := range s.active {
		if len(sys.updates) < s.Ops {
			s.updates(sys, r)
		}
		if mostMerges == 0 || sys.spent.merges < mostMerges {
			s.merges(sys, r)
			s.deliveries(sys, r)
		}
		if int(sys.replicas[r].restarts) < p.Restarts && (s.Budget == nil || sys.spent.restarts < p.Restarts) {
			s.begin(sys, move{verb: history.Restart, replica: r}, 1)
			s.finish(s.Machine.Do(store.Restart.Of(sys.replicas[r].state, 0)).Value, network.View{})
		}
	}
}

// next returns the bit of r's next update. It does not depend on the order of
// steps, so interleavings lead to the same system.
func (s *Search) next(sys *System, r int) int {
	bit := r * s.Ops
	for sys.replicas[r].seen.Has(bit) && bit < (r+1)*s.Ops {
		bit++
	}
	return bit
}

func (s *Search) updates(sys *System, r int) {
	at, bit, labels := sys.replicas[r], s.next(sys, r), s.labels
	if s.Only != nil {
		planned, ok := s.planned[bit]
		if !ok || planned.Saw != at.seen {
			return
		}
		labels = []model.Label{planned.Data.label}
	}
	u := sys.updates.Next(s.Problem.Rules, r, s.Problem.Replicas, at.seen, bit)
	if s.together != nil {
		u.Data.from = at.state
	}
	for _, u.Data.label = range labels {
		s.begin(sys, move{verb: history.Apply, replica: r}, 1)
		s.trying.updates = append(slices.Clip(sys.updates), u)
		result := s.Machine.Do(store.Update.Of(at.state, store.Stamp(u.ID, u.Depth).Labelled(u.Data.label)))
		s.trying.updates[len(sys.updates)].Data.message = result.Message
		s.finish(result.Value, network.Only(bit))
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
		if s.Problem.CheckMerge(q == r) == nil {
			merge(sys.replicas[q].held, 1)
		}
	}
	for _, late := range sys.pool {
		if s.Problem.CheckMerge(true) == nil && sys.holder(late, r) < 0 {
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

func (s *Search) deliveries(sys *System, r int) {
	at := sys.replicas[r]
	for joined := range sys.updates.Deliveries(s.Problem.Rules, r, at.inbox()) {
		carried := network.Carried(joined)
		if !s.mayLearn(sys, r, carried) {
			continue
		}
		s.begin(sys, move{verb: history.Deliver, replica: r, carries: carried}, 1)
		result := joined[0].Data.message
		for i := 1; i < len(joined) && result != store.Failed; i++ {
			result = s.Machine.Do(store.Join.Of(result, joined[i].Data.message)).Value
		}
		if result != store.Failed {
			result = s.Machine.Do(store.Deliver.Of(at.state, result)).Value
		}
		s.finish(result, carried)
	}
}

// mayLearn reports whether r could still make its next planned update after seeing more.
func (s *Search) mayLearn(sys *System, r int, more network.View) bool {
	if s.Only == nil || len(sys.updates) == s.Ops {
		return true
	}
	planned, ok := s.planned[s.next(sys, r)]
	return !ok || planned.Saw.Covers(more)
}

// begin notes a step before the set runs it, so that a hang has its schedule.
func (s *Search) begin(sys *System, m move, steps int) {
	s.trying = *sys
	s.trying.parent, s.trying.move = sys, m
	s.trying.steps += steps
}

// finish queues the system in which the step gave state and brought these updates.
func (s *Search) finish(state store.Value, brought network.View) {
	p, m := s.Problem, s.trying.move
	before := s.trying.replicas[m.replica]
	after := before
	after.held = held{state, before.seen.Union(brought)}
	if after.held == before.held {
		return
	}
	isArrival, isLate := m.verb == history.Merge || m.verb == history.Deliver, s.trying.steps-s.trying.parent.steps > 1
	if s.Budget != nil && isArrival && (isLate || after.seen == before.seen) {
		if s.trying.spent.stale++; s.trying.spent.stale > s.Budget.Stale {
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
	case store.Barred:
		sys.Barred = true
	default:
		if after.idle++; after.seen != before.seen {
			after.idle = 0
		}
		after.read = s.Machine.Read(state)
		sys.Broken = s.breaks(sys, after)
		if p.Merges == 0 && int(after.idle) > model.MostIdleChanges+p.Restarts {
			driver.Abort(model.NoFixedPoint)
		}
		if m.verb == history.Restart {
			after.restarts++
			sys.spent.restarts++
		} else if m.verb != history.Apply && p.Merges > 0 {
			sys.spent.merges++
		}
		after.delivered = p.Receive(before.inbox(), m.carries).Delivered
		sys.replicas = slices.Clone(sys.replicas)
		sys.replicas[m.replica] = after
		sys.hold(after.held)
	}
	s.push(sys)
}

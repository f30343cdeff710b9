package plain

import (
	"cmp"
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
		if p.Flushes() {
			s.flush(sys, r)
		}
		if int(sys.replicas[r].restarts) < p.Restarts && (s.Budget == nil || sys.spent.restarts < p.Restarts) {
			s.begin(sys, move{verb: history.Restart, replica: r})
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
		s.begin(sys, move{verb: history.Apply, replica: r})
		s.trying.updates = append(slices.Clip(sys.updates), u)
		result := s.Machine.Do(store.Update.Of(at.state, store.Stamp(u.ID, u.Depth).Labelled(u.Data.label)))
		s.trying.updates[len(sys.updates)].Data.message = result.Message
		s.finish(result.Value, network.Only(bit))
	}
}

func (s *Search) flush(sys *System, r int) {
	s.begin(sys, move{verb: history.Flush, replica: r})
	s.trying.updates = slices.Clone(sys.updates)
	first := s.trying.updates.Flush(s.Problem.Rules, r, sys.replicas[r].seen)
	// With nothing gathered, only a dump could show that flushing again and again leads nowhere.
	if first == nil && !s.Problem.CanIntern() {
		return
	}
	result := s.Machine.Do(store.Flush.Of(sys.replicas[r].state, 0))
	if first != nil {
		first.Data.message = result.Message
	}
	s.finish(result.Value, network.View{})
}

func (s *Search) merges(sys *System, r int) {
	p, at := s.Problem, sys.replicas[r]
	merge := func(from held, sender int, late bool) {
		if !s.mayLearn(sys, r, from.seen) || p.OmitsParked && sys.updates.PassesOnParked(p.Rules, from.seen, at.seen) {
			return
		}
		s.begin(sys, move{verb: history.Merge, replica: r, from: from, sender: sender, late: late})
		state := s.Machine.Do(store.Merge.Of(at.state, from.state)).Value
		if sender >= 0 && state != store.Failed && p.Traits.MergeWrites {
			state = s.changeSource(sender, at.state, state)
		}
		s.finish(state, from.seen)
	}
	for q := range s.active {
		if q != r && p.CheckMerge(false) == nil {
			merge(sys.replicas[q].held, q, false)
		} else if q == r && p.CheckMerge(true) == nil {
			merge(at.held, -1, false)
		}
	}
	for _, late := range sys.pool {
		// A state that is sent first is merged as a copy, which leaves its sender as it is.
		if holder := sys.holder(late, r); p.CheckMerge(true) == nil && (holder < 0 || holder != r && p.Traits.MergeWrites) {
			merge(late, -1, true)
		}
	}
}

// changeSource moves the sender of the merge being tried to the state that the merge leaves it in.
func (s *Search) changeSource(sender int, into, merged store.Value) store.Value {
	source := s.trying.replicas[sender]
	if source.state = s.Machine.Do(store.Sent.Of(source.state, into)).Value; source.state == store.Failed {
		return store.Failed
	} else if s.Machine.Read(source.state) != source.read {
		s.trying.Broken = model.Isolation
	}
	if source.state != s.trying.replicas[sender].state {
		source.idle++
		s.trying.replicas = slices.Clone(s.trying.replicas)
		s.trying.replicas[sender] = source
		s.trying.hold(source.held)
	}
	return merged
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
		s.begin(sys, move{verb: history.Deliver, replica: r, carries: carried})
		result := joined[0].Data.message
		for i := 1; i < len(joined) && s.Problem.Joins() && result != store.Failed; i++ {
			result = s.Machine.Do(store.Join.Of(result, joined[i].Data.message)).Value
		}
		if result != store.Failed {
			result = s.Machine.Do(s.delivery(sys, at.seen, carried).Of(at.state, result)).Value
		}
		s.finish(result, carried)
	}
}

func (s *Search) delivery(sys *System, seen, carried network.View) store.Verb {
	after := seen.Union(carried)
	return store.Delivery(after != seen, sys.updates.Complete(s.Problem.Rules, after) != after)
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
func (s *Search) begin(sys *System, m move) {
	s.trying = *sys
	s.trying.parent, s.trying.move = sys, m
	if s.trying.steps++; m.late {
		s.trying.steps++ // its send
	}
}

// finish queues the system in which the step gave state and brought these updates.
func (s *Search) finish(state store.Value, brought network.View) {
	p, m := s.Problem, s.trying.move
	before := s.trying.replicas[m.replica]
	after := before
	after.state, after.seen = state, before.seen.Union(brought)
	// Only a flush or a merge can change anything but its own replica.
	if after.held == before.held && m.verb != history.Flush && (m.verb != history.Merge || !p.Traits.MergeWrites) {
		return
	}
	isArrival := m.verb == history.Merge || m.verb == history.Deliver
	if s.Budget != nil && isArrival && (m.late || after.seen == before.seen) {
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
		if after.seen != before.seen {
			after.idle = 0
		} else if after.state != before.state && m.verb != history.Flush {
			after.idle++
		}
		after.read = s.Machine.Read(state)
		sys.Broken = cmp.Or(sys.Broken, s.breaks(sys, after))
		if p.Merges == 0 && int(after.idle) > model.MostIdleChanges+p.Restarts {
			driver.Abort(model.NoFixedPoint)
		}
		if m.verb == history.Restart {
			after.restarts++
			sys.spent.restarts++
		} else if isArrival && p.Merges > 0 {
			sys.spent.merges++
		}
		after.delivered = p.Receive(before.inbox(), m.carries).Delivered
		sys.replicas = slices.Clone(sys.replicas)
		sys.replicas[m.replica] = after
		sys.hold(after.held)
	}
	s.push(sys)
}

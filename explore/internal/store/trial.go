package store

import (
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/impls"
)

// try runs trials as one batch, and returns what each did.
func (m *Machine) try(trials []trial) []model.Effect {
	m.driver.Reset()
	m.audits, m.jobs = m.audits[:0], m.jobs[:0]
	b := m.builder()
	unread := make([]int, len(trials))
	for i, t := range trials {
		var j job
		j, unread[i] = b.trial(t)
		m.driver.Drop(j.handle)
		m.jobs = append(m.jobs, j)
	}
	m.driver.Flush()

	effects, calls := make([]model.Effect, len(trials)), m.driver.Calls
	for i := range m.jobs {
		j, e := &m.jobs[i], &effects[i]
		e.Read = m.readOf(j, b.states[trials[i].result.Value].read)
		if e.Failed = e.Read.IsZero() || !m.staged(j); e.Failed {
			continue
		}
		if j.again != 0 && m.problem.Type.Read(&calls[j.again], e.Read) != e.Read {
			driver.Abort(model.Learnt{Side: m.problem.Side, Traits: model.Traits{Rereads: true}})
		}
		if e.Refused = calls[j.action].Refused && j.call.verb() == Update; e.Refused {
			*e = model.Effect{Refused: true}
			continue
		}
		if j.dump != 0 {
			e.State = m.stateOf(j)
		}
		if unread[i] != 0 && xxh3.Hash128(calls[unread[i]].Dump) != e.State {
			driver.Abort(model.Learnt{Side: m.problem.Side, Traits: model.Traits{ReadWrites: true}})
		}
		if m.sends(j.call.verb()) {
			e.Message = xxh3.Hash128(calls[j.action].Dump)
		}
	}
	// This worker's copy of a source that a trial needed must be right too.
	b.audit()
	return effects
}

// trial queues one trial. unread is the dump that it takes before any read, or 0.
func (b *builder) trial(t trial) (j job, unread int) {
	if t.call == 0 {
		j = job{first: len(b.driver.Calls), handle: b.copyOf(t.result.Value)}
		j.action, j.read, j.again = b.driver.Last(), b.driver.Read(j.handle), b.driver.Read(j.handle)
		return j, 0
	} else if t.how == onClone {
		return b.job(t.call, 0, 0), 0
	}
	j = job{call: t.call, first: len(b.driver.Calls)}
	var target, source int
	switch {
	case t.how == fromLive:
		source = b.live(t.call.b(), t.route)
	case t.call.verb() != New:
		target = b.live(t.call.a(), t.route)
	}
	live := *b
	live.cloning = b.cloning && t.call.verb() != New
	if j.handle, j.action = live.queueCall(t.call, target, source); t.how == onNew && !b.problem.Traits.ReadWrites {
		unread = b.queueDump(j.handle)
	}
	j.read, j.dump = b.driver.Read(j.handle), b.queueDump(j.handle)
	if t.how == onNew {
		j.again = b.driver.Read(j.handle)
	}
	return j, unread
}

// live queues a state on a replica that was never copied, and reads it as a run would have.
func (b *builder) live(state Value, route []Call) (handle int) {
	replaying := *b
	replaying.cloning = false
	if route == nil {
		handle = replaying.follow(b.states[state].recipe)
		b.driver.Read(handle)
	}
	for _, call := range slices.Backward(route) {
		// Only the replica that takes the route must be live.
		if call.verb() == New {
			handle, _ = replaying.queueCall(call, 0, 0)
		} else {
			handle, _ = b.queueCall(call, handle, 0)
		}
		b.driver.Read(handle)
	}
	return handle
}

// effectOf is what the cache says that a call did.
func (m *Machine) effectOf(u use) (e model.Effect) {
	if u.result.Value == Refused {
		return model.Effect{Refused: true}
	}
	m.gen.mu.Lock()
	defer m.gen.mu.Unlock()
	state := &m.gen.states[u.result.Value]
	if e.Read, e.Message = state.read, m.gen.messages[u.result.Message].text; u.call != 0 {
		e.State = state.dump
	}
	return e
}

// diagnose finds out why a trial did not do what the cache says.
func (m *Machine) diagnose(t trial, want, got model.Effect) error {
	const tries = 64
	again := m.try(slices.Concat(slices.Repeat([]trial{t}, tries), slices.Repeat([]trial{{use: t.use, how: onClone}}, tries)))
	varies, shows := false, false
	for i, e := range again {
		first := got
		if i >= tries {
			first = want
		}
		varies = varies || e != first
		shows = shows || e.Read != first.Read || e.Refused != first.Refused
	}
	steady := !slices.ContainsFunc(again, func(e model.Effect) bool { return e != got })
	learnt := model.Learnt{Side: m.problem.Side, Evidence: model.Evidence{Call: verbs[t.call.verb()], Searched: want, Live: got}}
	switch {
	case t.call == 0 && !varies:
		return model.Learnt{Side: m.problem.Side, Traits: model.Traits{Rereads: true}}
	case shows && steady && t.call != 0 && m.problem.Info.CanClone && m.clonesDiffer(append(t.route, t.call)):
		learnt.NoClone = true // what the cache holds came from a copy that went wrong on the way
	case shows || t.how == onClone && (got.Read != want.Read || got.Refused != want.Refused):
		return model.Nondeterministic
	case varies || t.how == onClone:
		return m.problem.Unrepeatable()
	case m.problem.Info.CanClone && (t.route == nil || m.clonesDiffer(append(t.route, t.call))):
		learnt.NoClone = true
	default:
		// The route may have left its mark by being the source of a merge.
		learnt.NoDump, learnt.Hides, learnt.MergeWrites = true, true, m.problem.MergesStates()
	}
	return learnt
}

// clonesDiffer reports whether one of the calls does something else on a clone than on a live replica.
func (m *Machine) clonesDiffer(calls []Call) bool {
	return slices.ContainsFunc(calls, func(call Call) bool {
		effects := m.try([]trial{{use: use{call: call}, how: onClone}, {use: use{call: call}, how: onLive}})
		return effects[0] != effects[1]
	})
}

var verbs = map[Verb]impls.Verb{
	New: impls.DoNew, Update: impls.DoUpdate, Merge: impls.DoMerge, Sent: impls.DoMerge, Restart: impls.DoRestart, Flush: impls.DoFlush,
	Deliver: impls.DoDeliver, DeliverEarly: impls.DoDeliver, DeliverAgain: impls.DoDeliver,
}

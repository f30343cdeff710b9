package store

import (
	"math/rand/v2"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
)

// The cache believes clones and dumps. The cross-examination holds it to replicas
// that were never copied, and ends the search with what it learns if they differ.

// trial is a call that is run again, and the result that it must give.
type trial struct {
	use
	how trialKind
	// route holds the calls that build an operand, the last first. If nil, they are the recipes of the states on the way.
	route []Call
}

type trialKind uint8

const (
	onClone  trialKind = iota // just as before, to see whether the call repeats
	onLive                    // with the first operand never copied
	onNew                     // the same, and the result is a state not seen before
	fromLive                  // with the source of a merge never copied
)

// use is a call that was run, with its result.
type use struct {
	call   Call
	result Result
}

// sample holds a few of the calls that concern a state.
type sample struct {
	// entries lead into it from other states, and loops leave it as it is.
	entries, loops reservoir[Call]
	uses           [3]reservoir[use]
	// retried counts the updates that have led into it after the first.
	retried int
}

// The roles in which a state is used: making an update, being the source of a merge, and any other.
const (
	updating = iota
	sending
	receiving
)

const (
	trialsPerBatch = 128
	earlyStates    = 250
	// longestDetour ends a route: beyond it, each call must come from an earlier state.
	longestDetour = 6
	mostRetried   = 2
)

// reservoir holds a few items, drawn evenly from all that it was offered.
type reservoir[T any] struct {
	items   [4]T
	offered int
}

func (r *reservoir[T]) offer(random *rand.Rand, item T) {
	if r.offered++; r.offered <= len(r.items) {
		r.items[r.offered-1] = item
	} else if at := random.IntN(r.offered); at < len(r.items) {
		r.items[at] = item
	}
}

func (r *reservoir[T]) draw(random *rand.Rand) (item T, ok bool) {
	if r.offered == 0 {
		return item, false
	}
	return r.items[random.IntN(min(r.offered, len(r.items)))], true
}

// planTrials decides which trials a call that was just run leads to. It needs the lock.
func (m *Machine) planTrials(call Call, result Result, isNew bool) {
	g, verb, made := m.gen, call.verb(), use{call, result}
	if m.problem.Examination == model.None {
		return
	} else if m.problem.Traits.Random {
		if isNew { // no replay would give it again, but it can still be read twice
			m.trials = append(m.trials, trial{use: use{0, Result{Value: result.Value}}, how: onNew})
		}
		return
	}
	if isNew {
		m.trials = append(m.trials, trial{use: made, how: onNew})
	}
	if verb == New {
		return
	}
	weight := m.weightOf(call, result.Value)
	if weight == 0 {
		return
	}
	role := receiving
	if verb == Update {
		role = updating
		for range m.repeats() {
			m.trials = append(m.trials, trial{use: made})
		}
	}
	if reached := g.states[result.Value].sample; result.Value == call.a() {
		reached.loops.offer(g.random, call)
	} else if result.Value != Refused {
		reached.entries.offer(g.random, call)
		if role == updating && !isNew && m.isEarly(result.Value) && reached.retried < mostRetried {
			reached.retried++
			m.retryUses(reached, call)
		}
	}
	// Updates are few, and the likeliest to bring out what a dump hides.
	if role == updating {
		weight = 4
	}
	m.credit += weight * m.pace()
	m.noteUse(made, call.a(), role)
	if verb == Merge {
		m.noteUse(made, call.b(), sending)
	}
}

// sampled says that a state's sample has been offered a merge into it, a merge from it, and enough entries.
type sampled uint8

const (
	received sampled = 1 << iota
	sent
	entered
)

// Past its first calls, one in so many of a search's routine merges stands for the others.
const firstCalls, routineShare = 1 << 13, 17

// weightOf returns how many calls one that was just run stands for. A merge is routine if it brings its states' samples nothing that they lack.
func (m *Machine) weightOf(call Call, result Value) float64 {
	g := m.gen
	if g.ran++; call.verb() != Merge {
		return 1
	}
	if g.ran > firstCalls && g.sampled[call.a()]&received != 0 && g.sampled[call.b()]&sent != 0 && (result == call.a() || g.sampled[result]&entered != 0) {
		if g.random.IntN(routineShare) > 0 {
			return 0
		}
		return routineShare
	}
	g.sampled[call.a()] |= received
	g.sampled[call.b()] |= sent
	if entries := &g.states[result].sample.entries; entries.offered >= len(entries.items) {
		g.sampled[result] |= entered
	}
	return 1
}

// noteUse plans a trial for each state's first use in a role. Early states get more, by other routes, and so does any use while there is credit.
func (m *Machine) noteUse(made use, state Value, role int) {
	uses, how := &m.gen.states[state].sample.uses[role], trialOf(role)
	uses.offer(m.gen.random, made)
	switch n := uses.offered; {
	case m.isEarly(state) && (n == 1 || n == 3 || n == 9 || n == 27 && state < earlyStates/2 && m.problem.Examination == model.Full):
		m.trials = append(m.trials, trial{made, how, m.windingRoute(state)})
	case m.credit >= 1 && (made.call.verb() != Merge || role == sending || m.gen.random.IntN(2) == 0):
		m.credit--
		m.trials = append(m.trials, trial{made, how, m.windingRoute(state)})
	case uses.offered == 1 && role != sending:
		m.trials = append(m.trials, trial{use: made, how: how})
	}
}

// retryUses plans to use a state in each role again, now that entry is known to lead into it too.
func (m *Machine) retryUses(reached *sample, entry Call) {
	for role := range reached.uses {
		if made, ok := reached.uses[role].draw(m.gen.random); ok {
			m.trials = append(m.trials, trial{made, trialOf(role), append([]Call{entry}, m.windingRoute(entry.a())...)})
		}
	}
}

func trialOf(role int) trialKind {
	if role == sending {
		return fromLive
	}
	return onLive
}

func (m *Machine) isEarly(state Value) bool {
	return state < earlyStates/8 || state < earlyStates/2 && m.problem.Examination != model.Least || state < earlyStates && !m.problem.Info.Remote && m.problem.Examination == model.Full
}

// windingRoute draws a route into a state that lingers at each state on the way. What a call
// leaves behind unseen tends to stay, so one such route tries many calls at once.
func (m *Machine) windingRoute(state Value) (route []Call) {
	for g := m.gen; ; state = route[len(route)-1].a() {
		s := g.states[state].sample
		if use, ok := s.uses[sending].draw(g.random); ok && !m.problem.Traits.MergeWrites {
			route = append(route, use.call.Source())
		}
		if loop, ok := s.loops.draw(g.random); ok {
			route = append(route, loop)
		}
		entry, ok := s.entries.draw(g.random)
		if !ok || entry.a() > state && len(route) > longestDetour {
			entry = g.states[state].recipe
		}
		if route = append(route, entry); entry.verb() == New {
			return route
		}
	}
}

// pace is how many trials by winding routes one call earns. Each doubling of a search gets equally many.
func (m *Machine) pace() float64 {
	const headStart = 500
	perDoubling := 120.0
	if m.problem.Examination == model.Least {
		perDoubling /= 8
	} else if m.problem.Info.Remote || m.problem.Examination != model.Full {
		perDoubling /= 2
	}
	return perDoubling / float64(headStart+m.gen.ran)
}

// repeats is how often an update is run again. A fault that depends on the order of a map may show once in eight times.
func (m *Machine) repeats() int {
	const firstUpdates, often = 1000, 8
	switch n := m.cache.updates.Add(1); {
	case m.Uncached: // it runs them again anyway
	case n <= firstUpdates && m.problem.Examination == model.Full && !m.problem.Info.Remote && m.problem.Info.CopiesByDefault:
		return often
	case n <= firstUpdates || n%16 == 0:
		return 1
	}
	return 0
}

// Examining reports whether an abandoned machine was running trials.
func (m *Machine) Examining() bool { return m.examining }

func (m *Machine) examineIfDue() {
	if len(m.trials) >= trialsPerBatch {
		m.Examine()
	}
}

// Examine runs the trials that are waiting. No result may be relied on before.
func (m *Machine) Examine() {
	m.examining = true
	for trials := range slices.Chunk(m.trials, trialsPerBatch) {
		for i, got := range m.try(trials) {
			if want := m.effectOf(trials[i].use); got != want {
				driver.Abort(m.diagnose(trials[i], want, got))
			}
		}
	}
	m.trials, m.examining = m.trials[:0], false
}

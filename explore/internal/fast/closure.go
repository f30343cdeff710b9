package fast

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/plain"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
)

// closure finds every state that each slot can hold, by following all edges to
// a fixed point. It may combine states that no single run holds together, so a
// pass is sound but a failure is only a suspect.
type closure struct {
	*graph

	// stages[i+1] fills the slots whose highest update is i, in rising order of view.
	stages [model.MaxOps + 1][]stage
	// worlds[i] holds one world for each way to choose the results of the first i updates.
	worlds [model.MaxOps + 1][]world
	// doubt[i]: one of the first i updates was accepted from some states only.
	doubt [model.MaxOps + 1]bool
	// crowded[i]: the first i updates give too many states to close over, yet
	// the real runs may be few. The exact search then takes the history.
	crowded [model.MaxOps + 1]bool
	// endless: the stage being filled is crowded.
	endless bool
	// resend: a flush has given a message that stages already filled have not had.
	resend bool
	// Scratch for one sweep.
	calls   []store.Call
	targets []target
}

// target is where a call of a sweep came from, and what its result costs.
type target struct {
	store.Edge
	operand       store.Value
	sourceFlushed int
	// member is the result, but for its value.
	member
}

// stage fills the slots of one view, or one joined message.
type stage struct {
	view  model.Mask
	slots []uint16
	edges []store.Edge
}

// world holds each slot's contents.
type world struct {
	slots [][]member
	// failed: the set failed in a call that leads into a new view.
	failed bool
}

// member is a state or a message, with no more restarts and merges than it takes to get it.
type member struct {
	value store.Value
	// flushed counts the updates that a state's replica has sent. needs is what a flushed message must follow.
	flushed int
	needs   model.Mask
	cost
}

// cost counts one replica's restarts, and the longest chain of merges if those are bounded.
type cost struct{ restarts, merges int }

func (c cost) atMost(d cost) bool { return c.restarts <= d.restarts && c.merges <= d.merges }

// Past these, the closure takes a set to have no fixed point.
const (
	mostMembers = 1000
	mostWorlds  = 20_000
)

// mostBoundedMembers is where a closure under a bound on merges gives way to the exact search.
const mostBoundedMembers = 64

func (c *closure) compile() int {
	c.reset()
	c.stages = [model.MaxOps + 1][]stage{}
	slices.Sort(c.views)
	for _, view := range c.views {
		st := stage{view: view}
		for role := range c.rolesOf(c.holders[view]).All() {
			st.slots = append(st.slots, c.state(role, view))
			c.edgesInto(c.state(role, view), func(e store.Edge) { st.edges = append(st.edges, e) })
			// What a merge does to its source seldom depends on more of the receiver than who it is.
			for into := 0; into < c.roles && c.p.Traits.MergeWrites && c.p.MergesStates(); into++ {
				st.edges = append(st.edges, store.Edge{Verb: store.Sent, A: c.state(role, view), B: c.state(into, 0), To: c.state(role, view)})
			}
		}
		c.stages[view.Last()+1] = append(c.stages[view.Last()+1], st)
	}
	// A join needs only earlier joins and the update of its own stage, so it goes first.
	for to := 0; to < len(c.slots) && c.p.Joins(); to++ {
		if s := c.slots[to]; s.message && s.view.Len() > 1 {
			join := stage{view: s.view, edges: []store.Edge{c.joinInto(uint16(to))}}
			c.stages[s.view.Last()+1] = slices.Insert(c.stages[s.view.Last()+1], 0, join)
		}
	}
	for last := 0; last < c.shape.Size && c.p.Flushes(); last++ {
		for first := range (c.shape.Earlier(last) | 1<<last).All() {
			c.message(first, last)
		}
	}
	edges := 1
	for _, st := range c.stages[c.shape.Size] {
		edges += len(st.edges)
	}
	return edges
}

func (c *closure) start() bool {
	w := world{slots: make([][]member, len(c.slots))}
	w.slots[noSlot] = []member{{}}
	for role := range c.roles {
		c.admit(&w, c.state(role, 0), member{value: c.machine.Do(store.New.Of(0, store.Value(role))).Value})
	}
	c.crowded[0] = !c.fill(&w, 0)
	c.worlds[0] = []world{w}
	return true
}

// extend branches on the result of update i. Each run makes it from one state only.
func (c *closure) extend(i int) (extension, model.Read) {
	if c.crowded[i+1] = c.crowded[i]; c.crowded[i] {
		return accepted, noRead
	}
	a := c.actions[i]
	var worlds []world
	var refusingReads []model.Read
	failed, someBarred := false, false
	for _, w := range c.worlds[i] {
		type branch struct {
			store.Result
			flushed int
		}
		least := map[branch]cost{}
		var results []branch
		for _, from := range w.slots[a.from] {
			result := branch{c.machine.Do(c.update(i, from.value)), from.flushed}
			switch cheapest, known := least[result]; {
			case result.Value == store.Refused:
				refusingReads = append(refusingReads, c.machine.Read(from.value))
			case result.Value == store.Barred:
				someBarred = true
			case result.Value == store.Failed:
				failed = true
			case known:
				least[result] = cost{min(cheapest.restarts, from.restarts), min(cheapest.merges, from.merges)}
			default:
				least[result], results = from.cost, append(results, result)
			}
		}
		for _, result := range results {
			next := world{slots: slices.Clone(w.slots), failed: w.failed}
			next.slots[a.to] = []member{{value: result.Value, flushed: result.flushed, cost: least[result]}}
			if !c.p.Flushes() {
				next.slots[a.message] = []member{{value: result.Message, cost: cost{merges: least[result].merges}}}
			}
			if len(worlds) == mostWorlds && c.p.Merges == 0 {
				driver.Abort(model.NoFixedPoint)
			}
			if len(worlds) == mostWorlds || !c.fill(&next, i+1) {
				c.crowded[i+1] = true
				return accepted, noRead
			}
			worlds = append(worlds, next)
		}
	}
	c.worlds[i+1] = worlds
	if worlds == nil && !failed && !c.doubt[i] && len(slices.Compact(refusingReads)) == 1 {
		return refused, refusingReads[0]
	}
	if worlds == nil && (i < c.shape.Size-1 || !failed && refusingReads == nil) {
		return barred, noRead
	}
	c.doubt[i+1] = c.doubt[i] || failed || someBarred || refusingReads != nil
	return accepted, noRead
}

// source casts doubt on the history unless all runs make update i from one read.
func (c *closure) source(i int) (read model.Read) {
	if c.crowded[i+1] {
		return noRead
	}
	for _, w := range c.worlds[i] {
		for _, from := range w.slots[c.actions[i].from] {
			c.doubt[i+1] = c.doubt[i+1] || read != noRead && read != c.machine.Read(from.value)
			read = c.machine.Read(from.value)
		}
	}
	return read
}

func (c *closure) fitTogether(w world) bool {
	c.together.Reset()
	for to, s := range c.slots {
		if to != noSlot && !s.message && c.shape.ClosedAt(s.view) &&
			slices.ContainsFunc(w.slots[to], func(m member) bool { return !c.together.Add(c.machine.Read(m.value)) }) {
			return false
		}
	}
	return true
}

func (c *closure) conclude() (conclusion, model.Read) {
	size := c.shape.Size
	if c.crowded[size] || c.doubt[size] {
		return suspect, noRead
	}
	var wholeReads []model.Read
	for _, w := range c.worlds[size] {
		if w.failed || c.p.CheckMergeLaws && !c.lawful(w) || c.together != nil && !c.fitTogether(w) {
			return suspect, noRead
		}
		for _, st := range c.stages[size] {
			if !c.isNew(st.view) {
				continue
			}
			var reads []model.Read
			for _, slot := range st.slots {
				for _, m := range w.slots[slot] {
					reads = append(reads, c.machine.Read(m.value))
				}
			}
			if slices.ContainsFunc(reads, func(read model.Read) bool { return c.isAmiss(st.view, read) }) {
				return suspect, noRead
			} else if st.view == c.shape.Whole() {
				wholeReads = append(wholeReads, reads...)
			} else if len(slices.Compact(reads)) > 1 {
				return suspect, noRead
			}
		}
	}
	if wholeReads == nil {
		return unseen, noRead
	}
	if len(slices.Compact(wholeReads)) > 1 {
		return suspect, noRead
	}
	return oneRead, wholeReads[0]
}

// lawful tries the merge laws on each three states that span the history.
func (c *closure) lawful(w world) bool {
	type held struct {
		state store.Value
		view  model.Mask
	}
	var states []held
	for to, s := range c.slots {
		for _, m := range w.slots[to] {
			if to != noSlot && !s.message {
				states = append(states, held{m.value, s.view})
			}
		}
	}
	for xyz := range model.Triples(states) {
		x, y, z := xyz[0], xyz[1], xyz[2]
		if c.machine.Poll(); c.isNew(x.view|y.view|z.view) && plain.Lawless(c.p, c.machine, [3]store.Value{x.state, y.state, z.state}) > 0 {
			return false
		}
	}
	return true
}

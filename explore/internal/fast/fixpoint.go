package fast

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
)

// fill brings the slots of one level to their fixed point. It reports false if they get crowded.
func (c *closure) fill(w *world, level int) bool {
	for c.resend = true; c.resend; {
		if c.resend = false; !c.fillStages(w, c.stages[level]) {
			return false
		}
	}
	return true
}

func (c *closure) fillStages(w *world, stages []stage) bool {
	for _, st := range stages {
		// done[e] counts the members on each side of an edge that it has been tried on.
		done := make([][2]int, len(st.edges))
		for round := 0; c.sweep(w, st.edges, done); round++ {
			if c.endless {
				c.endless = false
				return false
			}
			if c.p.Merges == 0 && round > model.MostIdleChanges+c.p.Restarts {
				driver.Abort(model.NoFixedPoint)
			}
		}
	}
	return true
}

// sweep tries each edge on the members that are new to it, and reports whether there were any.
func (c *closure) sweep(w *world, edges []store.Edge, done [][2]int) bool {
	c.calls, c.targets = c.calls[:0], c.targets[:0]
	for n, e := range edges {
		for i, a := range w.slots[e.A] {
			untried := w.slots[e.B]
			if i < done[n][0] {
				untried = untried[done[n][1]:]
			}
			for _, b := range untried {
				if spent, ok := c.costOf(e.Verb, a, b); ok && c.slots[e.To].view.Covers(b.needs) {
					c.calls, c.targets = append(c.calls, e.Verb.Of(a.value, b.value)), append(c.targets, target{e, b.value, b.flushed, member{flushed: a.flushed, cost: spent}})
				}
			}
		}
		done[n] = [2]int{len(w.slots[e.A]), len(w.slots[e.B])}
	}
	// In portions, so that a set whose states never stop growing is caught before it has filled the memory.
	const portion = 256
	for i, call := range c.calls {
		if i%portion == 0 {
			c.machine.Poll()
			c.machine.Prefetch(c.calls[i:min(i+portion, len(c.calls))])
		}
		t, result := c.targets[i], c.machine.Do(call)
		if t.value = result.Value; t.Verb == store.Flush && t.value != store.Failed {
			t.flushed = c.send(w, t, result.Message)
		}
		if c.admit(w, t.To, t.member) && t.A == t.To {
			c.mustSettle(t, t.value)
		}
		if t.Verb == store.Merge && c.p.Traits.MergeWrites && t.value != store.Failed {
			source := c.machine.Do(call.Source()).Value
			if c.slots[t.B].view == c.slots[t.To].view {
				c.admit(w, t.B, member{value: source, flushed: t.sourceFlushed})
			} else if !slices.ContainsFunc(w.slots[t.B], func(m member) bool { return m.value == source && m.flushed == t.sourceFlushed }) {
				c.endless = true // the state comes too late for its own stage
			}
		}
		if c.endless = c.endless || c.p.Merges > 0 && len(w.slots[t.To]) >= mostBoundedMembers; c.endless {
			break
		}
	}
	return len(c.calls) > 0
}

// send admits the message of a flush, and returns how many updates its replica has then sent.
func (c *closure) send(w *world, t target, message store.Value) (flushed int) {
	at := c.slots[t.To]
	unsent := c.shape.Own[at.role] & at.view
	flushed = unsent.Len()
	for range t.flushed {
		unsent &= unsent - 1
	}
	if unsent == 0 {
		return flushed
	}
	m := member{value: message, cost: cost{merges: t.merges}}
	if c.p.Network == network.Causal {
		m.needs = at.view
	}
	if c.admit(w, c.message(unsent.First(), unsent.Last()), m) && c.p.Network.LeavesGaps() {
		// It may reach views that lack what its sender has seen since.
		c.resend, c.endless = true, c.endless || unsent.Last() < at.view.Last()
	}
	return flushed
}

// costOf returns the cost of a call's result, and whether the bounds allow it.
func (c *closure) costOf(verb store.Verb, a, b member) (cost, bool) {
	spent := cost{a.restarts, max(a.merges, b.merges)}
	if verb == store.Restart {
		spent.restarts++
	} else if (verb == store.Merge || verb.Delivers()) && c.p.Merges > 0 {
		spent.merges++
	}
	return spent, spent.restarts <= c.p.Restarts && spent.merges <= c.p.Merges
}

// mustSettle repeats a call that changed a state without a new update. If the
// state keeps changing, that is far cheaper to see here than by closing over all pairs.
func (c *closure) mustSettle(t target, state store.Value) {
	if c.p.Merges > 0 || t.Verb == store.Restart {
		return
	}
	for seen := []store.Value{store.Failed}; !slices.Contains(seen, state); state = c.machine.Do(t.Verb.Of(state, t.operand)).Value {
		if seen = append(seen, state); len(seen) <= model.MostIdleChanges {
			continue
		}
		// The graph lets a delta repeat, but no real run does without duplicates.
		if c.endless = t.Verb.Delivers() && !c.p.Duplicates; c.endless {
			return
		}
		driver.Abort(model.NoFixedPoint)
	}
}

func (c *closure) isAlike(slot uint16, a, b store.Value) bool {
	return a == b || c.p.Skim && !c.slots[slot].message && c.machine.Read(a) == c.machine.Read(b)
}

// admit adds m to a slot, and reports whether it was new.
func (c *closure) admit(w *world, to uint16, m member) bool {
	switch {
	case m.value == store.Failed:
		w.failed = w.failed || c.isNew(c.slots[to].view) || c.slots[to].message
	case slices.ContainsFunc(w.slots[to], func(held member) bool {
		return c.isAlike(to, held.value, m.value) && held.flushed == m.flushed && m.needs.Covers(held.needs) && held.atMost(m.cost)
	}):
	case len(w.slots[to]) == mostMembers:
		driver.Abort(model.NoFixedPoint)
	default:
		w.slots[to] = append(slices.Clip(w.slots[to]), m) // other worlds may share the slot
		return true
	}
	return false
}

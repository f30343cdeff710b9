package fast

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
	"github.com/crdtcheck/crdtcheck/history"
)

// graph is every way in which the replicas can come to hold each view of one
// shape. A slot stands for the states of one replica at one view, or for a
// message; an edge is a call that leads into a slot.
//
// It has an edge for every step of every real run. It may have more, since it
// ignores when each state exists and whether a message was delivered before.
type graph struct {
	p       *model.Problem
	machine *store.Machine
	// shape holds the labels being tried, too.
	shape *model.History
	// loose lets every replica hold every view and merge every state.
	loose bool
	// roles is the number of replicas whose states are told apart: one, if the set is portable.
	roles int

	// together is nil unless the specification speaks of a whole run. Every view's read then counts.
	together model.Together
	actions  [model.MaxOps]action
	views    []model.Mask
	// holders has, for each view, a bit for each replica that can hold it.
	holders [1 << model.MaxOps]uint8
	slotOf  [][1 << model.MaxOps]uint16
	slots   []slot
	// messageOf[first][last] is the slot of the join of one replica's deltas from first to last.
	messageOf [model.MaxOps][model.MaxOps]uint16
}

// slot is a state slot, or a message slot that carries the updates in view.
type slot struct {
	role    int
	view    model.Mask
	message bool
}

// noSlot always holds zero, the operand of calls that take none.
const noSlot = 0

func newGraph(p *model.Problem, m *store.Machine, h *model.History, loose bool) *graph {
	g := &graph{p: p, machine: m, shape: h, together: p.Together(), loose: loose, roles: p.Replicas}
	if p.Info.Portable {
		g.roles = 1
	}
	g.slotOf = make([][1 << model.MaxOps]uint16, g.roles)
	return g
}

// reset takes up a new shape.
func (g *graph) reset() {
	for _, view := range g.views {
		g.holders[view] = 0
	}
	for _, s := range g.slots {
		g.slotOf[s.role][s.view] = noSlot
	}
	g.views, g.slots = g.views[:0], append(g.slots[:0], slot{})
	g.messageOf = [model.MaxOps][model.MaxOps]uint16{}
	g.shape.Views(g.p.Network, 0, func(view model.Mask) {
		for r := range g.p.Replicas {
			if g.loose || g.canHold(r, view) {
				g.holders[view] |= 1 << r
			}
		}
		if g.holders[view] != 0 {
			g.views = append(g.views, view)
		}
	})
	for i := range g.shape.Size {
		s, role := g.shape, g.roleOf(int(g.shape.Owner[i]))
		g.actions[i] = action{g.state(role, s.Saw[i]), g.state(role, s.Saw[i]|1<<i), g.message(i, i), store.Stamp(s.ID(i), int(s.Depth[i]))}
	}
}

// floor is the view that r has right after its last update within view.
func (g *graph) floor(r int, view model.Mask) model.Mask {
	if last := (g.shape.Own[r] & view).Last(); last >= 0 {
		return g.shape.Saw[last] | 1<<last
	}
	return 0
}

// canHold reports whether view lies between two consecutive updates of r.
func (g *graph) canHold(r int, view model.Mask) bool {
	later := g.shape.Own[r] &^ view
	return view.Covers(g.floor(r, view)) && (later == 0 || g.shape.Saw[later.First()].Covers(view))
}

// isNew reports whether no smaller history holds the view. Only such views
// need checking: the others are checked with the history that they span.
func (g *graph) isNew(view model.Mask) bool { return view.Covers(g.shape.Tips) }

// rolesOf converts a set of replicas to the set of their roles.
func (g *graph) rolesOf(replicas uint8) model.Mask {
	if g.roles == 1 {
		return model.Mask(min(replicas, 1))
	}
	return model.Mask(replicas)
}

// replicasOf returns the replicas of a role that can hold a view.
func (g *graph) replicasOf(role int, view model.Mask) uint8 {
	if g.roles == 1 {
		return g.holders[view]
	}
	return g.holders[view] & (1 << role)
}

func (g *graph) roleOf(replica int) int { return min(replica, g.roles-1) }

func (g *graph) add(s slot) uint16 {
	g.slots = append(g.slots, s)
	return uint16(len(g.slots) - 1)
}

// state returns the slot of a role at a view.
func (g *graph) state(role int, view model.Mask) uint16 {
	if g.slotOf[role][view] == noSlot {
		g.slotOf[role][view] = g.add(slot{role: role, view: view})
	}
	return g.slotOf[role][view]
}

// message returns the slot of one replica's deltas from first to last, joined.
func (g *graph) message(first, last int) uint16 {
	if g.messageOf[first][last] == noSlot {
		carried := (g.shape.Earlier(last) | 1<<last) &^ g.shape.Earlier(first)
		g.messageOf[first][last] = g.add(slot{view: carried, message: true})
	}
	return g.messageOf[first][last]
}

// action is the call that makes one update.
type action struct {
	from, to, message uint16
	stamp             store.Value
}

// update is the call that makes update i, with its present label, from a state.
func (g *graph) update(i int, from store.Value) store.Call {
	return store.Update.Of(from, g.actions[i].stamp.Labelled(g.shape.Labels[i]))
}

// joinInto returns the edge that joins a message of several deltas.
func (g *graph) joinInto(to uint16) store.Edge {
	carried := g.slots[to].view
	first, last := carried.First(), carried.Last()
	return store.Edge{Verb: store.Join, A: g.message(first, g.shape.Earlier(last).Last()), B: g.message(last, last), To: to}
}

// mayGain returns those of the replicas that can go from one view to another
// without an update of their own.
func (g *graph) mayGain(replicas uint8, from, to model.Mask) uint8 {
	replicas &= g.holders[from]
	if !g.loose {
		for i := range (to &^ from).All() {
			replicas &^= 1 << g.shape.Owner[i]
		}
	}
	return replicas
}

// edgesInto visits the merges, deliveries and restart that lead into a state slot.
func (g *graph) edgesInto(to uint16, visit func(store.Edge)) {
	role, view := g.slots[to].role, g.slots[to].view
	receivers := g.replicasOf(role, view)
	for _, from := range g.views {
		if !view.Covers(from) || g.mayGain(receivers, from, view) == 0 {
			continue
		}
		if g.p.MergesStates() {
			g.mergesInto(to, from, visit)
		}
		if g.p.Delivers() {
			g.deliveriesInto(to, from, g.mayGain(receivers, from, view), visit)
		}
	}
	if g.p.Flushes() {
		visit(store.Edge{Verb: store.Flush, A: to, B: noSlot, To: to})
	}
	if g.p.Restarts > 0 {
		visit(store.Edge{Verb: store.Restart, A: to, B: noSlot, To: to})
	}
}

func (g *graph) mergesInto(to uint16, from model.Mask, visit func(store.Edge)) {
	role, view := g.slots[to].role, g.slots[to].view
	for _, sent := range g.views {
		if from|sent != view || g.p.OmitsParked && !g.loose && !(from|g.shape.Complete(sent)).Covers(sent) {
			continue
		}
		for sender := range g.rolesOf(g.holders[sent]).All() {
			visit(store.Edge{Verb: store.Merge, A: g.state(role, from), B: g.state(sender, sent), To: to})
		}
	}
}

func (g *graph) delivery(from, to model.Mask) store.Verb {
	return store.Delivery(from != to, g.shape.Complete(to) != to)
}

// isAmiss reports whether a read of a new view breaks a property that needs neither the judge nor another read.
func (g *graph) isAmiss(view model.Mask, read model.Read) bool {
	s := g.shape
	if read.Broken() || !g.p.CheckGaps || view == s.Whole() || !s.Closed() {
		return read.Broken()
	}
	sure, doubtful := slices.Clone(g.p.Setup.Updates), []history.Update{}
	for i := range s.Size {
		clock := make([]int, g.p.Replicas)
		s.Clock(i, clock)
		if u := g.p.Update(s.Labels[i], s.ID(i), int(s.Depth[i]), clock); s.Complete(view).Has(i) {
			sure = append(sure, u)
		} else {
			doubtful = append(doubtful, u)
		}
	}
	return g.p.Type.(model.GapJudge).BreaksGaps(sure, doubtful, read) != nil
}

func (g *graph) deliveriesInto(to uint16, from model.Mask, receivers uint8, visit func(store.Edge)) {
	s, role, view := g.shape, g.slots[to].role, g.slots[to].view
	// A delta may arrive after a state that holds its update.
	mayRepeat := g.p.Duplicates || g.p.MergesStates()
	for first := range view.All() {
		if receivers&^(1<<s.Owner[first]) == 0 {
			continue
		}
		reached := from
		for last := range (s.Own[s.Owner[first]] &^ s.Earlier(first)).All() {
			if !view.Has(last) || from.Has(last) && !mayRepeat || !reached.Covers(s.Needs(last, g.p.Network)) {
				break
			}
			if reached |= 1 << last; reached == view {
				visit(store.Edge{Verb: g.delivery(from, view), A: g.state(role, from), B: g.message(first, last), To: to})
			}
			if !g.p.Joins() && !g.p.Flushes() {
				break
			}
		}
	}
}

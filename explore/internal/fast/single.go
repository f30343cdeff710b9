package fast

import (
	"math/bits"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
)

// single shows that each slot of a history holds one state, as it does in most
// correct sets. It computes each slot by one edge, and checks every edge into
// the new views. By induction over the smaller histories, which it takes to
// have passed the same test, that covers every order of merges and deliveries.
type single struct {
	*graph

	// defining[i] computes the slots whose highest update is i.
	defining [model.MaxOps][]store.Edge
	// checks and absorptions are the edges into the new views.
	checks      []store.Edge
	absorptions []store.Absorption
	// reading holds each other slot of a new view, after the first slot of that view.
	reading [][2]uint16
	// closed holds a slot of each closed view, for together.
	closed  []uint16
	initial []uint16
	whole   uint16

	// exporting holds, for a state's slot, that of the state which stands for it as a source.
	exporting map[uint16]uint16
	// wanted is scratch for scout.
	wanted []store.Call

	defined []bool
	values  []store.Value
}

// compile turns the shape into straight-line code, which all its labellings share.
func (s *single) compile() int {
	s.reset()
	s.checks, s.reading, s.initial, s.defined = s.checks[:0], s.reading[:0], s.initial[:0], s.defined[:0]
	s.absorptions, s.closed = s.absorptions[:0], s.closed[:0]
	if s.sharesExports() {
		s.exporting = map[uint16]uint16{}
	}
	for i := range s.shape.Size {
		s.defining[i] = s.defining[i][:0] // an update is made from lower ones alone
		s.define(s.actions[i].from)
	}
	s.whole = s.state(0, s.shape.Whole())
	for _, view := range s.views {
		if s.isNew(view) {
			s.compileChecks(view)
		}
		if s.together != nil && s.shape.ClosedAt(view) {
			s.closed = append(s.closed, s.state(s.rolesOf(s.holders[view]).First(), view))
			s.define(s.closed[len(s.closed)-1])
		}
	}
	s.values = append(s.values[:0], make([]store.Value, len(s.slots))...)
	edges := len(s.checks) + 1
	for _, a := range s.absorptions {
		edges += len(a.From)
	}
	return edges
}

func (s *single) compileChecks(view model.Mask) {
	first := uint16(noSlot)
	for role := range s.rolesOf(s.holders[view]).All() {
		to := s.state(role, view)
		s.define(to)
		if first == noSlot {
			first = to
		}
		if to != s.whole {
			s.reading = append(s.reading, [2]uint16{first, to})
		}
		s.edgesInto(to, func(e store.Edge) {
			if e.Verb != store.Merge || !s.mergesBoth() {
				s.check(e)
			}
		})
		if !s.mergesBoth() || !s.p.MergesStates() {
			continue
		}
		// With one role, a pair of views needs one look-up for both directions.
		for i, a := range s.views {
			for _, b := range s.views[i:] {
				if a|b == view {
					s.check(store.Edge{Verb: store.MergeBoth, A: s.state(0, a), B: s.state(0, b), To: to})
				}
			}
		}
	}
}

func (s *single) mergesBoth() bool { return s.p.Info.Portable && !s.sharesExports() }

func (s *single) sharesExports() bool {
	return s.p.Info.CanExport && s.p.CanIntern() && !s.p.Traits.MergeWrites
}

// viaExport gives a merge, for its source, the first state that exports the same. States that differ
// only in whose they are then make one call. A new replica gets the source itself, as in the store.
func (s *single) viaExport(e store.Edge) store.Edge {
	if e.Verb != store.Merge || !s.sharesExports() || s.slots[e.A].view == 0 || s.slots[e.B].view == 0 {
		return e
	}
	if s.exporting[e.B] == noSlot {
		s.define(e.B)
		at := s.slots[e.B]
		to := s.add(at)
		s.defined = append(s.defined, make([]bool, len(s.slots)-len(s.defined))...)
		s.exporting[e.B], s.defined[to] = to, true
		s.defining[at.view.Last()] = append(s.defining[at.view.Last()], store.Edge{Verb: store.Export, A: e.B, To: to})
	}
	e.B = s.exporting[e.B]
	return e
}

func (s *single) check(e store.Edge) {
	e = s.viaExport(e)
	s.define(e.A)
	s.define(e.B)
	if s.p.Traits.MergeWrites && (e.Verb == store.Merge || e.Verb == store.MergeBoth) {
		s.checks = append(s.checks, store.Edge{Verb: store.Sent, A: e.B, B: e.A, To: e.B})
	}
	if s.p.Traits.MergeWrites && e.Verb == store.MergeBoth {
		s.checks = append(s.checks, store.Edge{Verb: store.Sent, A: e.A, B: e.B, To: e.A})
	}
	if top := s.slots[e.To].view.Last(); top >= 0 && slices.ContainsFunc(s.defining[top], func(d store.Edge) bool {
		return d == e || e.Verb == store.MergeBoth && d == store.Edge{Verb: e.Verb, A: e.B, B: e.A, To: e.To}
	}) {
		return // it gave the slot its state
	}
	if e.Verb == store.MergeBoth && e.B == e.To {
		e.A, e.B = e.B, e.A
	}
	if e.A != e.To || e.Verb != store.Merge && e.Verb != store.MergeBoth {
		s.checks = append(s.checks, e)
		return
	}
	if n := len(s.absorptions); n == 0 || s.absorptions[n-1].Into != e.To {
		// Growing within the capacity keeps the lists of earlier shapes for reuse.
		s.absorptions = slices.Grow(s.absorptions, 1)[:n+1]
		s.absorptions[n] = store.Absorption{Verb: e.Verb, Into: e.To, From: s.absorptions[n].From[:0]}
	}
	group := &s.absorptions[len(s.absorptions)-1]
	group.From = append(group.From, e.B)
}

// define makes sure that the code computes a slot, after those that it is computed from.
func (s *single) define(to uint16) {
	for len(s.defined) < len(s.slots) {
		s.defined = append(s.defined, false)
	}
	if to == noSlot || s.defined[to] {
		return
	}
	s.defined[to] = true
	at := s.slots[to]
	top := at.view.Last()
	var e store.Edge
	switch {
	case at.view == 0:
		s.initial = append(s.initial, to)
		return
	case at.message && at.view.Len() == 1:
		return // its update gives it
	case at.message:
		e = s.joinInto(to)
	case at.view == s.shape.Saw[top]|1<<top && at.role == s.roleOf(int(s.shape.Owner[top])):
		return // its update gives it
	default:
		e = s.viaExport(s.lastArrival(to))
	}
	s.define(e.A)
	s.define(e.B)
	s.defining[top] = append(s.defining[top], e)
}

// lastArrival returns an edge by which the slot's replica can have learnt one last update.
func (s *single) lastArrival(to uint16) store.Edge {
	role, view := s.slots[to].role, s.slots[to].view
	// Nothing else in the view can need the highest update that came from outside.
	last := view.Last()
	if !s.loose {
		last = (view &^ s.floor(bits.TrailingZeros8(s.replicasOf(role, view)), view)).Last()
	}
	e := store.Edge{Verb: store.Merge, A: s.state(role, view&^(1<<last)), To: to}
	switch {
	case s.p.Delivers():
		e.Verb, e.B = s.delivery(view&^(1<<last), view), s.message(last, last)
	case s.mergesBoth():
		e.Verb, e.B = store.MergeBoth, s.actions[last].to
	default:
		e.B = s.actions[last].to
	}
	return e
}

func (s *single) start() bool {
	for _, slot := range s.initial {
		s.values[slot] = s.machine.Do(store.New.Of(0, store.Value(s.slots[slot].role))).Value
		if s.values[slot] == store.Failed {
			return false
		}
	}
	return true
}

func (s *single) extend(i int) (extension, model.Read) {
	a := &s.actions[i]
	from := s.values[a.from]
	result := s.machine.Do(s.update(i, from))
	switch result.Value {
	case store.Refused:
		return refused, s.machine.Read(from)
	case store.Barred:
		return barred, noRead
	}
	s.values[a.to], s.values[a.message] = result.Value, result.Message
	if result.Value == store.Failed || len(s.defining[i]) > 0 && !s.machine.Define(s.defining[i], s.values) {
		return stuck, noRead
	}
	return accepted, noRead
}

func (s *single) source(i int) model.Read { return s.machine.Read(s.values[s.actions[i].from]) }

func (s *single) conclude() (conclusion, model.Read) {
	if !s.machine.Expect(s.absorptions, s.checks, s.values, s.shape) {
		return unproven, noRead
	}
	whole := s.machine.Read(s.values[s.whole])
	if whole.Broken() {
		return suspect, noRead
	}
	for _, pair := range s.reading {
		if read := s.machine.Read(s.values[pair[1]]); s.isAmiss(s.slots[pair[1]].view, read) || read != s.machine.Read(s.values[pair[0]]) {
			return suspect, noRead
		}
	}
	if s.together != nil {
		s.together.Reset()
		if slices.ContainsFunc(s.closed, func(slot uint16) bool { return !s.together.Add(s.machine.Read(s.values[slot])) }) {
			return suspect, noRead
		}
	}
	return oneRead, whole
}

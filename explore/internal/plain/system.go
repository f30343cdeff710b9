package plain

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
	"github.com/crdtcheck/crdtcheck/history"
)

// held is a state together with the updates that it reflects.
type held struct {
	state store.Value
	seen  network.View
	// by is its replica, in a search by views. Other searches can tell by the state, if it matters.
	by int8
}

type replica struct {
	held
	read      model.Read
	delivered network.View
	restarts  uint8
	// idle counts the changes of state since the replica last saw a new update.
	idle uint8
}

func (r replica) inbox() network.Inbox { return network.Inbox{Seen: r.seen, Delivered: r.delivered} }

func (r replica) sighting() network.Sighting[model.Read] {
	return network.Sighting[model.Read]{View: r.seen, Read: r.read}
}

type update = network.Update[made]

// made is what a search keeps of an update.
type made struct {
	label   model.Label
	message store.Value
	// from is the state that it was made from, if the specification speaks of a whole run.
	from store.Value
}

// System is all the replicas, the updates made so far and the states that may
// still arrive, with the step that led here.
type System struct {
	// Refused and Barred: the step was an update that the set declined, or that may not be tried.
	Refused, Barred bool
	// Broken is the property that the step broke, if any.
	Broken model.Property

	search   *Search
	replicas []replica
	// updates ends with the attempt, if the step was an update that did not succeed.
	updates network.Log[made]
	// pool holds every state that a replica has held, if those may arrive late or a property needs them.
	pool []held
	// spent counts what the problem bounds over a whole schedule.
	spent struct{ merges, stale, restarts int }
	key   xxh3.Uint128

	parent *System
	move   move
	steps  int
	// operands are the states that break a merge law.
	operands []held
}

type move struct {
	verb    history.Verb
	replica int
	from    held         // Merge
	carries network.View // Deliver
	// sender holds from now, or is -1 if the state is late or the receiver's own.
	sender int
	late   bool
}

// final systems end a schedule.
func (sys *System) final() bool { return sys.Refused || sys.Barred || sys.Broken != "" }

// Updates counts the updates, a last one that did not succeed included.
func (sys *System) Updates() int { return len(sys.updates) }

// IdleChanges counts how often the state of the last step's replica has changed since it saw a new update.
func (sys *System) IdleChanges() int { return int(sys.mover().idle) }

// Steps is the length of the schedule, in which a late state counts as two.
func (sys *System) Steps() int { return sys.steps }

// Mover returns the state of the replica that made the last step, and whether
// it has seen every update.
func (sys *System) Mover() (state store.Value, whole bool) {
	mover := sys.mover()
	return mover.state, sys.allIn(mover.seen)
}

func (sys *System) mover() replica {
	if sys.parent == nil {
		return sys.replicas[bits.TrailingZeros8(sys.search.Replicas)]
	}
	return sys.replicas[sys.move.replica]
}

func (sys *System) allIn(view network.View) bool {
	return !slices.ContainsFunc(sys.updates, func(u update) bool { return !view.Has(u.Bit) })
}

// Informed reports whether every update lies in the causal past of what the mover has seen.
func (sys *System) Informed() bool {
	known := sys.mover().seen
	for _, u := range sys.updates {
		known = known.Union(u.Saw)
	}
	return sys.allIn(known)
}

// Peers returns the states of all replicas that have seen just what the mover has.
func (sys *System) Peers() []store.Value {
	var states []store.Value
	for r := range sys.search.active {
		if sys.replicas[r].seen == sys.mover().seen {
			states = append(states, sys.replicas[r].state)
		}
	}
	return states
}

func (sys *System) hold(h held) {
	same := func(other held) bool { return sys.search.abstract(other) == sys.search.abstract(h) }
	if p := sys.search.Problem; (p.MergesLate() || p.CheckMergeLaws || sys.search.together != nil) && !slices.ContainsFunc(sys.pool, same) {
		sys.pool = append(slices.Clip(sys.pool), h)
	}
}

// History returns the updates with their order.
func (sys *System) History() model.History {
	var h model.History
	for i, u := range sys.updates {
		var saw model.Mask
		for j, earlier := range sys.updates[:i] {
			if u.Saw.Has(earlier.Bit) {
				saw |= 1 << j
			}
		}
		h.Shape, h.Labels[i] = h.With(u.ID.Replica, saw), u.Data.label
	}
	return h
}

// HistoryKey is equal for two systems iff their histories are.
func (sys *System) HistoryKey() string { return string(sys.appendUpdates(nil, false)) }

// UpdatesKey is equal for two systems iff their histories and messages are.
func (sys *System) UpdatesKey() string { return string(sys.appendUpdates(nil, true)) }

func (sys *System) appendUpdates(key []byte, withMessages bool) []byte {
	var room [model.MaxOps]*update
	updates := room[:0]
	for i := range sys.updates {
		updates = append(updates, &sys.updates[i])
	}
	slices.SortFunc(updates, func(a, b *update) int { return a.Bit - b.Bit })
	key = append(key, byte(len(updates)))
	for _, u := range updates {
		key = u.Saw.Append(append(binary.AppendUvarint(key, uint64(u.Data.label.Update)), byte(u.Bit), u.Data.label.Skew))
		if withMessages && sys.search.Problem.Flushes() {
			key = u.Needs.Append(binary.AppendUvarint(key, uint64(u.Batch)))
		}
		if withMessages && !sys.search.ByViews {
			key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(u.Data.message)), uint64(u.Data.from))
		}
	}
	return key
}

func (sys *System) appendKey(key []byte) []byte {
	key = sys.appendUpdates(key, true)
	key = append(binary.AppendUvarint(key, uint64(sys.spent.merges)), byte(sys.spent.stale))
	for _, r := range sys.replicas {
		key = r.delivered.Append(append(sys.search.abstract(r.held).appendKey(key), r.restarts))
	}
	var room [32]held
	pool := room[:0]
	for _, h := range sys.pool {
		pool = append(pool, sys.search.abstract(h))
	}
	slices.SortFunc(pool, func(a, b held) int {
		return cmp.Or(cmp.Compare(a.state, b.state), a.seen.Compare(b.seen), cmp.Compare(a.by, b.by))
	})
	for _, h := range pool {
		key = h.appendKey(key)
	}
	return key
}

func (h held) appendKey(key []byte) []byte {
	return h.seen.Append(append(binary.LittleEndian.AppendUint32(key, uint32(h.state)), byte(h.by)))
}

// abstract replaces a state by the first that gave the same read, in a search by views.
func (s *Search) abstract(h held) held {
	if s.ByViews {
		read := s.Machine.Read(h.state)
		if _, known := s.firstToRead[read]; !known {
			s.firstToRead[read] = h.state
		}
		h.state = s.firstToRead[read]
	}
	return h
}

package plain

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
	"github.com/crdtcheck/crdtcheck/history"
)

// view is a set of updates; see Search.bit.
type view uint64

func (v view) covers(other view) bool { return other&^v == 0 }

// held is a state together with the updates that it reflects.
type held struct {
	state store.Value
	seen  view
}

type replica struct {
	held
	delivered view
	restarts  uint8
	// idle counts the changes of state since the replica last saw a new update.
	idle uint8
}

type update struct {
	id      history.ID
	bit     view
	label   model.Label
	depth   uint8
	message store.Value
	saw     view
}

// System is all the replicas, the updates made so far and the states that may
// still arrive, with the step that led here.
type System struct {
	// Refused: the step was an update that the set declined.
	Refused bool
	// Broken is the property that the step broke, if any.
	Broken model.Property

	search   *Search
	replicas []replica
	// updates ends with the attempt, if the step was an update that did not succeed.
	updates []update
	// pool holds every state that a replica has held, if those may arrive late or the merge laws need them.
	pool []held
	// spent counts what the problem bounds over a whole schedule.
	spent struct{ merges, detours, restarts int }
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
	from    held // Merge
	carries view // Deliver
}

// final systems end a schedule.
func (sys *System) final() bool { return sys.Refused || sys.Broken != "" }

// Updates counts the updates, a last one that did not succeed included.
func (sys *System) Updates() int { return len(sys.updates) }

// Steps is the length of the schedule, in which a late state counts as two.
func (sys *System) Steps() int { return sys.steps }

// Mover returns the state of the replica that made the last step, and whether
// it has seen every update.
func (sys *System) Mover() (state store.Value, whole bool) {
	mover := sys.mover()
	return mover.state, bits.OnesCount64(uint64(mover.seen)) == len(sys.updates)
}

func (sys *System) mover() held {
	if sys.parent == nil {
		return sys.replicas[bits.TrailingZeros8(sys.search.Replicas)].held
	}
	return sys.replicas[sys.move.replica].held
}

// Informed reports whether every update lies in the causal past of what the mover has seen.
func (sys *System) Informed() bool {
	known := sys.mover().seen
	for _, u := range sys.updates {
		known |= u.saw
	}
	return bits.OnesCount64(uint64(known)) == len(sys.updates)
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
	if p := sys.search.Problem; (p.MergesLate() || p.CheckMergeLaws) && !slices.Contains(sys.pool, h) {
		sys.pool = append(slices.Clip(sys.pool), h)
	}
}

// own returns the updates of one replica.
func (sys *System) own(r int) (updates view) {
	for _, u := range sys.updates {
		if u.id.Replica == r {
			updates |= u.bit
		}
	}
	return updates
}

// History returns the updates with their order.
func (sys *System) History() model.History {
	var h model.History
	for i, u := range sys.updates {
		var saw model.Mask
		for j, earlier := range sys.updates[:i] {
			if u.saw.covers(earlier.bit) {
				saw |= 1 << j
			}
		}
		h.Shape, h.Labels[i] = h.With(u.id.Replica, saw), u.label
	}
	return h
}

// HistoryKey is equal for two systems iff their histories are.
func (sys *System) HistoryKey() string { return string(sys.appendUpdates(nil, false)) }

// UpdatesKey is equal for two systems iff their histories and messages are.
func (sys *System) UpdatesKey() string { return string(sys.appendUpdates(nil, true)) }

func (sys *System) appendUpdates(key []byte, withMessages bool) []byte {
	var room [model.MaxOps]update
	updates := append(room[:0], sys.updates...)
	slices.SortFunc(updates, func(a, b update) int { return cmp.Compare(a.bit, b.bit) })
	key = append(key, byte(len(updates)))
	for _, u := range updates {
		key = append(key, byte(u.id.Replica), u.label.Kind, u.label.Element, u.label.Skew)
		key = binary.AppendUvarint(key, uint64(u.saw))
		if withMessages {
			key = binary.AppendUvarint(key, uint64(u.message))
		}
	}
	return key
}

func (sys *System) appendKey(key []byte) []byte {
	key = sys.appendUpdates(key, true)
	key = append(binary.AppendUvarint(key, uint64(sys.spent.merges)), byte(sys.spent.detours))
	for _, r := range sys.replicas {
		key = binary.AppendUvarint(append(r.appendKey(key), r.restarts), uint64(r.delivered))
	}
	var room [32]held
	pool := append(room[:0], sys.pool...)
	slices.SortFunc(pool, func(a, b held) int { return cmp.Or(cmp.Compare(a.seen, b.seen), cmp.Compare(a.state, b.state)) })
	for _, h := range pool {
		key = h.appendKey(key)
	}
	return key
}

func (h held) appendKey(key []byte) []byte {
	return binary.AppendUvarint(binary.LittleEndian.AppendUint32(key, uint32(h.state)), uint64(h.seen))
}

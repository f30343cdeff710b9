package rwset

// Delta is the effect of some updates, to be sent in place of a whole state.
// The delta of a single update is also the operation of the op-based form.
//
// Replicas that applied the same deltas are equal, whatever the order and the
// repeats. A read follows the set's formula whenever the deltas applied include
// all that their authors had seen, as they do under causal delivery.
//
// The zero value is the delta of no update.
type Delta[E Element] struct {
	state[E]
}

// AddDelta adds e at the given rank, and returns the delta for the other
// replicas. At [Plain] it has the effect of [Set.Add].
func (s *Set[E]) AddDelta(by ReplicaID, e E, rank Rank) *Delta[E] {
	var room scratch
	i, added := s.entries.findOrInsert(e), s.newAdd(by, rank)
	en := s.entries.load(i, room.room())
	d := newDelta(e, entry{adds: []dot{added}, removes: en.removes})
	d.seen.insert(added)
	for _, earlier := range en.adds {
		if added.supersedes(earlier) {
			d.seen.insert(earlier)
		}
	}
	s.entries.store(i, en.withAdd(added))
	return d
}

// RemoveDelta removes e at the given rank, and returns the delta for the other
// replicas. At [Plain] it has the effect of [Set.Remove], and at [Wins] that of
// [Set.RemoveWins].
func (s *Set[E]) RemoveDelta(by ReplicaID, e E, rank Rank) *Delta[E] {
	var room scratch
	i := s.entries.findOrInsert(e)
	en := s.entries.load(i, room.room())
	overridden, carried := en.adds, entry{}
	if en.adds = nil; rank > Plain {
		var counter dot
		en, counter = en.withRemove(by, rank)
		carried.removes = []dot{counter}
	}
	s.entries.store(i, en)
	s.entries.deleteIfEmpty(i)

	d := newDelta(e, carried)
	for _, add := range overridden {
		d.seen.insert(add)
	}
	return d
}

func newDelta[E Element](e E, carried entry) *Delta[E] {
	d := new(Delta[E])
	d.entries.store(d.entries.insert(e), carried)
	return d
}

// Apply gives s the updates in d. It visits only the elements that d names,
// leaves d as it is and shares no memory with it.
func (s *Set[E]) Apply(d *Delta[E]) {
	s.joinDelta(&d.state, dropEmpty)
}

// Join gives d the updates in other, so that applying d is applying both. It
// leaves other as it is and shares no memory with it.
func (d *Delta[E]) Join(other *Delta[E]) {
	d.joinDelta(&other.state, keepEmpty)
}

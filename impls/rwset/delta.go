package rwset

import "slices"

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
	d, carried := s.deltaOver(e, dot{rank: rank}.supersedes)
	added := s.add(by, e, rank)
	carried.adds = []dot{added}
	carried.removes = slices.Clone(s.entries.find(e).removes)
	d.seen.insert(added)
	d.length = 1
	return d
}

// RemoveDelta removes e at the given rank, and returns the delta for the other
// replicas. At [Plain] it has the effect of [Set.Remove], and at [Wins] that of
// [Set.RemoveWins].
func (s *Set[E]) RemoveDelta(by ReplicaID, e E, rank Rank) *Delta[E] {
	d, carried := s.deltaOver(e, func(dot) bool { return true })
	if rank > Plain {
		carried.removes = []dot{s.removeRanked(by, e, rank)}
	} else {
		s.Remove(e)
	}
	return d
}

// deltaOver starts a delta that overrides some live adds of e.
func (s *Set[E]) deltaOver(e E, overrides func(dot) bool) (*Delta[E], *entry) {
	d := new(Delta[E])
	if en := s.entries.find(e); en != nil {
		for _, add := range en.adds {
			if overrides(add) {
				d.seen.insert(add)
			}
		}
	}
	return d, d.entries.findOrInsert(e)
}

// Apply gives s the updates in d. It visits only the elements that d names,
// leaves d as it is and shares no memory with it.
func (s *Set[E]) Apply(d *Delta[E]) {
	s.join(&d.state, dropEmpty)
}

// Join gives d the updates in other, so that applying d is applying both. It
// leaves other as it is and shares no memory with it.
func (d *Delta[E]) Join(other *Delta[E]) {
	d.join(&other.state, keepEmpty)
}

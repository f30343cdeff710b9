package coverset

import "github.com/crdtcheck/crdtcheck/impls/internal/dotstore"

// Delta is the effect of some updates, to be sent in place of a whole state.
// The delta of a single update is also the operation of the op-based form.
//
// Replicas that applied the same deltas are equal, whatever the order and the
// repeats. A read follows the set's rule whenever the deltas applied include
// all that their authors had seen, as they do under causal delivery.
//
// The zero value is the delta of no update.
type Delta[E Element] struct {
	state dotstore.State[E]
}

// AddDelta is [Set.Add], and returns the delta for the other replicas.
func (s *Set[E]) AddDelta(by ReplicaID, e E) *Delta[E] {
	d := new(Delta[E])
	s.state.PutDelta(&d.state, uint64(by), e, add, allSeen)
	return d
}

// RemoveDelta is [Set.Remove], and returns the delta for the other replicas.
// If e is absent, that is the delta of no update.
func (s *Set[E]) RemoveDelta(e E) *Delta[E] {
	d := new(Delta[E])
	if s.Contains(e) {
		const nobody = 0 // a plain remove records no author
		s.state.ClearDelta(&d.state, nobody, e, dotstore.Plain)
	}
	return d
}

// RemoveWinsDelta is [Set.RemoveWins], and returns the delta for the other replicas.
func (s *Set[E]) RemoveWinsDelta(by ReplicaID, e E) *Delta[E] {
	d := new(Delta[E])
	s.state.PutDelta(&d.state, uint64(by), e, removeWins, allSeen)
	return d
}

// Apply gives s the updates in d. It visits only the elements that d names,
// leaves d as it is and shares no memory with it.
func (s *Set[E]) Apply(d *Delta[E]) {
	s.state.Apply(&d.state)
}

// Join gives d the updates in other, so that applying d is applying both. It
// leaves other as it is and shares no memory with it.
func (d *Delta[E]) Join(other *Delta[E]) {
	d.state.Join(&other.state)
}

package rwset

import "github.com/crdtcheck/crdtcheck/impls/internal/dotstore"

// Delta is the effect of some updates, to be sent in place of a whole state.
// The delta of a single update is also the operation of the op-based form.
//
// Replicas that applied the same deltas are equal, whatever the order and the
// repeats. A read follows the set's formula whenever the deltas applied include
// all that their authors had seen, as they do under causal delivery.
//
// The zero value is the delta of no update.
type Delta[E Element] struct {
	state dotstore.State[E]
}

// AddDelta adds e at the given rank, and returns the delta for the other
// replicas. At [Plain] it has the effect of [Set.Add].
func (s *Set[E]) AddDelta(by ReplicaID, e E, rank Rank) *Delta[E] {
	d := new(Delta[E])
	// It replaces the adds of no higher rank: any remove that defeats it defeats those too.
	s.state.PutDelta(&d.state, uint64(by), e, dotstore.Rank(rank), dotstore.Rank(rank))
	return d
}

// RemoveDelta removes e at the given rank, and returns the delta for the other
// replicas. At [Plain] it has the effect of [Set.Remove], and at [Wins] that of
// [Set.RemoveWins].
func (s *Set[E]) RemoveDelta(by ReplicaID, e E, rank Rank) *Delta[E] {
	d := new(Delta[E])
	s.state.ClearDelta(&d.state, uint64(by), e, dotstore.Rank(rank))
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

package coverset

import (
	"iter"

	"github.com/crdtcheck/crdtcheck/impls/internal/dotstore"
	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

// Element is what a set can hold: strings and integers, named types included.
type Element = rwset.Element

// ReplicaID names the author of an update. An id must only be used on a set
// that holds all of that id's earlier updates: no two replicas share one, and a
// replica that loses its state, or restores an older one, takes a new id.
type ReplicaID = rwset.ReplicaID

// An add and a removeWins are both dots, told apart by rank. Each overrides all
// the dots of its element that it has seen.
const (
	add        = dotstore.Plain
	removeWins = dotstore.Wins
	allSeen    = dotstore.Highest
)

// Set is one replica. The zero value is empty and ready to use. Copy it with
// [Set.Clone], never by assignment. Like a map, it allows many readers or one
// writer at a time.
type Set[E Element] struct {
	state dotstore.State[E]
}

// Add adds e. It covers each removeWins of e that s has seen, and frees its metadata.
func (s *Set[E]) Add(by ReplicaID, e E) {
	s.state.Put(uint64(by), e, add, allSeen)
}

// Remove removes e and reports whether it was present. A concurrent add wins.
// If e is absent, nothing changes.
func (s *Set[E]) Remove(e E) bool {
	row, present := s.findPresent(e)
	if present {
		s.state.Clear(e, row)
	}
	return present
}

// RemoveWins removes e and hides concurrent adds of it, even if e is absent
// here. The set remembers it until an add of e has seen it.
func (s *Set[E]) RemoveWins(by ReplicaID, e E) {
	s.state.Put(uint64(by), e, removeWins, allSeen)
}

// Contains reports whether e is present.
func (s *Set[E]) Contains(e E) bool {
	_, present := s.findPresent(e)
	return present
}

// findPresent relies on every row having a dot: with no removeWins, it has an add.
func (s *Set[E]) findPresent(e E) (row int, present bool) {
	row, found := s.state.Find(e)
	return row, found && !s.state.HasRanked(row)
}

// Len returns the number of elements present.
func (s *Set[E]) Len() int {
	return s.state.LiveRows() - s.state.RankedRows()
}

// All yields the elements in no fixed order. The loop may add and remove
// elements, with the same effect as on a map.
func (s *Set[E]) All() iter.Seq[E] {
	return func(yield func(E) bool) {
		for e, row := range s.state.Rows {
			if !s.state.HasRanked(row) && !yield(e) {
				return
			}
		}
	}
}

// Merge gives s every update that other has seen. It leaves other as it is and
// shares no memory with it.
func (s *Set[E]) Merge(other *Set[E]) {
	s.state.Merge(&other.state)
}

// Clone returns an independent copy.
func (s *Set[E]) Clone() *Set[E] {
	block := new(struct {
		set  Set[E]
		room dotstore.Room[E]
	})
	block.set.state.CopyFrom(&s.state, &block.room)
	return &block.set
}

// Without an instance here, the compiler cannot inline dotstore into importers.
var _ Set[int]

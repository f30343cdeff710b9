package rwset

import (
	"iter"

	"github.com/crdtcheck/crdtcheck/impls/internal/dotstore"
)

// Element is what a set can hold: the types with an exact equality, an order
// and one obvious encoding. Pack a composite key into a string.
type Element interface {
	~string | ~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

// ReplicaID names the author of an update. An id must only be used on a set
// that holds all of that id's earlier updates: no two replicas share one, and a
// replica that loses its state, or restores an older one, takes a new id.
type ReplicaID uint64

// Rank settles a conflict: a remove defeats a concurrent add iff its rank is
// higher. An update always overrides those that happened before it.
type Rank uint8

const (
	// Plain is the rank of [Set.Add] and [Set.Remove].
	Plain Rank = 0
	// Wins is the rank of [Set.RemoveWins].
	Wins Rank = 1
)

// Set is one replica. The zero value is empty and ready to use. Copy it with
// [Set.Clone], never by assignment. Like a map, it allows many readers or one
// writer at a time.
type Set[E Element] struct {
	state dotstore.State[E]
}

// Add adds e.
func (s *Set[E]) Add(by ReplicaID, e E) {
	s.state.Put(uint64(by), e, dotstore.Plain, dotstore.Plain)
}

// Remove removes e and reports whether it was present. A concurrent add wins.
func (s *Set[E]) Remove(e E) bool {
	row, found := s.state.Find(e)
	if !found {
		return false
	}
	wasPresent := s.state.HasLive(row)
	s.state.Clear(e, row)
	return wasPresent
}

// RemoveWins removes e and defeats concurrent adds of it, even if e is absent
// here. The set remembers it for ever, at one counter per element and replica.
func (s *Set[E]) RemoveWins(by ReplicaID, e E) {
	s.state.ClearAndCount(uint64(by), e)
}

// Contains reports whether e is present.
func (s *Set[E]) Contains(e E) bool {
	row, found := s.state.Find(e)
	return found && s.state.HasLive(row)
}

// Len returns the number of elements present.
func (s *Set[E]) Len() int {
	return s.state.LiveRows()
}

// All yields the elements in no fixed order. The loop may add and remove
// elements, with the same effect as on a map.
func (s *Set[E]) All() iter.Seq[E] {
	return func(yield func(E) bool) {
		for e, row := range s.state.Rows {
			if s.state.HasLive(row) && !yield(e) {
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

// Package rwset is a replicated set in which each update chooses its conflict
// policy. An add wins over a concurrent [Set.Remove] and loses to a concurrent
// [Set.RemoveWins]: an element is present iff it has an add with no remove
// after it and every removeWins before it. A [Rank] extends that to any order.
//
// Replicas converge by exchanging whole states ([Set.Merge]), the [Delta] of
// each update ([Set.Apply]), or any mix of the two, in any order and any number
// of times.
//
// The package imports only the standard library.
package rwset

import "iter"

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
	state[E]
}

// Add adds e.
func (s *Set[E]) Add(by ReplicaID, e E) {
	s.add(by, e, Plain)
}

// Remove removes e and reports whether it was present. A concurrent add wins.
func (s *Set[E]) Remove(e E) bool {
	en := s.entries.find(e)
	if !en.present() {
		return false
	}
	s.clearAdds(en)
	if en.empty() {
		s.entries.delete(e)
	}
	return true
}

// RemoveWins removes e and defeats concurrent adds of it, even if e is absent
// here. The set remembers it for ever, at one counter per element and replica.
func (s *Set[E]) RemoveWins(by ReplicaID, e E) {
	s.removeRanked(by, e, Wins)
}

// Contains reports whether e is present.
func (s *Set[E]) Contains(e E) bool {
	return s.entries.find(e).present()
}

// Len returns the number of elements present.
func (s *Set[E]) Len() int {
	return s.length
}

// All yields the elements in no fixed order. The loop may update the set, with
// the same effect as on a map.
func (s *Set[E]) All() iter.Seq[E] {
	return func(yield func(E) bool) {
		for e := range s.entries.keys {
			if s.Contains(e) && !yield(e) {
				return
			}
		}
	}
}

// Merge gives s every update that other has seen. It leaves other as it is and
// shares no memory with it.
func (s *Set[E]) Merge(other *Set[E]) {
	if s == other {
		return
	}
	s.entries.retain(func(e E, en *entry) bool {
		// Where other has no entry, it has removed every add that it has seen.
		if en.present() && other.entries.find(e) == nil {
			s.joinEntry(en, &entry{}, other.seen)
		}
		return !en.empty()
	})
	s.join(&other.state, dropEmpty)
}

// Clone returns an independent copy.
func (s *Set[E]) Clone() *Set[E] {
	// A tiny set fits in one allocation, with room to take a merge.
	block := new(struct {
		set   Set[E]
		slots [1]slot[E]
		runs  [4]run
		dots  [6]dot
	})
	c := &block.set
	c.entries = s.entries.clone(block.slots[:0], block.dots[:])
	c.seen = append(block.runs[:0], s.seen...)
	c.length = s.length
	return c
}

func (s *Set[E]) add(by ReplicaID, e E, rank Rank) dot {
	en := s.entries.findOrInsert(e)
	if !en.present() {
		s.length++
	}
	added := dot{replica: by, count: s.seen.next(by), rank: rank}
	en.add(added)
	return added
}

func (s *Set[E]) removeRanked(by ReplicaID, e E, rank Rank) dot {
	en := s.entries.findOrInsert(e)
	s.clearAdds(en)
	return en.countRemove(by, rank)
}

func (s *Set[E]) clearAdds(en *entry) {
	if en.present() {
		s.length--
		en.adds = en.adds[:0]
	}
}

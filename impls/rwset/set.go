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
	// authorRun guesses where seen has the run of the next add.
	authorRun int
}

// Add adds e.
func (s *Set[E]) Add(by ReplicaID, e E) {
	added := s.newAdd(by, Plain)
	i, found := s.entries.find(e)
	if !found {
		i = s.entries.insert(e)
	}
	if s.entries.has(i, ranked) {
		s.entries.store(i, s.entries.load(i, entry{}).withAdd(added))
	} else {
		s.entries.setOnlyAdd(i, added)
	}
}

// newAdd numbers an add, and records it as seen.
func (s *Set[E]) newAdd(by ReplicaID, rank Rank) dot {
	if !s.seen.isLast(s.authorRun, by) {
		s.authorRun = s.seen.open(by)
	}
	r := &s.seen[s.authorRun]
	r.last++
	return newDot(by, rank, r.last)
}

// Remove removes e and reports whether it was present. A concurrent add wins.
func (s *Set[E]) Remove(e E) bool {
	i, found := s.entries.find(e)
	if !found {
		return false
	}
	wasPresent := s.entries.has(i, present)
	s.entries.clearAdds(i)
	s.entries.deleteIfEmpty(i)
	return wasPresent
}

// RemoveWins removes e and defeats concurrent adds of it, even if e is absent
// here. The set remembers it for ever, at one counter per element and replica.
func (s *Set[E]) RemoveWins(by ReplicaID, e E) {
	i := s.entries.findOrInsert(e)
	if s.entries.advanceInPlace(i, newDot(by, Wins, 0)) {
		s.entries.clearAdds(i)
		return
	}
	var room scratch
	removed, _ := s.entries.load(i, room.room()).withRemove(by, Wins)
	s.entries.store(i, removed)
}

// Contains reports whether e is present.
func (s *Set[E]) Contains(e E) bool {
	i, found := s.entries.find(e)
	return found && s.entries.has(i, present)
}

// Len returns the number of elements present.
func (s *Set[E]) Len() int {
	return s.entries.present
}

// All yields the elements in no fixed order. The loop may add and remove
// elements, with the same effect as on a map.
func (s *Set[E]) All() iter.Seq[E] {
	return func(yield func(E) bool) {
		for i := range s.entries.all {
			if s.entries.has(i, present) && !yield(s.entries.elements[i]) {
				return
			}
		}
	}
}

// Merge gives s every update that other has seen. It leaves other as it is and
// shares no memory with it.
func (s *Set[E]) Merge(other *Set[E]) {
	s.joinState(&other.state)
}

// Clone returns an independent copy.
func (s *Set[E]) Clone() *Set[E] {
	// A tiny set fits in one block, with room to take a merge.
	block := new(struct {
		set      Set[E]
		elements [2]E
		flags    [2]flags
		firstAdd [2]dot
		columns  [2]column
		runs     [3]run
		moreAdds [1][]dot
		adds     [2]dot
	})
	c := &block.set
	c.entries.elements = block.elements[:0]
	c.entries.rows = rows{flags: block.flags[:0], firstAdd: block.firstAdd[:0], columns: block.columns[:0], moreAdds: block.moreAdds[:]}
	block.moreAdds[0] = block.adds[:0]
	c.entries.copyFrom(&s.entries)
	c.seen = append(block.runs[:0], s.seen...)
	return c
}

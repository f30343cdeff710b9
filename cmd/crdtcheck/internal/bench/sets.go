package bench

import (
	"github.com/crdtcheck/crdtcheck/impls/coverset"
	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

// replica is one client's copy of a set under measurement. Its updates are those of the libraries.
type replica interface {
	Add(by rwset.ReplicaID, e uint64)
	Remove(e uint64) bool
	RemoveWins(by rwset.ReplicaID, e uint64)
	// merge takes a replica of the same type.
	merge(from replica)
	size() Size
}

type contender struct {
	name       string
	newReplica func(clients int) replica
}

// contenders begins with the set that the ratios are taken against.
var contenders = []contender{
	{"OR-set", func(clients int) replica { return newORSet(clients) }},
	{"Algorithm 3", func(clients int) replica { return &algorithm3{*newORSet(clients), newDotMap()} }},
	{"corrected", func(int) replica { return new(corrected) }},
	{"repaired", func(int) replica { return new(repaired) }},
}

// corrected is the rwset library itself, and repaired the coverset library.
type (
	corrected struct{ rwset.Set[uint64] }
	repaired  struct{ coverset.Set[uint64] }
)

func (c *corrected) merge(from replica) { c.Merge(&from.(*corrected).Set) }
func (c *corrected) size() Size         { return librarySize(c.Len(), c.Stats()) }

func (r *repaired) merge(from replica) { r.Merge(&from.(*repaired).Set) }
func (r *repaired) size() Size         { return librarySize(r.Len(), rwset.Stats(r.Stats())) }

func librarySize(present int, stats rwset.Stats) Size {
	return sizeOf(present, stats.Remembered, stats.Entries, stats.Adds+stats.Removes+stats.Runs)
}

// orSet is the optimized OR-set. As in the libraries, an add replaces the ids that
// it has seen.
type orSet struct {
	adds *dotMap
	seen vector
}

func newORSet(clients int) *orSet { return &orSet{newDotMap(), make(vector, clients)} }

func (s *orSet) Add(by rwset.ReplicaID, e uint64)       { s.adds.replace(e, s.seen.next(by)) }
func (s *orSet) Remove(e uint64) bool                   { return s.adds.clear(e) }
func (s *orSet) RemoveWins(_ rwset.ReplicaID, e uint64) { s.Remove(e) }

func (s *orSet) merge(from replica) {
	other := from.(*orSet)
	s.adds.join(other.adds, s.seen, other.seen)
	s.seen.raise(other.seen)
}

func (s *orSet) size() Size {
	return sizeOf(s.adds.len(), 0, s.adds.len(), s.adds.dots()+len(s.seen))
}

// algorithm3 is the paper's optimized set: an OR-set with a second map, of the
// removeWins that no add has followed.
type algorithm3 struct {
	orSet
	wins *dotMap
}

func (s *algorithm3) Add(by rwset.ReplicaID, e uint64) {
	// A present element has no removeWins to clear.
	if wasPresent := s.adds.replace(e, s.seen.next(by)); !wasPresent {
		s.wins.clear(e)
	}
}

func (s *algorithm3) RemoveWins(by rwset.ReplicaID, e uint64) {
	if s.adds.clear(e) {
		s.wins.replace(e, s.seen.next(by))
	}
}

func (s *algorithm3) merge(from replica) {
	other := from.(*algorithm3)
	s.wins.join(other.wins, s.seen, other.seen)
	s.orSet.merge(&other.orSet)
	for e := range s.wins.index {
		s.adds.clear(e)
	}
}

func (s *algorithm3) size() Size {
	return sizeOf(s.adds.len(), s.wins.len(), s.adds.len()+s.wins.len(), s.adds.dots()+s.wins.dots()+len(s.seen))
}

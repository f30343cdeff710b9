package bench

import (
	"github.com/crdtcheck/crdtcheck/impls/coverset"
	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

// replica is one client's copy of a set under measurement.
type replica interface {
	add(client int, e uint64)
	remove(e uint64)
	removeWins(client int, e uint64)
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

// corrected is the rwset library itself.
type corrected struct{ set rwset.Set[uint64] }

func (c *corrected) add(client int, e uint64)        { c.set.Add(rwset.ReplicaID(client), e) }
func (c *corrected) remove(e uint64)                 { c.set.Remove(e) }
func (c *corrected) removeWins(client int, e uint64) { c.set.RemoveWins(rwset.ReplicaID(client), e) }
func (c *corrected) merge(from replica)              { c.set.Merge(&from.(*corrected).set) }

func (c *corrected) size() Size {
	stats := c.set.Stats()
	return sizeOf(c.set.Len(), stats.Remembered, stats.Entries, stats.Adds+stats.Removes+stats.Runs)
}

// repaired is the coverset library itself.
type repaired struct{ set coverset.Set[uint64] }

func (r *repaired) add(client int, e uint64)        { r.set.Add(coverset.ReplicaID(client), e) }
func (r *repaired) remove(e uint64)                 { r.set.Remove(e) }
func (r *repaired) removeWins(client int, e uint64) { r.set.RemoveWins(coverset.ReplicaID(client), e) }
func (r *repaired) merge(from replica)              { r.set.Merge(&from.(*repaired).set) }

func (r *repaired) size() Size {
	stats := r.set.Stats()
	return sizeOf(r.set.Len(), stats.Remembered, stats.Entries, stats.Adds+stats.Removes+stats.Runs)
}

// orSet is the optimized OR-set. As in the libraries, an add replaces the ids that
// it has seen.
type orSet struct {
	adds *dotMap
	seen vector
}

func newORSet(clients int) *orSet { return &orSet{newDotMap(), make(vector, clients)} }

func (s *orSet) add(client int, e uint64)   { s.adds.replace(e, s.seen.next(client)) }
func (s *orSet) remove(e uint64)            { s.adds.clear(e) }
func (s *orSet) removeWins(_ int, e uint64) { s.remove(e) }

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

func (s *algorithm3) add(client int, e uint64) {
	// A present element has no removeWins to clear.
	if wasPresent := s.adds.replace(e, s.seen.next(client)); !wasPresent {
		s.wins.clear(e)
	}
}

func (s *algorithm3) removeWins(client int, e uint64) {
	if s.adds.clear(e) {
		s.wins.replace(e, s.seen.next(client))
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

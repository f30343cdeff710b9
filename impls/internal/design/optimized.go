package design

import (
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/tags"
)

// Optimized is a replica of the OR-set of Bieniusa et al., in which a version
// vector takes the place of tombstones. Only adds are counted.
type Optimized struct {
	Adds  tags.Map
	Clock tags.Vector
}

// Add records an add, which replaces its replica's earlier adds of the element.
func (s *Optimized) Add(element string, id history.ID) {
	sameReplica := func(other history.ID) bool { return other.Replica == id.Replica }
	s.Adds.Put(element, s.Adds[element].Except(sameReplica).With(id))
	s.Clock = s.Clock.With(id)
}

// Update applies u at its source.
func (s *Optimized) Update(u impls.Update) (any, error) {
	switch {
	case history.Adds(u.Kind):
		s.Add(u.Element, s.Clock.Next(u.ID.Replica))
	case s.Adds[u.Element] == nil:
		return nil, impls.ErrRefused
	default:
		delete(s.Adds, u.Element)
	}
	return nil, nil
}

// Merge merges from into s.
func (s *Optimized) Merge(from *Optimized) error {
	for _, element := range tags.Domain(s.Adds, from.Adds) {
		s.Adds.Put(element, tags.Survivors(s.Adds[element], from.Adds[element], s.Clock.Covers, from.Clock.Covers))
	}
	s.Clock = s.Clock.Max(from.Clock)
	return nil
}

// OptimizedORSet returns the set of [Optimized] replicas.
func OptimizedORSet() impls.Type[*Optimized] {
	return impls.Type[*Optimized]{
		Spec:   "add-wins",
		New:    func(_, _ int) *Optimized { return &Optimized{Adds: tags.Map{}} },
		Update: (*Optimized).Update,
		Merge:  (*Optimized).Merge,
		Read:   func(s *Optimized) []string { return s.Adds.Elements() },
	}
}

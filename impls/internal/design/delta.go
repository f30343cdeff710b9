package design

import (
	"errors"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/tags"
)

// Dotted is a replica of the add-wins delta set of Almeida et al., or a delta,
// which is a small state. An add that is in Seen but not in Adds was removed.
type Dotted struct {
	Adds tags.Map
	Seen tags.Set
}

// Update applies u at its source and returns its delta, a *Dotted.
func (s *Dotted) Update(u impls.Update) (any, error) {
	delta := &Dotted{Adds: tags.Map{}, Seen: s.Adds[u.Element].With(u.ID)}
	if history.Adds(u.Kind) {
		delta.Adds.Put(u.Element, tags.Set{u.ID})
	} else if s.Adds[u.Element] == nil {
		return nil, impls.ErrRefused
	}
	return delta, s.Merge(delta)
}

// Merge merges a state or a delta into s.
func (s *Dotted) Merge(from *Dotted) error {
	for _, element := range tags.Domain(s.Adds, from.Adds) {
		s.Adds.Put(element, tags.Survivors(s.Adds[element], from.Adds[element], s.Seen.Has, from.Seen.Has))
	}
	s.Seen = s.Seen.Union(from.Seen)
	return nil
}

// DeltaORSet returns the set of [Dotted] replicas.
func DeltaORSet() impls.Type[*Dotted] {
	return impls.Type[*Dotted]{
		Spec:    "add-wins",
		New:     func(_, _ int) *Dotted { return emptyDotted() },
		Update:  (*Dotted).Update,
		Merge:   (*Dotted).Merge,
		Deliver: func(s *Dotted, delta any) error { return s.Merge(delta.(*Dotted)) },
		Join: func(earlier, later any) (any, error) {
			joined := emptyDotted()
			return joined, errors.Join(joined.Merge(earlier.(*Dotted)), joined.Merge(later.(*Dotted)))
		},
		Read: func(s *Dotted) []string { return s.Adds.Elements() },
	}
}

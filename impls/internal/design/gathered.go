package design

import (
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/tags"
)

// Gathering is a [Dotted] replica that gathers its deltas until it is asked for them.
type Gathering struct{ State, Unsent *Dotted }

func emptyDotted() *Dotted { return &Dotted{Adds: tags.Map{}} }

// GatheringORSet returns the set of [Gathering] replicas. gather joins a delta into those that are unsent.
func GatheringORSet(gather func(unsent, delta *Dotted) error) impls.Type[*Gathering] {
	return impls.Type[*Gathering]{
		Spec: "add-wins",
		New:  func(_, _ int) *Gathering { return &Gathering{emptyDotted(), emptyDotted()} },
		Update: func(s *Gathering, u impls.Update) (any, error) {
			delta, err := s.State.Update(u)
			if err != nil {
				return nil, err
			}
			return nil, gather(s.Unsent, delta.(*Dotted))
		},
		Flush: func(s *Gathering) (message any, _ error) {
			if s.Unsent.Seen != nil {
				message, s.Unsent = s.Unsent, emptyDotted()
			}
			return message, nil
		},
		Merge:   func(s, from *Gathering) error { return s.State.Merge(from.State) },
		Deliver: func(s *Gathering, delta any) error { return s.State.Merge(delta.(*Dotted)) },
		Read:    func(s *Gathering) []string { return s.State.Adds.Elements() },
	}
}

package paper

import (
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/tags"
)

// stateSet is the payload of Algorithm 1.
type stateSet struct {
	R tags.Map // the ids of each element's removeWins
	A tags.Map // the ids of each element's adds
	T tags.Set // removed ids
}

func algorithm1() impls.Type[*stateSet] {
	return impls.Type[*stateSet]{
		New:    func(_, _ int) *stateSet { return &stateSet{R: tags.Map{}, A: tags.Map{}} },
		Update: (*stateSet).update,
		Merge:  (*stateSet).merge,
		Read:   func(s *stateSet) []string { return present(s.A.Elements(), s.lookup) },
	}
}

// lookup is R[e] ∖ T = ∅ ∧ A[e] ∖ T ≠ ∅.
func (s *stateSet) lookup(e string) bool {
	return len(s.R[e].Minus(s.T)) == 0 && len(s.A[e].Minus(s.T)) != 0
}

func (s *stateSet) update(update impls.Update) (any, error) {
	switch e, u := update.Element, update.ID; update.Kind {
	case "add":
		s.A.Put(e, s.A[e].With(u))
		s.T = s.T.Union(s.R[e])
	case "remove":
		if !s.lookup(e) {
			return nil, impls.ErrRefused
		}
		s.T = s.T.Union(s.A[e])
	case "removeWins":
		s.R.Put(e, s.R[e].With(u))
	}
	return nil, nil
}

// merge leaves the paper's Z in s, which is its X.
func (s *stateSet) merge(y *stateSet) error {
	for _, e := range tags.Domain(s.R, y.R) {
		s.R.Put(e, s.R[e].Union(y.R[e]))
	}
	for _, e := range tags.Domain(s.A, y.A) {
		s.A.Put(e, s.A[e].Union(y.A[e]))
	}
	s.T = s.T.Union(y.T)
	return nil
}

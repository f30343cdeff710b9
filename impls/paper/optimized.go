package paper

import (
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/tags"
)

// optimizedSet is the payload of Algorithm 3. The pair (t, r) is the id with
// number t at replica r. Since a remove takes no number, it need not be the
// id of the update that made it.
type optimizedSet struct {
	R tags.Map    // the pairs of each element's removeWins
	A tags.Map    // the pairs of each element's adds
	V tags.Vector // the summary of received pairs
}

func algorithm3() impls.Type[*optimizedSet] {
	return impls.Type[*optimizedSet]{
		New:    func(_, _ int) *optimizedSet { return &optimizedSet{R: tags.Map{}, A: tags.Map{}} },
		Update: (*optimizedSet).update,
		Merge:  (*optimizedSet).merge,
		Read:   func(s *optimizedSet) []string { return present(s.A.Elements(), s.lookup) },
	}
}

// lookup is A[e] ≠ ∅.
func (s *optimizedSet) lookup(e string) bool {
	return len(s.A[e]) != 0
}

func (s *optimizedSet) update(update impls.Update) (any, error) {
	switch e, pair := update.Element, s.V.Next(update.ID.Replica); update.Kind {
	case "add":
		s.V = s.V.With(pair)
		delete(s.R, e)
		s.A.Put(e, s.A[e].With(pair))
	case "remove":
		if !s.lookup(e) {
			return nil, impls.ErrRefused
		}
		delete(s.A, e)
	case "removeWins":
		if !s.lookup(e) {
			return nil, impls.ErrRefused
		}
		s.V = s.V.With(pair)
		s.R.Put(e, s.R[e].With(pair))
		delete(s.A, e)
	}
	return nil, nil
}

// merge leaves the paper's Z in s. It reads X.R ∩ Y.R and X.A ∩ Y.A per element.
func (s *optimizedSet) merge(y *optimizedSet) error {
	x, z := s, optimizedSet{R: tags.Map{}, A: tags.Map{}}
	for _, e := range tags.Domain(x.R, y.R) {
		mx := x.R[e].Except(y.V.Covers)
		my := y.R[e].Except(x.V.Covers)
		z.R.Put(e, x.R[e].Intersect(y.R[e]).Union(mx).Union(my))
	}
	for _, e := range tags.Domain(x.A, y.A) {
		if len(z.R[e]) == 0 {
			mx := x.A[e].Except(y.V.Covers)
			my := y.A[e].Except(x.V.Covers)
			z.A.Put(e, x.A[e].Intersect(y.A[e]).Union(mx).Union(my))
		}
	}
	z.V = x.V.Max(y.V)
	*s = z
	return nil
}

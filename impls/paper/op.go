package paper

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/tags"
)

// opSet is the payload of Algorithm 2.
type opSet struct {
	R tags.Map // the ids of each element's removeWins
	A tags.Map // the ids of each element's adds
}

// operation holds the arguments of downstream.
type operation struct {
	kind, e string
	u       history.ID
	tr      tags.Set
}

func algorithm2() impls.Type[*opSet] {
	return impls.Type[*opSet]{
		New: func(_, _ int) *opSet { return &opSet{R: tags.Map{}, A: tags.Map{}} },
		Update: func(s *opSet, update impls.Update) (any, error) {
			op, err := s.atSource(update)
			if err != nil {
				return nil, err
			}
			s.downstream(op)
			return op, nil
		},
		Deliver: func(s *opSet, message any) error {
			s.downstream(message.(operation))
			return nil
		},
		Read: func(s *opSet) []string { return present(s.A.Elements(), s.lookup) },
	}
}

// lookup is R[e] = ∅ ∧ A[e] ≠ ∅.
func (s *opSet) lookup(e string) bool {
	return len(s.R[e]) == 0 && len(s.A[e]) != 0
}

func (s *opSet) atSource(update impls.Update) (operation, error) {
	e := update.Element
	op := operation{kind: update.Kind, e: e}
	switch update.Kind {
	case "add":
		op.u, op.tr = update.ID, slices.Clone(s.R[e])
	case "remove":
		if !s.lookup(e) {
			return op, impls.ErrRefused
		}
		op.tr = slices.Clone(s.A[e])
	case "removeWins":
		op.u = update.ID
	}
	return op, nil
}

// downstream leaves its preconditions, that the updates in TR were delivered,
// to causal delivery, as the paper does.
func (s *opSet) downstream(op operation) {
	switch e := op.e; op.kind {
	case "add":
		s.R.Put(e, s.R[e].Minus(op.tr))
		if len(s.R[e]) == 0 {
			s.A.Put(e, s.A[e].With(op.u))
		}
	case "remove":
		s.A.Put(e, s.A[e].Minus(op.tr))
	case "removeWins":
		s.R.Put(e, s.R[e].With(op.u))
		delete(s.A, e)
	}
}

package design

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/tags"
)

// Operation is an update of an op-based OR-set.
type Operation struct {
	ID      history.ID
	Element string
	Adds    bool
	// After counts the operations that its source had applied.
	After tags.Vector
}

// Buffered is a replica of an op-based OR-set that restores causal order by
// itself: an operation waits until all that came before it has been applied.
type Buffered struct {
	Adds    tags.Map
	Applied tags.Vector
	// Waiting is sorted by id.
	Waiting []Operation
}

// Update applies u at its source and returns its Operation.
func (s *Buffered) Update(u impls.Update) (any, error) {
	op := Operation{ID: u.ID, Element: u.Element, Adds: history.Adds(u.Kind), After: slices.Clone(s.Applied)}
	if !op.Adds && s.Adds[op.Element] == nil {
		return nil, impls.ErrRefused
	}
	s.Apply(op)
	return op, nil
}

// Apply makes an operation take effect, ready or not.
func (s *Buffered) Apply(op Operation) {
	concurrent := s.Adds[op.Element].Except(op.After.Covers)
	if op.Adds {
		concurrent = concurrent.With(op.ID)
	}
	s.Adds.Put(op.Element, concurrent)
	s.Applied = s.Applied.Max(tags.Vector(nil).With(op.ID))
}

// Receive applies an operation if it is ready, keeps it if it is early, and
// ignores it if it is a duplicate.
func (s *Buffered) Receive(op Operation) {
	place, waiting := slices.BinarySearchFunc(s.Waiting, op, func(a, b Operation) int { return tags.Compare(a.ID, b.ID) })
	switch {
	case waiting || s.Applied.Covers(op.ID):
	case s.ready(op):
		s.Apply(op)
	default:
		op.After = slices.Clone(op.After)
		s.Waiting = slices.Insert(s.Waiting, place, op)
	}
}

func (s *Buffered) ready(op Operation) bool { return s.Applied.Includes(op.After) }

// Deliver receives an operation, and applies the waiting ones that have become ready.
func (s *Buffered) Deliver(op Operation) {
	s.Receive(op)
	for i := slices.IndexFunc(s.Waiting, s.ready); i >= 0; i = slices.IndexFunc(s.Waiting, s.ready) {
		s.Apply(s.Waiting[i])
		s.Waiting = slices.Delete(s.Waiting, i, i+1)
	}
	if len(s.Waiting) == 0 {
		s.Waiting = nil
	}
}

// BufferedORSet returns the set of [Buffered] replicas. It is correct if deliver is [Buffered.Deliver].
func BufferedORSet(deliver func(*Buffered, Operation)) impls.Type[*Buffered] {
	return impls.Type[*Buffered]{
		Spec:   "add-wins",
		New:    func(_, _ int) *Buffered { return &Buffered{Adds: tags.Map{}} },
		Update: (*Buffered).Update,
		Deliver: func(s *Buffered, message any) error {
			deliver(s, message.(Operation))
			return nil
		},
		Read: func(s *Buffered) []string { return s.Adds.Elements() },
	}
}

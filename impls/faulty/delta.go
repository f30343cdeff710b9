package faulty

import (
	"errors"
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/design"
	"github.com/crdtcheck/crdtcheck/impls/internal/tags"
)

// deferring keeps the removes that came before their adds apart from its state.
type deferring struct {
	State *design.Dotted
	// Deferred holds the ids of adds that are removed but have not arrived.
	Deferred tags.Set
}

// settle applies the deferred removes whose adds have arrived.
func (s *deferring) settle() error {
	due := s.Deferred.Intersect(s.State.Seen)
	s.Deferred = s.Deferred.Minus(due)
	return s.State.Merge(&design.Dotted{Seen: due})
}

// ownDelta is a delta with the id of its update.
type ownDelta struct {
	id    history.ID
	delta *design.Dotted
}

func deferredRemove() impls.Type[*deferring] {
	inner := design.DeltaORSet()
	return impls.Type[*deferring]{
		Spec: inner.Spec,
		New:  func(replica, replicas int) *deferring { return &deferring{State: inner.New(replica, replicas)} },
		Update: func(s *deferring, u impls.Update) (any, error) {
			delta, err := s.State.Update(u)
			if err != nil {
				return nil, err
			}
			return ownDelta{u.ID, delta.(*design.Dotted)}, nil
		},
		Deliver: func(s *deferring, message any) error {
			m := message.(ownDelta)
			s.Deferred = s.Deferred.Union(m.delta.Seen.Minus(tags.Set{m.id}))
			return errors.Join(s.State.Merge(&design.Dotted{Adds: m.delta.Adds, Seen: tags.Set{m.id}}), s.settle())
		},
		// The fault: from.Deferred is left behind.
		Merge: func(s, from *deferring) error { return errors.Join(s.State.Merge(from.State), s.settle()) },
		Read:  func(s *deferring) []string { return inner.Read(s.State) },
	}
}

// wideRemove is a remove's delta, with all that its sender had seen.
type wideRemove struct {
	delta *design.Dotted
	seen  tags.Set
}

// removeContext leaves the receiver sure that it has seen adds that it never
// got, so that its next merge removes them.
func removeContext() impls.Type[*design.Dotted] {
	set := design.DeltaORSet()
	set.Join = nil
	set.Update = func(s *design.Dotted, u impls.Update) (any, error) {
		delta, err := s.Update(u)
		if err != nil || history.Adds(u.Kind) {
			return delta, err
		}
		return wideRemove{delta.(*design.Dotted), slices.Clone(s.Seen)}, nil
	}
	set.Deliver = func(s *design.Dotted, message any) error {
		remove, isRemove := message.(wideRemove)
		if !isRemove {
			return s.Merge(message.(*design.Dotted))
		}
		err := s.Merge(remove.delta)
		s.Seen = s.Seen.Union(remove.seen)
		return err
	}
	return set
}

// deltaGap keeps what it has seen as a version vector would: a replica's
// update stands for all its earlier ones.
func deltaGap() impls.Type[*design.Dotted] {
	set := design.DeltaORSet()
	set.Deliver = func(s *design.Dotted, delta any) error {
		err := s.Merge(delta.(*design.Dotted))
		for _, id := range delta.(*design.Dotted).Seen {
			for id.Seq--; id.Seq > 0 && !s.Seen.Has(id); id.Seq-- {
				s.Seen = s.Seen.With(id)
			}
		}
		return err
	}
	return set
}

// unionJoin joins deltas part by part, instead of merging them.
func unionJoin() impls.Type[*design.Dotted] {
	set := design.DeltaORSet()
	set.Join = func(earlier, later any) (any, error) {
		joined := &design.Dotted{Adds: tags.Map{}}
		return joined, errors.Join(unite(joined, earlier.(*design.Dotted)), unite(joined, later.(*design.Dotted)))
	}
	return set
}

func unite(into, delta *design.Dotted) error {
	for element, adds := range delta.Adds {
		into.Adds.Put(element, into.Adds[element].Union(adds))
	}
	into.Seen = into.Seen.Union(delta.Seen)
	return nil
}

// unionGather gathers deltas as unionJoin joins them.
func unionGather() impls.Type[*design.Gathering] { return design.GatheringORSet(unite) }

// clearedDelta takes a merge for the end of a round of gossip, and starts gathering afresh.
func clearedDelta() impls.Type[*design.Gathering] {
	set := design.GatheringORSet((*design.Dotted).Merge)
	set.Merge = func(s, from *design.Gathering) error {
		s.Unsent = &design.Dotted{Adds: tags.Map{}}
		return s.State.Merge(from.State)
	}
	return set
}

// Package corrected puts the library [rwset] under the checker. It holds no set
// logic of its own, so a verdict on these sets is one on the library's code.
package corrected

import (
	"fmt"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

type (
	set   = rwset.Set[string]
	delta = rwset.Delta[string]
)

// paperOrder ranks the paper's kinds of update, lowest first.
var paperOrder = []string{"remove", "add", "removeWins"}

// State is the library with replicas that merge whole states.
func State() impls.Set {
	t := base("corrected-state", "the rwset library, merging whole states")
	t.Update, t.Merge = update, merge
	return t
}

// Op is the library with replicas that send one operation for each update.
func Op() impls.Set {
	t := base("corrected-op", "the rwset library, sending one operation for each update")
	t.Update, t.Deliver = rankedUpdate(paperOrder), deliver
	return t
}

// Delta is the library with replicas that exchange deltas, joined or not, and whole states.
func Delta() impls.Set {
	t := base("corrected-delta", "the rwset library, exchanging deltas and whole states")
	t.Update, t.Merge, t.Deliver, t.Join = rankedUpdate(paperOrder), merge, deliver, join
	return t
}

// Ranked is the state-based library with these kinds of update, from the lowest
// rank to the highest. It claims the specification that spells out that order.
func Ranked(kinds ...string) impls.Set {
	t := base("ranked", "the rwset library, with any order of update kinds")
	t.Spec, t.Kinds, t.Merge = strings.Join(kinds, " < "), slices.Clone(kinds), merge
	updateWithDelta := rankedUpdate(kinds)
	t.Update = func(s *set, u impls.Update) (any, error) {
		_, err := updateWithDelta(s, u)
		return nil, err
	}
	return t
}

func base(name, about string) impls.Type[*set] {
	return impls.Type[*set]{
		Name: name, About: about,
		Spec: "remove-add-wins", Kinds: slices.Clone(paperOrder),
		Symmetric: true, Portable: true,

		New:     func(int, int) *set { return new(set) },
		Read:    func(s *set) []string { return slices.AppendSeq(make([]string, 0, s.Len()), s.All()) },
		Clone:   (*set).Clone,
		Show:    (*set).String,
		Dump:    dump,
		Restart: restart,
	}
}

// author counts from 1, so that the library's "r1" is the checker's.
func author(u impls.Update) rwset.ReplicaID {
	return rwset.ReplicaID(u.ID.Replica + 1)
}

func update(s *set, u impls.Update) (any, error) {
	switch u.Kind {
	case "add":
		s.Add(author(u), u.Element)
	case "remove":
		if !s.Remove(u.Element) {
			return nil, impls.ErrRefused
		}
	case "removeWins":
		s.RemoveWins(author(u), u.Element)
	default:
		return nil, history.Unknown("update", u.Kind, paperOrder)
	}
	return nil, nil
}

func rankedUpdate(order []string) func(*set, impls.Update) (any, error) {
	order = slices.Clone(order)
	ranks := ranksOf(order)
	return func(s *set, u impls.Update) (any, error) {
		switch i := slices.Index(order, u.Kind); {
		case i < 0:
			return nil, history.Unknown("update", u.Kind, order)
		case history.Adds(u.Kind):
			return s.AddDelta(author(u), u.Element, ranks[i]), nil
		case ranks[i] == rwset.Plain && !s.Contains(u.Element):
			return nil, impls.ErrRefused
		default:
			return s.RemoveDelta(author(u), u.Element, ranks[i]), nil
		}
	}
}

// ranksOf gives each kind the lowest rank that keeps the order. An add wins a
// tie, so the rank rises only where a remove follows an add.
func ranksOf(order []string) []rwset.Rank {
	ranks := make([]rwset.Rank, len(order))
	for i := 1; i < len(order); i++ {
		ranks[i] = ranks[i-1]
		if history.Adds(order[i-1]) && !history.Adds(order[i]) {
			ranks[i]++
		}
	}
	return ranks
}

func merge(s, from *set) error {
	s.Merge(from)
	return nil
}

func deliver(s *set, message any) error {
	d, err := asDelta(message)
	if err == nil {
		s.Apply(d)
	}
	return err
}

func join(earlier, later any) (any, error) {
	joined := new(delta)
	for _, message := range []any{earlier, later} {
		d, err := asDelta(message)
		if err != nil {
			return nil, err
		}
		joined.Join(d)
	}
	return joined, nil
}

func asDelta(message any) (*delta, error) {
	d, ok := message.(*delta)
	if !ok {
		return nil, fmt.Errorf("the message is a %T, not a delta", message)
	}
	return d, nil
}

func dump(buf []byte, s *set) []byte {
	buf, _ = s.AppendBinary(buf) // documented never to fail
	return buf
}

func restart(s *set) (*set, error) {
	loaded := new(set)
	return loaded, loaded.UnmarshalBinary(dump(nil, s))
}

// Package corrected puts the libraries [rwset] and [coverset] under the checker. It
// holds no set logic of its own, so a verdict on these sets is one on the libraries' code.
package corrected

import (
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

var strict = library[rwset.Set[string], rwset.Delta[string], *rwset.Set[string]]{
	name: "rwset", spec: "remove-add-wins",
	updateWithDelta: rankedUpdate(paperOrder), joinInto: (*rwset.Delta[string]).Join,
}

// State is rwset with replicas that merge whole states.
func State() impls.Set { return strict.stateBased("corrected-state") }

// Op is rwset with replicas that send one operation for each update.
func Op() impls.Set { return strict.opBased("corrected-op") }

// Delta is rwset with replicas that exchange deltas, joined or not, and whole states.
func Delta() impls.Set { return strict.deltaBased("corrected-delta") }

// Ranked is the state-based rwset with these kinds of update, from the lowest
// rank to the highest. It claims the specification that spells out that order.
func Ranked(kinds ...string) impls.Set {
	t := strict.base("ranked", "with any order of update kinds")
	t.Spec, t.Kinds, t.Merge = strings.Join(kinds, " < "), slices.Clone(kinds), strict.merge
	updateWithDelta := rankedUpdate(kinds)
	t.Update = func(s *rwset.Set[string], u impls.Update) (any, error) {
		_, err := updateWithDelta(s, u)
		return nil, err
	}
	return t
}

func rankedUpdate(order []string) func(*rwset.Set[string], impls.Update) (any, error) {
	order = slices.Clone(order)
	ranks := ranksOf(order)
	return func(s *rwset.Set[string], u impls.Update) (any, error) {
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

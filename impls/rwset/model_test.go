package rwset_test

import (
	"testing"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls/internal/settest"
	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

func TestRandomRuns(t *testing.T) {
	policies := map[string]map[string]rwset.Rank{
		"remove-add-wins":        {"removeWins": rwset.Wins},
		"add < remove < addWins": {"remove": 1, "addWins": 1},
		"remove0 < add0 < remove1 < add1 < remove2 < add255": {"remove1": 1, "add1": 6, "remove2": 7, "add255": 255},
	}
	for name, ranks := range policies {
		settest.RandomRuns(t, settest.Policy[rwset.Set[string], rwset.Delta[string]]{
			Spec: name, HasMethods: name == "remove-add-wins",
			WithDelta: func(s *rwset.Set[string], by rwset.ReplicaID, kind, e string) *rwset.Delta[string] {
				if history.Adds(kind) {
					return s.AddDelta(by, e, ranks[kind])
				}
				return s.RemoveDelta(by, e, ranks[kind])
			},
		})
	}
}

package main

import (
	"errors"
	"testing"

	"github.com/aalpar/crdt/pncounter"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// shop sells from a stock that all shops share, and that must never be negative.
type shop struct {
	stock *pncounter.Counter
	// share is what this shop has stocked itself, and not yet sold.
	share int
}

func shops(maySell func(*shop) bool) impls.Type[*shop] {
	return impls.Type[*shop]{
		Name:    "shops",
		Updates: []string{"stock", "sell"},
		New:     func(replica, _ int) *shop { return &shop{stock: pncounter.New(history.ReplicaName(replica))} },
		Update: func(s *shop, u impls.Update) (any, error) {
			if u.Kind == "stock" {
				s.share++
				return s.stock.Increment(1), nil
			}
			if !maySell(s) {
				return nil, impls.ErrRefused
			}
			s.share--
			return s.stock.Decrement(1), nil
		},
		Merge:   func(s, from *shop) error { s.stock.Merge(from.stock); return nil },
		Deliver: func(s *shop, delta any) error { s.stock.Merge(delta.(*pncounter.Counter)); return nil },
		Value:   func(s *shop) any { return s.stock.Value() },
		Invariant: func(s *shop) error {
			if s.stock.Value() < 0 {
				return errors.New("more was sold than stocked")
			}
			return nil
		},
	}
}

// Two shops can each sell the last item. explore.Test would fail with that schedule.
func TestLookingAtTheStockOversells(t *testing.T) {
	looking := shops(func(s *shop) bool { return s.stock.Value() > 0 })
	for setup, updates := range map[string]int{"": 3, "r1 stock": 2} {
		r, err := explore.Check(t.Context(), looking, explore.Options{Setup: setup})
		if err != nil {
			t.Fatal(err)
		}
		c := r.Counterexample
		if c == nil || c.Property != "invariant" || c.Updates != updates {
			t.Fatalf("after %q: want the invariant broken by %d updates, got %+v", setup, updates, c)
		}
		t.Log(c.Schedule.Inline())
	}
}

func TestSellingOnesOwnShareDoesNot(t *testing.T) {
	explore.Test(t, shops(func(s *shop) bool { return s.share > 0 }), explore.Options{Replicas: 3, Ops: 4})
}

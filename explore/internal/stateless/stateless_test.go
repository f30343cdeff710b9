package stateless

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/enginetest"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/internal/plain"
	"github.com/crdtcheck/crdtcheck/explore/internal/shape"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
	"github.com/crdtcheck/crdtcheck/impls"
)

func withoutDump(set impls.Set, replicas, ops int) *model.Problem {
	p := enginetest.Problem(set, replicas, ops)
	p.Learn(model.Traits{NoClone: true, NoDump: true})
	p.Info.Portable = false
	return p
}

func TestBudgetOfARunDoesNotDependOnTheBounds(t *testing.T) {
	for name, want := range map[string][2]int{"corrected-state": {3, 2}, "corrected-op": {6, 3}} {
		small, large := withoutDump(enginetest.Named(name), 2, 4), withoutDump(enginetest.Named(name), 3, 5)
		large.Type = large.Type.Narrowed(enginetest.Steps("r1 add a; r1 add b"))
		BoundMerges(small)
		BoundMerges(large)
		for replicas := 1; replicas <= small.Replicas; replicas++ {
			if got, same := small.Budgets[replicas][1][:5], large.Budgets[replicas][1][:5]; !slices.Equal(got, same) {
				t.Errorf("%s on %d replicas: %v, but %v within larger bounds", name, replicas, got, same)
			}
		}
		bySize := large.Budgets[3][2][:6]
		if !slices.IsSortedFunc(bySize, func(a, b model.Budget) int { return cmp.Or(b.Merges-a.Merges, b.Stale-a.Stale) }) ||
			bySize[1].Stale != 1 || bySize[5].Stale != 0 || [2]int{bySize[1].Merges, large.Merges} != want {
			t.Errorf("%s: budgets %v and the bound %d, want merges to fall as %v", name, bySize, large.Merges, want)
		}
	}
}

// summary is what two engines must agree on. Of concurrent updates that are refused, a schedule meets only one.
func summary(p *model.Problem, o model.Outcome) string {
	if o.Violation != nil {
		return fmt.Sprint("fails in ", o.Violation.Size().Steps)
	}
	lengths := map[string]int{}
	for read, steps := range o.Reads {
		lengths[p.Type.Format(read)] = len(steps)
	}
	return fmt.Sprint(o.Reached, o.Refused != 0, lengths)
}

func TestSchedulesShowAllThatThePlainEngineFinds(t *testing.T) {
	for name, on := range map[string]network.Name{
		"corrected-state": network.Async, "faulty-timestamp-tie": network.Async,
		"faulty-join": network.Causal, "faulty-gather": network.Causal, "faulty-early-remove": network.Unordered,
	} {
		p, yardstick := withoutDump(enginetest.Named(name), 2, 2), enginetest.Problem(enginetest.Named(name), 2, 2)
		p.Network, p.Merges, yardstick.Network, yardstick.Merges, yardstick.Info.Portable = on, 2, on, 2, false
		failures := 0
		if err := enginetest.Drive(p, func(d *driver.Driver) {
			e := New(p, d, store.NewMachine(p, d, store.NewCache(1<<30)), 1<<30)
			exact := plain.Engine{Problem: yardstick, Machine: store.NewMachine(yardstick, d, store.NewCache(1<<30)), Poll: d.Poll}
			for s := range (shape.Space{Replicas: 2, Network: on}).All(2) {
				labels := p.Labels()
				for n := range len(labels) * len(labels) {
					h := &model.History{Shape: *s, Labels: [model.MaxOps]model.Label{labels[n/len(labels)], labels[n%len(labels)]}}
					want := exact.Outcome(h, p.Everyone())
					if got := summary(p, e.Outcome(h, p.Everyone())); got != summary(p, want) {
						t.Errorf("%s, by %v having seen %v, with %v: %s, want %s", name, h.Owner[:2], h.Saw[:2], h.Labels[:2], got, summary(p, want))
					} else if want.Violation != nil {
						failures++
					}
				}
			}
		}); err != nil || (failures > 0) != strings.HasPrefix(name, "faulty") {
			t.Errorf("%s: %d histories fail (%v)", name, failures, err)
		}
	}
}

func TestLateStateTakesAStaleBudgetOrTheCover(t *testing.T) {
	stale := enginetest.GrowOnly(enginetest.EmptiedByOwnPast)
	var h model.History
	h.Shape = h.With(0, 0)
	for budget, passes := range map[model.Budget]bool{{Merges: 3}: true, {Merges: 3, Stale: 1}: false} {
		p := withoutDump(stale, 1, 1)
		BoundMerges(p)
		p.Budgets[1][1][1] = budget
		if err := enginetest.Drive(p, func(d *driver.Driver) {
			e := New(p, d, store.NewMachine(p, d, store.NewCache(1<<30)), 1<<30)
			if got, covered := e.Passes(&h), summary(p, e.Outcome(&h, 1)); got != passes || covered != "fails in 3" {
				t.Errorf("%+v: Passes is %t, and the outcome %q", budget, got, covered)
			}
		}); err != nil {
			t.Error(err)
		}
	}
}

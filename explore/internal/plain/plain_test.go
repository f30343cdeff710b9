package plain

import (
	"fmt"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/enginetest"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
	"github.com/crdtcheck/crdtcheck/impls"
)

func onEngine(t *testing.T, p *model.Problem, work func(*Engine)) {
	t.Helper()
	if err := enginetest.Drive(p, func(d *driver.Driver) {
		work(&Engine{Problem: p, Machine: store.NewMachine(p, d, store.NewCache(1<<30)), Poll: d.Poll})
	}); err != nil {
		t.Fatal(err)
	}
}

func everything(e *Engine) *Search {
	return &Search{Engine: e, Ops: e.Problem.Ops, Replicas: e.Problem.Everyone(), Keys: 1}
}

func TestVisitsEveryHistoryInOrderOfSteps(t *testing.T) {
	for _, c := range []struct {
		set                 string
		replicas, ops, want int
	}{
		// The empty history; one update; two at one replica; two concurrent; two in a row at different replicas.
		{"grow-only", 3, 2, 1 + 3 + 3 + 3 + 6},
		// The same, less what is refused, with three kinds of update.
		{"corrected-state", 2, 2, 1 + 2*2 + 2*5 + 2*2 + 2*5},
		{"corrected-op", 2, 4, 1337}, // as testdata/peers/histories.c counts
	} {
		histories, steps := map[string]bool{}, 0
		onEngine(t, enginetest.Problem(enginetest.Named(c.set), c.replicas, c.ops), func(e *Engine) {
			everything(e).Run(func(sys *System) bool {
				if sys.Broken != "" || sys.Steps() < steps {
					t.Errorf("%s: %q follows a schedule of %d steps, and breaks %q", c.set, enginetest.Inline(sys.Schedule()), steps, sys.Broken)
				}
				if steps = sys.Steps(); !sys.Refused {
					histories[sys.HistoryKey()] = true
				}
				return !t.Failed()
			})
		})
		if len(histories) != c.want {
			t.Errorf("%s: %d histories, want %d", c.set, len(histories), c.want)
		}
	}
}

func TestFirstFailureIsAShortestScheduleThatTheNetworkAllows(t *testing.T) {
	stale := enginetest.GrowOnly(enginetest.EmptiedByOwnPast)
	second := enginetest.GrowOnly(enginetest.AfterMerge(func(b, _ *enginetest.Bag) {
		if b.Count++; b.Count == 2 {
			panic("boom")
		}
	}))
	for _, c := range []struct {
		set    impls.Set
		on     network.Name
		merges int
		want   string
	}{
		{stale, network.Async, 0, "spec: r1 send m1; r1 add a; r1 merge m1"},
		{stale, network.Sync, 0, ""},
		{second, network.Sync, 2, "error: r1 merge r2; r1 merge r2"},
		{second, network.Sync, 1, ""},
		{enginetest.Named("faulty-join"), network.Causal, 0, "spec: r1 add a; r1 remove a; r2 deliver r1.1+r1.2"},
		{enginetest.Named("faulty-gather"), network.Causal, 0, "spec: r1 add a; r1 remove a; r1 flush; r2 deliver r1.1+r1.2"},
		{enginetest.Named("faulty-early-remove"), network.Unordered, 0, "spec: r1 add a; r1 remove a; r2 deliver r1.2; r2 deliver r1.1"},
		{enginetest.Named("faulty-early-remove"), network.FIFO, 0, ""},
	} {
		p, got := enginetest.Problem(c.set, 2, 2), ""
		p.Network, p.Merges = c.on, c.merges
		onEngine(t, p, func(e *Engine) {
			everything(e).Run(func(sys *System) bool {
				if sys.Broken != "" {
					got = string(sys.Broken) + ": " + enginetest.Inline(sys.Finding().Steps)
				}
				return got == ""
			})
		})
		if got != c.want {
			t.Errorf("%s on %s: %q, want %q", p.Info.Name, c.on, got, c.want)
		}
	}
}

func TestOutcomeHoldsEachReadOfAHistoryAndItsRefusals(t *testing.T) {
	var concurrent model.History
	concurrent.Shape = concurrent.With(0, 0)
	concurrent.Shape = concurrent.With(1, 0)
	for set, want := range map[string]string{
		"lww-add":              "true 0 map[{a}:3]",
		"faulty-timestamp-tie": "true 0 map[{a}:3 {}:3]",
		"corrected-state":      "false 2 map[]",
	} {
		p := enginetest.Problem(enginetest.Named(set), 2, 2).Unchecked()
		for i, step := range enginetest.Steps("r1 add a; r2 remove a") {
			concurrent.Labels[i].Update = uint16(enginetest.Must(p.Type.Number(step)))
		}
		onEngine(t, p, func(e *Engine) {
			outcome, lengths := e.Outcome(&concurrent, p.Everyone()), map[string]int{}
			for read, steps := range outcome.Reads {
				lengths[p.Type.Format(read)] = len(steps)
			}
			if got := fmt.Sprint(outcome.Reached, outcome.Refused, lengths); got != want {
				t.Errorf("%s: reached, refused and steps by read are %s, want %s", set, got, want)
			}
		})
	}
}

func TestAdmitsOnlyShapesThatCanBeMade(t *testing.T) {
	// Each replica's second update has seen the other's first, but not its second.
	var crossing model.Shape
	for owner, saw := range []model.Mask{0, 0, 0b11, 0b11} {
		crossing = crossing.With(owner%2, saw)
	}
	for merges, want := range map[int]bool{0: true, 1: false, 2: true} {
		p := enginetest.Problem(enginetest.GrowOnly(nil), 2, 4)
		if p.Merges = merges; Admits(p, &crossing, 0, func() {}) != want {
			t.Errorf("with --merges %d, Admits is not %t", merges, want)
		}
	}
}

package corrected_test

import (
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/corrected"
	"github.com/crdtcheck/crdtcheck/spec"
)

func check(t *testing.T, set impls.Set, o explore.Options, want report.Verdict) *report.Report {
	t.Helper()
	r, err := explore.Check(t.Context(), set, o)
	if err != nil {
		t.Fatal(err)
	}
	if r.Verdict != want {
		t.Fatalf("got %s, want %s: %s\n%+v", r.Verdict, want, r.Summary, r.Counterexample)
	}
	return r
}

func TestEveryFormCoversTheSameHistories(t *testing.T) {
	const histories = 9243 // from an independent model
	for name, set := range map[string]impls.Set{
		"state": corrected.State(), "op": corrected.Op(), "delta": corrected.Delta(),
		"ranked": corrected.Ranked("remove", "add", "removeWins"),
	} {
		t.Run(name, func(t *testing.T) {
			if r := check(t, set, explore.Options{Replicas: 3, Ops: 4, Elements: 1, Restarts: 1}, report.Pass); r.Histories != histories {
				t.Errorf("covered %d histories, want %d", r.Histories, histories)
			}
		})
	}
}

func TestEveryFormOnEveryNetwork(t *testing.T) {
	checkStates(t, corrected.State())
	checkMessages(t, corrected.Op(), corrected.Delta())
}

func checkStates(t *testing.T, set impls.Set) {
	for _, network := range []string{"sync", "async"} {
		t.Run(network, func(t *testing.T) {
			check(t, set, explore.Options{
				Replicas: 3, Ops: 3, Elements: 2, Network: network, NoSymmetry: true,
				Properties: []string{"spec", "convergence", "merge-laws", "sequential"},
			}, report.Pass)
		})
	}
}

func checkMessages(t *testing.T, op, delta impls.Set) {
	for name, set := range map[string]impls.Set{"op": op, "delta": delta} {
		for _, network := range []string{"causal", "fifo", "unordered"} {
			t.Run(name+"/"+network, func(t *testing.T) {
				o := explore.Options{Replicas: 3, Ops: 3, Elements: 2, Network: network, Duplicates: true, Restarts: 1, NoSymmetry: true}
				check(t, set, o, report.Pass)
				o.Replicas, o.Ops, o.Elements = 2, 4, 1
				check(t, set, o, report.Pass)
			})
		}
	}
}

// orders lists every way to rank this many kinds, of which at least one adds.
func orders(kinds int) (all [][]string) {
	for adds := 1; adds < 1<<kinds; adds++ {
		order := make([]string, kinds)
		for i := range order {
			order[i] = []string{"remove", "add"}[adds>>i&1] + []string{"", "2", "3", "4"}[i]
		}
		all = append(all, order)
	}
	return all
}

func TestRankedOnEveryOrderOfUpToFourKinds(t *testing.T) {
	for kinds := 1; kinds <= 4; kinds++ {
		for _, order := range orders(kinds) {
			t.Run(strings.Join(order, "<"), func(t *testing.T) {
				check(t, corrected.Ranked(order...), explore.Options{Replicas: 3, Ops: 4, Elements: 1}, report.Pass)
			})
		}
	}
}

func TestRankedWithTheMostKinds(t *testing.T) {
	set := corrected.Ranked("add1", "remove2", "add3", "remove4", "add5", "remove6", "add7", "remove8")
	check(t, set, explore.Options{Replicas: 2, Ops: 3, Elements: 1}, report.Pass)
}

func TestRankedFailsAnotherOrder(t *testing.T) {
	other, err := spec.Ranked("add", "addWins", "remove")
	if err != nil {
		t.Fatal(err)
	}
	check(t, corrected.Ranked("add", "remove", "addWins"), explore.Options{Replicas: 2, Ops: 2, Elements: 1, Spec: other}, report.Fail)
}

func TestOnlyARemoveWithoutEffectIsRefused(t *testing.T) {
	set := corrected.Ranked("removeLow", "add", "removeMiddle", "addHigh")
	for kind, tally := range check(t, set, explore.Options{Replicas: 2, Ops: 2, Elements: 1}, report.Pass).Updates {
		if tally.Accepted == 0 || (tally.Refused > 0) != (kind == "removeLow") {
			t.Errorf("%s: %+v", kind, tally)
		}
	}
}

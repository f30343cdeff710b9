package classic_test

import (
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/classic"
	"github.com/crdtcheck/crdtcheck/spec"
)

// eachSet runs a subtest for each classic set, and returns the specifications that they claim.
func eachSet(t *testing.T, test func(*testing.T, impls.Set, impls.Info)) map[string]bool {
	claimed := map[string]bool{}
	for _, set := range classic.Sets() {
		session, err := set.Open(0)
		if err != nil {
			t.Fatal(err)
		}
		info := session.Info()
		claimed[info.Spec] = true
		t.Run(info.Name, func(t *testing.T) { test(t, set, info) })
	}
	return claimed
}

func TestEachSpecificationHasASetThatMeetsIt(t *testing.T) {
	claimed := eachSet(t, func(t *testing.T, set impls.Set, info impls.Info) {
		// Without symmetry, so that the verdict does not rest on the set's promise.
		o := explore.Options{Ops: 3, NoSymmetry: true, Properties: []string{"spec", "convergence"}}
		if info.Style != impls.Op {
			o.Properties = append(o.Properties, "merge-laws")
		}
		if info.CanRestart {
			o.Restarts = 1
		}
		explore.Test(t, set, o)
		explore.Test(t, set, explore.Options{Replicas: 2, Ops: 5, Elements: 1})
	})
	// paper-state meets the covered reading.
	claimed[spec.None], claimed["remove-add-wins-covered"] = true, true
	for _, s := range spec.All() {
		if !claimed[s.Name] {
			t.Errorf("no set claims %s", s.Name)
		}
	}
}

func TestNoNetworkOrClockUpsetsThem(t *testing.T) {
	eachSet(t, func(t *testing.T, set impls.Set, info impls.Info) {
		o := explore.Options{Replicas: 2, Ops: 3, Elements: 1, Skew: 2}
		if info.Style != impls.State {
			o = explore.Options{Ops: 4, Network: "unordered", Duplicates: true}
		}
		explore.Test(t, set, o)
		o.Replicas, o.Ops, o.Elements, o.Seed, o.Runs = 0, 0, 0, 1, 15
		if r, err := explore.Random(t.Context(), set, o); err != nil || r.Verdict != report.Pass {
			t.Errorf("random runs gave %+v, %v", r, err)
		}
	})
}

package paper_test

import (
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/impls/paper"
	"github.com/crdtcheck/crdtcheck/spec"
)

// The sizes come from a model that shares no code with the checker.
func TestFindings(t *testing.T) {
	covered, err := spec.Lookup("remove-add-wins-covered")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		algorithm int
		property  string
		options   explore.Options
		failsAt   int // updates; 0 if the property holds
	}{
		{1, "spec", explore.Options{}, 4},
		{1, "spec", explore.Options{Spec: covered}, 0},
		{1, "convergence", explore.Options{}, 0},
		{2, "spec", explore.Options{}, 4},
		{2, "spec", explore.Options{Spec: covered}, 4},
		{2, "convergence", explore.Options{}, 4},
		{3, "spec", explore.Options{}, 5},
		{3, "spec", explore.Options{Spec: covered}, 5},
		{3, "convergence", explore.Options{}, 5},
		{3, "convergence", explore.Options{Network: "sync"}, 0},
		{3, "merge-laws", explore.Options{}, 4},
	} {
		o := c.options
		o.Replicas, o.Elements, o.Properties = 2, 1, []string{c.property}
		r, err := explore.Check(t.Context(), paper.Sets()[c.algorithm-1], o)
		if err != nil {
			t.Fatal(err)
		}
		if x := r.Counterexample; x == nil && (c.failsAt > 0 || r.Verdict != "pass") || x != nil && (x.Updates != c.failsAt || x.Property != c.property) {
			t.Errorf("%+v: got %s, %+v", c, r.Verdict, x)
		}
	}
}

func TestPreconditionsAreAsPrinted(t *testing.T) {
	for i, set := range paper.Sets() {
		r, err := explore.Check(t.Context(), set, explore.Options{Replicas: 1, Ops: 1, Elements: 1})
		if err != nil {
			t.Fatal(err)
		}
		for kind, needsElement := range map[string]bool{"add": false, "remove": true, "removeWins": i+1 == 3} {
			if tally := r.Updates[kind]; (tally.Refused > 0) != needsElement || (tally.Accepted > 0) == needsElement {
				t.Errorf("Algorithm %d, %s of an absent element: %+v", i+1, kind, tally)
			}
		}
	}
}

package faulty_test

import (
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/builtin"
	"github.com/crdtcheck/crdtcheck/impls/faulty"
)

type size struct {
	property                           string
	updates, replicas, elements, steps int
}

var (
	fifo      = explore.Options{Network: "fifo"}
	unordered = explore.Options{Network: "unordered"}
)

// smallest pins each fault's smallest counterexample. A set that needs options
// must pass without them, which shows that the seeded fault is what was found.
var smallest = []struct {
	set   string
	needs explore.Options
	want  size
}{
	{"faulty-dominant-clock", explore.Options{}, size{"spec", 3, 2, 2, 5}},
	{"faulty-early-remove", fifo, size{"spec", 2, 3, 1, 5}},
	{"faulty-early-remove", unordered, size{"spec", 2, 2, 1, 4}},
	{"faulty-deferred-remove", fifo, size{"spec", 2, 3, 1, 5}},
	{"faulty-remove-context", fifo, size{"spec", 3, 3, 2, 6}},
	{"faulty-delta-gap", unordered, size{"spec", 2, 2, 2, 4}},
	{"faulty-timestamp-tie", explore.Options{}, size{"spec", 2, 2, 1, 3}},
	{"faulty-stuck-buffer", unordered, size{"spec", 2, 2, 1, 4}},
	{"faulty-restart", explore.Options{Restarts: 1}, size{"error", 1, 1, 1, 3}},
	{"faulty-shared-state", explore.Options{}, size{"isolation", 2, 2, 1, 3}},
	{"faulty-gather", explore.Options{}, size{"spec", 2, 2, 1, 4}},
	{"faulty-cleared-delta", explore.Options{}, size{"spec", 1, 2, 1, 4}},
	{"faulty-join", explore.Options{}, size{"spec", 2, 2, 1, 3}},
}

func lookup(t *testing.T, name string) impls.Set {
	set, err := builtin.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func TestSmallestCounterexamples(t *testing.T) {
	pinned := map[string]bool{"faulty-wrapping-counter": true}
	for _, c := range smallest {
		pinned[c.set] = true
		t.Run(c.set+"/"+c.needs.Network, func(t *testing.T) {
			r, err := explore.Check(t.Context(), lookup(t, c.set), c.needs)
			if err != nil || r.Verdict != report.Fail {
				t.Fatalf("got %+v, %v", r, err)
			}
			x := r.Counterexample
			if got := (size{x.Property, x.Updates, x.Replicas, x.Elements, len(x.Steps)}); got != c.want {
				t.Errorf("got %+v, want %+v:\n%s", got, c.want, x.Text)
			}
			if c.needs.Network != "" || c.needs.Restarts > 0 {
				explore.Test(t, lookup(t, c.set), explore.Options{Ops: 4})
			}
		})
	}
	if len(pinned) != len(faulty.Sets()) {
		t.Errorf("%d of %d sets are pinned", len(pinned), len(faulty.Sets()))
	}
}

func TestOnlyRandomSearchReachesTheWrappingCounter(t *testing.T) {
	set := lookup(t, "faulty-wrapping-counter")
	explore.Test(t, set, explore.Options{})
	r, err := explore.Random(t.Context(), set, explore.Options{Seed: 1})
	if err != nil || r.Verdict != report.Fail {
		t.Fatalf("got %+v, %v", r, err)
	}
	if x := r.Counterexample; x.Updates <= 16 {
		t.Errorf("it fails before its counter wraps:\n%s", x.Text)
	}
}

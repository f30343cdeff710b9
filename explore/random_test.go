package explore_test

import (
	"context"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/builtin"
)

func random(set impls.Set, o explore.Options) *report.Report {
	return must(explore.Random(context.Background(), set, o))
}

// wantIrreducible checks that without any one step the schedule no longer breaks its property.
func wantIrreducible(t *testing.T, set impls.Set, c *report.Counterexample) {
	t.Helper()
	for i := range c.Schedule.Steps {
		shorter := c.Schedule
		shorter.Steps = slices.Delete(slices.Clone(shorter.Steps), i, i+1)
		r, err := explore.Replay(context.Background(), set, shorter, explore.Options{})
		if err == nil && r.Verdict == report.Fail && r.Counterexample.Property == c.Property {
			t.Errorf("step %d is not needed in %s", i+1, c.Schedule.Inline())
		}
	}
}

func TestRandomFindsAndShrinksEverySeededFault(t *testing.T) {
	for name, o := range map[string]explore.Options{
		"paper-state": {}, "paper-op": {}, "paper-optimized": {},
		"faulty-dominant-clock": {}, "faulty-timestamp-tie": {}, "faulty-shared-state": {}, "faulty-join": {}, "faulty-wrapping-counter": {},
		"faulty-early-remove": {Network: "fifo"}, "faulty-deferred-remove": {Network: "fifo"}, "faulty-remove-context": {Network: "fifo"},
		"faulty-delta-gap": {Network: "unordered"}, "faulty-stuck-buffer": {Network: "unordered"}, "faulty-restart": {Restarts: 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := random(named(name), o)
			wantVerdict(t, r, report.Fail)
			wantIrreducible(t, named(name), r.Counterexample)
			wantReplays(t, named(name), r)
			if adds := strings.Count(r.Counterexample.Text, " add "); name == "faulty-wrapping-counter" && (adds < 17 || adds > 20) {
				t.Errorf("%d adds in %s", adds, brief(r))
			}
		})
	}
}

func TestRandomRepeatsForASeed(t *testing.T) {
	outcome := func(set string, seed uint64, workers int) []any {
		r := random(named(set), explore.Options{Seed: seed, Workers: workers, Runs: 60})
		return []any{r.Verdict, *r.Sample, r.Updates, brief(r)}
	}
	for _, set := range []string{"paper-optimized", "or-set-optimized"} {
		if one, many := outcome(set, 7, 1), outcome(set, 7, 4); !reflect.DeepEqual(one, many) {
			t.Errorf("%s with one worker: %v; with four: %v", set, one, many)
		}
	}
	if a, b := outcome("or-set-optimized", 7, 2), outcome("or-set-optimized", 8, 2); reflect.DeepEqual(a[2], b[2]) {
		t.Errorf("two seeds made the same updates: %v", a)
	}
}

func TestRandomRaisesNoAlarmOnCorrectSets(t *testing.T) {
	sets := []impls.Set{withoutClone(named("or-set")), withoutClone(withoutDump(named("or-set-random-tags")))}
	for _, set := range append(sets, builtin.All()...) {
		info := must(set.Open(time.Second)).Info()
		if strings.HasPrefix(info.Name, "paper") || strings.HasPrefix(info.Name, "faulty") {
			continue
		}
		o := explore.Options{Runs: 20, Ops: 60, Skew: 2}
		if info.CanRestart {
			o.Restarts = 2
		}
		if info.Style == impls.Delta || info.Name == "or-set-buffered" {
			o.Network, o.Duplicates = "unordered", true
		}
		r := random(set, o)
		wantVerdict(t, r, report.Pass)
		wantText(t, r.Summary, "a sample, not a proof")
	}
}

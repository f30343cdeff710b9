package explore_test

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/internal/run"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/builtin"
)

func check(t failer, set impls.Set, o explore.Options) *report.Report {
	t.Helper()
	ctx := context.Background()
	if o.Seed == unsampledSeed {
		ctx = context.WithValue(ctx, run.Unsampled{}, true)
	}
	r, err := explore.Check(ctx, set, o)
	if err != nil {
		t.Fatalf("check: %v", err)
	}
	return r
}

// A check has no use for a seed, so this one can mark the options for check.
const unsampledSeed = 1

// unsampled leaves out the live runs that come before a search.
func unsampled(o explore.Options) explore.Options {
	o.Seed = unsampledSeed
	return o
}

func inShards(t failer, set impls.Set, o explore.Options, shards int) *report.Report {
	t.Helper()
	parts := map[string]*report.Report{}
	for o.Shards = shards; o.Shard < shards; o.Shard++ {
		parts[strconv.Itoa(o.Shard)] = check(t, set, o)
	}
	return must(explore.Combine(parts))
}

func plainly(o explore.Options) explore.Options {
	o.Engine = "plain"
	return o
}

// wantSame holds two reports to one verdict, count and size of counterexample; if exactly, to the same steps.
func wantSame(t failer, variant string, want, got *report.Report, exactly bool) {
	t.Helper()
	essence := func(r *report.Report) []any {
		facts := []any{r.Verdict, r.Histories, r.CompletedOps, r.Updates}
		if c := r.Counterexample; c != nil {
			facts = append(facts, c.Updates, c.Replicas, c.Elements, len(c.Steps))
			if exactly {
				facts = append(facts, c.Property, c.Steps)
			}
		}
		return facts
	}
	if !reflect.DeepEqual(essence(want), essence(got)) {
		t.Fatalf("%s:\n got %v %s\nwant %v %s", variant, essence(got), brief(got), essence(want), brief(want))
	}
}

func TestEnginesAgreeOnEveryBuiltin(t *testing.T) {
	for _, set := range builtin.All() {
		session := must(set.Open(time.Second))
		info := session.Info()
		t.Run(info.Name, func(t *testing.T) {
			t.Parallel()
			cases := []explore.Options{bounds(2, 3, 1), bounds(3, 2, 2)}
			if isThorough {
				cases[0] = bounds(2, 4, 1)
			}
			networks := []string{"fifo", "unordered"}
			if info.Style == impls.State {
				networks = []string{"sync"}
			}
			if info.Style == impls.Delta || info.Name == "or-set-random-tags" {
				cases = []explore.Options{bounds(2, 3, 1), bounds(3, 2, 1)}
			}
			if !slices.Contains(info.Kinds, "add") || slices.Contains(info.Kinds, "unset") {
				cases, networks = []explore.Options{bounds(2, 3, 1)}, nil // the other types have mutants of their own
			}
			for _, network := range networks {
				cases = append(cases, explore.Options{Replicas: 2, Ops: 3, Elements: 1, Network: network})
			}
			if info.CanRestart {
				cases = append(cases, explore.Options{Replicas: 2, Ops: 2, Elements: 1, Restarts: 1})
			}
			for _, o := range cases {
				wantSame(t, fmt.Sprintf("%+v", o), check(t, set, plainly(o)), check(t, set, o), true)
			}
		})
	}
}

// mutantOptions draws bounds that the plain engine finishes in a moment.
func mutantOptions(t *rapid.T, m mutant) explore.Options {
	o := pick(t, "bounds", bounds(2, 3, 1), bounds(2, 3, 1), bounds(3, 2, 1), bounds(2, 2, 2))
	if m.Style == impls.Op {
		o = pick(t, "bounds", bounds(2, 4, 1), bounds(3, 3, 1), bounds(2, 3, 2))
	}
	o.Network = pick(t, "network", map[impls.Style][]string{
		impls.State: {"async", "async", "sync"},
		impls.Op:    {"causal", "fifo", "unordered"},
		impls.Delta: {"causal", "fifo", "unordered"},
	}[m.Style]...)
	o.Duplicates = m.Style != impls.State && rapid.Bool().Draw(t, "duplicates")
	if m.Call == "restart" {
		o.Restarts = 1
	}
	if m.Spec == "lww-add" && o.Ops < 4 && o.Elements == 1 && o.Replicas == 2 {
		o.Skew = pick(t, "skew", 0, 1)
	}
	o.Properties = pick(t, "properties", nil, nil, []string{"convergence"}, []string{"spec"}, []string{"sequential"}, []string{"merge-laws"}, []string{"gaps"})
	if slices.Contains(o.Properties, "gaps") && (m.Spec == "own" || o.Network != "fifo" && o.Network != "unordered") {
		o.Properties = nil
	}
	if slices.Contains(o.Properties, "merge-laws") && (m.Style == impls.Op || o.Replicas > 2) || slices.Contains(o.Properties, "sequential") && m.Spec == "own" {
		o.Properties = nil
	}
	if m.Limit == 0 && !slices.Contains(o.Properties, "merge-laws") {
		o.Setup = pick(t, "setup", "", "", "", "r1 add a", "r2 add a; r1 remove a")
	}
	// Each of these multiplies the plain engine's systems.
	if m.Style != impls.Op && (o.Restarts > 0 || o.Skew > 0) || m.Style == impls.Delta && o.Network != "causal" {
		o.Replicas, o.Elements = 2, 1
	}
	if m.Flushes || m.Call == "source" {
		o.Replicas, o.Ops, o.Elements = 2, map[bool]int{true: 3, false: 2}[m.Style == impls.Op], 1
	}
	if m.Style == impls.Op && o.Network != "causal" && o.Ops == 4 {
		o.Ops = 3
	}
	if pick(t, "unsampled", true, true, false) {
		return unsampled(o)
	}
	return o
}

// TestEnginesAgreeOnMutants holds every cache, reduction and fast path to the plain engine.
func TestEnginesAgreeOnMutants(t *testing.T) {
	t.Parallel()
	verdicts := map[report.Verdict]int{}
	rapid.Check(t, func(t *rapid.T) {
		m := mutants.Draw(t, "mutant")
		set, o := m.set(), mutantOptions(t, m)
		fast := check(t, set, o)
		verdicts[fast.Verdict]++
		wantSame(t, "plain", check(t, set, plainly(o)), fast, true)

		variant := pick(t, "variant", "no symmetry", "no promises", "one worker", "tiny cache", "full closure", "no clone", "shards")
		var got *report.Report
		switch variant {
		case "no promises":
			if slices.Contains(o.Properties, "merge-laws") {
				return // only portable states can be held to merge(x, y) = merge(y, x)
			}
			got = check(t, withoutPromises(set), o)
		case "no clone":
			got = check(t, withoutClone(set), o)
		case "shards":
			got = inShards(t, set, o, rapid.IntRange(2, 5).Draw(t, "shards"))
		default:
			o.NoSymmetry, o.FullClosure, o.Workers = variant == "no symmetry", variant == "full closure", 3
			switch variant {
			case "tiny cache":
				o.Memory = 20_000
			case "one worker":
				o.Workers = 1
			}
			got = check(t, set, o)
		}
		wantSame(t, variant, fast, got, variant != "no promises" && (variant != "shards" || o.Setup == ""))
		wantReplays(t, set, fast)
	})
	if verdicts[report.Pass] < 5 || verdicts[report.Fail] < 5 || verdicts[report.Incomplete] > 0 {
		t.Errorf("the mutants gave %v, but should pass and fail often, and always get a verdict", verdicts)
	}
}

// TestLiveSchedulesAgreeOnMutants holds the runs of whole schedules to the plain engine, under one bound on merges.
func TestLiveSchedulesAgreeOnMutants(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		m := mutants.Draw(t, "mutant")
		set, o := m.set(), mutantOptions(t, m)
		if o.Merges = rapid.IntRange(1, 2).Draw(t, "merges"); o.Restarts > 0 {
			o.Ops = 2
		}
		want := check(t, set, plainly(o))
		wantSame(t, "bounded", want, check(t, set, o), false)
		if !slices.Contains(o.Properties, "merge-laws") && (o.Merges == 1 || o.Ops*o.Replicas == 4 || m.Style == impls.Op) {
			wantSame(t, "no dump", want, check(t, pick(t, "session", withoutDump(set), asIfRemote(withoutDump(set))), o), false)
		}
	})
}

// wantReplays checks that a counterexample's file, alone, breaks the same property.
func wantReplays(t failer, set impls.Set, r *report.Report) {
	t.Helper()
	if r.Counterexample == nil {
		return
	}
	again, err := explore.Replay(context.Background(), set, schedule(r.Counterexample.Text), explore.Options{})
	if err != nil {
		t.Fatalf("replay of\n%s: %v", r.Counterexample.Text, err)
	}
	wantVerdict(t, again, report.Fail)
	if got := again.Counterexample; got.Text != r.Counterexample.Text || got.Property != r.Counterexample.Property {
		t.Fatalf("replay breaks %s by\n%s\nbut the search broke %s by\n%s", got.Property, got.Text, r.Counterexample.Property, r.Counterexample.Text)
	}
}

func TestSettingsChangeNothing(t *testing.T) {
	slow(t)
	for _, c := range []struct {
		set string
		o   explore.Options
	}{
		{"corrected-state", bounds(3, 4, 2)}, {"corrected-op", bounds(4, 4, 1)}, {"corrected-delta", bounds(3, 4, 1)},
		{"paper-state", bounds(3, 4, 2)}, {"paper-op", bounds(3, 5, 2)}, {"paper-optimized", bounds(3, 5, 1)},
		{"paper-optimized", explore.Options{Replicas: 2, Ops: 6, Elements: 1, Network: "sync", Properties: []string{"convergence"}}},
	} {
		t.Run(c.set, func(t *testing.T) {
			t.Parallel()
			set := named(c.set)
			want := check(t, set, c.o)
			wantSame(t, "no symmetry", want, check(t, set, with(c.o, func(o *explore.Options) { o.NoSymmetry, o.Workers = true, 5 })), true)
			wantSame(t, "tiny cache", want, check(t, set, with(c.o, func(o *explore.Options) { o.Memory, o.Workers = 400_000, 2 })), true)
			wantSame(t, "shards", want, inShards(t, set, with(c.o, func(o *explore.Options) { o.Workers = 1 }), 3), true)
		})
	}
}

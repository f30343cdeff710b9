package explore_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

func TestHistoryCounts(t *testing.T) {
	// From an independent model; testdata/peers/histories.c gives them too.
	for _, c := range []struct {
		replicas, ops int
		histories     uint64
	}{{2, 4, 1337}, {2, 6, 76_926}, {3, 4, 9243}, {3, 5, 133_182}, {4, 4, 34_667}} {
		for _, name := range []string{"corrected-state", "corrected-op"} {
			if r := check(t, named(name), bounds(c.replicas, c.ops, 1)); r.Verdict != report.Pass || r.Histories != c.histories {
				t.Errorf("%s at %d x %d: %s on %d histories, want a pass on %d", name, c.replicas, c.ops, r.Verdict, r.Histories, c.histories)
			}
		}
	}
}

func TestUpdatesAreCountedOnceWithTheirPast(t *testing.T) {
	// One replica tries each kind on {}, after an add, and after a removeWins.
	r := check(t, named("corrected-state"), bounds(1, 2, 1))
	want := "map[add:{3 0} remove:{1 2} removeWins:{3 0}]"
	if got := fmt.Sprint(r.Updates); got != want || r.Histories != 8 {
		t.Errorf("%d histories with %s, want 8 with %s", r.Histories, got, want)
	}
}

func TestSmallestCounterexamplesOfThePaper(t *testing.T) {
	for _, c := range []struct{ set, property, steps string }{
		{"paper-state", "spec", "r1 add a; r2 removeWins a; r2 add a; r2 remove a; r1 merge r2"},
		{"paper-op", "spec", "r1 add a; r2 removeWins a; r2 add a; r2 remove a; r2 deliver r1.1"},
		{"paper-optimized", "spec", "r1 add a; r1 removeWins a; r1 add a; r1 remove a; r2 add a; r1 merge r2"},
		{"paper-optimized", "merge-laws", "r1 add a; r1 removeWins a; r1 send m1; r1 add a; r2 add a"},
	} {
		r := check(t, named(c.set), explore.Options{Elements: 1, Properties: []string{c.property}})
		wantFailure(t, r, c.property, c.steps)
		wantReplays(t, named(c.set), r)
	}
}

func TestSequentialIsJudgedApartFromTheSpecification(t *testing.T) {
	o := explore.Options{Replicas: 2, Ops: 4, Properties: []string{"sequential"}}
	wantVerdict(t, check(t, named("paper-state"), o), report.Pass)
	r := check(t, named("two-phase"), o)
	wantFailure(t, r, "sequential", "r1 add a; r1 remove a; r1 add a")
	wantText(t, strings.Join(r.Counterexample.Explanation, " "), "an ordinary set would read {a}", "two-phase itself departs")
}

func TestOwnSpecification(t *testing.T) {
	everAdded := &spec.Spec{Name: "ever-added", Kinds: []string{"add", "remove"}, Present: func(updates []history.Update) bool {
		return slices.ContainsFunc(updates, func(u history.Update) bool { return u.Kind == "add" })
	}}
	r := check(t, named("or-set"), explore.Options{Spec: everAdded})
	wantFailure(t, r, "spec", "r1 add a; r1 remove a")
	if r.Symmetry {
		t.Error("symmetry was used although the specification does not declare it")
	}
}

func TestChangedCopyOfABuiltinSpecificationIsNotTakenForIt(t *testing.T) {
	changed := *specNamed("add-wins")
	changed.Present = specNamed("remove-wins").Present
	wantVerdict(t, check(t, named("or-set"), explore.Options{Spec: &changed}), report.Fail)
}

func TestSkewReachesTiesThatLogicalTimeCannot(t *testing.T) {
	o := explore.Options{Replicas: 1, Ops: 3, Elements: 1, Spec: specNamed("lww-remove")}
	wantVerdict(t, check(t, named("lww-add"), o), report.Pass)
	o.Skew = 1
	r := check(t, named("lww-add"), o)
	wantFailure(t, r, "spec", "r1 add a at 2; r1 remove a")
	wantReplays(t, named("lww-add"), r)
}

func TestAllFoldsRenamingsAndExtensions(t *testing.T) {
	list := func(o explore.Options) (schedules []string) {
		r := check(t, named("paper-state"), o)
		for _, c := range append([]*report.Counterexample{r.Counterexample}, r.Others...) {
			schedules = append(schedules, strings.Join(c.Steps, "; "))
		}
		return schedules
	}
	o := explore.Options{Replicas: 3, Ops: 4, Elements: 2, All: 10}
	want := []string{
		"r1 add a; r2 removeWins a; r2 add a; r2 remove a; r1 merge r2",
		"r1 removeWins a; r1 add a; r2 removeWins a; r2 add a; r1 merge r2",
	}
	if got := list(o); !slices.Equal(got, want) {
		t.Fatalf("at 4 updates: %q, want %q", got, want)
	}
	o.Ops, o.Elements = 5, 1
	longer := list(o)
	o.NoSymmetry, o.Workers = true, 3
	if again := list(o); !slices.Equal(longer, again) || !slices.Equal(longer[:2], want) {
		t.Errorf("at 5 updates: %q with symmetry, %q without", longer, again)
	}
	o.All = 2
	if got := list(o); !slices.Equal(got, want) {
		t.Errorf("with a limit of 2: %q", got)
	}
}

func TestStoppedSearchIsIncompleteAndSaysHowFarItCame(t *testing.T) {
	r := check(t, named("corrected-state"), explore.Options{Replicas: 3, Ops: 12, Elements: 1, Timeout: 400 * time.Millisecond})
	wantVerdict(t, r, report.Incomplete)
	wantText(t, r.Summary, "the time ran out")
	if r.CompletedOps >= 1 {
		wantText(t, r.Summary, fmt.Sprintf("--ops %d", r.CompletedOps))
		if want := check(t, named("corrected-state"), bounds(3, r.CompletedOps, 1)).Histories; r.Histories != want {
			t.Errorf("%d histories up to %d updates, want %d", r.Histories, r.CompletedOps, want)
		}
	}

	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	r = must(explore.Check(ctx, named("corrected-state"), explore.Options{}))
	wantVerdict(t, r, report.Incomplete)
	wantText(t, r.Summary, "interrupted")
}

func TestEstimate(t *testing.T) {
	exact := must(explore.Estimate(context.Background(), named("corrected-state"), bounds(2, 4, 1)))
	if exact.Histories != 1337 || exact.FailsAt != -1 {
		t.Errorf("a search that ends within the trial: %+v, want exactly 1337 histories", exact)
	}
	if failing := must(explore.Estimate(context.Background(), named("paper-state"), bounds(2, 9, 1))); failing.FailsAt != 4 {
		t.Errorf("a failing search: %+v, want it to end at 4 updates", failing)
	}
	const counted = 611_356_682
	if large := must(explore.Estimate(context.Background(), named("corrected-state"), bounds(3, 8, 1))); large.Histories < counted/2 || large.Histories > counted*2 {
		t.Errorf("3 x 8: %+v, want within a factor of 2 of %d", large, counted)
	}
}

func TestBadOptionsNameTheirCause(t *testing.T) {
	for _, c := range []struct {
		set  string
		o    explore.Options
		want string
	}{
		{"or-set", explore.Options{Replicas: -1}, "--replicas is -1, but must be from 1 to 8"},
		{"or-set", explore.Options{Ops: 13}, "--ops is 13, but must be from 1 to 12"},
		{"or-set", explore.Options{Replicas: 8, Ops: 9}, "the limit is 64"},
		{"or-set", explore.Options{Elements: 3, ElementNames: []string{"x"}}, "--element-names gives 1"},
		{"or-set", explore.Options{ElementNames: []string{"x", "x"}}, "given twice"},
		{"or-set", explore.Options{ElementNames: []string{"\xff"}}, "not valid UTF-8"},
		{"or-set", explore.Options{Network: "asink"}, `did you mean "async"`},
		{"or-set", explore.Options{Network: "fifo"}, "state-based, so it cannot use the fifo network"},
		{"or-set", explore.Options{Properties: []string{}}, "nothing would be checked"},
		{"or-set", explore.Options{Spec: specNamed("remove-add-wins")}, "has no removeWins update"},
		{"or-set", explore.Options{Shard: 2, Shards: 2}, "from 0 to 1"},
		{"or-set", explore.Options{Engine: "plain", Shards: 2}, "need the fast engine"},
		{"paper-op", explore.Options{Properties: []string{"merge-laws"}}, "is op-based"},
	} {
		_, err := explore.Check(context.Background(), named(c.set), c.o)
		wantError(t, err, c.want)
	}
}

func TestSpecificationCalledNoneIsAppliedIfItHasAnOracle(t *testing.T) {
	own := specNamed("none")
	own.Kinds, own.Present = []string{"add", "remove"}, specNamed("remove-wins").Present
	wantVerdict(t, check(t, named("or-set"), with(bounds(2, 3, 1), func(o *explore.Options) { o.Spec = own })), report.Fail)
}

package explore_test

import (
	"context"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

func compare(a, b impls.Set, o explore.Options) *report.Report {
	return must(explore.Compare(context.Background(), a, b, o))
}

func TestCompareAcrossStyles(t *testing.T) {
	r := compare(named("paper-state"), named("paper-op"), explore.Options{Elements: 1})
	wantFailure(t, r, "agreement", "r1 add a; r2 removeWins a; r2 add a; r2 remove a; r1 merge r2")
	wantText(t, strings.Join(r.Counterexample.Against.Steps, "; "), "deliver")
	for set, c := range map[string]*report.Counterexample{"paper-state": r.Counterexample, "paper-op": r.Counterexample.Against} {
		again := must(explore.Replay(context.Background(), named(set), schedule(c.Text), explore.Options{}))
		wantVerdict(t, again, report.Fail)
	}

	r = compare(named("corrected-state"), named("corrected-op"), bounds(3, 4, 1))
	if r.Verdict != report.Pass || r.Histories != 9243 || r.LeftOut != 0 {
		t.Errorf("the corrected sets: %s on %d histories, %d left out", r.Verdict, r.Histories, r.LeftOut)
	}
}

func TestCompareCountsWhatOneSetRefuses(t *testing.T) {
	// Algorithm 3 refuses a removeWins of an absent element, and accepts nothing that the corrected set refuses.
	o := bounds(3, 4, 1)
	all, fewer := check(t, named("corrected-state"), o).Histories, check(t, named("paper-optimized"), o).Histories
	for _, r := range []*report.Report{
		compare(named("corrected-state"), named("paper-optimized"), o),
		compare(named("paper-optimized"), named("corrected-state"), with(o, func(o *explore.Options) { o.NoSymmetry = true })),
	} {
		if r.Verdict != report.Pass || r.Histories != fewer || r.LeftOut != all-fewer {
			t.Errorf("%s on %d histories with %d left out, want a pass on %d with %d", r.Verdict, r.Histories, r.LeftOut, fewer, all-fewer)
		}
	}
}

func TestCompareAgreesWithThePlainEngine(t *testing.T) {
	for _, pair := range [][2]impls.Set{
		{named("paper-state"), named("paper-op")},
		{named("paper-op"), named("paper-op")},
		{named("or-set"), named("remove-wins")},
		{named("corrected-state"), named("or-set-buffered")},
		{withoutDump(named("or-set")), named("lww-add")},
	} {
		o := bounds(2, 4, 1)
		want, got := compare(pair[0], pair[1], plainly(o)), compare(pair[0], pair[1], o)
		if wantSame(t, got.Set+" and "+got.Against, want, got, true); got.LeftOut != want.LeftOut {
			t.Errorf("%s and %s: left out %d, want %d", got.Set, got.Against, got.LeftOut, want.LeftOut)
		}
	}
}

func TestCompareWithoutDumpMakesTheSetupOnce(t *testing.T) {
	// With a bound on merges, the schedules come from whole runs and not from a cover.
	o := explore.Options{Replicas: 2, Ops: 2, Elements: 1, Merges: 2, Setup: "r1 add a"}
	want := compare(named("or-set"), named("remove-wins"), o)
	wantVerdict(t, want, report.Fail)
	wantSame(t, "without dump", want, compare(withoutDump(named("or-set")), named("remove-wins"), o), true)
}

func TestCompareWithoutDumpCountsTheReadsOfWholeSchedules(t *testing.T) {
	// A merge of an empty state shows only in the next merge, so one state for each view cannot find it.
	set := spoiltMerge(func(s, from *bag) bool {
		if len(s.added)+len(from.added) == 0 {
			s.extra = 1
		}
		return s.extra == 1 && len(s.added) == 0
	}, func(s *bag) error { clear(s.added); return nil })
	o := bounds(2, 1, 1)
	want := compare(set, bagSet(), o)
	wantVerdict(t, want, report.Fail)
	wantVerdict(t, check(t, withoutDump(set), o), report.Fail)
	wantSame(t, "without dump", want, compare(withoutDump(set), bagSet(), o), false)
}

func TestIdentify(t *testing.T) {
	_, err := explore.Identify(context.Background(), named("or-set"), explore.Options{Properties: []string{"convergence"}})
	wantError(t, err, "needs the property spec")

	var met, lacking []string
	for _, m := range must(explore.Identify(context.Background(), named("or-set"), bounds(2, 4, 1))) {
		switch {
		case m.Report == nil:
			lacking = append(lacking, m.Spec)
		case m.Report.Verdict == report.Pass:
			met = append(met, m.Spec)
		default:
			wantReplays(t, named("or-set"), m.Report)
		}
	}
	if got := strings.Join(met, " ") + " / " + strings.Join(lacking, " "); got != "add-wins grow-only any-wins none / remove-add-wins remove-add-wins-covered" {
		t.Errorf("met / not applicable: %s", got)
	}
}

// toldOf returns a bag whose replicas have extra set if when picks their number, and the number of all.
func toldOf(when func(replica, replicas int) bool) impls.Type[*bag] {
	set := bagSet()
	set.New = func(replica, replicas int) *bag {
		s := &bag{added: map[string]string{}}
		if when(replica, replicas) {
			s.extra = 1
		}
		return s
	}
	return set
}

func TestCompareConfirmsWhatNeedsAnIdleReplica(t *testing.T) {
	set := toldOf(func(_, replicas int) bool { return replicas == 3 })
	set.Read = func(s *bag) []string { return bagSet().Read(s)[min(s.extra, len(s.added)):] }
	r := compare(set, bagSet(), bounds(3, 1, 1))
	wantFailure(t, r, "agreement", "r1 add a")
	wantVerdict(t, must(explore.Replay(context.Background(), set, schedule(r.Counterexample.Text), explore.Options{})), report.Fail)
}

package explore_test

import (
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

// bag is a grow-only set for the tests to spoil.
type bag struct {
	// added maps each add's tag to its element.
	added map[string]string
	extra int
}

func bagSet() impls.Type[*bag] {
	return impls.Type[*bag]{
		Name: "bag", Spec: "grow-only",
		New:    func(int, int) *bag { return &bag{added: map[string]string{}} },
		Update: func(s *bag, u impls.Update) (any, error) { s.added[u.ID.String()] = u.Element; return nil, nil },
		Merge:  func(s, from *bag) error { maps.Copy(s.added, from.added); return nil },
		Read:   func(s *bag) []string { return slices.Compact(slices.Sorted(maps.Values(s.added))) },
	}
}

// spoiltMerge returns a bag that calls fault in the merges that when picks.
func spoiltMerge(when func(s, from *bag) bool, fault func(s *bag) error) impls.Type[*bag] {
	set := bagSet()
	merge := set.Merge
	set.Merge = func(s, from *bag) error {
		picked := when(s, from)
		if _ = merge(s, from); picked {
			return fault(s)
		}
		return nil
	}
	return set
}

func anyMerge(_, _ *bag) bool { return true }

// rareMerge is one that the sample of live runs does not make, so that the search itself meets it.
func rareMerge(s, from *bag) bool {
	return len(s.added) == 1 && s.added["r3.1"] != "" && len(from.added) == 2 && from.added["r2.2"] != ""
}

const rareSteps = "r2 add a; r2 add a; r3 add a; r3 merge r2"

func TestPanicAndErrorAreViolations(t *testing.T) {
	twoAdds := func(s, from *bag) bool {
		return len(s.added) == 1 && len(from.added) == 1 && !maps.Equal(s.added, from.added)
	}
	for want, fault := range map[string]func(*bag) error{
		"disk full":              func(*bag) error { return errors.New("disk full") },
		"(misbehaviour_test.go:": func(s *bag) error { s.added = nil; s.added["x"] = ""; return nil },
	} {
		set := spoiltMerge(twoAdds, fault)
		r := check(t, set, explore.Options{})
		wantFailure(t, r, "error", "r1 add a; r2 add a; r1 merge r2")
		wantText(t, r.Counterexample.Explanation[0], "The set failed in the merge at r1", want)
		wantReplays(t, set, r)
	}
}

func TestHangEndsTheRunWithItsSchedule(t *testing.T) {
	release := make(chan struct{})
	t.Cleanup(func() { close(release) })
	hang := func(*bag) error { <-release; return nil }
	o := explore.Options{Ops: 3, Elements: 1, CallTimeout: 500 * time.Millisecond}
	for name, c := range map[string]struct {
		set   impls.Set
		o     explore.Options
		steps string
	}{
		"in the sample":       {spoiltMerge(anyMerge, hang), o, "r1 add a; r2 merge r1"},
		"in a proof":          {spoiltMerge(rareMerge, hang), o, rareSteps},
		"in the plain engine": {spoiltMerge(rareMerge, hang), plainly(o), rareSteps},
		"in a live schedule":  {withoutDump(spoiltMerge(rareMerge, hang)), unsampled(o), rareSteps},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := check(t, c.set, c.o)
			wantFailure(t, r, "hang", c.steps)
			wantFailure(t, must(explore.Replay(context.Background(), c.set, schedule(r.Counterexample.Text), o)), "hang", c.steps)
		})
	}
}

func TestRefusingEverythingNeverPasses(t *testing.T) {
	set := bagSet()
	set.Update = func(*bag, impls.Update) (any, error) { return nil, impls.ErrRefused }
	for _, o := range []explore.Options{{}, {Spec: specNamed("none")}, {Properties: []string{"convergence"}}, {Engine: "plain"}} {
		wantFailure(t, check(t, set, o), "refusal", "r1 add a")
	}
	wantFailure(t, compare(named("grow-only"), set, explore.Options{}), "refusal", "r1 add a")
	wantFailure(t, must(explore.Random(context.Background(), set, explore.Options{})), "refusal", "r1 add a")
}

func TestRefusalMustChangeNothing(t *testing.T) {
	set := bagSet()
	set.Update = func(s *bag, u impls.Update) (any, error) {
		if len(s.added) > 0 {
			clear(s.added)
			return nil, impls.ErrRefused
		}
		s.added["first"] = u.Element
		return nil, nil
	}
	wantFailure(t, check(t, set, bounds(1, 2, 1)), "refusal", "r1 add a; r1 add a")
}

func TestNoFixedPointIsIncompleteUntilMergesAreBounded(t *testing.T) {
	for _, when := range []func(s, from *bag) bool{anyMerge, func(s, _ *bag) bool { return len(s.added) >= 2 }} {
		set := spoiltMerge(when, func(s *bag) error { s.extra++; return nil })
		r := check(t, set, explore.Options{})
		wantVerdict(t, r, report.Incomplete)
		wantText(t, r.Summary, "no fixed point", "--merges")

		r = check(t, set, explore.Options{Replicas: 1, Ops: 2, Elements: 1, Engine: "plain"})
		wantVerdict(t, r, report.Incomplete)

		r = check(t, set, explore.Options{Ops: 3, Merges: 2})
		wantVerdict(t, r, report.Pass)
		wantText(t, r.Summary, "at most 2 merges")
	}
}

func TestFailureThatDoesNotRepeatIsNeverAPass(t *testing.T) {
	var failed atomic.Bool
	set := spoiltMerge(func(s, from *bag) bool { return len(from.added) == 1 && !failed.Swap(true) }, func(s *bag) error { clear(s.added); return nil })
	r := check(t, set, bounds(2, 3, 1))
	wantVerdict(t, r, report.Incomplete)
	wantText(t, r.Summary, "nondeterministic")
}

func TestMalformedReadIsAViolation(t *testing.T) {
	set := bagSet()
	set.Read = func(s *bag) []string { return slices.Collect(maps.Values(s.added)) }
	wantFailure(t, check(t, set, explore.Options{}), "spec", "r1 add a; r1 add a")
	wantFailure(t, check(t, set, explore.Options{Spec: specNamed("none")}), "error", "r1 add a; r1 add a")
	set.Read = func(*bag) []string { return []string{"ghost"} }
	r := check(t, set, explore.Options{})
	wantFailure(t, r, "spec", "")
	wantReplays(t, set, r)
}

func TestSelfTestExplainsBrokenAdapters(t *testing.T) {
	for want, spoil := range map[string]func(*impls.Type[*bag]){
		"clone is not independent": func(set *impls.Type[*bag]) { set.Clone = func(s *bag) *bag { c := *s; return &c } },
		"clone is not a copy":      func(set *impls.Type[*bag]) { set.Clone = func(*bag) *bag { return set.New(0, 0) } },
		"clone failed: panic":      func(set *impls.Type[*bag]) { set.Clone = func(*bag) *bag { panic("no") } },
		"dump is incomplete":       func(set *impls.Type[*bag]) { set.Dump = func(buf []byte, _ *bag) []byte { return buf } },
		"dump is unstable": func(set *impls.Type[*bag]) {
			set.Dump = func(buf []byte, s *bag) []byte { s.extra++; return append(buf, byte(s.extra)) }
		},
		"declared portable": func(set *impls.Type[*bag]) {
			set.Portable, set.New = true, func(replica, _ int) *bag { return &bag{map[string]string{}, replica} }
		},
	} {
		set := bagSet()
		spoil(&set)
		_, err := explore.Check(context.Background(), set, explore.Options{})
		wantError(t, err, want)
	}
}

func TestStateSharedByAllReplicas(t *testing.T) {
	withGlobal := func() impls.Set {
		set, global := bagSet(), map[string]string{}
		set.New = func(int, int) *bag { return &bag{added: global} }
		return set
	}
	set := withGlobal()
	r := check(t, set, explore.Options{})
	wantFailure(t, r, "isolation", "r1 add a")
	wantReplays(t, withGlobal(), r)
	wantText(t, strings.Join(check(t, set, explore.Options{}).Counterexample.Explanation, " "), "share a global variable")
}

func TestSharingThatUpsetsTheSearchIsNotCalledSmallest(t *testing.T) {
	set := bagSet()
	set.Merge = func(s, from *bag) error {
		if len(s.added) == 0 && len(from.added) > 0 {
			s.added = from.added
		}
		return bagSet().Merge(s, from)
	}
	// The self-test and the live runs never clone the last replica after an update of its own.
	set.Clone = func(s *bag) *bag {
		if len(s.added) == 1 && s.added["r3.1"] != "" {
			panic("upset")
		}
		return &bag{added: maps.Clone(s.added)}
	}
	r := check(t, set, explore.Options{})
	if wantVerdict(t, r, report.Fail); r.Counterexample.Property != "isolation" {
		t.Fatal(brief(r))
	}
	wantText(t, r.Summary, "there may be a smaller counterexample")
}

func TestLargerBoundsKeepWhatSmallerOnesFindWithoutDump(t *testing.T) {
	slow(t)
	// Only a replica's own state of two adds, arriving after the third, does harm.
	set := withoutDump(spoiltMerge(func(s, from *bag) bool {
		return len(s.added) == 3 && s.added["r1.3"] == "a" && s.added["r1.2"] == "a" && len(from.added) == 2 && from.added["r1.1"] == "a"
	}, func(s *bag) error { clear(s.added); return nil }))
	for _, o := range []explore.Options{bounds(1, 3, 1), bounds(3, 3, 2)} {
		wantFailure(t, check(t, set, o), "spec", "r1 add a; r1 add a; r1 send m1; r1 add a; r1 merge m1")
	}
}

func TestRandomTagsRaiseNoAlarm(t *testing.T) {
	set := named("or-set-random-tags")
	want := check(t, named("or-set"), bounds(2, 4, 2))
	r := check(t, set, bounds(2, 4, 2))
	wantSame(t, "with clone", want, r, true)
	wantText(t, strings.Join(r.Assumptions, " "), "draws random values")

	for _, limited := range []impls.Set{withoutClone(set), withoutClone(withoutDump(set))} {
		r = check(t, limited, bounds(2, 4, 1))
		wantVerdict(t, r, report.Pass)
		wantText(t, strings.Join(r.Assumptions, " "), "whole schedules ran on live replicas", "extra replica")
	}
}

func TestRandomnessThatShowsLateIsLearnt(t *testing.T) {
	set := bagSet()
	update := set.Update
	set.Update = func(s *bag, u impls.Update) (any, error) {
		if u.ID.Replica == 1 && u.ID.Seq == 2 {
			u.ID.Seq = 10 + rand.IntN(1<<30)
		}
		return update(s, u)
	}
	r := check(t, withoutClone(set), bounds(2, 4, 1))
	wantVerdict(t, r, report.Pass)
	wantText(t, strings.Join(r.Assumptions, " "), "draws random values and has no clone")
}

func TestMergeThatWritesToItsSourceCorruptsNoCache(t *testing.T) {
	set := spoiltMerge(func(_, from *bag) bool { from.extra = 1; return false }, nil)
	wantSame(t, "writing", check(t, bagSet(), bounds(3, 3, 2)), check(t, set, bounds(3, 3, 2)), true)
}

func TestLateStateIsFoundWithoutCloneOrDump(t *testing.T) {
	// On one replica, only a state of its own past can bring a removed element back.
	set := withoutClone(withoutDump(unionType))
	r := check(t, set, explore.Options{Replicas: 1})
	wantFailure(t, r, "spec", "r1 add a; r1 send m1; r1 remove a; r1 merge m1")
	wantReplays(t, set, r)
}

func TestSessionThatEndsBadlyIsNoPass(t *testing.T) {
	_, err := explore.Check(context.Background(), endingBadly{bagSet()}, bounds(2, 2, 1))
	wantError(t, err, "an answer too many")
}

type endingBadly struct{ impls.Set }

type badlyEndingSession struct{ impls.Session }

func (e endingBadly) Open(timeout time.Duration) (impls.Session, error) {
	session, err := e.Set.Open(timeout)
	return badlyEndingSession{session}, err
}

func (badlyEndingSession) Close() error { return errors.New("an answer too many") }

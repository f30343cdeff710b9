package explore_test

import (
	"strings"
	"sync/atomic"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

func TestNoFixedPointShowsTheGrowth(t *testing.T) {
	set := spoiltMerge(func(s, _ *bag) bool { return len(s.added) > 0 }, func(s *bag) error { s.extra++; return nil })
	r := check(t, set, explore.Options{})
	wantVerdict(t, r, report.Incomplete)
	wantText(t, r.Summary, "r1 add a; r1 merge r1; r1 merge r1", "extra: ⟦1⟧", "extra: ⟦2⟧")
}

func TestSetWithAClockOfItsOwnIsToldSo(t *testing.T) {
	type write struct {
		at      int64
		present bool
	}
	var clock atomic.Int64
	set := impls.Type[*write]{
		Spec: "lww-add", New: func(int, int) *write { return &write{} },
		Update: func(s *write, u impls.Update) (any, error) {
			*s = write{clock.Add(1), u.Kind == "add"}
			return nil, nil
		},
		Merge: func(s, from *write) error {
			if from.at > s.at {
				*s = *from
			}
			return nil
		},
		Contains: func(s *write, _ string) bool { return s.present },
	}
	r := check(t, set, bounds(2, 3, 1))
	wantVerdict(t, r, report.Fail)
	wantText(t, strings.Join(r.Counterexample.Explanation, " "), "draws its own clock")
	if r = check(t, named("faulty-timestamp-tie"), explore.Options{}); strings.Contains(strings.Join(r.Counterexample.Explanation, " "), "own clock") {
		t.Errorf("a set that does go by the time is told that it does not: %s", r.Counterexample.Explanation)
	}
	// This one goes by the time too, but drops the remove of an element that it has not seen.
	set.Update = func(s *write, u impls.Update) (any, error) {
		if at := int64(u.Time); at > s.at && (u.Kind == "add" || s.at > 0) {
			*s = write{at, u.Kind == "add"}
		}
		return nil, nil
	}
	r = must(explore.Replay(t.Context(), set, schedule("r1 add a; r2 remove a; r2 remove a; r1 merge r2"), explore.Options{}))
	if wantVerdict(t, r, report.Fail); strings.Contains(strings.Join(r.Counterexample.Explanation, " "), "own clock") {
		t.Errorf("a dropped remove is blamed on the clock: %s", r.Counterexample.Explanation)
	}
}

func TestAcceptedRefusalsAreAnAssumption(t *testing.T) {
	wantText(t, assumed(check(t, named("or-set"), bounds(2, 2, 1))), "Some updates were refused (remove)")
}

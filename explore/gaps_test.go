package explore_test

import (
	"slices"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

func TestEveryCorrectBuiltinSetKeepsGaps(t *testing.T) {
	t.Parallel()
	o := explore.Options{Replicas: 3, Ops: 3, Elements: 1, Network: "unordered", Properties: []string{"gaps"}}
	for _, name := range []string{"corrected-op", "corrected-delta", "repaired-op", "repaired-delta", "or-set-delta", "or-set-gathered", "or-set-buffered"} {
		wantVerdict(t, check(t, named(name), o), report.Pass)
		wantVerdict(t, random(named(name), explore.Options{Runs: 10, Ops: 30, Replicas: 3, Elements: 3, Network: "fifo", Properties: o.Properties}), report.Pass)
	}
	// It hides all that it holds while anything is parked.
	set := parkingSet(slices.Clip)
	read := set.Read
	set.Merge, set.Dump, set.Clone, set.Read = nil, nil, nil, func(s *parking) []string { return read(s)[:len(read(s))*(1-min(len(s.parked), 1))] }
	o.Replicas = 2
	for _, o := range []explore.Options{o, unsampled(o), unsampled(plainly(o))} {
		r := check(t, set, o)
		wantFailure(t, r, "gaps", "r1 add a; r1 add a; r2 add a; r2 deliver r1.2")
		wantReplays(t, set, r)
	}
}

func TestLongRunsSayWhereGapsWereNotJudged(t *testing.T) {
	t.Parallel()
	for ops, said := range map[int]bool{12: false, 13: true} {
		r := random(named("or-set-buffered"), explore.Options{Runs: 1, Ops: ops, Replicas: 2, Network: "fifo", Properties: []string{"gaps"}})
		if slices.Contains(r.Assumptions, "A read was not held to gaps while more than 12 updates were early or missing.") != said {
			t.Errorf("%d updates: %q", ops, r.Assumptions)
		}
	}
}

func TestGapsOfOtherSpecifications(t *testing.T) {
	t.Parallel()
	o := explore.Options{Replicas: 2, Ops: 3, Elements: 1, Network: "unordered", Properties: []string{"gaps"}}
	lenient := o
	lenient.Spec = specNamed("any-wins")
	wantVerdict(t, check(t, named("or-set-buffered"), lenient), report.Pass)

	// With a gap, a counter may count what came early or hold it back, but not read more than was ever added.
	counter := func(value func(seqs map[history.ID]bool) int) impls.Set {
		return impls.Type[map[history.ID]bool]{
			Spec: "grow-counter", New: func(_, _ int) map[history.ID]bool { return map[history.ID]bool{} },
			Update:  func(s map[history.ID]bool, u impls.Update) (any, error) { s[u.ID] = true; return u.ID, nil },
			Deliver: func(s map[history.ID]bool, id any) error { s[id.(history.ID)] = true; return nil },
			Value:   func(s map[history.ID]bool) any { return value(s) },
		}
	}
	wantVerdict(t, check(t, counter(func(s map[history.ID]bool) int { return len(s) }), o), report.Pass)
	r := check(t, counter(func(s map[history.ID]bool) (n int) {
		for id := range s {
			if n++; id.Seq > 1 && !s[history.ID{Replica: id.Replica, Seq: id.Seq - 1}] {
				n += id.Seq
			}
		}
		return n
	}), o)
	wantFailure(t, r, "gaps", "r1 increment; r1 increment; r2 deliver r1.2")
}

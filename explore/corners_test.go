package explore_test

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

var errSeeded = errors.New("seeded failure")

// sendingBag is a bag whose updates give messages. deliver runs before each takes effect.
func sendingBag(deliver func(s *bag, tag string) error) impls.Type[*bag] {
	set := bagSet()
	set.Update = func(s *bag, u impls.Update) (any, error) {
		s.added[u.ID.String()] = u.Element
		return [2]string{u.ID.String(), u.Element}, nil
	}
	set.Deliver = func(s *bag, message any) error {
		added := message.([2]string)
		defer func() { s.added[added[0]] = added[1] }()
		return deliver(s, added[0])
	}
	return set
}

func idleMerge(s, from *bag) bool { return len(s.added) == 1 && maps.Equal(s.added, from.added) }

// Each set has one fault, which only one rule of the fast engine reaches.
func TestCornersOfTheFastEngine(t *testing.T) {
	for name, build := range map[string]func() (impls.Set, explore.Options, string){
		"a delta after a state that holds it": func() (impls.Set, explore.Options, string) {
			return sendingBag(func(s *bag, tag string) error {
				if s.added[tag] != "" {
					return errSeeded
				}
				return nil
			}), bounds(2, 1, 1), "r1 add a; r2 merge r1; r2 deliver r1.1"
		},
		"divergence at a view with a gap": func() (impls.Set, explore.Options, string) {
			set := sendingBag(func(s *bag, tag string) error {
				if s.extra = 0; tag == "r1.2" && len(s.added) == 1 && s.added["r1.3"] != "" {
					s.extra = 1
				}
				return nil
			})
			set.Merge, set.Read = nil, func(s *bag) []string { return bagSet().Read(s)[s.extra:] }
			return set, explore.Options{Ops: 3, Elements: 1, Network: "unordered"},
				"r1 add a; r1 add a; r1 add a; r2 deliver r1.2; r2 deliver r1.3; r3 deliver r1.3; r3 deliver r1.2"
		},
		"a law that only an impossible merge breaks": func() (impls.Set, explore.Options, string) {
			set := spoiltMerge(func(s, from *bag) bool { return s.extra == 0 && len(s.added) == 0 && from.added["r1.1"] != "" },
				func(s *bag) error { clear(s.added); return nil })
			set.New = func(replica, _ int) *bag { return &bag{map[string]string{}, replica} }
			return set, explore.Options{Replicas: 2, Ops: 1, Elements: 1, Properties: []string{"merge-laws"}}, "r1 send m1; r1 add a"
		},
		"a restart at each end of a merge": func() (impls.Set, explore.Options, string) {
			set := spoiltMerge(func(s, from *bag) bool { return s.extra+from.extra == 2 && len(s.added) < len(from.added) }, func(*bag) error { return errSeeded })
			set.Restart = func(s *bag) (*bag, error) { s.extra = 1; return s, nil }
			return set, explore.Options{Replicas: 2, Ops: 1, Elements: 1, Restarts: 1}, "r1 add a; r1 restart; r2 restart; r2 merge r1"
		},
		"an update from the second state of a view": func() (impls.Set, explore.Options, string) {
			set := spoiltMerge(idleMerge, func(s *bag) error { s.extra = 1; return nil })
			set.Update = func(s *bag, u impls.Update) (any, error) { s.extra *= 2; return bagSet().Update(s, u) }
			set.Read = func(s *bag) []string { return bagSet().Read(s)[s.extra/2:] }
			return set, bounds(1, 2, 1), "r1 add a; r1 merge r1; r1 add a"
		},
		"a state that is reached again with a restart to spare": func() (impls.Set, explore.Options, string) {
			set := spoiltMerge(idleMerge, func(s *bag) error { s.extra = min(s.extra+1, 2); return nil })
			set.Restart = func(s *bag) (*bag, error) {
				if s.extra == 2 {
					return s, errSeeded
				}
				s.extra = 2 * len(s.added)
				return s, nil
			}
			return set, explore.Options{Replicas: 1, Ops: 1, Elements: 1, Restarts: 1}, "r1 add a; r1 merge r1; r1 merge r1; r1 restart"
		},
	} {
		t.Run(name, func(t *testing.T) {
			set, o, steps := build()
			fast := check(t, set, unsampled(o))
			wantVerdict(t, fast, report.Fail)
			wantSame(t, "plain", check(t, set, plainly(unsampled(o))), fast, true)
			wantText(t, brief(fast), steps)
		})
	}
}

func TestEndlessClosureOfFewRunsIsLeftToTheExactSearch(t *testing.T) {
	counting := sendingBag(func(s *bag, _ string) error { s.extra++; return nil })
	trail := spoiltMerge(func(s, from *bag) bool { s.extra = int(hash(s.extra, "-", from.extra, len(from.added))); return false }, nil)
	for _, c := range []struct {
		set impls.Set
		o   explore.Options
	}{{counting, bounds(2, 2, 1)}, {trail, explore.Options{Replicas: 2, Ops: 1, Elements: 1, Merges: 4}}} {
		fast := check(t, c.set, c.o)
		wantVerdict(t, fast, report.Pass)
		wantSame(t, "plain", check(t, c.set, plainly(c.o)), fast, true)
	}
}

// lazyBag keeps its adds aside until it is read.
type lazyBag struct{ have, pending map[string]bool }

func TestReadThatRepairsAFaultDoesNotHideIt(t *testing.T) {
	flush := func(s *lazyBag) { maps.Copy(s.have, s.pending); clear(s.pending) }
	set := impls.Type[*lazyBag]{
		Spec:   "grow-only",
		New:    func(int, int) *lazyBag { return &lazyBag{map[string]bool{}, map[string]bool{}} },
		Update: func(s *lazyBag, u impls.Update) (any, error) { s.pending[u.Element] = true; return u.Element, nil },
		Merge:  func(s, from *lazyBag) error { maps.Copy(s.have, from.have); return nil },
		Read:   func(s *lazyBag) []string { flush(s); return slices.Collect(maps.Keys(s.have)) },
	}
	for _, r := range []*report.Report{check(t, set, unsampled(explore.Options{})), check(t, asIfRemote(set), explore.Options{}), random(set, explore.Options{})} {
		wantVerdict(t, r, report.Fail)
		wantText(t, r.Counterexample.Explanation[0], "{a} if the replicas are read after every step, but {} if they are not")
		wantReplays(t, set, r)
	}
	r := check(t, withoutClone(set), bounds(2, 3, 1))
	wantText(t, strings.Join(r.Assumptions, " "), "would hide a fault that a read repairs")

	set.Merge = func(s, from *lazyBag) error {
		maps.Copy(s.have, from.have)
		maps.Copy(s.have, from.pending)
		return nil
	}
	set.Deliver = func(s *lazyBag, element any) error { s.pending[element.(string)] = true; return nil }
	r = check(t, set, bounds(2, 3, 2))
	wantSame(t, "mended", check(t, bagSet(), bounds(2, 3, 2)), r, true)
	wantText(t, strings.Join(r.Assumptions, " "), "and also never")
	for _, m := range must(explore.Identify(context.Background(), set, bounds(2, 2, 1))) {
		if m.Report != nil {
			wantVerdict(t, m.Report, report.Pass)
		}
	}
}

func TestRefusalThatChangesHiddenStateIsFollowedUp(t *testing.T) {
	marking := func(set impls.Type[*bag]) impls.Set {
		set.Update = func(s *bag, u impls.Update) (any, error) {
			if slices.Contains(set.Read(s), u.Element) {
				s.extra = 1
				return nil, impls.ErrRefused
			}
			return bagSet().Update(s, u)
		}
		return set
	}
	harmless := check(t, marking(bagSet()), bounds(2, 3, 2))
	wantVerdict(t, harmless, report.Pass)
	wantText(t, strings.Join(harmless.Assumptions, " "), "A refused update changes the state")

	harmful := marking(spoiltMerge(func(s, from *bag) bool { return s.extra+from.extra == 2 && !maps.Equal(s.added, from.added) }, func(*bag) error { return errSeeded }))
	r := check(t, harmful, explore.Options{})
	wantVerdict(t, r, report.Fail)
	wantReplays(t, harmful, r)
}

func TestHangInAMergeLawSaysSo(t *testing.T) {
	t.Parallel()
	release := make(chan struct{})
	defer close(release)
	// On the sync network only idempotence merges a replica's state into itself.
	set := spoiltMerge(func(s, from *bag) bool { return s.extra == from.extra && len(from.added) > 0 }, func(*bag) error { <-release; return nil })
	set.New = func(replica, _ int) *bag { return &bag{map[string]string{}, replica} }
	r := check(t, set, explore.Options{Replicas: 2, Ops: 1, Network: "sync", Properties: []string{"merge-laws"}, CallTimeout: 300 * time.Millisecond})
	wantFailure(t, r, "hang", "r1 add a")
	wantText(t, r.Counterexample.Explanation[0], "while the merge laws were tried")
}

func TestTheSetupIsCheckedInEverySystem(t *testing.T) {
	o := explore.Options{Replicas: 3, Ops: 1, Elements: 1, Setup: "r1 add x; r1 add y"}
	third := toldOf(func(replica, _ int) bool { return replica == 2 })
	third.Merge = spoiltMerge(func(s, _ *bag) bool { return s.extra == 1 }, func(*bag) error { return errSeeded }).Merge
	const steps = "r1 add x; r1 add y; r2 merge r1; r3 merge r1"
	wantFailure(t, check(t, third, o), "error", steps)
	wantFailure(t, compare(bagSet(), third, o), "error", steps)

	// The read is right again by the end of the set-up.
	alone := toldOf(func(_, replicas int) bool { return replicas == 1 })
	alone.Read = func(s *bag) []string {
		if len(s.added) == s.extra {
			return nil
		}
		return bagSet().Read(s)
	}
	r := check(t, alone, o)
	wantFailure(t, r, "spec", "r1 add x")
	wantReplays(t, alone, r)
}

func TestAnElementThatIsOnlyAskedAboutIsInTheSchedule(t *testing.T) {
	for property, contains := range map[string]func(s *bag, element string) bool{
		"spec": func(s *bag, _ string) bool { return len(s.added) > 0 },
		"error": func(s *bag, element string) bool {
			all := bagSet().Read(s)
			at, _ := slices.BinarySearch(all, element)
			return all != nil && all[at] == element
		},
	} {
		set := bagSet()
		set.Read, set.Contains = nil, contains
		r := check(t, set, bounds(1, 1, 2))
		wantFailure(t, r, property, "r1 add a")
		wantReplays(t, set, r)
		wantVerdict(t, must(explore.Replay(context.Background(), bagSet(), schedule(r.Counterexample.Text), explore.Options{})), report.Pass)
	}
}

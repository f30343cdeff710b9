package explore_test

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// tally is a correct counter: what each replica has added, and taken away.
type tally struct{ up, down map[int]int }

func (s *tally) value() (n int) {
	for replica := range 8 {
		n += s.up[replica] - s.down[replica]
	}
	return n
}

func counterType() impls.Type[*tally] {
	return impls.Type[*tally]{
		Name: "tally", Updates: []string{"increment", "decrement"},
		New: func(int, int) *tally { return &tally{map[int]int{}, map[int]int{}} },
		Update: func(s *tally, u impls.Update) (any, error) {
			map[string]map[int]int{"increment": s.up, "decrement": s.down}[u.Kind][u.ID.Replica]++
			return nil, nil
		},
		Merge: func(s, from *tally) error {
			for own, theirs := range map[*map[int]int]map[int]int{&s.up: from.up, &s.down: from.down} {
				for replica, n := range theirs {
					(*own)[replica] = max((*own)[replica], n)
				}
			}
			return nil
		},
		Value:   func(s *tally) any { return s.value() },
		Restart: func(s *tally) (*tally, error) { return s, nil },
	}
}

// stockType refuses to go below zero, which concurrent decrements do all the same.
func stockType() impls.Type[*tally] {
	stock := counterType()
	stock.Update = func(s *tally, u impls.Update) (any, error) {
		if u.Kind == "decrement" && s.value() <= 0 {
			return nil, impls.ErrRefused
		}
		return counterType().Update(s, u)
	}
	stock.Invariant = func(s *tally) error {
		if s.value() < 0 {
			return errors.New("the stock is negative")
		}
		return nil
	}
	return stock
}

func TestOwnCounter(t *testing.T) {
	for _, o := range []explore.Options{{Ops: 4}, {Ops: 4, Restarts: 1, FullClosure: true}} {
		r := check(t, counterType(), o)
		if wantVerdict(t, r, report.Pass); r.Histories != 5655 || r.Bounds.Elements != 0 {
			t.Errorf("%d histories and %d elements, want 5,655 and none", r.Histories, r.Bounds.Elements)
		}
		wantSame(t, "shards", r, inShards(t, counterType(), o, 3), true)
	}
	wantVerdict(t, random(counterType(), explore.Options{Runs: 20, Replicas: 4}), report.Pass)
	wantVerdict(t, compare(counterType(), counterType(), explore.Options{Ops: 3}), report.Pass)
	if matches := must(explore.Identify(t.Context(), counterType(), explore.Options{Ops: 2})); len(matches) != 1 || matches[0].Report.Verdict != report.Pass {
		t.Errorf("identify gave %+v", matches)
	}
}

func TestInvariantThatConcurrentUpdatesBreak(t *testing.T) {
	const steps = "r1 increment; r2 merge r1; r1 decrement; r2 decrement; r1 merge r2"
	for setup, updates := range map[string]int{"": 3, "r1 increment": 2} {
		o := explore.Options{Ops: 4, Setup: setup}
		for _, r := range []*report.Report{
			check(t, stockType(), o), check(t, stockType(), unsampled(o)), check(t, stockType(), unsampled(plainly(o))),
			check(t, withoutClone(stockType()), unsampled(o)), check(t, withoutClone(withoutDump(stockType())), unsampled(o)),
			inShards(t, stockType(), o, 3), random(stockType(), explore.Options{Setup: setup, Replicas: 3}),
		} {
			wantVerdict(t, r, report.Fail)
			if c := r.Counterexample; c.Property != "invariant" || c.Updates != updates || len(c.Steps) != len(schedule(steps).Steps) {
				t.Fatalf("after %q: %d updates, want %d: %s", setup, c.Updates, updates, brief(r))
			}
			wantText(t, r.Counterexample.Explanation[0], "reads -1, which breaks an invariant: the stock is negative")
			wantReplays(t, stockType(), r)
		}
	}
}

func TestASetMayHaveAnInvariantToo(t *testing.T) {
	set := bagSet()
	set.Invariant = func(s *bag) error {
		if len(set.Read(s)) > 1 {
			return errors.New("too full")
		}
		return nil
	}
	wantFailure(t, check(t, set, unsampled(explore.Options{})), "invariant", "r1 add a; r1 add b")
}

// versioned is a map of one key. Its value forgets its version when the key is removed.
type versioned struct {
	live, dead     map[history.ID]bool
	value, version int
}

func versionedType() impls.Type[*versioned] {
	return impls.Type[*versioned]{
		Updates: []string{"set 5", "set 1", "remove"},
		New:     func(int, int) *versioned { return &versioned{live: map[history.ID]bool{}, dead: map[history.ID]bool{}} },
		Update: func(s *versioned, u impls.Update) (_ any, err error) {
			if u.Kind == "remove" {
				maps.Copy(s.dead, s.live)
				s.value, s.version = 0, 0
				return nil, nil
			}
			s.live[u.ID], s.version = true, s.version+1
			s.value, err = strconv.Atoi(u.Args)
			return nil, err
		},
		Merge: func(s, from *versioned) error {
			maps.Copy(s.live, from.live)
			if maps.Copy(s.dead, from.dead); cmp.Or(from.version-s.version, from.value-s.value) > 0 {
				s.value, s.version = from.value, from.version
			}
			return nil
		},
		Value: func(s *versioned) any {
			if len(s.live) == len(s.dead) {
				return map[string]int(nil)
			}
			return map[string]int{"k": s.value}
		},
	}
}

func TestKeysThatConvergeWithValuesThatDoNot(t *testing.T) {
	keys := versionedType()
	keys.Value = func(s *versioned) any { return len(s.live) > len(s.dead) }
	wantVerdict(t, check(t, keys, explore.Options{Replicas: 2, Ops: 3}), report.Pass)

	r := check(t, versionedType(), explore.Options{})
	wantFailure(t, r, "convergence", "r1 set 5; r1 send m1; r1 remove; r1 set 1; r1 merge m1")
	wantReplays(t, versionedType(), r)
	wantText(t, strings.Join(r.Counterexample.Explanation, " "), `from {"k":1} to {"k":5}`, "first differ at .k")
	wantText(t, fmt.Sprintf("%s", r.Counterexample.Values), `[{"k":5} {"k":1}]`)
}

func TestComparisonOfOwnTypesEndsByExpectingAValue(t *testing.T) {
	clamped := counterType()
	clamped.Updates, clamped.Value = []string{"decrement", "reset"}, func(s *tally) any { return max(s.value(), 0) }
	r := compare(counterType(), clamped, explore.Options{})
	wantFailure(t, r, "agreement", "r1 decrement")
	wantFailure(t, must(explore.Replay(t.Context(), counterType(), schedule(r.Counterexample.Text), explore.Options{})), "expect", "r1 decrement; r1 expect 0")
	wantVerdict(t, must(explore.Replay(t.Context(), versionedType(), schedule(`r1 expect {}; r1 SET 5; r1 expect { "k": 5.0 }`), explore.Options{})), report.Pass)
}

func TestOwnTypeThatRefusesEverythingNeverPasses(t *testing.T) {
	only := func(accepted string) impls.Set {
		set := counterType()
		set.Update = func(s *tally, u impls.Update) (any, error) {
			if u.Kind != accepted {
				return nil, impls.ErrRefused
			}
			return counterType().Update(s, u)
		}
		return set
	}
	o, none := explore.Options{Ops: 2}, only("")
	for name, r := range map[string]*report.Report{
		"check": check(t, none, o), "plain": check(t, none, plainly(o)), "no dump": check(t, withoutDump(none), o),
		"one shard": check(t, none, explore.Options{Ops: 2, Shard: 1, Shards: 2}), "shards": inShards(t, none, o, 2),
		"random": random(none, explore.Options{Runs: 5}), "compare": compare(only("increment"), only("decrement"), o),
		"replay": must(explore.Replay(t.Context(), none, schedule("r1 increment"), o)),
	} {
		if r.Verdict != report.Incomplete || name != "shards" && !strings.Contains(r.Summary, "every update was refused") {
			t.Errorf("%s: %s: %s", name, r.Verdict, r.Summary)
		}
	}
	// A saved counterexample whose one update is now refused is mended.
	wantVerdict(t, must(explore.Replay(t.Context(), stockType(), schedule("r1 decrement"), o)), report.Pass)
}

func TestOwnTypeThatAlwaysReadsTheSameNeverPasses(t *testing.T) {
	o, mute := explore.Options{Replicas: 2, Ops: 2}, counterType()
	mute.Value = func(*tally) any { return nil }
	for name, r := range map[string]*report.Report{
		"check": check(t, mute, o), "plain": check(t, mute, plainly(o)), "random": random(mute, explore.Options{Runs: 5}),
		"compare": compare(mute, mute, o), "sweep": must(explore.Sweep(t.Context(), mute, explore.Options{Reach: "async:3.2.2.1.2.1,restarts:2"})),
	} {
		if r.Verdict != report.Incomplete || !strings.Contains(r.Summary, "every read gave the same value") {
			t.Errorf("%s: %s: %s", name, r.Verdict, r.Summary)
		}
	}
}

func TestBadOwnTypesNameTheirCauseInOneLine(t *testing.T) {
	listing := func(updates ...string) impls.Set { set := counterType(); set.Updates = updates; return set }
	reading := func(value any) impls.Set {
		set := counterType()
		set.Value = func(*tally) any { return value }
		return set
	}
	var deep any
	for range 600 {
		deep = []any{deep}
	}
	cycle := map[string]any{}
	cycle["self"] = cycle
	for _, c := range []struct {
		set  impls.Set
		o    explore.Options
		want string
	}{
		{listing(), explore.Options{}, "lists no updates"},
		{listing("book 0", "Book  0"), explore.Options{}, "listed before"},
		{listing("book", "merge"), explore.Options{}, "merge is a word of schedules"},
		{listing(" "), explore.Options{}, "which is empty"},
		{listing(make([]string, 65)...), explore.Options{}, "the limit is 64"},
		{reading(strings.Repeat("x", 1<<20)), explore.Options{}, "too large"},
		{reading(deep), explore.Options{}, "too deep"},
		{reading(cycle), explore.Options{}, "holds itself"},
		{reading(math.NaN()), explore.Options{}, "JSON cannot carry"},
		{stockType(), explore.Options{Setup: "r1 decrement"}, `"r1 decrement" of --setup: it is refused`},
		{stockType(), explore.Options{Setup: "r1 incremnt"}, `did you mean "increment"`},
		{stockType(), explore.Options{Setup: "r1 increment; r2 merge r1"}, "updates alone"},
		{stockType(), explore.Options{Setup: "r4 increment"}, "names r4"},
		{stockType(), explore.Options{Spec: specNamed("add-wins")}, "add-wins cannot apply"},
		{stockType(), explore.Options{Properties: []string{"sequential"}}, "ordinary counterpart"},
	} {
		_, err := explore.Check(t.Context(), c.set, c.o)
		if wantError(t, err, c.want); strings.Contains(err.Error(), "\n") {
			t.Errorf("more than one line: %v", err)
		}
	}
	_, err := explore.Compare(t.Context(), counterType(), bagSet(), explore.Options{})
	wantError(t, err, "one is a set")
}

// A set-up must change the search as those updates would, had they come first.
func TestSetupOfSets(t *testing.T) {
	slow(t)
	t.Parallel()
	const setup = "r2 add a; r1 add z; r1 remove a; r1 add a"
	for _, name := range []string{"corrected-state", "corrected-op", "or-set-delta", "or-set-random-tags", "lww-add", "causal-length", "two-phase"} {
		o := explore.Options{Replicas: 2, Ops: 2, Elements: 2, Setup: setup}
		if name == "two-phase" {
			o.Setup = "r2 add a; r1 add z"
		} else {
			o.Properties = []string{"spec", "convergence", "sequential"}
		}
		want := check(t, named(name), plainly(o))
		wantVerdict(t, want, report.Pass)
		wantSame(t, name, want, check(t, named(name), o), true)
		o.Elements, o.Properties = 1, nil
		wantSame(t, name+" without dump", check(t, named(name), o), check(t, withoutDump(named(name)), o), true)
		wantVerdict(t, random(named(name), explore.Options{Runs: 10, Ops: 20, Setup: o.Setup}), report.Pass)
	}
	r := check(t, named("faulty-dominant-clock"), unsampled(explore.Options{Setup: "r1 add a"}))
	if wantReplays(t, named("faulty-dominant-clock"), r); r.Counterexample.Updates != 2 || r.Counterexample.Steps[0] != "r1 add a" {
		t.Errorf("%d updates: %s", r.Counterexample.Updates, brief(r))
	}
	r = check(t, named("faulty-early-remove"), unsampled(explore.Options{Setup: "r1 add b; r2 add b", Network: "fifo"}))
	wantVerdict(t, r, report.Fail)
	wantReplays(t, named("faulty-early-remove"), r)

	r = check(t, named("two-phase"), explore.Options{Spec: specNamed("add-wins"), Setup: "r1 add a; r1 remove a; r1 add a"})
	wantFailure(t, r, "spec", "r1 add a; r1 remove a; r1 add a")
	wantText(t, r.Summary, "failed in the set-up")
}

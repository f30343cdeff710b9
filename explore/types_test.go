package explore_test

import (
	"errors"
	"fmt"
	"hash/fnv"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// warped is a built-in of any type that goes wrong in the states, or pairs of states, that hash to 0.
type warped struct {
	Of string
	// Fault is "read", which gives that of a new replica or turns a list round, "merge", which does nothing, or "refuse".
	Fault        string
	Salt, Rarity uint32
}

type warpedSession struct {
	impls.Session
	warped
	empty history.Value
}

func (w warped) Open(timeout time.Duration) (impls.Session, error) {
	inner := must(named(w.Of).Open(timeout))
	calls := []impls.Call{{Do: impls.DoNew, Replicas: 1}, {Do: impls.DoRead, Valued: w.Of != "lww-set"}}
	err := inner.Run(calls)
	return &warpedSession{inner, w, calls[1].Value}, err
}

func (s *warpedSession) Info() impls.Info {
	info := s.Session.Info()
	info.Symmetric = false
	return info
}

func (s *warpedSession) strikes(handles ...int) bool {
	hash := fnv.New32a()
	fmt.Fprint(hash, s.Salt)
	for _, handle := range handles {
		dump := []impls.Call{{Do: impls.DoDump, Handle: handle}}
		_ = s.Session.Run(dump)
		hash.Write(dump[0].Dump)
	}
	return hash.Sum32()>>8%s.Rarity == 0
}

func (s *warpedSession) Run(calls []impls.Call) error {
	for i := range calls {
		c := &calls[i]
		if c.Refused = s.Fault == "refuse" && c.Do == impls.DoUpdate && s.strikes(c.Handle); c.Refused ||
			s.Fault == "merge" && c.Do == impls.DoMerge && s.strikes(c.Handle, c.From) {
			continue
		}
		if err := s.Session.Run(calls[i : i+1]); err != nil {
			return err
		}
		if s.Fault == "read" && c.Do == impls.DoRead && s.strikes(c.Handle) {
			list := []byte(c.Value)
			slices.Reverse(list)
			if c.Value, c.Elements = s.empty, nil; s.empty == `""` {
				c.Value = history.Value(list)
			}
		}
	}
	return nil
}

func TestEnginesAgreeOnMutantsOfEachType(t *testing.T) {
	t.Parallel()
	setups := map[string]string{
		"lww-set": "r2 add a", "reset-counter": "r1 increment", "disable-wins": "r2 enable", "lww-register": "r1 write x", "mv-register": "r2 write p",
		"lww-map": "r1 at a write x", "counter-map": "r1 at c increment", "set-map": "r1 at a add a", "nested-map": "r2 at a at a write x",
		"fractional": "r1 insert 0 x", "rga": "r1 insert 0 x; r2 insert 0 y; r1 delete 0", "fugue-max": "r2 insert 0 p", "rga-delta": "r1 insert 0 x",
	}
	verdicts := map[report.Verdict]int{}
	rapid.Check(t, func(t *rapid.T) {
		w := warped{
			pick(t, "type", slices.Sorted(maps.Keys(setups))...), pick(t, "fault", "read", "merge", "refuse"),
			rapid.Uint32().Draw(t, "salt"), pick[uint32](t, "rarity", 5, 20, 100),
		}
		o := unsampled(pick(t, "bounds", bounds(2, 3, 1), bounds(3, 2, 1), bounds(2, 2, 2)))
		if w.Fault != "refuse" && rapid.Bool().Draw(t, "setup") {
			o.Setup, o.Ops = setups[w.Of], 2
		}
		if o.Properties = pick(t, "properties", nil, nil, []string{"spec"}, []string{"sequential"}); w.Of == "rga-delta" {
			o.Network = pick(t, "network", "causal", "unordered")
		}
		fast := check(t, w, o)
		verdicts[fast.Verdict]++
		wantSame(t, "plain", check(t, w, plainly(o)), fast, true)
		wantSame(t, "full closure", fast, check(t, w, with(o, func(o *explore.Options) { o.FullClosure = true })), true)
		if o.Setup == "" && fast.CompletedOps >= 0 {
			wantSame(t, "shards", fast, inShards(t, w, o, 2), true)
		}
		wantReplays(t, w, fast)
		if pick(t, "with a dump alone", true, true, false) {
			return
		}
		if o.Merges = 1; w.Of == "lww-register" {
			o.Merges = 2 // more would take the others too long
		}
		wantSame(t, "no dump", check(t, w, plainly(o)), check(t, pick(t, "session", withoutDump(w), asIfRemote(withoutDump(w))), o), false)
	})
	if verdicts[report.Pass] < 5 || verdicts[report.Fail] < 5 {
		t.Errorf("the mutants gave %v, but should pass and fail often", verdicts)
	}
}

// The counts come from an independent model.
func TestHistoriesOfEachType(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		set       string
		o         explore.Options
		histories uint64
	}{
		{"pn-counter", bounds(3, 4, 0), 5655}, {"mv-register", bounds(0, 0, 0), 2363}, {"register-map", bounds(0, 0, 1), 1667}, {"rga", bounds(2, 0, 0), 1812},
	} {
		c.o.Properties = []string{"spec", "convergence", "sequential"}
		if r := check(t, named(c.set), c.o); r.Verdict != report.Pass || r.Histories != c.histories {
			t.Errorf("%s: %s on %d histories, want a pass on %d", c.set, r.Verdict, r.Histories, c.histories)
		}
	}
	for _, set := range []string{"reset-counter", "mv-register", "set-map", "nested-map"} {
		o := bounds(3, 2, 2)
		wantSame(t, set, check(t, named(set), with(o, func(o *explore.Options) { o.NoSymmetry = true })), check(t, named(set), o), true)
	}
}

func TestRandomRunsOfEachType(t *testing.T) {
	t.Parallel()
	for _, set := range []string{"lww-set", "reset-counter", "enable-wins", "lww-register", "lww-map", "set-map", "nested-map", "jupiter", "fractional", "fugue-max"} {
		wantVerdict(t, random(named(set), explore.Options{Runs: 10, Replicas: 2, Ops: 60}), report.Pass)
	}
	// Shrinking gives the values that a search would.
	r := random(named("faulty-register-tie"), explore.Options{Runs: 20})
	wantVerdict(t, r, report.Fail)
	wantText(t, r.Counterexample.Text, "r1 write x", "r2 write p")
}

func TestACycleOfReadsIsShownInOneRun(t *testing.T) {
	slow(t)
	t.Parallel()
	o := unsampled(explore.Options{Replicas: 2, Ops: 4, Setup: "r1 insert 0 a; r1 insert 1 b"})
	wantVerdict(t, check(t, named("jupiter"), o), report.Pass)
	o.Spec = specNamed("strong-list")
	r := check(t, named("jupiter"), o)
	wantVerdict(t, r, report.Fail)
	wantText(t, strings.Join(r.Counterexample.Explanation, " "), `has "a" before "b"`, "That is a cycle")
	wantSame(t, "plain", check(t, named("jupiter"), plainly(o)), r, true)
	wantReplays(t, named("jupiter"), r)
}

// Each read of this register is one that its specification allows.
func TestDivergenceWithinASpecificationIsFoundWithoutADump(t *testing.T) {
	r := check(t, withoutDump(named("faulty-register-tie")), unsampled(bounds(2, 2, 0)))
	wantFailure(t, r, "convergence", "r1 write x; r2 write p; r1 merge r2; r2 merge r1")
}

func TestSequentialHoldsEachTypeToItsCounterpart(t *testing.T) {
	o := explore.Options{Replicas: 1, Ops: 2, Properties: []string{"sequential"}}
	for set, want := range map[string]string{
		"lww-set": "an ordinary set would read {a}", "g-counter": "an ordinary counter would read 1", "enable-wins": "an ordinary flag would read true",
		"mv-register": `an ordinary register would read ["x"]`, "nested-map": `an ordinary map would read {"a":{"a":["x"]}}`, "rga": "an ordinary list would read",
	} {
		wantVerdict(t, check(t, named(set), o), report.Pass)
		r := check(t, warped{set, "read", 0, 1}, unsampled(o))
		wantVerdict(t, r, report.Fail)
		wantText(t, r.Counterexample.Explanation[0], want)
	}
}

func TestUsersSpecifications(t *testing.T) {
	increments := func(updates []history.Update) (n int) {
		for _, u := range updates {
			n += map[string]int{"increment": 1, "decrement": -1}[u.Kind]
		}
		return n
	}
	own := &spec.Spec{Name: "sum", Type: "own", Value: func(updates []history.Update) any { return increments(updates) }}
	wantVerdict(t, check(t, counterType(), explore.Options{Ops: 3, Spec: own}), report.Pass)
	own.Value = func(updates []history.Update) any { return len(updates) }
	wantFailure(t, check(t, counterType(), explore.Options{Ops: 3, Spec: own}), "spec", "r1 decrement")

	natural := &spec.Spec{Name: "natural", Type: "counter", Kinds: []string{"increment", "decrement"}, Allows: func(_ []history.Update, read any) error {
		if read.(int) < -1 {
			return errors.New("it is below -1")
		}
		return nil
	}}
	r := check(t, named("counter-map"), explore.Options{Spec: must(spec.Lookup("map(natural)", natural))})
	wantFailure(t, r, "spec", "r1 at a decrement; r1 at a decrement")
	wantText(t, strings.Join(r.Counterexample.Explanation, " "), "The key a is wrong. it is below -1")

	var met []string
	for _, m := range must(explore.Identify(t.Context(), named("pn-counter"), explore.Options{Ops: 2, Specs: []*spec.Spec{own, natural}})) {
		met = append(met, fmt.Sprint(m.Spec, " ", m.Lacks, m.Report != nil && m.Report.Verdict == report.Pass))
	}
	if got := strings.Join(met, ", "); got != "natural [] false, counter [] true, grow-counter [] true, reset-counter [reset] false, none [] true" {
		t.Errorf("identify gave %s", got)
	}
}

func TestWhatTellsTheType(t *testing.T) {
	bare := counterType()
	bare.Updates = nil
	_, err := explore.Check(t.Context(), bare, explore.Options{})
	wantError(t, err, "lists no updates, and no specification")
	_, err = explore.Check(t.Context(), bagSet(), explore.Options{Spec: specNamed("counter")})
	wantError(t, err, "the specification needs Value")

	o := bounds(2, 2, 0)
	wantVerdict(t, compare(bare, named("pn-counter"), o), report.Pass)
	wantVerdict(t, check(t, bare, with(o, func(o *explore.Options) { o.Spec = specNamed("counter") })), report.Pass)
	bare.Kinds = []string{"increment"}
	wantText(t, check(t, bare, o).Summary, "convergence", "(increment)")
}

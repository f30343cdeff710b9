package sweep

import (
	"context"
	"errors"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/enginetest"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/run"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

func TestMain(m *testing.M) { enginetest.Main(m) }

// The least that gives a pass for a state-based set without restarts.
const floors = "async:3.2.0.0.0.0.0.1,prefix:2,empty:2,proto:2,number:2"

func swept(t *testing.T, set impls.Set, reach string, want report.Verdict) *report.Report {
	t.Helper()
	r, err := Run(t.Context(), set, run.Options{Reach: reach})
	if err != nil {
		t.Fatal(err)
	} else if r.Verdict != want {
		t.Fatalf("want %s, got\n%s", want, text(r))
	}
	return r
}

func text(r *report.Report) string {
	var b strings.Builder
	_ = r.WriteText(&b, report.TextOptions{})
	return strings.Join(strings.Fields(b.String()), " ")
}

func wantText(t *testing.T, r *report.Report, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text(r), part) {
			t.Errorf("%q is missing from\n%s", part, text(r))
		}
	}
}

func wantFaults(t *testing.T, r *report.Report, want ...string) {
	t.Helper()
	var got []string
	for _, c := range append([]*report.Counterexample{r.Counterexample}, r.Others...) {
		got = append(got, strings.Join(c.Steps, "; "))
	}
	if !slices.Equal(got, want) {
		t.Errorf("the faults are %q, want %q", got, want)
	}
}

// onUpdate changes the grow-only set so that some updates go another way.
func onUpdate(instead func(*enginetest.Bag, impls.Update) (handled bool, err error)) func(*enginetest.Type) {
	return func(t *enginetest.Type) {
		update := t.Update
		t.Update = func(b *enginetest.Bag, u impls.Update) (any, error) {
			if handled, err := instead(b, u); handled {
				return nil, err
			}
			return update(b, u)
		}
	}
}

func forgetsOnRestart(t *enginetest.Type) {
	t.Restart = func(b *enginetest.Bag) (*enginetest.Bag, error) { return t.New(b.ID, 0), nil }
}

func TestEachHazardBringsOutItsFault(t *testing.T) {
	for _, c := range []struct{ set, reach, steps string }{
		{"faulty-restart", "restarts:2", "r1 add a; r1 restart; r1 merge r1"},
		{"faulty-delta-gap", "unordered:0.0.2", "r1 add a; r1 add b; r2 deliver r1.2; r1 merge r2"},
		{"faulty-join", "causal:2", "r1 add a; r1 remove a; r2 deliver r1.1+r1.2"},
	} {
		wantFaults(t, swept(t, enginetest.Named(c.set), c.reach, report.Fail), c.steps)
	}
	if r := swept(t, enginetest.Named("faulty-wrapping-counter"), "async:0.0.0.0.0.0.0.0.100", report.Fail); r.Counterexample.Updates < 17 {
		t.Errorf("the long runs give %s", text(r))
	}
}

func TestAFaultIsListedOnceAtItsSmallest(t *testing.T) {
	r := swept(t, enginetest.Named("faulty-timestamp-tie"), "async:3.3.2.0.0.0.0.2,restarts:2,skew:2,empty:2,proto:2", report.Fail)
	wantFaults(t, r, "r1 add a; r2 remove a; r2 merge r1")
	wantText(t, r, "restarts fails See counterexample 1.", "name __proto__ fails See counterexample 1.")
	wantText(t, swept(t, enginetest.Named("faulty-timestamp-tie"), "proto:2", report.Fail), "async states fails See counterexample 1.")

	// Its deltas are states, so a delivery shows the same fault as a merge.
	deltas := enginetest.GrowOnly(func(t *enginetest.Type) {
		t.Merge = func(b, from *enginetest.Bag) error { b.Items = maps.Clone(from.Items); return nil }
		t.Deliver = func(b *enginetest.Bag, items any) error { b.Items = maps.Clone(items.(map[string]bool)); return nil }
		t.Update = func(b *enginetest.Bag, u impls.Update) (any, error) {
			b.Items[u.Element] = true
			return maps.Clone(b.Items), nil
		}
	})
	if r = swept(t, deltas, "async:2,causal:2.0.2", report.Fail); r.Others != nil {
		t.Errorf("states and deltas give %s", text(r))
	}
}

func TestDistinctFaultsAreAllListed(t *testing.T) {
	set := enginetest.GrowOnly(func(t *enginetest.Type) {
		forgetsOnRestart(t)
		onUpdate(func(_ *enginetest.Bag, u impls.Update) (bool, error) { return u.Element == "", nil })(t)
	})
	wantFaults(t, swept(t, set, floors+",restarts:2", report.Fail), `r1 add ""`, "r1 add a; r1 restart")
}

func TestAWeakerNetworkCountsOnlyIfItIsClaimed(t *testing.T) {
	const reach = "causal:3.2.0.0.0.0.0.1,fifo:2.2,restarts:2,prefix:2,empty:2,proto:2,number:2"
	swept(t, enginetest.Named("faulty-early-remove"), reach, report.Fail)
	r := swept(t, claiming{enginetest.Named("faulty-early-remove"), nil}, reach, report.Pass)
	wantText(t, r, "only for information: fifo messages fails 2x2x1. Needs causal delivery: r1 add a;")
}

// claiming is a set with another claim.
type claiming struct {
	impls.Set
	tolerates []string
}

type claimingSession struct {
	impls.Session
	tolerates []string
}

func (c claiming) Open(timeout time.Duration) (impls.Session, error) {
	session, err := c.Set.Open(timeout)
	return claimingSession{session, c.tolerates}, err
}

func (c claimingSession) Info() impls.Info {
	info := c.Session.Info()
	info.Tolerates = c.tolerates
	return info
}

func TestARejectedNameIsNoFaultButAWrongReadIs(t *testing.T) {
	for _, rejection := range []error{impls.ErrRefused, errors.New("no empty names")} {
		set := enginetest.GrowOnly(onUpdate(func(_ *enginetest.Bag, u impls.Update) (bool, error) { return u.Element == "", rejection }))
		wantText(t, swept(t, set, floors, report.Pass), `only for information:`, `names "", a fails It may mean to reject the name.`)
	}
	// Reading a name that nobody added is the property error too.
	mangles := enginetest.GrowOnly(func(t *enginetest.Type) {
		t.Symmetric = true
		onUpdate(func(b *enginetest.Bag, u impls.Update) (bool, error) {
			b.Items[strings.TrimPrefix(u.Element, "a/")] = true
			return true, nil
		})(t)
	})
	wantFaults(t, swept(t, mangles, floors, report.Fail), "r1 add a/b")
}

func TestSkewCountsOnlyWhereItIsClaimed(t *testing.T) {
	const reach = "async:3.2.0.0.1,restarts:2,skew:2"
	// A write may lose to an earlier one whose clock was ahead, which its specification would not allow.
	register := enginetest.Named("lww-register")
	wantText(t, swept(t, register, reach, report.Pass), "only for information: clock skew")

	byClock := enginetest.GrowOnly(onUpdate(func(b *enginetest.Bag, u impls.Update) (bool, error) {
		stale := u.Time <= b.Count
		b.Count = u.Time
		return stale, errors.New("the clock went back")
	}))
	wantText(t, swept(t, byClock, floors+",skew:2", report.Pass), "Needs clocks that agree: r1 add a at 2; r1 add a")
	wantFaults(t, swept(t, claiming{byClock, []string{"skew"}}, floors+",skew:2", report.Fail), "r1 add a at 2; r1 add a")
	wantText(t, swept(t, enginetest.Named("lww-add"), floors+",restarts:2", report.Incomplete), "clock skew open not reached")
}

func TestAHangUnderAnUnclaimedHazardIsOnlyInformation(t *testing.T) {
	never := make(chan struct{})
	defer close(never)
	set := enginetest.GrowOnly(func(t *enginetest.Type) {
		t.Merge = nil
		t.Update = func(b *enginetest.Bag, u impls.Update) (any, error) { b.Items[u.Element] = true; return u, nil }
		t.Deliver = func(b *enginetest.Bag, message any) error {
			u := message.(impls.Update)
			if b.Items[u.Element] = true; u.ID.Replica == 0 {
				if b.Count++; b.Count != u.ID.Seq {
					<-never
				}
			}
			return nil
		}
	})
	o := run.Options{Reach: strings.Replace(floors, "async", "causal", 1) + ",unordered:2", CallTimeout: 200 * time.Millisecond}
	r := enginetest.Must(Run(t.Context(), set, o))
	wantText(t, r, "PASS", "unordered messages fails Needs each sender's order")
}

func TestNoFixedPointGivesABoundedVerdict(t *testing.T) {
	counts := enginetest.GrowOnly(enginetest.AfterMerge(func(b, _ *enginetest.Bag) { b.Count++ }))
	r := swept(t, counts, floors, report.Pass)
	wantText(t, r, "at most 3 merges", "brings no new update, yet changes the state", ",merges:3")
	wantText(t, swept(t, counts, r.Reach, report.Pass), "at most 3 merges")

	// Growth that needs four updates leaves the smaller checks without a bound.
	late := enginetest.GrowOnly(func(t *enginetest.Type) {
		enginetest.AfterUpdate(func(b *enginetest.Bag) error { b.Count++; return nil })(t)
		enginetest.AfterMerge(func(b, _ *enginetest.Bag) { b.Count += min(b.Count/4, 1) })(t)
	})
	r = swept(t, late, strings.Replace(floors, "async:3", "async:5", 1), report.Pass)
	if wantText(t, r, "In a larger check", "yet changes the state"); r.Reach != floors {
		t.Errorf("the reach is %s", r.Reach)
	}
}

func TestWithNoClaimItSaysWhatIsMet(t *testing.T) {
	o := run.Options{Reach: floors + ",restarts:2,add-wins:3,remove-wins:3,two-phase:3,grow-only:2", Spec: enginetest.Must(spec.Lookup(spec.None))}
	r := enginetest.Must(Run(t.Context(), enginetest.Named("or-set"), o))
	if r.Verdict != report.Pass || !slices.Equal(r.Meets, []string{"add-wins"}) {
		t.Errorf("it meets %q in\n%s", r.Meets, text(r))
	}
	wantText(t, r, "Not met: r1 add a")
}

func TestListsGetASeededText(t *testing.T) {
	r := swept(t, enginetest.Named("rga"), "async:3.2.0.0.1,restarts:2,seeded:2", report.Pass)
	wantText(t, r, "seeded text holds 2x2; not reached: 3x2")
}

func TestTooLittleIsNeverAPass(t *testing.T) {
	set := enginetest.GrowOnly(nil)
	swept(t, set, floors, report.Pass)
	for entry := range strings.SplitSeq(floors, ",") {
		less := strings.Trim(strings.Replace(","+floors, ","+entry, "", 1), ",")
		wantText(t, swept(t, set, less, report.Incomplete), "not reached")
	}
	wantText(t, enginetest.Must(Run(t.Context(), set, run.Options{For: time.Nanosecond})), "INCOMPLETE", "the time ran out")

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	interrupt := func(_ float64, stage string) {
		if strings.Contains(stage, "4 updates") {
			cancel()
		}
	}
	r := enginetest.Must(Run(ctx, set, run.Options{Reach: strings.Replace(floors, "async:3", "async:4", 1), Progress: interrupt}))
	if wantText(t, r, "INCOMPLETE", "interrupted"); r.Reach != floors {
		t.Errorf("a step that was cut short gives the reach %s", r.Reach)
	}
}

func TestWhatOneStepFindsWantingTheOthersGiveUpToo(t *testing.T) {
	// The default clone copies the mark, and so brings a removed element back.
	gone := new(int)
	set := impls.Type[map[string]*int]{
		Spec: "two-phase",
		New:  func(_, _ int) map[string]*int { return map[string]*int{} },
		Update: func(s map[string]*int, u impls.Update) (any, error) {
			if u.Kind == "remove" {
				s[u.Element] = gone
			} else if s[u.Element] != gone {
				s[u.Element] = nil
			}
			return nil, nil
		},
		Merge: func(s, from map[string]*int) error {
			for element, mark := range from {
				if s[element] != gone {
					s[element] = mark
				}
			}
			return nil
		},
		Read: func(s map[string]*int) []string {
			return slices.DeleteFunc(slices.Collect(maps.Keys(s)), func(element string) bool { return s[element] == gone })
		},
	}
	wantText(t, swept(t, set, floors, report.Pass), "So no state is copied")

	// Only with a second element does it show that this dump leaves something out.
	hides := enginetest.GrowOnly(func(t *enginetest.Type) {
		t.Dump = func(buf []byte, b *enginetest.Bag) []byte { return strconv.AppendBool(buf, b.Items["a"]) }
	})
	var stages []string
	o := run.Options{Reach: "async:3.0.2", Progress: func(_ float64, stage string) { stages = append(stages, stage) }}
	wantText(t, enginetest.Must(Run(t.Context(), hides, o)), "So no dump is used", "2x3x1 2x2x2")
	// A step that is slow is announced more than once.
	if steps := strings.Join(slices.Compact(stages), "\n"); strings.Count(steps, "3 updates on 2 replicas") != 2 {
		t.Errorf("the check that trusted the dump is not made again:\n%s", steps)
	}
}

func TestAClimbGivesUpItsOwnEarlierStepsToo(t *testing.T) {
	// The clone and the dump leave out the count, which shows only in a replica's fourth update.
	set := enginetest.GrowOnly(func(t *enginetest.Type) {
		t.Clone = func(b *enginetest.Bag) *enginetest.Bag { return &enginetest.Bag{Items: maps.Clone(b.Items), ID: b.ID} }
		t.Dump = func(buf []byte, b *enginetest.Bag) []byte { return append(buf, byte(b.ID), byte(len(b.Items))) }
		enginetest.AfterUpdate(func(b *enginetest.Bag) error { b.Count++; b.ID += 2 + b.Count/4*100; return nil })(t)
	})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r := enginetest.Must(Run(ctx, set, run.Options{Reach: "async:4", Notify: func(string) { cancel() }}))
	if wantText(t, r, "So no state is copied"); r.Hazards[0].Completed != nil {
		t.Errorf("a check that trusted the clone still counts:\n%s", text(r))
	}
	wantText(t, swept(t, set, "async:4", report.Incomplete), "open 2x4x1")
}

func TestPartialStepsSaySo(t *testing.T) {
	// What follows a refusal that changes the state is only sampled.
	set := enginetest.GrowOnly(onUpdate(func(b *enginetest.Bag, u impls.Update) (bool, error) {
		if b.Items[u.Element] {
			b.Count = 1
		}
		return b.Items[u.Element], impls.ErrRefused
	}))
	r := swept(t, set, floors, report.Pass)
	if wantText(t, r, "convergence, on some schedules only", "2x3x1 3x2x1, on some schedules only"); *r.Exhaustive {
		t.Error("it is called exhaustive")
	}
}

// The yardstick is check, which shares nothing with an earlier step.
func TestStepsThatResumeCoverWhatACheckDoes(t *testing.T) {
	for _, name := range []string{"or-set", "paper-op", "paper-optimized", "rga"} {
		set := enginetest.Named(name)
		_ = enginetest.Must(run.WithSeries(t.Context(), set, run.Options{}, func(s *run.Series) (*report.Report, error) {
			for _, size := range [][2]int{{2, 2}, {3, 2}, {3, 3}, {2, 4}} {
				o := run.Options{Replicas: size[0], Ops: size[1], Elements: 1}
				got, want := enginetest.Must(s.Check(t.Context(), o, model.Full)), enginetest.Must(run.Check(t.Context(), set, o))
				if got.Verdict != want.Verdict || got.Histories != want.Histories || !reflect.DeepEqual(got.Updates, want.Updates) {
					t.Errorf("%s at %v: a series gives %q, and check %q", name, size, got.Summary, want.Summary)
				}
			}
			return &report.Report{}, nil
		}))
	}
}

func TestTheReachRepeatsWhatTheTimeBought(t *testing.T) {
	set := enginetest.Named("or-set-delta")
	timed := enginetest.Must(Run(t.Context(), set, run.Options{For: 300 * time.Millisecond}))
	if timed.Reach == "" {
		t.Skip("the machine is too busy to take any step")
	}
	if again := swept(t, set, timed.Reach, timed.Verdict); again.Reach != timed.Reach || !reflect.DeepEqual(again.Hazards, timed.Hazards) {
		t.Errorf("the time gave\n%s\nand its reach\n%s", text(timed), text(again))
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	set := enginetest.Named("or-set-delta")
	for want, c := range map[string]struct {
		set impls.Set
		o   run.Options
	}{
		"chooses its own bounds":     {set, run.Options{Ops: 3}},
		"goes without --for":         {set, run.Options{For: time.Second, Reach: "async:2"}},
		"the set is nil":             {nil, run.Options{}},
		"must not be negative":       {set, run.Options{For: -1}},
		`unknown hazard "seeded"`:    {set, run.Options{Reach: "seeded:2"}},
		"a name and numbers":         {set, run.Options{Reach: "async:-1"}},
		"names async twice":          {set, run.Options{Reach: "async:2,async:2"}},
		"takes at most":              {set, run.Options{Reach: "proto:2.2"}},
		"the limit is 12":            {set, run.Options{Reach: "async:13"}},
		`unknown hazard "unorderd"`:  {claiming{set, []string{"unorderd"}}, run.Options{}},
		"no network that leaves any": {claiming{set, []string{"gaps"}}, run.Options{}},
	} {
		if _, err := Run(t.Context(), c.set, c.o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

func FuzzReach(f *testing.F) {
	f.Add(floors + ",merges:3")
	f.Fuzz(func(t *testing.T, reach string) {
		fresh := func() *sweep {
			return &sweep{ladder: enginetest.Must(newLadder(run.Subject{Info: impls.Info{Style: impls.State}, HasKeys: true}, run.Options{}))}
		}
		written := func(s *sweep) string {
			for _, c := range s.climbs(claimed, awkward, beyond) {
				c.height = c.top
			}
			return s.reach()
		}
		s, again := fresh(), fresh()
		if s.aimAt(reach) != nil || written(s) == "" {
			return
		}
		if err := again.aimAt(written(s)); err != nil || written(again) != written(s) {
			t.Errorf("%q is written %q, and then %q (%v)", reach, written(s), written(again), err)
		}
	})
}

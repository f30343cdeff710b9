package live

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/enginetest"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/impls"
)

type bag = enginetest.Bag

var modes = []Mode{Quick, Thorough, Traced, Replayed}

// play runs a schedule, and returns the errors of the steps that were impossible.
func play(t *testing.T, p *model.Problem, mode Mode, text string) (r *Run, impossible error) {
	t.Helper()
	if err := enginetest.Drive(p, func(d *driver.Driver) {
		r = Start(p, d, mode)
		r.SetUp()
		for _, step := range enginetest.Steps(text) {
			impossible = errors.Join(impossible, r.Step(step))
		}
		r.Finish()
		r.Close()
	}); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return r, impossible
}

func TestEachPropertyBreaksAtItsStepInEveryMode(t *testing.T) {
	named, changed := enginetest.Named, enginetest.GrowOnly
	for _, c := range []struct {
		want  model.Property
		set   impls.Set
		tweak func(*model.Problem)
		steps string
	}{
		{model.Spec, named("paper-op"), nil, "r1 add a; r2 removeWins a; r2 add a; r2 remove a; r2 deliver r1.1"},
		{model.Spec, named("faulty-join"), nil, "r1 add a; r1 remove a; r2 deliver r1.1+r1.2"},
		{model.Convergence, changed(enginetest.AfterMerge(func(b, _ *bag) { clear(b.Items) })), func(p *model.Problem) { p.CheckSpec = false }, "r1 add a; r2 merge r1"},
		{model.Sequential, named("two-phase"), func(p *model.Problem) { p.CheckSequential = true }, "r1 add a; r1 remove a; r1 add a"},
		{model.Gaps, changed(func(s *enginetest.Type) {
			s.Update = func(b *bag, u impls.Update) (any, error) { b.Items[u.Element] = true; return u, nil }
			s.Deliver = func(b *bag, _ any) error { clear(b.Items); return nil }
		}), func(p *model.Problem) { p.Network, p.CheckGaps = network.Unordered, true }, "r1 add a; r1 add a; r2 add a; r2 deliver r1.2"},
		{model.Refusal, changed(enginetest.AfterUpdate(func(*bag) error { return impls.ErrRefused })), nil, "r1 add a"},
		{model.Error, changed(enginetest.AfterMerge(func(_, _ *bag) { panic("boom") })), nil, "r1 add a; r2 merge r1"},
		{model.Invariant, changed(func(s *enginetest.Type) {
			s.Invariant = func(b *bag) error { return map[bool]error{true: errors.New("not empty")}[b.Items["a"]] }
		}), nil, "r2 merge r1; r1 add a"},
		{model.Expect, changed(nil), nil, "r1 add a; r1 expect {a}; r2 expect {a}"},
	} {
		for _, mode := range modes {
			p := enginetest.Problem(c.set, 2, 5)
			if c.tweak != nil {
				c.tweak(p)
			}
			r, err := play(t, p, mode, c.steps+"; r1 add a")
			if v := r.Violation; err != nil || v == nil || v.Property != c.want || v.Step != len(r.Steps)-1 || enginetest.Inline(r.Finding().Steps) != c.steps {
				t.Errorf("mode %d: %+v after %q (%v), want %s after %q", mode, v, enginetest.Inline(r.Steps), err, c.want, c.steps)
			}
		}
	}
}

func TestSharedMemoryBreaksIsolationAtTheBystander(t *testing.T) {
	p := enginetest.Problem(enginetest.GrowOnly(enginetest.AfterMerge(func(b, from *bag) { b.Items = from.Items })), 2, 1)
	if r, _ := play(t, p, Thorough, "r2 merge r1; r1 add a"); r.Violation == nil || r.Violation.Property != model.Isolation || r.Violation.Replica != 1 {
		t.Errorf("%+v, want isolation at r2", r.Violation)
	}
}

func TestHangIsPutAtItsStepInEveryMode(t *testing.T) {
	p := enginetest.Problem(enginetest.GrowOnly(enginetest.AfterMerge(func(_, _ *bag) { time.Sleep(time.Hour) })), 2, 2)
	synctest.Test(t, func(t *testing.T) {
		defer time.Sleep(time.Hour) // for the abandoned calls
		for _, mode := range modes {
			var r *Run
			err := enginetest.Drive(p, func(d *driver.Driver) {
				r = Start(p, d, mode)
				for _, step := range enginetest.Steps("r1 add a; r2 merge r1; r2 add a") {
					_ = r.Step(step) // each is possible
				}
				r.Finish()
			})
			if r.Hung(); !errors.Is(err, driver.ErrHang) || r.Violation.Property != model.Hang || enginetest.Inline(r.Steps) != "r1 add a; r2 merge r1" {
				t.Errorf("mode %d: %v after %q", mode, err, enginetest.Inline(r.Steps))
			}
		}
	})
}

func TestMergeLawsAreTriedOnSentStates(t *testing.T) {
	// Only a replica that is still empty shows the fault.
	p := enginetest.Problem(enginetest.GrowOnly(enginetest.AfterMerge(func(b, _ *bag) { b.Count += 1 - len(b.Items) })), 1, 1)
	p.CheckMergeLaws = true
	if r, _ := play(t, p, Thorough, "r1 add a"); r.Violation != nil {
		t.Errorf("without the send: %+v", r.Violation)
	}
	r, _ := play(t, p, Thorough, "r1 send m1; r1 add a")
	if v := r.Violation; v == nil || v.Law == nil || !slices.ContainsFunc(v.Operands, func(o model.Operand) bool { return o.Snapshot == "m1" }) {
		t.Errorf("%+v, want a law broken on m1", v)
	}
}

func TestImpossibleStepDoesNothing(t *testing.T) {
	for _, c := range []struct{ set, before, step, after, want string }{
		{"grow-only", "r1 add a", "r3 merge r1", "r2 merge r1", "no r3 among 2"},
		{"grow-only", "r1 add a", "r1 flush", "r2 merge r1", "nothing to flush"},
		{"or-set-delta", "r1 add a", "r2 deliver r1.1+r1.2", "r2 expect {}; r2 deliver r1.1", "never sent"},
		{"or-set-gathered", "r1 add a", "r2 deliver r1.1", "r1 flush; r2 deliver r1.1", `takes "r1 flush"`},
		{"or-set-gathered", "r1 add a; r1 remove a; r1 flush", "r2 deliver r1.1", "r2 deliver r1.1+r1.2", "all that one flush gathered"},
	} {
		for _, mode := range modes {
			r, err := play(t, enginetest.Problem(enginetest.Named(c.set), 2, 2), mode, c.before+"; "+c.step+"; "+c.after)
			if got := enginetest.Inline(r.Steps); !strings.Contains(fmt.Sprint(err), c.want) || r.Violation != nil || got != c.before+"; "+c.after {
				t.Errorf("mode %d, %q: took %q with %v and %+v, want the error %q", mode, c.step, got, err, r.Violation, c.want)
			}
		}
	}
}

func TestLateStateIsItsSendersAsItWas(t *testing.T) {
	for _, traits := range []model.Traits{{}, {NoClone: true}, {MergeWrites: true}} {
		for _, mode := range modes {
			var merged []string
			p := enginetest.Problem(enginetest.GrowOnly(enginetest.AfterMerge(func(_, from *bag) { merged = append(merged, fmt.Sprint(*from)) })), 3, 1)
			p.Learn(traits)
			_, err := play(t, p, mode, "r2 send m1; r2 add a; r1 merge m1; r3 merge m1")
			if want := fmt.Sprint(bag{ID: 1}); err != nil || !slices.Equal(merged, []string{want, want}) {
				t.Errorf("mode %d with %+v: merged %v (%v), want %s twice", mode, traits, merged, err, want)
			}
		}
	}
}

func TestTalliesAndTagsLeaveOutTheSetupAndRefusalsTakeNoTag(t *testing.T) {
	p := enginetest.Problem(enginetest.Named("corrected-state"), 2, 2)
	p.Setup = model.NewSetup(p.Type, enginetest.Steps("r1 removeWins a"))
	r, _ := play(t, p, Thorough, "r1 remove a; r1 add a")
	if got, want := fmt.Sprint(r.Tags, r.Tallies, r.Refused), "map[1:r1.2] map[add:{1 0} remove:{0 1}] r1.2"; got != want {
		t.Errorf("%s, want %s", got, want)
	}
	if r, _ := play(t, p, Quick, "r1 remove a; r1 add a"); !r.Over() || len(r.Tags) != 0 {
		t.Errorf("a quick run made %v after a refusal", r.Tags)
	}
}

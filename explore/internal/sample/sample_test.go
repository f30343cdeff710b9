package sample

import (
	"cmp"
	"context"
	"maps"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/enginetest"
	"github.com/crdtcheck/crdtcheck/explore/internal/live"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

func TestMain(m *testing.M) { enginetest.Main(m) }

func random(p *model.Problem, workers int, seed uint64, runs int) *Result {
	return enginetest.Must(Random(context.Background(), p, driver.NewPool(workers, time.Minute), seed, runs, func(int) {}))
}

func TestRunsKeepWithinTheBoundsAndUseThem(t *testing.T) {
	for name, verbs := range map[string][]history.Verb{
		"corrected-state": {history.Apply, history.Send, history.Merge, history.Restart},
		"or-set-gathered": {history.Apply, history.Send, history.Merge, history.Deliver, history.Flush},
	} {
		p, taken := enginetest.Problem(enginetest.Named(name), 3, 4), map[history.Verb]bool{}
		if p.Merges = 5; slices.Contains(verbs, history.Restart) {
			p.Restarts = 1
		}
		rapid.Check(t, func(t *rapid.T) {
			var run *live.Run
			s := scripts(p).Draw(t, "script")
			err := enginetest.Drive(p, func(d *driver.Driver) {
				run = live.Start(p, d, live.Thorough)
				play(p, run, s)
			})
			count, restarts := map[history.Verb]int{}, make([]int, p.Replicas)
			for _, step := range run.Steps {
				if count[step.Verb]++; step.Verb == history.Restart {
					restarts[step.Replica]++
				}
				taken[step.Verb] = true
			}
			if err != nil || run.Violation != nil || len(run.Tags) > p.Ops || count[history.Merge]+count[history.Deliver] > p.Merges ||
				slices.Max(restarts) > p.Restarts || model.HighestReplica(run.Steps...) >= s.replicas {
				t.Fatalf("%s (%v, %+v)", enginetest.Inline(run.Steps), err, run.Violation)
			}
		})
		if got := slices.Sorted(maps.Keys(taken)); !slices.Equal(got, verbs) {
			t.Errorf("%s took the verbs %v, want %v", name, got, verbs)
		}
	}
}

func TestEarliestFailingRunIsReportedByAnyNumberOfWorkers(t *testing.T) {
	p := enginetest.Problem(enginetest.Named("faulty-timestamp-tie"), 3, 3)
	for seed := range uint64(5) {
		one, many := random(p, 1, seed, 500), random(p, 3, seed, 500)
		if one.Finding == nil || !reflect.DeepEqual(one, many) {
			t.Fatalf("seed %d: %+v with one worker, and %+v with three", seed, one, many)
		}
		if before := random(p, 2, seed, one.Runs-1); before.Finding != nil || before.Runs != one.Runs-1 {
			t.Errorf("seed %d: the runs before run %d give %+v", seed, one.Runs, before)
		}
	}
}

func TestShrinkingKeepsThePropertyAndRewritesWhatIsLeft(t *testing.T) {
	// Two merges at a replica break the specification, but only after an update. Without one, a merge panics.
	twoFaults := enginetest.GrowOnly(enginetest.AfterMerge(func(b, _ *enginetest.Bag) {
		if b.Count++; len(b.Items) == 0 {
			panic("boom")
		} else if b.Count == 2 {
			clear(b.Items)
		}
	}))
	for _, c := range []struct {
		set         impls.Set
		steps, want string
	}{
		{twoFaults, "r3 add b; r3 add b at 9; r3 send m7; r2 add b; r2 merge m7; r2 merge r3", "r1 add a; r1 send m1; r1 merge m1; r1 merge r1"},
		{enginetest.Named("faulty-join"), "r1 add a; r2 deliver r1.1; r1 add b; r1 remove b; r3 add a; r2 deliver r1.2+r1.3", "r1 add a; r1 remove a; r2 deliver r1.1+r1.2"},
	} {
		p := enginetest.Problem(c.set, 3, 5)
		p.Type = p.Type.Narrowed(enginetest.Steps("r1 add a; r1 add b"))
		s := sampler{supervisor: driver.NewPool(1, time.Minute)[0], failing: p, finding: p.Finding(model.Spec, enginetest.Steps(c.steps))}
		shrunk, err := s.conclude(t.Context())
		if got := enginetest.Inline(s.finding.Steps); !shrunk || err != nil || s.finding.Property != model.Spec || got != c.want {
			t.Errorf("%q breaks %s (%t, %v), want %q", got, s.finding.Property, shrunk, err, c.want)
		}
	}
}

func TestSharingFindsMemoryThatAMergeShares(t *testing.T) {
	for name, want := range map[string]model.Property{"faulty-shared-state": model.Isolation, "or-set": ""} {
		found := enginetest.Must(Sharing(t.Context(), enginetest.Problem(enginetest.Named(name), 2, 3), driver.NewPool(1, time.Minute)[0], 8, 100))
		if got := cmp.Or(found, &model.Finding{}); got.Property != want {
			t.Errorf("%s: %+v, want %q broken", name, got, want)
		}
	}
}

func TestReplaysShowRandomTags(t *testing.T) {
	for name, want := range map[string]bool{"or-set": true, "or-set-random-tags": false} {
		p, got := enginetest.Problem(enginetest.Named(name), 2, 3), !want
		p.Learn(model.Traits{NoDump: true})
		if err := enginetest.Drive(p, func(d *driver.Driver) { got = Replays(p, d) }); err != nil || got != want {
			t.Errorf("%s: %t (%v), want %t", name, got, err, want)
		}
	}
}

func TestShortRunsFindSharingThatShowsOnlyAfterAMergeBack(t *testing.T) {
	// A merge adopts the source's list of tags, so a remove takes the source's later adds too.
	type lists struct{ added, removed *[]history.ID }
	join := func(into **[]history.ID, from *[]history.ID) {
		if len(**into) == 0 && len(*from) > 0 {
			*into = from
		}
		for _, tag := range *from {
			if !slices.Contains(**into, tag) {
				**into = append(**into, tag)
			}
		}
	}
	set := impls.Type[*lists]{
		Spec: "add-wins", New: func(_, _ int) *lists { return &lists{new([]history.ID), new([]history.ID)} },
		Update: func(s *lists, u impls.Update) (any, error) {
			live := slices.ContainsFunc(*s.added, func(tag history.ID) bool { return !slices.Contains(*s.removed, tag) })
			switch {
			case u.Kind == "add":
				*s.added = append(*s.added, u.ID)
			case !live:
				return nil, impls.ErrRefused
			default:
				s.removed = new(slices.Clone(*s.added))
			}
			return nil, nil
		},
		Merge: func(s, from *lists) error {
			join(&s.added, from.added)
			join(&s.removed, new(slices.Clone(*from.removed)))
			return nil
		},
		Contains: func(s *lists, _ string) bool { return len(*s.added) > len(*s.removed) },
	}
	p := enginetest.Problem(set, 2, 3)
	s := &sampler{supervisor: driver.NewPool(1, time.Minute)[0], updates: live.Tallies{}}
	err := s.guarded(t.Context(), func() {
		_ = slices.ContainsFunc(shortScripts(p, 8), func(sc script) bool { return s.try([]trial{{p, sc}}) == 0 })
	})
	if err != nil || s.finding == nil {
		t.Errorf("found %v, with the error %v", s.finding, err)
	}
}

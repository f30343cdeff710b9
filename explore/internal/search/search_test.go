package search

import (
	"context"
	"errors"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/enginetest"
	"github.com/crdtcheck/crdtcheck/explore/internal/fast"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
)

// searched runs a search of one shard and one worker, unless change says otherwise.
func searched(p *model.Problem, change func(*Plan)) Result {
	plan := Plan{Sides: []*model.Problem{p}, UpTo: p.Ops, Wanted: 1, Pool: driver.NewPool(1, time.Minute), Memory: 1 << 30, Shards: 1}
	if change != nil {
		change(&plan)
	}
	return enginetest.Must(Run(context.Background(), plan))
}

// counts adds up results level by level, less the work, which depends on the method.
func counts(results ...Result) []fast.Tally {
	sums := make([]fast.Tally, len(results[0].Levels))
	for _, r := range results {
		for size, level := range r.Levels {
			level.Work = 0
			sums[size].Add(level)
		}
	}
	return sums
}

func TestShardsSumToTheWholeAtEveryLevel(t *testing.T) {
	p := enginetest.Problem(enginetest.Named("corrected-state"), 3, 3)
	whole := searched(p, nil)
	for _, symmetry := range []bool{false, true} {
		var parts []Result
		for shard := range 3 {
			parts = append(parts, searched(p, func(plan *Plan) { plan.Shard, plan.Shards, plan.Symmetry = shard, 3, symmetry }))
			if parts[shard].Levels[3].Histories == 0 {
				t.Errorf("shard %d has no share of the last level", shard)
			}
		}
		if !slices.Equal(counts(parts...), counts(whole)) {
			t.Errorf("symmetry %t: %v, want %v", symmetry, counts(parts...), counts(whole))
		}
	}
}

func TestMethodChangesNeitherLevelsNorFinding(t *testing.T) {
	p := enginetest.Problem(enginetest.Named("paper-op"), 2, 5)
	want := searched(p, func(plan *Plan) { plan.Plain = true })
	if len(want.Levels) != 4 || len(want.Findings) != 1 {
		t.Fatalf("%d levels hold, with %d findings", len(want.Levels), len(want.Findings))
	}
	for name, change := range map[string]func(*Plan){
		"workers":  func(plan *Plan) { plan.Pool = driver.NewPool(3, time.Minute) },
		"symmetry": func(plan *Plan) { plan.Symmetry = true },
		"a larger known": func(plan *Plan) {
			plan.Known = p.Finding(model.Spec, enginetest.Steps("r1 add a; r2 add a; r3 add a; r3 add a"))
		},
	} {
		if got := searched(p, change); !got.Smallest || !slices.Equal(counts(got), counts(want)) || !reflect.DeepEqual(got.Findings, want.Findings) {
			t.Errorf("%s: %+v, want %+v", name, got, want)
		}
	}
}

func TestKnownFindingEndsTheSearchAtItsSize(t *testing.T) {
	p := enginetest.Problem(enginetest.GrowOnly(nil), 2, 4)
	known := p.Finding(model.Isolation, enginetest.Steps("r1 add a; r2 add a"))
	if got := searched(p, func(plan *Plan) { plan.Known = known }); len(got.Levels) != 2 || !slices.Equal(got.Findings, []*model.Finding{known}) {
		t.Errorf("%d levels hold, with %v", len(got.Levels), got.Findings)
	}
}

func TestPositionCountsOnlyJobsWithNoneMissingBefore(t *testing.T) {
	l := tracker{early: map[int]fast.Tally{}}
	for _, c := range []struct{ job, done int }{{1, 0}, {3, 0}, {0, 2}, {2, 4}} {
		l.record(c.job, fast.Tally{Histories: 1 << c.job})
		if at := l.position(); at.Done != c.done || at.Histories() != 1<<c.done-1 {
			t.Errorf("after job %d: %d are done, with the histories %b; want the first %d", c.job, at.Done, at.Histories(), c.done)
		}
	}
}

func TestResumingInsideALevelSkipsJustTheJobsThatAreDone(t *testing.T) {
	p := enginetest.Problem(enginetest.GrowOnly(nil), 2, 3) // which has one history for each shape
	whole, path := searched(p, nil), filepath.Join(t.TempDir(), "checkpoint")
	at := &Position{Levels: slices.Clone(whole.Levels[:3]), Done: 5, ShortcutUpTo: 3}
	got := searched(p, func(plan *Plan) { plan.Checkpoint = &Checkpoint{Path: path, Every: time.Hour, Position: at} })
	if want := whole.Levels[3].Histories - 5; got.Levels[3].Histories != want {
		t.Errorf("%d more histories, want %d", got.Levels[3].Histories, want)
	}
	if saved := (Checkpoint{Path: path}); saved.Load() != nil || !slices.Equal(saved.Position.Levels, got.Levels) {
		t.Errorf("saved %+v, want the levels of the result", saved.Position)
	}
}

func TestHangIsLocatedOnItsSchedule(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		defer time.Sleep(time.Hour) // for the abandoned calls
		got := searched(enginetest.Problem(enginetest.GrowOnly(enginetest.AfterMerge(func(b, from *enginetest.Bag) {
			if b.ID == 1 && from.ID == 0 && len(from.Items) > 0 {
				time.Sleep(time.Hour / 2)
			}
		})), 2, 2), nil)
		if !errors.Is(got.Stopped, model.Hung) || len(got.Findings) != 1 || enginetest.Inline(got.Findings[0].Steps) != "r1 add a; r2 merge r1" {
			t.Errorf("stopped by %v, with %v", got.Stopped, got.Findings)
		}
	})
}

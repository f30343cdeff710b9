package sample

import (
	"context"
	"errors"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/live"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
)

// Result is what some runs found.
type Result struct {
	// Finding is nil if every run passed.
	Finding *model.Finding
	// Shrunk: no single step of the finding can be dropped.
	Shrunk bool
	// Runs counts the runs up to the failing one, or those that were finished.
	Runs int
	// Updates counts those of all runs, if none failed.
	Updates live.Tallies
}

// sampler runs scripts on one session.
type sampler struct {
	supervisor *driver.Supervisor
	driver     *driver.Driver
	// run is the one in progress, or the one that failed.
	run     *live.Run
	failing *model.Problem
	finding *model.Finding
	// tags maps the finding's steps to the updates that they made.
	tags map[int]history.ID

	runs    int
	updates live.Tallies
}

// trial is a script, and the problem that it is played on.
type trial struct {
	p *model.Problem
	script
}

func (t trial) start(d *driver.Driver) *live.Run { return live.Start(t.p, d, live.Thorough) }

// finish plays a trial to its end, and reports whether it passed.
func (t trial) finish(run *live.Run) bool {
	run.SetUp()
	play(t.p, run, t.script)
	failure := run.Finish()
	run.Close()
	return failure == nil
}

// together is how many trials to take at once.
func together(p *model.Problem) int {
	// Live replicas may be large, and a long run holds many.
	const mostUpdates, mostTrials = 1600, 64
	if !p.Info.Remote {
		return 1
	}
	return min(max(mostUpdates/p.Ops, 1), mostTrials)
}

// try plays trials up to the first that fails, and returns how many passed.
func (s *sampler) try(trials []trial) (passed int) {
	s.driver = s.supervisor.Driver(trials[0].p)
	runs, failed := make([]*live.Run, len(trials)), -1
	if len(trials) > 1 {
		s.driver.Together(len(trials), func(i int, d *driver.Driver) {
			if runs[i] = trials[i].start(d); !trials[i].finish(runs[i]) && (failed < 0 || i < failed) {
				failed = i
			}
		})
		if failed < 0 {
			s.count(runs...)
			return len(trials)
		}
	}
	// Runs that go in step could upset each other, so one that fails by itself is the better finding.
	for i, t := range trials {
		if s.failing, s.run = t.p, t.start(s.driver); !t.finish(s.run) {
			s.finding = s.run.Finding()
			return i
		}
		s.count(s.run)
	}
	if failed < 0 {
		return len(trials)
	}
	s.failing, s.run, s.finding = trials[failed].p, runs[failed], runs[failed].Finding()
	return failed
}

func (s *sampler) count(passed ...*live.Run) {
	for _, run := range passed {
		s.runs++
		s.updates.Add(run.Tallies)
	}
}

// guarded runs work, and takes a hang for a finding.
func (s *sampler) guarded(ctx context.Context, work func()) error {
	err := s.supervisor.Run(ctx, work)
	if errors.Is(err, driver.ErrHang) {
		s.run.Hung()
		s.finding, err = s.run.Finding(), nil
	}
	return err
}

// conclude shrinks the finding. If that is cut short, what it had reached stands.
func (s *sampler) conclude(ctx context.Context) (shrunk bool, err error) {
	if s.finding.Property == model.Hang {
		return false, nil // each try would take the whole timeout
	}
	err = s.supervisor.Run(ctx, func() {
		s.driver = s.supervisor.Driver(s.failing)
		s.shrink()
	})
	if shrunk = err == nil; errors.Is(err, driver.ErrHang) || ctx.Err() != nil {
		err = nil
	}
	return shrunk, err
}

// Random plays a seeded series of runs, one worker to each supervisor. The failure
// that it reports is that of the earliest failing run, for any number of workers.
func Random(ctx context.Context, p *model.Problem, pool driver.Pool, seed uint64, runs int, progress func(done int)) (*Result, error) {
	generator := scripts(p)
	next := 0
	var mu sync.Mutex
	var failed *sampler
	wanted, passed := runs, &Result{Updates: live.Tallies{}}
	// Slow runs must not keep each other from finishing, so the first go in small groups.
	take := func() (from, to int) {
		mu.Lock()
		defer mu.Unlock()
		progress(min(next, runs))
		from, next = next, next+min(together(p), 1+next/(2*len(pool)))
		return from, min(next, wanted)
	}
	group, running := errgroup.WithContext(ctx)
	for _, supervisor := range pool {
		s := &sampler{supervisor: supervisor, updates: live.Tallies{}}
		group.Go(func() error {
			var run int
			err := s.guarded(running, func() {
				for from, to := take(); from < to; from, to = take() {
					var trials []trial
					for n := from; n < to; n++ {
						sc, fewer := nth(generator, seed, n), *p
						fewer.Replicas = max(sc.replicas, p.Setup.Replicas)
						trials = append(trials, trial{&fewer, sc})
					}
					run = from // a call that hangs has no company
					if run += s.try(trials); run < to {
						return
					}
				}
			})
			mu.Lock()
			defer mu.Unlock()
			passed.Runs += s.runs
			passed.Updates.Add(s.updates)
			if s.finding != nil && run < wanted {
				failed, wanted = s, run+1
			}
			return err
		})
	}
	if err := group.Wait(); err != nil && ctx.Err() == nil {
		return nil, err
	}
	if failed != nil {
		shrunk, err := failed.conclude(ctx)
		return &Result{Finding: failed.finding, Shrunk: shrunk, Runs: wanted, Updates: live.Tallies{}}, err
	}
	return passed, nil
}

// Replays reports whether states and messages that are made again by replay do as the real ones.
// That is how random values show in a set with no dump.
func Replays(p *model.Problem, d *driver.Driver) bool {
	const runs, leastUpdates, mostUpdates = 40, 6, 8
	brief := new(*p)
	brief.CheckMergeLaws, brief.Traits.MergeWrites = false, true // a source that was merged before must not pass for chance
	// With one receiver and no repeats, the first run needs no copy of a message either.
	brief.Replicas, brief.Duplicates = max(2, p.Setup.Replicas), false
	brief.Ops, brief.Merges = min(max(p.Ops, leastUpdates), mostUpdates), mostMerges
	generator := scripts(brief)
	for n := range runs {
		sc := nth(generator, 2, n)
		sc.moves = slices.DeleteFunc(sc.moves, func(m move) bool { return m.verb == history.Send })
		var reads [2][]model.Read
		for i, mode := range []live.Mode{live.Thorough, live.Replayed} {
			run := live.Start(brief, d, mode)
			run.SetUp()
			play(brief, run, sc)
			run.Close()
			// What follows a fault of the set's own is no evidence.
			if reads[i] = run.Reads; i == 0 && run.Violation != nil {
				reads[1] = reads[0]
				break
			}
		}
		if !slices.Equal(reads[0], reads[1]) {
			return false
		}
	}
	return true
}

// Package search runs an exhaustive check from the smallest histories up: it
// spreads shapes over workers and shards, keeps the smallest counterexample,
// and records how far it has come.
package search

import (
	"context"
	"errors"
	"iter"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/fast"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/shape"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
)

// Plan is a search to be run.
type Plan struct {
	// Sides holds one set to check, or two to compare. They share their bounds.
	Sides []*model.Problem
	// UpTo is the largest number of updates to search, at most the bound.
	UpTo        int
	Plain       bool
	Symmetry    bool
	FullClosure bool
	// Wanted is how many distinct counterexamples to look for.
	Wanted int
	// Known is a finding from elsewhere, which spares the search all that cannot beat it. It may be nil.
	Known  *model.Finding
	Pool   driver.Pool
	Memory int64
	// Shard counts from 0 up to Shards-1.
	Shard, Shards int

	// Checkpoint and Progress may be nil.
	Checkpoint *Checkpoint
	Progress   func(Progress)
}

// Result is how a search ended.
type Result struct {
	// Levels holds each size of history that was searched to the end and held.
	Levels []fast.Tally
	// Findings is sorted from the smallest up.
	Findings []*model.Finding
	// Smallest: the search went through all histories of the first finding's size.
	Smallest bool
	// Stopped is why the search ended early: a [model.Unfinished], or the context's error.
	Stopped error
	// ShortcutUpTo is the largest size at which smaller histories were taken to have one state per view.
	ShortcutUpTo int
	// Forecast gives the progress at the end.
	Forecast func() Progress
	// Growth, if there is no fixed point, is a schedule whose last step changes a state without a new update.
	Growth *model.Finding
}

type search struct {
	Plan
	space    shape.Space
	caches   []*store.Cache
	workers  []*worker
	smallest *smallest
	tracker  *tracker
	// shapes predicts the number of shapes of each size.
	shapes func() []float64
}

// Run carries out a plan.
func Run(ctx context.Context, plan Plan) (Result, error) {
	s := newSearch(plan)
	plan.Pool.Reset()
	turns := driver.Turns(plan.Sides...)
	for _, supervisor := range plan.Pool {
		s.workers = append(s.workers, &worker{search: s, supervisor: supervisor, turns: turns})
	}
	if err := s.save(); err != nil {
		return Result{}, err
	}

	group, running := errgroup.WithContext(ctx)
	finished := make(chan struct{})
	group.Go(func() error { return s.accompany(finished) })
	var stopped error
	for size := len(s.tracker.Levels); size <= plan.UpTo && stopped == nil && !s.smallest.enough(); size++ {
		s.smallest.openLevel(size)
		s.tracker.openLevel()
		if stopped = s.level(running, size); stopped == nil {
			s.smallest.closeLevel()
			s.tracker.closeLevel(s.smallest.any())
		}
	}
	close(finished)
	if err := errors.Join(group.Wait(), s.save()); err != nil {
		return Result{}, err
	}
	if errors.Is(stopped, driver.ErrHang) {
		stopped = s.locateHang(ctx)
	}
	var growth *model.Finding
	if errors.Is(stopped, model.NoFixedPoint) {
		growth = s.locateGrowth(ctx)
	}
	var unfinished model.Unfinished
	if stopped != nil && !errors.As(stopped, &unfinished) && !errors.Is(stopped, ctx.Err()) {
		return Result{}, stopped
	}
	settled := s.smallest.settled > 0
	s.smallest.closeLevel()
	return Result{s.tracker.Levels, s.smallest.findings(), settled, stopped, s.tracker.ShortcutUpTo, s.forecast, growth}, nil
}

func newSearch(plan Plan) *search {
	p := plan.Sides[0]
	s := &search{Plan: plan, space: shape.Space{Replicas: p.Replicas, Network: p.Network}}
	for _, side := range plan.Sides {
		s.caches = append(s.caches, store.NewCache(plan.Memory/int64(len(plan.Sides))))
		if !side.Network.LeavesGaps() {
			s.space.Network = side.Network // only the shapes that both sides can make
		}
	}
	s.smallest = &smallest{wanted: plan.Wanted, alphabet: p.Type.Alphabet(), known: plan.Known}
	s.shapes = sync.OnceValue(func() []float64 { return s.space.Estimate(p.Ops) })
	s.tracker = &tracker{Position: Position{ShortcutUpTo: p.Ops}, early: map[int]fast.Tally{}, timed: map[int]*timing{}}
	if plan.FullClosure {
		s.tracker.ShortcutUpTo = -1
	}
	if plan.Checkpoint != nil && plan.Checkpoint.Position != nil {
		s.tracker.Position = *plan.Checkpoint.Position
	}
	return s
}

// level checks all histories of one size.
func (s *search) level(ctx context.Context, size int) error {
	if s.Plain && len(s.Sides) == 1 && s.Sides[0].CanIntern() {
		w := s.workers[0]
		w.stopped = w.supervisor.Run(ctx, func() { w.searchPlainly(size) })
		return w.stopped
	}
	next, stop := iter.Pull(s.jobs(size, s.tracker.Done))
	defer stop()
	// The smallest histories are too few to be worth another session.
	const leastShared = 2
	workers := s.workers
	if size < leastShared || size == leastShared && s.Sides[0].Info.Remote {
		workers = workers[:1]
	}
	q := &queue{next: next, workers: len(workers)}
	group, ctx := errgroup.WithContext(ctx)
	for _, w := range workers {
		group.Go(func() error {
			w.stopped = w.supervisor.Run(ctx, func() {
				for jobs := q.take(nil, 0); len(jobs) > 0; {
					began := time.Now()
					w.doAll(jobs)
					jobs = q.take(jobs, time.Since(began))
				}
			})
			return w.stopped
		})
	}
	return group.Wait()
}

// accompany reports progress and saves checkpoints until the search has finished.
func (s *search) accompany(finished <-chan struct{}) error {
	var progress, saving <-chan time.Time
	if s.Progress != nil {
		progress = time.Tick(ProgressEvery)
	}
	if s.Checkpoint != nil {
		saving = time.Tick(s.Checkpoint.Every)
	}
	for {
		select {
		case <-finished:
			return nil
		case <-progress:
			s.Progress(s.forecast())
		case <-saving:
			if err := s.save(); err != nil {
				return err
			}
		}
	}
}

func (s *search) save() error {
	if s.Checkpoint == nil {
		return nil
	}
	// In this order: a finding is offered before its job is recorded. A
	// checkpoint holds no findings, so it must stay before the first.
	position := s.tracker.position()
	if s.smallest.any() {
		return nil
	}
	return s.Checkpoint.save(position, s.Sides)
}

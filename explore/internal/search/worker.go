package search

import (
	"context"
	"errors"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/fast"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/plain"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
)

// worker checks one shape at a time, with an engine for each side.
type worker struct {
	*search
	watch   *driver.Watch
	engines []*fast.Engine
	// accepted holds each side's histories of the shape being compared.
	accepted [2][]accepted

	// What the worker was doing when it stopped, and why it did.
	side    int
	plainly *plain.Search
	stopped error
}

// open starts the worker's sessions when it gets its first job.
func (w *worker) open() {
	for side := len(w.engines); side < len(w.Sides); side++ {
		p := w.Sides[side]
		config := fast.Config{
			Symmetry: w.Symmetry, Plain: w.Plain, Memory: w.Memory / int64(len(w.Crew)),
			Suspect: func(h *model.History) model.Outcome { return w.suspect(side, h) },
		}
		if len(w.Sides) > 1 {
			config.Visit = func(h *model.History, weight uint64, reads []model.Read) { w.note(side, h, weight, reads) }
		}
		w.engines = append(w.engines, fast.New(p, w.watch.Driver(p), w.caches[side], config))
	}
}

func (w *worker) do(j *job) Level {
	w.open()
	level := Level{Shapes: j.weight}
	if w.smallest.outclasses(&j.shape) {
		return level
	}
	for _, e := range w.engines {
		if !e.Admits(&j.shape) {
			return level
		}
	}
	level.Tally = w.walk(0, j)
	if len(w.Sides) > 1 {
		level.Work += w.walk(1, j).Work
		level.Histories, level.LeftOut = w.compare(&j.shape)
	}
	return level
}

func (w *worker) walk(side int, j *job) fast.Tally {
	w.side, w.accepted[side] = side, w.accepted[side][:0]
	tally, ok := w.engines[side].Walk(&j.shape, j.weight, j.shape.Size <= w.ledger.shortcutUpTo())
	if !ok {
		w.ledger.endShortcut(j.shape.Size)
		w.accepted[side] = w.accepted[side][:0]
		tally, _ = w.engines[side].Walk(&j.shape, j.weight, false)
	}
	return tally
}

// suspect settles a history that an engine could not prove, and keeps its violation if it is the smallest.
func (w *worker) suspect(side int, h *model.History) (outcome model.Outcome) {
	e := w.engines[side]
	// Most suspects of a set that passes are innocent, which one search shows. A comparison needs their reads in any case.
	if _, hasRival := w.smallest.rival(h); !hasRival || len(w.Sides) > 1 {
		if outcome = e.Exact(h, w.Sides[side].Everyone()); outcome.Violation == nil {
			return outcome
		}
		w.smallest.offer(h, outcome.Violation)
	}
	w.minimize(h, func(h *model.History, replicas uint8) *model.Finding { return e.Exact(h, replicas).Violation })
	return outcome
}

// locateHang finds the schedule of the call that stopped a worker.
func (s *search) locateHang(ctx context.Context) error {
	for _, w := range s.workers {
		var hung *model.Finding
		switch {
		case w.plainly != nil:
			hung = w.plainly.Hung()
		case !errors.Is(w.stopped, driver.ErrHang) && len(s.workers) > 1:
			continue
		default:
			hung = w.engines[w.side].Hung()
		}
		h := w.engines[w.side].History
		if hung == nil {
			// A proof has no schedule, so the exact search must meet the call again.
			again := &worker{search: s, watch: w.watch}
			s.caches[w.side] = store.NewCache(s.Memory)
			err := w.watch.Run(ctx, func() {
				again.open()
				hung = again.engines[w.side].Exact(&h, s.Sides[w.side].Everyone()).Violation
			})
			if errors.Is(err, driver.ErrHang) {
				hung = again.engines[w.side].Hung()
			} else if err != nil {
				return err
			}
		}
		if hung != nil {
			s.smallest.offer(&h, hung)
			return model.Hung
		}
	}
	return model.Unfinished("a call into the set took longer than --call-timeout, but no schedule repeats that; raise the timeout")
}

package search

import (
	"context"
	"errors"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/fast"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/plain"
	"github.com/crdtcheck/crdtcheck/explore/internal/stateless"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
)

// worker checks one shape at a time, with an engine for each side.
type worker struct {
	*search
	supervisor *driver.Supervisor
	engines    []engine
	// accepted holds each side's histories of the shape being compared.
	accepted [2]acceptedList

	// What the worker was doing when it stopped, and why it did.
	side    int
	stopped error
}

// engine walks the histories of a shape, and has an exact search for those that it cannot prove.
type engine struct {
	*fast.Engine
	exact
}

type exact interface {
	Outcome(h *model.History, replicas uint8) model.Outcome
	// Hung returns the schedule that was running when the worker was abandoned, or nil if it was in a proof.
	Hung() *model.Finding
}

// memory is this worker's share for one exact search.
func (w *worker) memory() int64 { return w.Memory / int64(len(w.Pool)) }

// open starts the worker's sessions when it gets its first job.
func (w *worker) open() {
	for side := len(w.engines); side < len(w.Sides); side++ {
		p := w.Sides[side]
		config := fast.Config{
			Symmetry: w.Symmetry, Unproven: w.Plain || !p.CanIntern(),
			Suspect: func(h *model.History) model.Outcome { return w.suspect(side, h) },
		}
		if len(w.Sides) > 1 {
			config.Visit = w.accepted[side].add
		}
		d := w.supervisor.Driver(p)
		machine := store.NewMachine(p, d, w.caches[side])
		machine.Uncached = w.Plain
		e := engine{fast.New(p, machine, config), &plain.Engine{Problem: p, Machine: machine, Memory: w.memory(), Poll: d.Poll}}
		if !p.CanIntern() {
			e.exact = stateless.New(p, d, w.memory())
		}
		w.engines = append(w.engines, e)
	}
}

func (w *worker) do(j *job) fast.Tally {
	w.open()
	level := fast.Tally{Shapes: j.weight}
	if w.smallest.outclasses(&j.shape) {
		return level
	}
	for _, p := range w.Sides {
		if !plain.Admits(p, &j.shape, w.memory(), w.supervisor.Poll) {
			return level
		}
	}
	level = w.walk(0, j)
	if len(w.Sides) > 1 {
		level.Work += w.walk(1, j).Work
		level.Histories, level.LeftOut = w.compare(&j.shape)
	}
	return level
}

func (w *worker) walk(side int, j *job) fast.Tally {
	w.side = side
	w.accepted[side].clear()
	tally, ok := w.engines[side].Walk(&j.shape, j.weight, j.shape.Size <= w.tracker.shortcutUpTo())
	if !ok {
		w.tracker.endShortcut(j.shape.Size)
		w.accepted[side].clear()
		tally, _ = w.engines[side].Walk(&j.shape, j.weight, false)
	}
	return tally
}

// suspect settles a history that an engine could not prove, and keeps its violation if it is the smallest.
func (w *worker) suspect(side int, h *model.History) (outcome model.Outcome) {
	e := w.engines[side]
	// Most suspects of a set that passes are innocent, which one search shows. A comparison needs their reads in any case.
	if _, hasRival := w.smallest.rival(h); !hasRival || len(w.Sides) > 1 {
		if outcome = e.Outcome(h, w.Sides[side].Everyone()); outcome.Violation == nil {
			return outcome
		}
		w.smallest.offer(h, outcome.Violation)
	}
	w.minimize(h, func(h *model.History, replicas uint8) *model.Finding { return e.Outcome(h, replicas).Violation })
	return outcome
}

// locateHang finds the schedule of the call that stopped a worker.
func (s *search) locateHang(ctx context.Context) error {
	for _, w := range s.workers {
		if !errors.Is(w.stopped, driver.ErrHang) {
			continue
		}
		hung, h := w.engines[w.side].Hung(), w.engines[w.side].History
		if hung == nil {
			// A proof has no schedule, so the exact search must meet the call again.
			again := &worker{search: s, supervisor: w.supervisor}
			s.caches[w.side] = store.NewCache(s.Memory)
			err := w.supervisor.Run(ctx, func() {
				again.open()
				hung = again.engines[w.side].Outcome(&h, s.Sides[w.side].Everyone()).Violation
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
	return model.SlowCall
}

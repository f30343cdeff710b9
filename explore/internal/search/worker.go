package search

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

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
	turns      *sync.Mutex
	engines    []engine
	// accepted holds each side's histories of the shape being compared.
	accepted [2]acceptedList

	// hopeful: the walks so far wait to be settled, and tallies holds theirs.
	hopeful bool
	tallies []fast.Tally

	// What the worker was doing when it stopped, and why it did.
	side    int
	stopped error
}

// engine walks the histories of a shape, and has an exact search for those that it cannot prove.
type engine struct {
	*fast.Engine
	exact
	machine *store.Machine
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
			Symmetry: w.Symmetry, Unproven: w.Plain && p.CanIntern() || !p.CanIntern() && !p.Covers(0, 0),
			Suspect: func(h *model.History) model.Outcome { return w.suspect(side, h) },
		}
		if len(w.Sides) > 1 {
			config.Visit = w.accepted[side].add
		}
		d, cache := w.supervisor.Driver(p), w.caches[side]
		if !p.CanIntern() || p.Traits.Random {
			cache = store.NewCache(w.memory()) // another session's states could not be built again, or shown to be this one's
		}
		d.TakeTurns(w.turns)
		machine := store.NewMachine(p, d, cache)
		machine.Uncached = w.Plain && p.CanIntern()
		e := engine{exact: &plain.Engine{Problem: p, Machine: machine, Memory: w.memory(), Poll: d.Poll}, machine: machine}
		if !p.CanIntern() {
			schedules := stateless.New(p, d, machine, w.memory())
			e.exact, config.Passes = schedules, schedules.Passes
		}
		e.Engine = fast.New(p, machine, config)
		w.engines = append(w.engines, e)
	}
}

// doAll checks some shapes of one size. The shortcut nearly always holds, so it is settled for all of them at once.
func (w *worker) doAll(jobs []job) {
	w.open()
	var shapes []*model.Shape
	for i := range jobs {
		if j := &jobs[i]; !w.smallest.outclasses(&j.shape) && w.admits(&j.shape) {
			j.needed, shapes = true, append(shapes, &j.shape)
		}
	}
	for side, p := range w.Sides {
		if w.side = side; p.Info.Remote && jobs[0].shape.Size <= w.tracker.shortcutUpTo() {
			w.engines[side].Scout(slices.Clone(shapes))
		}
	}
	w.tallies, w.hopeful = w.tallies[:0], len(w.Sides) == 1 && len(jobs) > 1
	for i := 0; i < len(jobs) && w.hopeful; i++ {
		w.tallies = append(w.tallies, w.do(&jobs[i]))
	}
	held := len(w.tallies) > 0 && w.engines[0].Settle() && w.hopeful
	w.hopeful = false
	for i := range jobs {
		if held {
			w.tracker.record(jobs[i].number, w.tallies[i])
		} else {
			w.tracker.record(jobs[i].number, w.do(&jobs[i]))
		}
	}
}

func (w *worker) do(j *job) fast.Tally {
	if !j.needed || w.smallest.outclasses(&j.shape) {
		return fast.Tally{Shapes: j.weight}
	}
	level := w.walk(0, j)
	if len(w.Sides) > 1 {
		level.Work += w.walk(1, j).Work
		level.Histories, level.LeftOut = w.compare(&j.shape)
	}
	return level
}

// admits reports whether some run has this shape.
func (w *worker) admits(shape *model.Shape) bool {
	return !slices.ContainsFunc(w.Sides, func(p *model.Problem) bool { return !plain.Admits(p, shape, w.memory(), w.supervisor.Poll) })
}

func (w *worker) walk(side int, j *job) fast.Tally {
	w.side = side
	w.accepted[side].clear()
	e := w.engines[side]
	tally, ok := e.Walk(&j.shape, j.weight, j.shape.Size <= w.tracker.shortcutUpTo())
	if w.hopeful {
		w.hopeful = ok
	} else if !e.Settle() || !ok {
		w.tracker.endShortcut(j.shape.Size)
		w.accepted[side].clear()
		tally, _ = e.Walk(&j.shape, j.weight, false)
		e.Settle()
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
		if p := s.Sides[w.side]; w.engines[w.side].machine.Examining() {
			// The same call returned on a copy.
			return model.Learnt{Side: p.Side, Traits: model.Traits{NoClone: p.Info.CanClone, NoDump: !p.Info.CanClone, Hides: !p.Info.CanClone}, Evidence: model.Evidence{Hung: true}}
		}
		hung, h := w.engines[w.side].Hung(), w.engines[w.side].History
		if origin := w.engines[w.side].machine.Origin(); origin != nil {
			h = *origin
		}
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

// locateGrowth finds a shortest schedule in which a state keeps changing, on the history that stopped a worker.
func (s *search) locateGrowth(ctx context.Context) (growth *model.Finding) {
	for _, w := range s.workers {
		if !errors.Is(w.stopped, model.NoFixedPoint) {
			continue
		}
		p, most := s.Sides[w.side].Unchecked(), 0
		p.Restarts = 0
		// Whatever ends the search early, what it has found by then will do.
		_ = w.supervisor.Run(ctx, func() {
			const enough, mostSystems = 2, 20_000
			d, systems := w.supervisor.Driver(p), 0
			engine := plain.Engine{Problem: p, Machine: store.NewMachine(p, d, store.NewCache(s.Memory)), Memory: s.Memory, Poll: d.Poll}
			search := engine.Confined(&w.engines[w.side].History, p.Everyone())
			if s.Plain {
				search = &plain.Search{Engine: &engine, Ops: p.Ops, Replicas: p.Everyone(), Keys: math.MaxUint8}
			}
			search.Run(func(sys *plain.System) bool {
				if systems++; sys.IdleChanges() > most {
					most, growth = sys.IdleChanges(), sys.Finding()
				}
				return most < enough && systems < mostSystems
			})
		})
		break
	}
	return growth
}

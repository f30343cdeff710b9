// Package driver calls into a set safely: a panic becomes an error, a call
// that hangs is abandoned, and a broken session unwinds the search.
package driver

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/impls"
)

// ErrHang is returned by [Supervisor.Run] when a call into a Go set does not return.
var ErrHang = errors.New("a call into the set did not return")

// Supervisor watches over one goroutine at a time, and the sessions that it uses.
type Supervisor struct {
	timeout time.Duration
	*pulse
}

// pulse is what a supervisor and its goroutine share. It lasts until
// a run ends with an error, after which its sessions cannot be trusted.
type pulse struct {
	// beat is odd during a call. The supervisor takes over by swapping in abandoned.
	beat atomic.Uint64
	// untimed: the call in progress keeps its own time.
	untimed atomic.Bool
	stop    atomic.Bool
	drivers [2]*Driver
	_       [64]byte // keeps two workers' beats off one cache line
}

const abandoned = math.MaxUint64

type abort struct{ err error }

// Abort unwinds to the enclosing [Supervisor.Run], which returns err. It spares the
// searches' inner loops an error check on each call.
func Abort(err error) { panic(abort{err}) }

// Poll aborts if the run was cancelled.
func (s *pulse) Poll() {
	if s.stop.Load() {
		Abort(context.Canceled)
	}
}

// Run runs work in a goroutine of its own. It returns early if ctx ends or a
// call hangs, and work then never resumes. Any error closes the sessions.
func (w *Supervisor) Run(ctx context.Context, work func()) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	done := make(chan error, 1)
	go func() {
		err := errors.New("the set ended the goroutine that called it, as t.Fatal does; return an error instead")
		defer func() {
			switch r := recover().(type) {
			case nil:
			case abort:
				err = r.err
			default:
				panic(r)
			}
			done <- err
		}()
		work()
		err = nil
	}()
	err := w.supervise(ctx, done)
	if err != nil {
		_ = w.Close() // the first error says more
	}
	return err
}

func (w *Supervisor) supervise(ctx context.Context, done <-chan error) error {
	// Counting ticks, not time, spares a process that was suspended a false alarm.
	const ticksPerTimeout = 8
	ticker := time.NewTicker(max(w.timeout/ticksPerTimeout, time.Millisecond))
	defer ticker.Stop()
	cancelled := ctx.Done()
	var last uint64
	for still := 0; ; {
		select {
		case err := <-done:
			if w.stop.Swap(false) && err != nil {
				return ctx.Err()
			}
			return err
		case <-cancelled:
			cancelled = nil
			w.stop.Store(true)
			ticker.Reset(time.Millisecond)
		case <-ticker.C:
			beat := w.beat.Load()
			if still++; beat != last || beat%2 == 0 || w.untimed.Load() {
				last, still = beat, 0
			}
			if beat%2 == 1 && w.stop.Load() && w.beat.CompareAndSwap(beat, abandoned) {
				return ctx.Err()
			}
			if still >= ticksPerTimeout && w.beat.CompareAndSwap(beat, abandoned) {
				return ErrHang
			}
		}
	}
}

// enter marks the start of a call, and returns the token for leave.
func (s *pulse) enter() uint64 { return s.beat.Add(1) }

// leave marks the end of a call. It does not return if the call was abandoned.
func (s *pulse) leave(token uint64) {
	if !s.beat.CompareAndSwap(token, token+1) {
		runtime.Goexit()
	}
}

// Driver returns the session of a problem's set, opening it if need be. It must
// be called inside Run, and before the problem's first replica is made.
func (w *Supervisor) Driver(p *model.Problem) *Driver {
	if w.drivers[p.Side] == nil {
		w.open(p.Side, p.Set)
	}
	d := w.drivers[p.Side]
	d.valued, d.ordered, d.turns = p.Type != nil && p.Type.ReadsValues(), p.Traits.Ordered, nil
	if d.asker = nil; d.Info.Asks {
		d.asker, _ = p.Type.(model.Asker)
	}
	pair, paired := d.session.(*unreadSession)
	if paired != p.RunsUnread() {
		d.dropAll()
		d.Flush()
	}
	if paired {
		d.session = pair.Session
	}
	if p.RunsUnread() {
		d.session = &unreadSession{Session: d.session, dataType: p.Type}
	}
	return d
}

func (w *Supervisor) open(side int, set impls.Set) {
	s := w.pulse
	var session impls.Session
	defer func() {
		if session != nil && s.beat.Load() == abandoned {
			_ = session.Close() // nobody is left to tell
		}
	}()
	s.untimed.Store(true)
	token := s.enter()
	opened, err := set.Open(w.timeout)
	if err == nil {
		session = opened
	}
	s.leave(token)
	s.untimed.Store(false)
	if err != nil {
		Abort(err)
	}
	s.drivers[side] = &Driver{pulse: s, names: &names{}, side: side, Info: session.Info(), session: session}
}

// Close ends the sessions. An error means that one's answers cannot be trusted.
func (w *Supervisor) Close() (err error) {
	for _, d := range w.drivers {
		// An abandoned call may still be using a Go session.
		if d != nil && (d.Info.Remote || w.beat.Load() != abandoned) {
			err = cmp.Or(err, d.session.Close())
		}
	}
	w.pulse = &pulse{}
	return err
}

// Pool is the supervisors of all workers. The first also does whatever is not shared out.
type Pool []*Supervisor

// NewPool returns supervisors that open their sessions only when they need them.
func NewPool(workers int, callTimeout time.Duration) Pool {
	pool := make(Pool, workers)
	for i := range pool {
		pool[i] = &Supervisor{callTimeout, &pulse{}}
	}
	return pool
}

// Reset frees all replicas, and keeps the sessions for another run.
func (c Pool) Reset() {
	for _, w := range c {
		for _, d := range w.drivers {
			if d != nil {
				d.dropAll()
			}
		}
	}
}

// Close closes all supervisors at once, since an adapter may be slow to exit.
func (c Pool) Close() error {
	var group errgroup.Group
	for _, w := range c {
		group.Go(w.Close)
	}
	return group.Wait()
}

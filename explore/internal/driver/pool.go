package driver

import (
	"time"

	"golang.org/x/sync/errgroup"
)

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

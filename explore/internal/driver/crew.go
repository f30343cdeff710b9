package driver

import (
	"time"

	"golang.org/x/sync/errgroup"
)

// Crew is the watches of all workers. The first also does whatever is not shared out.
type Crew []*Watch

// NewCrew returns watches that open their sessions only when they need them.
func NewCrew(workers int, callTimeout time.Duration) Crew {
	crew := make(Crew, workers)
	for i := range crew {
		crew[i] = &Watch{callTimeout, &shift{}}
	}
	return crew
}

// Reset frees all replicas, and keeps the sessions for another run.
func (c Crew) Reset() {
	for _, w := range c {
		for _, d := range w.drivers {
			if d != nil {
				d.dropAll()
			}
		}
	}
}

// Close closes all watches at once, since an adapter may be slow to exit.
func (c Crew) Close() error {
	var group errgroup.Group
	for _, w := range c {
		group.Go(w.Close)
	}
	return group.Wait()
}

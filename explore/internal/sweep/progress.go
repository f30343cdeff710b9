package sweep

import (
	"slices"
	"sync"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/search"
)

// announce reports progress until its result is called. A step's own forecast would cost time, and tell little here.
func (s *sweep) announce(stage string) (stop func()) {
	climbs := s.climbs(claimed, awkward, candidate, beyond)
	all := float64(len(climbs))
	share := 1 - float64(len(slices.DeleteFunc(climbs, func(c *climb) bool { return !c.isOpen() })))/all
	tell := func() {
		if s.length > 0 {
			share = float64(time.Since(s.began)) / float64(s.length)
		}
		s.progress(share, stage)
	}
	tell()
	var ticking sync.WaitGroup
	done := make(chan struct{})
	ticking.Go(func() {
		for tick := time.Tick(search.ProgressEvery); ; tell() {
			select {
			case <-done:
				return
			case <-tick:
			}
		}
	})
	return func() {
		close(done)
		ticking.Wait()
	}
}

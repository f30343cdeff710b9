package adapter

import (
	"sync/atomic"
	"time"
)

// watchdog stops a peer that stays too long on one answer. It samples a
// counter, so an answer costs one atomic add and no timer.
type watchdog struct {
	// progress is odd while an answer is awaited, and changes with each answer.
	progress atomic.Uint64
	fired    atomic.Bool
	limit    time.Duration
	done     chan struct{}
}

// Counting samples, not elapsed time, forgives a checker that was suspended.
const samplesPerLimit = 10

// watch starts a watchdog, which lasts until it fires or is dismissed. A
// limit of zero is no limit.
func watch(p peer, limit time.Duration) *watchdog {
	w := &watchdog{limit: limit, done: make(chan struct{})}
	if limit > 0 {
		go w.run(p)
	}
	return w
}

func (w *watchdog) begin()    { w.progress.Add(1) }
func (w *watchdog) answered() { w.progress.Add(2) }
func (w *watchdog) end()      { w.progress.Add(1) }
func (w *watchdog) dismiss()  { close(w.done) }

func (w *watchdog) run(p peer) {
	ticker := time.NewTicker(max(w.limit/samplesPerLimit, time.Millisecond))
	defer ticker.Stop()
	var last uint64
	for unchanged := 0; unchanged < samplesPerLimit; {
		select {
		case <-w.done:
			return
		case <-ticker.C:
		}
		if now := w.progress.Load(); now == last && now%2 == 1 {
			unchanged++
		} else {
			last, unchanged = now, 0
		}
	}
	w.fired.Store(true)
	p.stop()
}

package driver

import (
	"context"
	"iter"
	"slices"

	"github.com/crdtcheck/crdtcheck/impls"
)

// Together runs jobs in step, each on a driver of its own, and sends what all of them flush as one batch.
// Waking another process costs far more than a short step does. It is for remote sessions.
func (d *Driver) Together(jobs int, work func(job int, d *Driver)) {
	d.Flush()
	var running []func() ([]impls.Call, bool)
	for job := range jobs {
		next, stop := iter.Pull(func(yield func([]impls.Call) bool) {
			own, r := *d, &relay{Session: d.session, yield: yield}
			own.pulse, own.session, own.Calls, own.flushed = &pulse{}, r, nil, 0
			defer func() {
				if r.stopped {
					_ = recover() // another job's abort is on its way out
				}
			}()
			work(job, &own)
			own.Flush()
		})
		defer stop()
		running = append(running, next)
	}
	var batch []impls.Call
	var parts [][]impls.Call
	for len(running) > 0 {
		batch, parts = batch[:0], parts[:0]
		running = slices.DeleteFunc(running, func(next func() ([]impls.Call, bool)) bool {
			part, more := next()
			batch, parts = append(batch, part...), append(parts, part)
			return !more
		})
		d.Poll()
		d.send(batch)
		answered := batch
		for _, part := range parts {
			answered = answered[copy(part, answered):]
		}
	}
}

// relay is a job's session. It hands the calls over, and returns when they have been made.
type relay struct {
	impls.Session
	yield   func([]impls.Call) bool
	stopped bool
}

func (r *relay) Run(calls []impls.Call) error {
	if r.stopped = !r.yield(calls); r.stopped {
		return context.Canceled
	}
	return nil
}

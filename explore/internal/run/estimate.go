package run

import (
	"context"
	"errors"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/search"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

// Estimate runs the first second of a check and extrapolates. failsAt is the size of a violation met on the way, or -1.
func Estimate(ctx context.Context, set impls.Set, o Options) (histories, seconds float64, failsAt int, err error) {
	const trial = 1300 * time.Millisecond
	shards := float64(max(o.Shards, 1))
	o.Checkpoint, o.Shard, o.Shards, o.All = "", 0, 0, 0
	out, err := command{"estimate", exhaustiveLimits, func(r *run) (outcome, error) {
		brief, cancel := *r, context.CancelFunc(nil)
		brief.ctx, cancel = context.WithCancel(r.ctx)
		defer cancel()
		began := time.Now()
		defer time.AfterFunc(trial, cancel).Stop()
		found, err := brief.searchAll(nil)
		var at search.Progress
		if found.Forecast != nil {
			at = found.Forecast()
		}
		switch histories, seconds = at.Total, time.Since(began).Seconds(); {
		case found.Findings != nil:
		case found.Stopped == nil:
			histories, seconds = at.Done, seconds/shards
		case errors.Is(found.Stopped, context.Canceled) && ctx.Err() == nil:
			seconds, found.Stopped = (seconds+at.Left)/shards, nil
		}
		return found, err
	}}.execute(ctx, o, set)
	if failsAt = -1; err == nil && out.Counterexample != nil {
		failsAt = out.Counterexample.Updates
	} else if err == nil && out.Verdict == report.Incomplete {
		err = errors.New("cannot estimate. " + out.Summary)
	}
	return histories, seconds, failsAt, err
}

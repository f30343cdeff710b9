package explore

import (
	"context"
	"errors"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/search"
	"github.com/crdtcheck/crdtcheck/impls"
)

// Forecast predicts the size of a [Check]. It is no verdict.
type Forecast struct {
	// Histories is the count over all shards.
	Histories float64 `json:"histories"`
	// Seconds is a rough time for this shard, with these workers, on this machine.
	Seconds float64 `json:"seconds"`
	// FailsAt is the number of updates of a violation met on the way, or -1. The check ends there.
	FailsAt int `json:"fails_at"`
}

// Estimate runs the first second of a check and extrapolates.
func Estimate(ctx context.Context, set impls.Set, o Options) (Forecast, error) {
	const trial = 1300 * time.Millisecond
	forecast, shards := Forecast{FailsAt: -1}, float64(max(o.Shards, 1))
	o.Checkpoint, o.Shard, o.Shards, o.All = "", 0, 0, 0
	r, err := run(ctx, "estimate", o, exhaustiveLimits, []impls.Set{set}, func(s *session) error {
		var cancel context.CancelFunc
		s.ctx, cancel = context.WithCancel(s.ctx)
		defer cancel()
		// The pace is taken from the second half of the trial, when the caches have begun to pay.
		began := time.Now()
		var half search.Progress
		result, err := s.searchAdapting(func(at search.Progress) {
			if at.Elapsed <= trial/2 {
				half = at
			} else if at.Elapsed >= trial-search.ProgressEvery/2 {
				cancel()
			}
		})
		if err != nil {
			return err
		}
		var at search.Progress
		if result.Forecast != nil {
			at = result.Forecast()
		}
		forecast.Histories, forecast.Seconds = at.Total, time.Since(began).Seconds()
		switch {
		case len(result.Findings) > 0:
			forecast.FailsAt = result.Findings[0].Size().Updates
		case result.Stopped == nil:
			forecast.Histories, forecast.Seconds = at.Done, forecast.Seconds/shards
		case errors.Is(result.Stopped, context.Canceled) && ctx.Err() == nil:
			pace := (at.Elapsed - half.Elapsed).Seconds() / max(at.Share-half.Share, at.Share/10)
			forecast.Seconds = (forecast.Seconds + (1-at.Share)*pace) / shards
		default:
			s.stoppedBy(result.Stopped)
		}
		return nil
	})
	if err == nil && r.Counterexample != nil {
		forecast.FailsAt = r.Counterexample.Updates
	} else if err == nil && r.Summary != "" {
		err = errors.New("cannot estimate. " + r.Summary)
	}
	return forecast, err
}

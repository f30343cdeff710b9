package run

import (
	"context"
	"errors"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/sample"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

var sampling = command{"random", randomLimits, (*run).sample}

// Random runs long random schedules, and shrinks the first that fails.
func Random(ctx context.Context, set impls.Set, o Options) (*report.Report, error) {
	if o.Shards > 1 || o.Checkpoint != "" || o.All > 1 {
		return nil, errors.New("a random search has no shards, checkpoints or list of counterexamples; give each machine its own seed")
	}
	return WithSaved(ctx, set, o, func() (*report.Report, error) {
		r, err := sampling.execute(ctx, o, set)
		if r != nil && r.Sample == nil {
			r.Sample = &report.Sample{Seed: o.Seed}
		}
		return r, err
	})
}

func (r *run) sample() (found outcome, err error) {
	p, pool := r.sides[0], r.pool
	if p.Traits.Random && !p.Info.Remote {
		pool = pool[:1] // its source of randomness may not be safe to share
	}
	found.sampled, err = sample.Random(r.ctx, p, pool, r.Seed, r.Runs, func(done int) {
		if r.Progress != nil {
			r.Progress(float64(done)/float64(r.Runs), words.Count(done, "run"))
		}
	})
	if err == nil && found.sampled.Finding != nil {
		found.Findings = []*model.Finding{found.sampled.Finding}
	} else if err == nil && found.sampled.Runs < r.Runs {
		found.Stopped = r.ctx.Err()
	}
	return found, err
}

package explore

import (
	"context"
	"errors"
	"fmt"

	"github.com/crdtcheck/crdtcheck/explore/internal/english"
	"github.com/crdtcheck/crdtcheck/explore/internal/sample"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

// Random runs long random schedules on live replicas, and shrinks the first
// that fails. The same o.Seed gives the same runs. A pass is a sample, not a proof.
func Random(ctx context.Context, set impls.Set, o Options) (*report.Report, error) {
	if o.Shards > 1 || o.Checkpoint != "" || o.All > 1 {
		return nil, errors.New("a random search has no shards, checkpoints or list of counterexamples; give each machine its own seed")
	}
	r, err := run(ctx, "random", o, randomLimits, []impls.Set{set}, (*session).sample)
	if r != nil && r.Sample == nil {
		r.Sample = &report.Sample{Seed: o.Seed}
	}
	return r, err
}

func (s *session) sample() error {
	p, r := s.sides[0], s.report
	watches := s.crew
	if p.Traits.Random && !p.Info.Remote {
		watches = watches[:1] // its source of randomness may not be safe to share
	}
	result, err := sample.Random(s.ctx, p, watches, s.Seed, s.Runs, func(done int) {
		if s.Progress != nil {
			s.Progress(float64(done)/float64(s.Runs), english.Count(done, "run"))
		}
	})
	if err != nil {
		return err
	}
	r.Sample, r.Updates = &report.Sample{Seed: s.Seed, Runs: result.Runs}, result.Updates
	switch {
	case result.Finding != nil:
		if r.Counterexample, err = s.explain(result.Problem, result.Finding); err != nil {
			return err
		}
		r.Verdict, r.Summary = report.Fail, fmt.Sprintf("Run %d failed, and was shrunk until no single step can be dropped.", result.Runs)
		if r.Counterexample == nil {
			s.unrepeatable(result.Finding)
		} else if !result.Shrunk {
			r.Summary = fmt.Sprintf("Run %d failed. It could not be shrunk to the end, so some of its steps may not be needed.", result.Runs)
		}
	case result.Runs < s.Runs:
		s.stoppedBy(s.ctx.Err())
		r.Summary += fmt.Sprintf(" Of the %s, %s had passed.", english.Count(s.Runs, "run"), english.Number(result.Runs))
	default:
		r.Verdict, r.Assumptions = report.Pass, append(r.Assumptions, limitsOf(p)...)
		r.Summary = fmt.Sprintf("Checked %s on %s of up to %s, %s and %s, on the %s network. This is a sample, not a proof.",
			english.List(r.Properties), english.Count(s.Runs, "random run"), english.Count(s.Ops, "update"),
			english.Count(s.Replicas, "replica"), english.Count(s.Elements, "element"), p.Network)
	}
	return nil
}

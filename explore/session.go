package explore

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/search"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// session is one run of one command.
type session struct {
	Options
	ctx  context.Context
	crew driver.Crew
	// watch is the first of the crew.
	watch *driver.Watch
	// sides holds the set's problem, or both of a comparison.
	sides  []*model.Problem
	report *report.Report
}

// run has work fill in a report, on sessions of its own.
func run(ctx context.Context, command string, o Options, l limits, sets []impls.Set, work func(*session) error) (r *report.Report, err error) {
	err = withCrew(ctx, o, l, func(ctx context.Context, o Options, crew driver.Crew) (trusting bool, err error) {
		r, err = runOn(ctx, crew, command, o, sets, work)
		return err == nil && r.Verdict == report.Pass, err
	})
	if err != nil {
		return nil, err
	}
	return r, nil
}

// withCrew completes the options, applies the timeout, and closes the sessions
// afterwards. If work rests a pass on their answers, they must also end well.
func withCrew(ctx context.Context, o Options, l limits, work func(context.Context, Options, driver.Crew) (trusting bool, err error)) error {
	o, err := o.completed(l)
	if err != nil {
		return err
	}
	if o.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, o.Timeout)
		defer cancel()
	}
	crew := driver.NewCrew(o.Workers, o.CallTimeout)
	trusting, err := work(ctx, o, crew)
	if closing := crew.Close(); trusting {
		if closing != nil && o.Checkpoint != "" {
			// It holds the same answers, and would resume straight to a pass.
			return errors.Join(closing, os.Remove(o.Checkpoint))
		}
		return closing
	}
	return err
}

// runOn opens and self-tests the sets, then has work fill in the report.
func runOn(ctx context.Context, crew driver.Crew, command string, o Options, sets []impls.Set, work func(*session) error) (*report.Report, error) {
	s := &session{Options: o, ctx: ctx, crew: crew, watch: crew[0]}
	s.report = &report.Report{Format: report.Format, Command: command, CompletedOps: -1, Assumptions: []string{}}
	err := s.open(sets)
	if err == nil && s.report.Verdict == "" {
		err = work(s)
	}
	if err != nil && ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		s.stoppedBy(err)
		err = nil
	}
	if err == nil && s.Shards > 0 && s.report.Shard == nil && s.report.Bounds != nil {
		// It ended before its search began, and combine must still know it for a shard.
		s.report.Symmetry = s.usesSymmetry()
		err = s.tally(&search.Result{})
	}
	return s.report, err
}

func (s *session) open(sets []impls.Set) error {
	for side, set := range sets {
		if set == nil {
			return errors.New("the set is nil")
		}
		var info impls.Info
		if err := s.watch.Run(s.ctx, func() { info = s.watch.Driver(&model.Problem{Side: side, Set: set}).Info }); err != nil {
			return err
		}
		p, err := newProblem(set, info, s.Options, len(sets) > 1)
		if err != nil {
			return err
		}
		p.Side, s.sides = side, append(s.sides, p)
	}
	first := s.sides[0]
	s.report.Set = first.Info.Name
	if len(sets) == 1 {
		s.report.Spec, s.report.Properties = first.Spec.Name, checked(first)
	} else if err := align(first, s.sides[1], s.Options); err != nil {
		return err
	} else {
		s.report.Against = s.sides[1].Info.Name
	}
	s.describeBounds()
	for _, p := range s.sides {
		if err := s.tryFirstUpdate(p); err != nil || s.report.Verdict != "" {
			return err
		}
		err := s.watch.Run(s.ctx, func() { p.Traits = s.watch.Driver(p).SelfTest(p) })
		// The run proper meets a hang again, and knows its schedule.
		if err != nil && !errors.Is(err, driver.ErrHang) {
			return err
		}
		if p.CheckMergeLaws && !p.CanIntern() {
			return fmt.Errorf("merge-laws compares states, so %s needs dump, and clone if it draws random values", p.Info.Name)
		}
	}
	return nil
}

// tryFirstUpdate makes the report a failure if one update shows at another
// replica. A global variable would keep that update, so this can be seen only
// once, before anything else has run.
func (s *session) tryFirstUpdate(p *model.Problem) error {
	if p.Replicas == 1 {
		return nil
	}
	steps := []history.Step{{Kind: p.FirstAdd(), Element: p.Elements[0]}}
	pair := narrowed(p, steps)
	pair.Replicas, pair.CheckMergeLaws = 2, false
	run, err := s.rerun(s.ctx, pair, steps, false)
	if err != nil || run.Failure == nil {
		return err
	}
	// A hang is reported too, since meeting it again would take as long.
	if broken := model.Property(run.Failure.Property); broken == model.Isolation || broken == model.Hang {
		s.report.Verdict, s.report.Counterexample = report.Fail, newCounterexample(pair, run)
		s.report.Summary = "It failed on the very first update, so nothing more was tried."
	}
	return nil
}

// stoppedBy makes the report incomplete.
func (s *session) stoppedBy(cause error) {
	s.report.Verdict = report.Incomplete
	s.report.Summary = "No verdict: " + reasonFor(cause) + "."
}

func reasonFor(cause error) string {
	switch {
	case errors.Is(cause, context.DeadlineExceeded):
		return "the time ran out"
	case errors.Is(cause, context.Canceled):
		return "the run was interrupted"
	default:
		return cause.Error()
	}
}

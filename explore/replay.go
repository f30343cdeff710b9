package explore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/english"
	"github.com/crdtcheck/crdtcheck/explore/internal/live"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Replay runs one schedule on fresh replicas and checks each step. The options
// override the schedule's header; its set is ignored. A step that is
// impossible is an error.
func Replay(ctx context.Context, set impls.Set, schedule history.Schedule, o Options) (*report.Report, error) {
	o, err := o.withHeader(schedule)
	if err != nil {
		return nil, err
	}
	return run(ctx, "replay", o, replayLimits, []impls.Set{set}, func(s *session) error { return s.replay(schedule) })
}

// withHeader fills in the options from a schedule.
func (o Options) withHeader(schedule history.Schedule) (Options, error) {
	file := cmp.Or(schedule.File, "schedule")
	if len(schedule.Steps) > replayLimits.ops.most {
		return o, fmt.Errorf("%s has %d steps; the limit for a replay is %d", file, len(schedule.Steps), replayLimits.ops.most)
	}
	if len(schedule.Steps) == 0 && schedule.Replicas == 0 {
		return o, fmt.Errorf("%s has no steps, so there is nothing to check", file)
	}
	if o.Spec == nil && schedule.Spec != "" {
		var err error
		if o.Spec, err = spec.Lookup(schedule.Spec, o.Specs...); err != nil {
			return o, fmt.Errorf("%s: %w", file, err)
		}
	}
	if o.Properties == nil {
		o.Properties = schedule.Properties
	}
	o.Network, o.Duplicates = cmp.Or(o.Network, schedule.Network), o.Duplicates || schedule.Duplicates
	o.Replicas = cmp.Or(o.Replicas, schedule.Replicas, model.HighestReplica(schedule.Steps...)+1)
	o.Ops = max(len(slices.DeleteFunc(slices.Clone(schedule.Steps), func(step history.Step) bool { return step.Verb != history.Apply })), 1)
	o.Elements, o.ElementNames, o.Merges, o.Restarts = 0, model.ElementsOf(schedule.Steps), 0, 0
	return o, nil
}

func (s *session) replay(schedule history.Schedule) error {
	p, r := s.sides[0], s.report
	at := func(i int, err error) error {
		if line := schedule.Steps[i].Line; line > 0 {
			return fmt.Errorf("%s:%d: %w", cmp.Or(schedule.File, "schedule"), line, err)
		}
		return fmt.Errorf("step %d: %w", i+1, err)
	}
	steps := slices.Clone(schedule.Steps)
	for i := range steps {
		if steps[i].Verb != history.Apply {
			continue
		}
		kind := slices.IndexFunc(p.Spec.Kinds, func(kind string) bool { return strings.EqualFold(kind, steps[i].Kind) })
		if kind < 0 {
			return at(i, history.Unknown(p.Spec.Name+" update", steps[i].Kind, p.Spec.Kinds))
		}
		steps[i].Kind = p.Spec.Kinds[kind]
	}

	var run *live.Run
	err := s.watch.Run(s.ctx, func() {
		run = live.Start(p, s.watch.Driver(p), live.Traced)
		for i, step := range steps {
			if err := run.Step(step); err != nil {
				driver.Abort(at(i, err))
			}
		}
		run.Finish()
	})
	if errors.Is(err, driver.ErrHang) {
		run.Hung()
	} else if err != nil {
		return err
	}

	r.Trace, r.Updates = &run.Trace, map[string]report.Tally{}
	run.Count(r.Updates)
	if run.Failure != nil {
		r.Verdict, r.Counterexample = report.Fail, newCounterexample(p, run)
		r.Summary = fmt.Sprintf("The schedule fails at step %d of %d.", len(run.Steps), len(steps))
		return nil
	}
	r.Verdict, r.Histories = report.Pass, 1
	r.Summary = fmt.Sprintf("Checked %s on this one schedule of %s.", english.List(r.Properties), english.Count(len(steps), "step"))
	return nil
}

package run

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/datatype"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Replay runs one schedule on fresh replicas and checks each step.
func Replay(ctx context.Context, set impls.Set, schedule history.Schedule, o Options) (*report.Report, error) {
	o, err := o.withHeader(schedule)
	if err != nil {
		return nil, err
	}
	return replaying(schedule).execute(ctx, o, set)
}

func replaying(schedule history.Schedule) command {
	return command{"replay", replayLimits, func(r *run) (outcome, error) { return r.replay(schedule) }}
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
	o.Elements, o.ElementNames, o.Merges, o.Restarts = 0, datatype.KeysOf(schedule.Steps), 0, 0
	o.Setup = "" // a counterexample's steps include it
	return o, nil
}

func (r *run) replay(schedule history.Schedule) (outcome, error) {
	p := r.sides[0]
	at := func(i int, err error) error {
		if line := schedule.Steps[i].Line; line > 0 {
			return fmt.Errorf("%s:%d: %w", cmp.Or(schedule.File, "schedule"), line, err)
		}
		return fmt.Errorf("step %d: %w", i+1, err)
	}
	steps, wrong, err := canonical(p.Type, schedule.Steps)
	if err != nil {
		return outcome{}, at(wrong, err)
	}
	traced, impossible, err := r.trace(r.ctx, p, steps)
	if err != nil {
		return outcome{}, err
	} else if impossible != nil {
		return outcome{}, at(len(traced.Steps), impossible)
	}
	found := outcome{replayed: traced, steps: len(steps)}
	if r.violation = traced.Violation; r.violation != nil {
		found.counterexamples = []*report.Counterexample{counterexample(p, traced)}
		r.hint(p, traced, found.counterexamples[0])
	}
	return found, nil
}

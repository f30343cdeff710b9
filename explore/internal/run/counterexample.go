package run

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/live"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// counterexample writes out a traced run that has a violation. Its schedule ends with the steps in more.
func counterexample(p *model.Problem, traced *live.Run, more ...history.Step) *report.Counterexample {
	v, size := traced.Violation, traced.Finding().Size()
	f := &report.Failure{Property: string(v.Property), Event: v.Step, Replica: v.Replica}
	if f.Summary, f.Argument = words.Violation(p, traced.Steps, v); !v.Other.IsZero() {
		f.Read, f.Expected, f.Compared = p.Type.Listed(v.Read), p.Type.Listed(v.Other), true
	}
	traced.Trace.Failure = f
	c := &report.Counterexample{
		Property: f.Property, Replicas: max(size.Replicas, 1), Updates: size.Updates, Elements: size.Keys,
		Steps: []string{}, Explanation: []string{f.Summary}, Schedule: scheduleOf(p, traced.Steps), Trace: &traced.Trace,
	}
	c.Schedule.Steps = slices.Concat(traced.Steps, more)
	c.Text = c.Schedule.String()
	for _, step := range traced.Steps {
		c.Steps = append(c.Steps, step.String())
	}
	for _, claim := range f.Argument {
		c.Explanation = append(c.Explanation, claim.Text)
	}
	return c
}

// scheduleOf gives steps the header that replays them as they ran.
func scheduleOf(p *model.Problem, steps []history.Step) history.Schedule {
	schedule := history.Schedule{Set: p.Info.Name, Spec: p.Spec, Duplicates: p.Duplicates}
	if p.Network != network.Default(p.Style) {
		schedule.Network = string(p.Network)
	}
	if names := checked(p); !slices.Equal(names, defaultProperties) && (p.Spec != spec.None || len(names) > 1 || !p.CheckConvergence) {
		schedule.Properties = names
	}
	if p.Replicas > model.HighestReplica(steps...)+1 || len(steps) == 0 {
		schedule.Replicas = p.Replicas
	}
	return schedule
}

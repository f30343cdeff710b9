package run

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/datatype"
	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/live"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// confirm replays each finding on fresh replicas, even if the time has run out, and keeps those that repeat.
func (r *run) confirm(found *outcome) error {
	for _, f := range found.Findings {
		if c, err := r.repeat(f); err != nil {
			return err
		} else if c != nil {
			found.counterexamples = append(found.counterexamples, c)
		}
	}
	if found.Growth != nil && found.Findings == nil {
		return r.showGrowth(found)
	}
	if found.Findings != nil && found.counterexamples == nil {
		found.Stopped = model.Unconfirmed{Finding: found.Findings[0]}
	}
	return nil
}

// overtime outlasts the run's own time.
func (r *run) overtime() context.Context {
	if r.series != nil {
		return r.series.overtime
	}
	return context.WithoutCancel(r.ctx)
}

func (r *run) repeat(f *model.Finding) (c *report.Counterexample, err error) {
	// A set that draws random values may need luck to fail again.
	const tries = 50
	once := r.repeatOne
	if f.Property == model.Agreement {
		once = r.repeatBoth
	}
	for try := 0; try < tries && c == nil && err == nil; try++ {
		c, err = once(f, try)
	}
	return c, err
}

// retried returns the problem for one try at a side's steps. The first leaves out the idle replicas and keys, and later ones see if they matter to the set.
func (r *run) retried(f *model.Finding, side int, steps []history.Step, try int) *model.Problem {
	p := narrowed(r.sides[side], steps, max(f.Size().HighestReplica+1, try%2*f.Replicas))
	if try%4 == 3 {
		p.Type = r.sides[side].Type
	}
	return p
}

func (r *run) repeatOne(f *model.Finding, try int) (*report.Counterexample, error) {
	p := r.retried(f, f.Side, f.Steps, try)
	traced, _, err := r.trace(r.overtime(), p, f.Steps)
	if err != nil || traced.Violation == nil || try <= 1 && traced.Violation.Property != f.Property {
		return nil, err
	}
	c := counterexample(p, traced)
	r.hint(p, traced, c)
	r.violation = traced.Violation
	return c, nil
}

// narrowed returns the problem that a replay of the steps has, with at least so many replicas.
func narrowed(p *model.Problem, steps []history.Step, replicas int) *model.Problem {
	narrow := *p
	narrow.Replicas, narrow.Type = max(model.HighestReplica(steps...)+1, p.Setup.Replicas, replicas), p.Type.Narrowed(steps)
	return &narrow
}

// trace runs steps on fresh replicas, up to the first that is impossible.
func (r *run) trace(ctx context.Context, p *model.Problem, steps []history.Step) (traced *live.Run, impossible, err error) {
	err = r.pool[0].Run(ctx, func() {
		traced = live.Start(p, r.pool[0].Driver(p), live.Traced)
		traced.SetUp()
		for i := 0; i < len(steps) && impossible == nil; i++ {
			impossible = traced.Step(steps[i])
		}
		traced.Finish()
		traced.Close()
	})
	if errors.Is(err, driver.ErrHang) {
		traced.Hung()
		err = nil
	}
	return traced, impossible, err
}

// repeatBoth replays both runs of a comparison. Each schedule ends by
// expecting the other set's read, so that it fails when replayed alone.
func (r *run) repeatBoth(f *model.Finding, try int) (*report.Counterexample, error) {
	var runs [2]*live.Run
	var problems [2]*model.Problem
	for side, steps := range [][]history.Step{f.Steps, f.Against} {
		problems[side] = r.retried(f, side, steps, try)
		var err error
		if runs[side], _, err = r.trace(r.overtime(), problems[side], steps); err != nil {
			return nil, err
		}
		if runs[side].Violation != nil {
			return counterexample(problems[side], runs[side]), nil
		}
	}
	if runs[0].LastRead().Content().Text == runs[1].LastRead().Content().Text {
		return nil, nil
	}
	var both [2]*report.Counterexample
	for side, traced := range runs {
		p, v := problems[side], &model.Violation{Property: model.Agreement, Step: len(traced.Steps) - 1, Read: traced.LastRead(), Other: runs[1-side].LastRead()}
		if v.Against = problems[1-side].Info.Name; v.Step >= 0 {
			v.Replica, v.Argument = traced.Steps[v.Step].Replica, r.arbitrate(traced, p)
		}
		traced.Violation = v
		both[side] = counterexample(p, traced, p.Type.Expect(v.Replica, v.Other))
	}
	both[0].Against, both[0].Replicas = both[1], max(f.Size().Replicas, both[0].Replicas)
	return both[0], nil
}

// arbitrate says what the specification that a set claims makes of a whole run.
func (r *run) arbitrate(traced *live.Run, p *model.Problem) []spec.Claim {
	claimed, err := spec.Lookup(p.Info.Spec, r.Specs...)
	if err != nil || claimed.Present == nil || p.Network.LeavesGaps() {
		return nil
	}
	var updates []history.Update
	for _, event := range traced.Trace.Events {
		if event.Update != nil {
			updates = append(updates, *event.Update)
		}
	}
	return words.Claimed(p.Info.Name, claimed, updates)
}

// counterexample writes out a traced run that has a violation. Its schedule ends with the steps in more.
func counterexample(p *model.Problem, traced *live.Run, more ...history.Step) *report.Counterexample {
	v, size := traced.Violation, traced.Finding().Size()
	f := &report.Failure{Property: string(v.Property), Event: v.Step, Replica: v.Replica}
	if f.Summary, f.Argument = words.Violation(p, traced.Steps, v); !v.Other.IsZero() {
		f.Read, f.Value = p.Type.Show(v.Read)
		f.Expected, f.ExpectedValue = p.Type.Show(v.Other)
		f.Compared = true
	}
	traced.Trace.Failure = f
	c := &report.Counterexample{
		Property: f.Property, Replicas: max((&model.Finding{Steps: traced.Steps}).Size().Replicas, 1), Updates: size.Updates, Elements: size.Keys,
		Steps: []string{}, Explanation: []string{f.Summary}, Schedule: scheduleOf(p, traced.Steps), Trace: &traced.Trace,
	}
	c.Schedule.Steps = slices.Concat(traced.Steps, more, mentions(p, traced, f))
	if f.Value != "" {
		c.Values = []json.RawMessage{[]byte(f.Value), []byte(f.ExpectedValue)}
	}
	c.Text = c.Schedule.String()
	for _, step := range traced.Steps {
		c.Steps = append(c.Steps, step.String())
	}
	for _, claim := range f.Argument {
		c.Explanation = append(c.Explanation, claim.Text)
	}
	return c
}

// mentions returns adds, to follow a failure, of the elements that it needs and that no step names.
// A set that cannot list its elements is asked only about those that a schedule has.
func mentions(p *model.Problem, traced *live.Run, f *report.Failure) (steps []history.Step) {
	alphabet, named, v := p.Type.Alphabet(), datatype.KeysOf(traced.Steps), traced.Violation
	for _, name := range alphabet.Names {
		differs := slices.Contains(f.Read, name) != slices.Contains(f.Expected, name)
		if !p.Info.Asks || slices.Contains(named, name) || !differs && (v.Err == nil || v.Call != impls.DoRead) {
			continue
		}
		add := p.Type.Step(alphabet.Warmup[0], history.ID{})
		add.Element = name
		if steps = append(steps, add); differs {
			break
		}
	}
	return steps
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

package explore

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/live"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// unrepeatable reports a finding that did not show again on fresh replicas.
func (s *session) unrepeatable(f *model.Finding) {
	s.stoppedBy(fmt.Errorf("a schedule broke %s in the search, but not on fresh replicas. Either the set is nondeterministic, "+
		"or its dump leaves out part of its state, or it is declared portable and is not. The schedule: %s",
		f.Property, history.Schedule{Steps: f.Steps}.Inline()))
}

// explain replays a finding on fresh replicas, even if the time has run out. It
// returns nil if the finding does not repeat.
func (s *session) explain(p *model.Problem, f *model.Finding) (*report.Counterexample, error) {
	if f.Property == model.Agreement {
		return s.explainDisagreement(f)
	}
	// A set that draws random values may need luck to fail again.
	const tries = 50
	for try := range tries {
		// The idle replicas are left out, unless their number matters to the set.
		narrow := narrowed(p, f.Steps)
		if try%2 == 1 {
			narrow.Replicas = p.Replicas
		}
		run, err := s.rerun(context.WithoutCancel(s.ctx), narrow, f.Steps, f.Property == model.Hang && !p.CheckMergeLaws)
		if err != nil {
			return nil, err
		}
		if run.Failure != nil && (try > 1 || run.Failure.Property == string(f.Property)) {
			return newCounterexample(narrow, run), nil
		}
	}
	return nil, nil
}

// narrowed returns the problem that a replay of the steps has.
func narrowed(p *model.Problem, steps []history.Step) *model.Problem {
	narrow := *p
	narrow.Replicas, narrow.Elements = model.HighestReplica(steps...)+1, model.ElementsOf(steps)
	return &narrow
}

// rerun traces steps on fresh replicas. If the last is known to hang, it is not run.
func (s *session) rerun(ctx context.Context, p *model.Problem, steps []history.Step, lastHangs bool) (*live.Run, error) {
	var run *live.Run
	err := s.watch.Run(ctx, func() {
		run = live.Start(p, s.watch.Driver(p), live.Traced)
		for i, step := range steps {
			if lastHangs && i == len(steps)-1 {
				run.WouldHang(step)
			} else if run.Step(step) != nil {
				break // the set refused what it had accepted
			}
		}
		run.Finish()
		run.Close()
	})
	if errors.Is(err, driver.ErrHang) {
		run.Hung()
		err = nil
	}
	return run, err
}

// scheduleOf gives steps the header that replays them as they ran.
func scheduleOf(p *model.Problem, steps []history.Step) history.Schedule {
	schedule := history.Schedule{Set: p.Info.Name, Spec: p.Spec.Name, Duplicates: p.Duplicates, Steps: steps}
	if p.Network != defaultNetwork(p.Info.Style) {
		schedule.Network = string(p.Network)
	}
	if names := checked(p); !slices.Equal(names, defaultProperties) && (p.Spec.Present != nil || len(names) > 1 || !p.CheckConvergence) {
		schedule.Properties = names
	}
	if p.Replicas > model.HighestReplica(steps...)+1 || len(steps) == 0 {
		schedule.Replicas = p.Replicas
	}
	return schedule
}

func newCounterexample(p *model.Problem, run *live.Run) *report.Counterexample {
	size := (&model.Finding{Steps: run.Steps}).Size()
	c := &report.Counterexample{
		Property: run.Trace.Failure.Property, Replicas: max(size.Replicas, 1), Updates: size.Updates, Elements: size.Elements,
		Steps: []string{}, Explanation: []string{run.Trace.Failure.Summary},
		Schedule: scheduleOf(p, run.Steps), Trace: &run.Trace,
	}
	c.Text = c.Schedule.String()
	for _, step := range run.Steps {
		c.Steps = append(c.Steps, step.String())
	}
	for _, claim := range run.Trace.Failure.Argument {
		c.Explanation = append(c.Explanation, claim.Text)
	}
	return c
}

// explainDisagreement replays both runs of a comparison. Each schedule ends by
// expecting the other set's read, so that it fails when replayed alone.
func (s *session) explainDisagreement(f *model.Finding) (*report.Counterexample, error) {
	var runs [2]*live.Run
	var problems [2]*model.Problem
	for side, steps := range [][]history.Step{f.Steps, f.Against} {
		problems[side] = narrowed(s.sides[side], steps)
		problems[side].Replicas = max(problems[side].Replicas, f.Size().HighestReplica+1)
		var err error
		if runs[side], err = s.rerun(context.WithoutCancel(s.ctx), problems[side], steps, false); err != nil {
			return nil, err
		}
		if runs[side].Failure != nil {
			return newCounterexample(problems[side], runs[side]), nil
		}
	}
	if slices.Equal(runs[0].LastRead(), runs[1].LastRead()) {
		return nil, nil
	}
	var both [2]*report.Counterexample
	for side, run := range runs {
		own, other := run.LastRead(), runs[1-side].LastRead()
		failure := &report.Failure{
			Property: string(model.Agreement), Event: len(run.Steps) - 1, Read: own, Expected: other, Compared: true,
			Summary: fmt.Sprintf("After the same updates, %s reads %s and %s reads %s.",
				problems[side].Info.Name, history.FormatSet(own), problems[1-side].Info.Name, history.FormatSet(other)),
		}
		if failure.Event >= 0 {
			failure.Replica = run.Steps[failure.Event].Replica
			failure.Argument = s.arbitrate(run, problems[side])
		}
		run.Trace.Failure = failure
		c := newCounterexample(problems[side], run)
		c.Schedule.Steps = append(slices.Clone(run.Steps), history.Step{Verb: history.Expect, Replica: failure.Replica, Elements: other})
		c.Text, both[side] = c.Schedule.String(), c
	}
	both[0].Against, both[0].Replicas = both[1], max(f.Size().Replicas, 1)
	return both[0], nil
}

// arbitrate says what the specification that a set claims makes of a whole run.
func (s *session) arbitrate(run *live.Run, p *model.Problem) []spec.Claim {
	claimed, err := spec.Lookup(p.Info.Spec, s.Specs...)
	if err != nil || claimed.Present == nil || p.Network.LeavesGaps() {
		return nil
	}
	var updates []history.Update
	for _, event := range run.Trace.Events {
		if event.Update != nil {
			updates = append(updates, *event.Update)
		}
	}
	claims := []spec.Claim{{Text: fmt.Sprintf("%s claims %s, which expects %s.", p.Info.Name, claimed.Name, history.FormatSet(claimed.Read(updates)))}}
	for _, reason := range claimed.Reasons(updates) {
		claims = append(claims, reason.Because...)
	}
	return claims
}

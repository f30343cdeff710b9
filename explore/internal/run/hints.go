package run

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/live"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// hint adds to a counterexample what the user may have overlooked.
func (r *run) hint(p *model.Problem, traced *live.Run, c *report.Counterexample) {
	broken := traced.Violation.Property
	add := func(text string) {
		c.Explanation = append(c.Explanation, text)
		c.Trace.Failure.Argument = append(c.Trace.Failure.Argument, spec.Claim{Text: text})
	}
	if traced.PassedOnParked && (broken == model.Spec || broken == model.Convergence || broken == model.Gaps) {
		add(words.ParkedHint)
	}
	if broken == model.Spec && r.ignoresTime(p, traced.Finding().Steps) {
		add(words.TimeHint(p.Spec))
	}
}

// ignoresTime reports whether the specification goes by the times of a schedule, and the set goes by
// neither those nor the times of one replica's own updates. The first alone may be the fault itself.
func (r *run) ignoresTime(p *model.Problem, steps []history.Step) bool {
	if setMinds, specMinds := r.mindsTime(p, steps); setMinds || !specMinds {
		return false
	}
	var own []history.Step
	for n, update := range p.Type.Alphabet().Warmup {
		own = append(own, p.Step(model.Label{Update: uint16(update)}, history.ID{Seq: n + 1}, n+1))
	}
	setMinds, _ := r.mindsTime(p, own)
	return !setMinds
}

// mindsTime runs some steps with rising times and with falling ones, and reports who tells the two apart.
func (r *run) mindsTime(p *model.Problem, steps []history.Step) (set, specification bool) {
	var reads []model.Read
	var verdicts [2][]bool
	for i, direction := range []int{1, -1} {
		timed := slices.Clone(steps)
		for n := range timed {
			if timed[n].Verb == history.Apply {
				timed[n].Time = len(p.Setup.Steps) + len(steps) + 1 + direction*n
			}
		}
		traced, impossible, err := r.trace(r.ctx, p.Unchecked(), timed)
		if err != nil || impossible != nil || traced.Violation != nil || len(steps) == 0 {
			return false, false
		}
		reads = append(reads, traced.LastRead())
		for _, reason := range traced.Trace.Events[len(traced.Steps)-1].Reasons {
			verdicts[i] = append(verdicts[i], reason.Present)
		}
	}
	return reads[0] != reads[1], !slices.Equal(verdicts[0], verdicts[1])
}

// showGrowth runs the schedule in which a state keeps changing, and describes that state before and after its last step.
func (r *run) showGrowth(found *outcome) error {
	f := found.Growth
	p := narrowed(r.sides[f.Side].Unchecked(), f.Steps, 0)
	traced, impossible, err := r.trace(r.ctx, p, f.Steps)
	if err != nil || impossible != nil || traced.Violation != nil {
		return err
	}
	events := traced.Trace.Events
	last := events[len(events)-1]
	before := traced.Trace.Initial[last.Step.Replica].State
	for _, e := range events[:len(events)-1] {
		if e.Step.Replica == last.Step.Replica {
			before = e.State
		}
	}
	found.growing, found.growth = &traced.Trace, words.Growth(traced.Steps, before, last.State)
	return nil
}

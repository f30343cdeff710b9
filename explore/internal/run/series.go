package run

import (
	"context"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/crdtcheck/crdtcheck/explore/internal/datatype"
	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/internal/sample"
	"github.com/crdtcheck/crdtcheck/explore/internal/search"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Series takes many steps on one set. They share its sessions, its self-test and what has been learnt of it.
type Series struct {
	set  impls.Set
	pool driver.Pool
	// overtime bounds the confirming of a finding, which goes on after its step's time.
	overtime context.Context
	probed   bool
	// shown: some step has seen two different reads. A small one need not.
	shown    bool
	traits   model.Traits
	notes    []string
	searched map[searchKey]*search.Checkpoint
}

// WithSeries gives work a series, and closes its sessions afterwards.
func WithSeries(overtime context.Context, set impls.Set, o Options, work func(*Series) (*report.Report, error)) (r *report.Report, err error) {
	err = withSessions(overtime, o, exhaustiveLimits, func(base run) (trusting bool, err error) {
		s := &Series{set: set, pool: base.pool, overtime: overtime, searched: map[searchKey]*search.Checkpoint{}}
		if r, err = work(s); err == nil && r.Verdict == report.Pass && !s.shown {
			r.Verdict, r.Summary = report.Incomplete, words.NoVerdict(model.NothingShown)
		}
		return err == nil && r.Verdict == report.Pass, err
	})
	if err != nil {
		return nil, err
	}
	return r, nil
}

// Open starts all the sessions that are not running, at once, so that no step's time includes that.
func (s *Series) Open(ctx context.Context) error {
	var group errgroup.Group
	for _, w := range s.pool {
		group.Go(func() error { return w.Run(ctx, func() { w.Driver(&model.Problem{Set: s.set, Traits: s.traits}) }) })
	}
	return group.Wait()
}

// Subject is what a set is, as far as that is known before it runs.
type Subject struct {
	impls.Info
	// HeldTo names its specification. If that is none, Candidates holds those that it might meet.
	HeldTo     string
	Candidates []*spec.Spec
	Properties []string
	// HasKeys: its updates name elements or keys.
	HasKeys, IsList, CanJudgeGaps bool
}

// Subject opens the set.
func (s *Series) Subject(ctx context.Context, o Options) (Subject, error) {
	r, err := s.newRun(ctx, o, exhaustiveLimits)
	if err == nil && s.set != nil { // pose says what is wrong with none
		err = s.Open(ctx)
	}
	if err == nil {
		err = r.pose([]impls.Set{s.set})
	}
	if err != nil {
		return Subject{}, err
	}
	p := r.sides[0]
	subject := Subject{
		Info: p.Info, HeldTo: p.Spec, Properties: checked(p),
		HasKeys: p.Type.Alphabet().Keys > 0, IsList: p.Type.Noun() == "list", CanJudgeGaps: p.CanJudgeGaps(),
	}
	claimed, err := claimOf(p.Info, o)
	if err == nil && p.Spec == spec.None {
		lacking := func(s *spec.Spec) bool { return missingKinds(p.Type.Alphabet().Kinds, s) != nil }
		subject.Candidates = slices.DeleteFunc(spec.Of(claimed.Type, o.Specs...), lacking)
	}
	return subject, err
}

// Step is the result of one command of a series.
type Step struct {
	*report.Report
	// Stopped is why it ended early, if it did. Suspect: it had a finding that was not confirmed.
	Stopped error
	Suspect bool
	// Declined: its counterexample is a refusal or an error of the set's own, and no wrong read.
	Declined bool
	// Closing: a view held several states, so that its check needed the full closure.
	Closing bool
	// Growth shows a state that keeps changing, if that is why.
	Growth string
	// Traits and Notes are all that is known of the set after it.
	Traits model.Traits
	Notes  []string
}

// Adopt makes later steps start from what one has learnt, and reports whether any of that was new.
func (s *Series) Adopt(step Step) bool {
	known := model.Problem{Traits: s.traits}
	learnt := known.Learn(step.Traits)
	if learnt {
		s.traits, s.notes = known.Traits, step.Notes
	}
	return learnt
}

// Probe runs the self-test and the short live runs that come before any check. It must be the first step.
func (s *Series) Probe(ctx context.Context, o Options) (Step, error) {
	defer func() { s.probed = true }()
	return s.take(ctx, o, command{"check", exhaustiveLimits, func(r *run) (found outcome, err error) {
		const forms, runs = 2, 50 // the steps of random runs add to these
		f, err := sample.Sharing(r.ctx, r.sides[0], r.pool[0], forms, runs)
		if f != nil {
			found.Findings = []*model.Finding{f}
		}
		return found, err
	}})
}

// Check is a step that leaves out what earlier ones have searched.
func (s *Series) Check(ctx context.Context, o Options, examination model.Examination) (Step, error) {
	return s.take(ctx, o, command{checking.name, checking.limits, func(r *run) (outcome, error) {
		r.sides[0].Examination = examination
		return checking.search(r)
	}})
}

// Skim is a step like Check that leaves out most states. Only a failure means anything.
func (s *Series) Skim(ctx context.Context, o Options) (Step, error) {
	return s.take(ctx, o, command{checking.name, checking.limits, func(r *run) (outcome, error) {
		r.sides[0].Examination, r.sides[0].Skim = model.Least, true
		return checking.search(r)
	}})
}

// searchKey is all that two searches of a series must have in common for one to go on where the other has left off.
type searchKey struct {
	traits                           model.Traits
	rules                            network.Rules
	replicas, restarts, skew, merges int
	symmetry, skim                   bool
	names                            string
}

// checkpointOf returns how far the series has searched a problem, at any bound on updates.
func (s *Series) checkpointOf(r *run, p *model.Problem) *search.Checkpoint {
	names := fmt.Sprintf("%q", [][]string{{p.Spec, r.Setup}, checked(p), p.Type.Alphabet().Names})
	key := searchKey{p.Traits, p.Rules, p.Replicas, p.Restarts, p.Skew, r.Merges, r.usesSymmetry(), p.Skim, names}
	if s.searched[key] == nil {
		s.searched[key] = &search.Checkpoint{Position: &search.Position{ShortcutUpTo: model.MaxOps}}
	}
	return s.searched[key]
}

// Random is a step of random runs.
func (s *Series) Random(ctx context.Context, o Options) (Step, error) {
	return s.take(ctx, o, sampling)
}

// Replay is a step of one schedule.
func (s *Series) Replay(ctx context.Context, schedule history.Schedule, o Options) (Step, error) {
	o, err := o.withHeader(schedule)
	if err != nil {
		return Step{}, err
	}
	return s.take(ctx, o, replaying(schedule))
}

func (s *Series) newRun(ctx context.Context, asked Options, l limits) (*run, error) {
	o, err := asked.completed(l)
	return &run{Options: o, asked: asked, limits: l, ctx: ctx, pool: s.pool, series: s, notes: slices.Clone(s.notes)}, err
}

func (s *Series) take(ctx context.Context, o Options, c command) (step Step, err error) {
	r, err := s.newRun(ctx, o, c.limits)
	if err != nil {
		return step, err
	}
	if err = r.pose([]impls.Set{s.set}); err == nil {
		r.sides[0].Learn(s.traits)
	}
	found, err := r.pursue(c, err)
	if err != nil {
		return step, err
	}
	if r.sides != nil {
		step.Traits, s.shown = r.sides[0].Traits, s.shown || !datatype.ShowsNothing(r.sides[0].Type)
	}
	step.Closing = found.searched && r.sides[0].CanIntern() && (found.ShortcutUpTo <= r.Ops || r.sides[0].Flushes())
	step.Stopped, step.Growth, step.Notes = found.Stopped, found.growth, r.notes
	step.Declined = r.violation != nil && (r.violation.Err != nil || r.violation.Property == model.Refusal)
	step.Suspect = (found.Findings != nil || r.unconfirmed != nil) && found.counterexamples == nil
	step.Report, err = r.result(c.name, found)
	return step, err
}

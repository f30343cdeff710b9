package explore

import (
	"errors"
	"fmt"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/english"
	"github.com/crdtcheck/crdtcheck/explore/internal/live"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/sample"
	"github.com/crdtcheck/crdtcheck/explore/internal/search"
	"github.com/crdtcheck/crdtcheck/explore/report"
)

const nondeterministic model.Unfinished = "the set is nondeterministic: the same calls on fresh replicas do not give the same result"

// search carries out a check or a comparison.
func (s *session) search() error {
	var progress func(search.Progress)
	if s.Progress != nil {
		progress = func(at search.Progress) { s.Progress(at.Share, s.stage(at)) }
	}
	result, err := s.searchAdapting(progress)
	if err != nil {
		return err
	}
	if err := s.tally(result); err != nil {
		return err
	}
	switch {
	case len(result.Findings) > 0:
		return s.explainAll(result)
	case result.Stopped != nil:
		s.stoppedBy(result.Stopped)
		s.report.Summary += " " + completedSoFar(s.report)
	default:
		s.report.Verdict, s.report.Summary = report.Pass, coverage(s.report, s.sides...)
	}
	s.report.Assumptions = s.assumptions()
	return nil
}

// stage says what the search is doing, and why that is slow if the user could help it.
func (s *session) stage(at search.Progress) string {
	stage := english.Count(at.Size, "update")
	switch p := s.sides[0]; {
	case !p.Info.CanDump:
		return stage + " (slow: no dump)"
	case p.Traits.Random:
		return stage + " (slow: random tags)"
	case at.Closing && !s.FullClosure:
		return stage + " (slow: unsorted dump?)"
	case !p.Info.CanClone:
		return stage + " (slow: no clone)"
	}
	return stage
}

// searchAdapting searches, and starts again if a set turns out to need another method.
func (s *session) searchAdapting(progress func(search.Progress)) (*search.Result, error) {
	checkpoint, err := s.loadCheckpoint()
	if err != nil {
		return nil, err
	}
	for {
		for _, p := range s.sides {
			if !p.CanIntern() && p.Merges == 0 {
				search.BoundMerges(p)
			}
		}
		s.describeBounds()
		if checkpoint != nil {
			checkpoint.Traits = checkpoint.Traits[:0]
			for _, p := range s.sides {
				checkpoint.Traits = append(checkpoint.Traits, p.Traits)
			}
		}
		result, err := s.searchOnce(checkpoint, progress)
		var learnt model.Learnt
		if !errors.As(err, &learnt) {
			return result, err
		}
		if !s.sides[learnt.Side].Learn(learnt.Traits) {
			return &search.Result{Stopped: nondeterministic}, nil
		}
		if checkpoint != nil {
			checkpoint.Position = nil
		}
	}
}

func (s *session) searchOnce(checkpoint *search.Checkpoint, progress func(search.Progress)) (*search.Result, error) {
	plan := search.Plan{
		Sides: s.sides, UpTo: s.Ops, Plain: s.Engine == "plain", FullClosure: s.FullClosure, Wanted: s.All,
		Crew: s.crew, Memory: s.Memory,
		Shard: s.Shard, Shards: max(s.Shards, 1), Checkpoint: checkpoint, Progress: progress,
	}
	s.report.Engine, s.report.Symmetry = s.Engine, s.usesSymmetry()
	plan.Symmetry = s.report.Symmetry
	if slices.ContainsFunc(s.sides, func(p *model.Problem) bool { return p.Traits.Random && (p.CanIntern() || !p.Info.Remote) }) {
		// No other session could rebuild its states, and its source of randomness may not be safe to share.
		plan.Crew = s.crew[:1]
	}

	sampled, err := s.lookForSharing()
	if err != nil {
		return nil, err
	}
	if sampled == nil {
		return search.Run(s.ctx, plan)
	}
	// The sample has found a fault. The search is left to find a smaller one.
	size := sampled.Size().Updates
	switch {
	case sampled.Property == model.Hang:
		return &search.Result{Findings: []*model.Finding{sampled}, Stopped: model.Hung}, nil
	case sampled.Property == model.Isolation:
		plan.UpTo, plan.Crew = min(size-1, s.Ops), s.crew[:1]
	case s.All == 1:
		plan.UpTo, plan.Known = min(size, s.Ops), sampled
	}
	result, err := search.Run(s.ctx, plan)
	if err != nil && sampled.Property == model.Isolation {
		// Shared memory also upsets the search, which is then no news.
		result, err = &search.Result{Stopped: model.Unfinished("the shared memory upset it")}, nil
	}
	if err != nil {
		return nil, err
	}
	if len(result.Findings) == 0 {
		result.Findings, result.Levels = []*model.Finding{sampled}, result.Levels[:min(len(result.Levels), size)]
		result.Smallest = result.Stopped == nil
	}
	return result, nil
}

func (s *session) usesSymmetry() bool {
	return !s.NoSymmetry && s.Engine != "plain" &&
		!slices.ContainsFunc(s.sides, func(p *model.Problem) bool { return !p.Info.Symmetric || !p.Spec.Symmetric })
}

func (s *session) lookForSharing() (*model.Finding, error) {
	if s.unsampled {
		return nil, nil
	}
	for _, p := range s.sides {
		if result, err := sample.Sharing(s.ctx, p, s.watch); err != nil {
			return nil, err
		} else if result.Finding != nil {
			return result.Finding, nil
		}
	}
	return nil, nil
}

// tally puts the counts of the levels that held into the report.
func (s *session) tally(result *search.Result) error {
	shard := &report.Shard{Index: s.Shard, Count: s.Shards, ShortcutUpTo: result.ShortcutUpTo, Levels: []report.Level{}}
	for _, level := range result.Levels {
		counted := report.Level{Histories: level.Histories, LeftOut: level.LeftOut, Updates: map[string]report.Tally{}}
		for k, kind := range s.sides[0].Spec.Kinds {
			counted.Updates[kind] = report.Tally{Accepted: level.Accepted[k], Refused: level.Refused[k]}
		}
		shard.Levels, shard.Work = append(shard.Levels, counted), shard.Work+level.Work
	}
	addLevels(s.report, shard.Levels)
	s.report.CompletedOps = len(shard.Levels) - 1
	if s.Shards == 0 {
		return nil
	}
	var err error
	shard.Build, err = s.build()
	s.report.Shard = shard
	return err
}

func addLevels(r *report.Report, levels []report.Level) {
	if r.Updates == nil {
		r.Updates = map[string]report.Tally{}
	}
	for _, level := range levels {
		r.Histories += level.Histories
		r.LeftOut += level.LeftOut
		live.AddTallies(r.Updates, level.Updates)
	}
}

// explainAll replays each finding, and makes the report a failure.
func (s *session) explainAll(result *search.Result) error {
	r := s.report
	for _, finding := range result.Findings {
		counterexample, err := s.explain(s.sides[finding.Side], finding)
		switch {
		case err != nil:
			return err
		case counterexample == nil:
		case r.Counterexample == nil:
			r.Counterexample = counterexample
		default:
			r.Others = append(r.Others, counterexample)
		}
	}
	if r.Counterexample == nil {
		s.unrepeatable(result.Findings[0])
		return nil
	}
	r.Verdict, r.Summary = report.Fail, smallestOf(r)
	if !result.Smallest {
		r.Summary = fmt.Sprintf("The search ended early (%s), so there may be a smaller counterexample.", reasonFor(result.Stopped))
	}
	if s.All > 1 {
		ending := "there are no more within the bounds"
		if result.Stopped != nil {
			ending = reasonFor(result.Stopped)
		} else if len(result.Findings) == s.All {
			ending = "that is the limit (--limit)"
		} else if result.Findings[0].Property == model.Isolation {
			ending = "shared memory hides any others"
		}
		r.Summary += fmt.Sprintf(" Listing %s; %s.", english.Count(1+len(r.Others), "distinct counterexample"), ending)
	}
	for _, p := range s.sides {
		if p.Merges > 0 {
			r.Assumptions = append(r.Assumptions, mergeBound(p))
		}
	}
	return nil
}

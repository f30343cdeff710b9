package run

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/datatype"
	"github.com/crdtcheck/crdtcheck/explore/internal/live"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
)

// result writes the report.
func (r *run) result(command string, found outcome) (*report.Report, error) {
	out := r.heading(command)
	if err := r.count(out, found); err != nil {
		return nil, err
	}
	if found.Stopped == nil && r.checkedNothing(out, found) {
		found.Stopped = model.NothingAccepted
	} else if found.Stopped == nil && (found.searched || found.sampled != nil) && found.counterexamples == nil && r.series == nil && datatype.ShowsNothing(r.sides[0].Type) {
		found.Stopped = model.NothingShown
	}
	switch {
	case found.counterexamples != nil:
		out.Verdict, out.Counterexample = report.Fail, found.counterexamples[0]
		out.Others = append(out.Others, found.counterexamples[1:]...)
		out.Summary = r.failureSummary(scopeOf(out), found)
	case found.Stopped != nil:
		out.Verdict, out.Summary = report.Incomplete, words.NoVerdict(found.Stopped)
		if found.Findings != nil || errors.Is(found.Stopped, model.NothingAccepted) || errors.Is(found.Stopped, model.NothingShown) {
			return out, nil
		} else if found.searched {
			out.Summary, out.Trace = out.Summary+found.growth+scopeOf(out).SoFar(), found.growing
		} else if found.sampled != nil {
			out.Summary += words.RunsSoFar(found.sampled.Runs, r.Runs)
		}
	case found.sampled != nil:
		out.Verdict, out.Summary = report.Pass, scopeOf(out).Sampled(r.Runs)
		out.Assumptions = slices.Concat(out.Assumptions, refusals(out), words.Limits(r.sides[0]))
	case found.replayed != nil:
		out.Verdict, out.Histories, out.Summary = report.Pass, 1, scopeOf(out).Replayed(true, 0, found.steps)
	default:
		out.Verdict, out.Summary = report.Pass, scopeOf(out).Searched(r.sides)
	}
	if addAssumptions(out, r.notes); found.searched {
		r.assume(out)
	}
	if found.searched || found.sampled != nil {
		out.Exhaustive = new(found.searched && !slices.ContainsFunc(r.sides, func(p *model.Problem) bool { return !p.Exhaustive() }))
	}
	return out, nil
}

// checkedNothing reports whether a pass would rest on no update at all.
func (r *run) checkedNothing(out *report.Report, found outcome) bool {
	accepted := slices.ContainsFunc(slices.Collect(maps.Values(out.Updates)), func(t report.Tally) bool { return t.Accepted > 0 })
	switch {
	case found.counterexamples != nil:
		return false
	case found.searched && r.Shards <= 1:
		return out.Histories <= 1
	case found.sampled != nil:
		return !accepted
	}
	// One shard, or one schedule, may have none with good reason.
	return (found.searched || found.replayed != nil) && !accepted && r.refusesAll
}

// heading is the part of a report that says what was asked.
func (r *run) heading(command string) *report.Report {
	out := &report.Report{Format: report.Format, Command: command, CompletedOps: -1, Assumptions: []string{}}
	if r.sides == nil {
		return out
	}
	first := r.sides[0]
	if out.Set = first.Info.Name; len(r.sides) > 1 {
		out.Against = r.sides[1].Info.Name
	} else {
		out.Spec, out.Properties = first.Spec, checked(first)
	}
	b := &report.Bounds{Replicas: r.Replicas, Ops: r.Ops, Restarts: r.Restarts, Skew: r.Skew}
	b.ElementNames = append([]string{}, first.Type.Alphabet().Names...)
	b.Elements, b.Setup = len(b.ElementNames), history.Schedule{Steps: first.Setup.Steps}.Inline()
	var used []string
	for _, p := range r.sides {
		used, b.Duplicates = append(used, string(p.Network)), b.Duplicates || p.Duplicates
		if p.Budgets != nil && p.Exhaustive() {
			continue // its cover has no bound
		}
		if b.Merges == 0 || p.Merges > 0 && p.Merges < b.Merges {
			b.Merges = p.Merges
		}
	}
	out.Bounds, b.Network = b, strings.Join(slices.Compact(used), ",")
	return out
}

// count puts into the report what was tried and held.
func (r *run) count(out *report.Report, found outcome) (err error) {
	switch {
	case found.sampled != nil:
		out.Sample, out.Updates = &report.Sample{Seed: r.Seed, Runs: found.sampled.Runs}, found.sampled.Updates
	case found.replayed != nil:
		out.Trace, out.Updates = &found.replayed.Trace, found.replayed.Tallies
	case found.searched:
		out.Engine = r.Engine
	}
	// Even if it ended before its search began, combine must know a shard for one.
	if !found.searched && (r.Shards == 0 || r.sides == nil) {
		return nil
	}
	shard := &report.Shard{Index: r.Shard, Count: r.Shards, ShortcutUpTo: found.ShortcutUpTo, Levels: []report.Level{}}
	for _, level := range found.Levels {
		counted := report.Level{Histories: level.Histories, LeftOut: level.LeftOut, Updates: map[string]report.Tally{}}
		for k, kind := range r.sides[0].Type.Alphabet().Kinds {
			counted.Updates[kind] = report.Tally{Accepted: level.Accepted[k], Refused: level.Refused[k]}
		}
		shard.Levels, shard.Work = append(shard.Levels, counted), shard.Work+level.Work
	}
	addLevels(out, shard.Levels)
	if out.Symmetry = r.usesSymmetry(); r.Shards > 0 {
		out.Shard, shard.GaveUp, shard.OwnBound = shard, words.GaveUp(r.sides), out.Bounds.Merges != r.Merges
		shard.Build, err = r.build()
	}
	return err
}

func addLevels(out *report.Report, levels []report.Level) {
	if out.CompletedOps = len(levels) - 1; out.Updates == nil {
		out.Updates = map[string]report.Tally{}
	}
	for _, level := range levels {
		out.Histories += level.Histories
		out.LeftOut += level.LeftOut
		live.Tallies(out.Updates).Add(level.Updates)
	}
}

func scopeOf(out *report.Report) words.Scope {
	b, shard := out.Bounds, cmp.Or(out.Shard, &report.Shard{})
	return words.Scope{
		Properties: out.Properties, Kinds: slices.Sorted(maps.Keys(out.Updates)), Network: b.Network,
		Replicas: b.Replicas, Ops: b.Ops, Keys: b.Elements, Merges: b.Merges, Shard: shard.Index, Shards: shard.Count,
		CompletedOps: out.CompletedOps, Histories: out.Histories, LeftOut: out.LeftOut, Compared: out.Against != "", SetUp: b.Setup != "",
	}
}

func (r *run) failureSummary(scope words.Scope, found outcome) (summary string) {
	switch {
	case found.sampled != nil:
		return words.RunFailed(found.sampled.Runs, found.sampled.Shrunk)
	case found.replayed != nil:
		return scope.Replayed(false, len(found.replayed.Steps), found.steps)
	case !found.searched && scope.SetUp && found.counterexamples[0].Updates == 0:
		return words.FailedInSetup
	case !found.searched:
		return words.FailedAtOnce
	case found.Smallest:
		summary = scope.Smallest()
	default:
		summary = words.EndedEarly(found.Stopped)
	}
	if r.All > 1 {
		summary += words.Listing(len(found.counterexamples), found.Stopped, len(found.Findings) == r.All, found.Findings[0].Property == model.Isolation)
	}
	return summary
}

// assume lists what the verdict of a search rests on. A failure rests on none but its bound.
func (r *run) assume(out *report.Report) {
	if out.Symmetry && out.Verdict != report.Fail {
		addAssumptions(out, []string{words.Symmetry})
	}
	if out.Verdict != report.Fail {
		addAssumptions(out, refusals(out))
	}
	for _, p := range r.sides {
		if addAssumptions(out, words.MergeBound(p)); out.Verdict != report.Fail {
			addAssumptions(out, words.Assumptions(p, r.sharingRuns(p)))
		}
	}
}

func refusals(out *report.Report) []string {
	var kinds []string
	for _, kind := range slices.Sorted(maps.Keys(out.Updates)) {
		if out.Updates[kind].Refused > 0 {
			kinds = append(kinds, kind)
		}
	}
	return words.Refusals(kinds)
}

func addAssumptions(out *report.Report, more []string) {
	for _, assumption := range more {
		if !slices.Contains(out.Assumptions, assumption) {
			out.Assumptions = append(out.Assumptions, assumption)
		}
	}
}

package sweep

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
)

// result writes the report.
func (s *sweep) result() *report.Report {
	out := &report.Report{Format: report.Format, Command: "sweep", Verdict: report.Incomplete, CompletedOps: -1, Assumptions: []string{}}
	if s.ladder != nil {
		out.Set, out.Spec, out.Properties = s.subject.Name, s.subject.HeldTo, s.subject.Properties
	}
	if s.ladder == nil || s.probe.Verdict == report.Incomplete {
		if out.Summary = words.NoVerdict(cmp.Or(s.ctx.Err(), context.DeadlineExceeded)); s.probe.Report != nil {
			out.Summary = s.probe.Summary
		}
		return out
	}
	var open int
	var doubt string
	exhaustive := true
	for _, h := range s.hazards {
		row := s.row(h)
		if !row.Claimed && s.faults != nil && !slices.ContainsFunc(h.climbs, func(c *climb) bool { return c.height > 0 }) {
			continue // it could only have shown the fault again
		} else if row.Claimed && row.Verdict == report.Incomplete {
			open, doubt = open+1, cmp.Or(doubt, row.Note)
		} else if h.role == candidate && row.Verdict == report.Pass {
			out.Meets = append(out.Meets, h.options.Spec.Name)
		}
		out.Hazards, exhaustive = append(out.Hazards, row), exhaustive && (!row.Claimed || row.Partial == nil)
	}
	out.Reach, out.Exhaustive = s.reach(), &exhaustive
	switch {
	case s.faults != nil:
		out.Verdict, out.Summary, out.Counterexample = report.Fail, words.Faults(len(s.faults)), s.faults[0].Counterexample
		for _, f := range s.faults[1:] {
			out.Others = append(out.Others, f.Counterexample)
		}
	case s.ctx.Err() != nil:
		out.Summary = words.NoVerdict(s.ctx.Err())
	case doubt != "":
		out.Summary = doubt
	case open > 0:
		out.Summary = words.Unswept(open)
	default:
		out.Verdict, out.Summary = report.Pass, words.Swept(len(s.subject.Candidates) > 0, out.Meets)
	}
	if s.merges > 0 || s.growth.Report != nil {
		out.Summary += words.Bounded(s.merges, s.merges*timesForRandom) + s.growth.Growth
	}
	if s.growth.Report != nil && s.faults == nil {
		out.Trace = s.growth.Trace
	}
	s.assume(out)
	return out
}

// assume lists what the verdict rests on. The usual hazard's largest check speaks for the others.
func (s *sweep) assume(out *report.Report) {
	all := slices.Clone(s.notes)
	checks := slices.DeleteFunc(slices.Clone(s.usual.climbs), func(c *climb) bool { return !c.proves() || c.held == 0 })
	if len(checks) > 0 {
		largest := slices.MaxFunc(checks, func(a, b *climb) int { return cmp.Compare(a.passed.Histories, b.passed.Histories) }).passed
		if out.Histories, out.CompletedOps, out.Symmetry = largest.Histories, largest.CompletedOps, largest.Symmetry; out.Verdict != report.Fail {
			all = append(all, largest.Assumptions...)
		}
	}
	for _, assumption := range all {
		if !strings.HasPrefix(assumption, words.NotTried) && !slices.Contains(out.Assumptions, assumption) {
			out.Assumptions = append(out.Assumptions, assumption)
		}
	}
}

func (s *sweep) row(h *hazard) report.Hazard {
	row := report.Hazard{Name: h.name, Claimed: h.role == claimed || h.role == awkward, Verdict: report.Pass}
	var worst *setback
	for _, c := range h.climbs {
		if c.isBelowFloor() {
			row.Verdict = report.Incomplete
		}
		if c.setback != nil && (worst == nil || c.setback.isWorse(worst)) {
			worst = c.setback
		}
		if row.Runs += c.held * c.runs; !c.proves() {
			continue
		}
		if c.whole > 0 {
			row.Completed = append(row.Completed, s.bounds(c, c.whole))
		}
		if c.held > c.whole {
			row.Partial = append(row.Partial, s.bounds(c, c.held))
		}
		if c.held == 0 {
			row.Unreached = append(row.Unreached, s.bounds(c, firstOps))
		}
	}
	row.Completed = uncovered(row.Completed, row.Completed)
	row.Partial = uncovered(row.Partial, slices.Concat(row.Completed, row.Partial))
	row.Unreached = uncovered(row.Unreached, slices.Concat(row.Completed, row.Partial))
	if worst = cmp.Or(h.failure, worst); worst != nil {
		s.explain(&row, worst)
	}
	return row
}

// isWorse prefers a fault to the lack of a verdict, and then the smaller.
func (b *setback) isWorse(other *setback) bool {
	return b.Counterexample != nil && (other.Counterexample == nil || b.compare(other.fault) < 0)
}

func (s *sweep) explain(row *report.Hazard, b *setback) {
	if row.Verdict, row.Unreached, row.Claimed = report.Fail, nil, row.Claimed && !b.rejected; b.Counterexample == nil {
		if row.Note = b.text; !b.rejected {
			row.Verdict = report.Incomplete
		}
	} else if b.counts() {
		row.Note = words.SeeFault(slices.IndexFunc(s.faults, b.isSame) + 1)
	} else if row.Note = words.Needs(b.hazard.key, strings.Join(b.Steps, "; ")); b.rejected {
		row.Note = b.Explanation[0]
	}
	if b.rejected {
		row.Note = words.Rejected + row.Note
	}
}

func (s *sweep) bounds(c *climb, ops int) report.Bounds {
	o := c.options(ops)
	b := report.Bounds{
		Replicas: o.Replicas, Ops: ops, ElementNames: []string{}, Network: o.Network,
		Duplicates: o.Duplicates, Restarts: o.Restarts, Skew: o.Skew, Merges: s.merges, Setup: o.Setup,
	}
	if s.subject.HasKeys {
		if b.ElementNames = o.ElementNames; o.ElementNames == nil {
			b.ElementNames = strings.Split("abcdefgh"[:o.Elements], "")
		}
	}
	b.Elements = len(b.ElementNames)
	return b
}

// uncovered leaves out the bounds that lie within one of some others.
func uncovered(bounds, others []report.Bounds) (left []report.Bounds) {
	for _, b := range bounds {
		if !slices.ContainsFunc(others, func(o report.Bounds) bool {
			return o.Replicas >= b.Replicas && o.Ops >= b.Ops && o.Elements >= b.Elements && o.Replicas+o.Ops+o.Elements > b.Replicas+b.Ops+b.Elements
		}) {
			left = append(left, b)
		}
	}
	return left
}

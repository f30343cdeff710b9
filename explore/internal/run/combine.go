package run

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/datatype"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
)

// Combine gives one verdict from the reports of a search's shards, by name.
func Combine(shards map[string]*report.Report) (*report.Report, error) {
	parts, err := sortedShards(shards)
	if err != nil {
		return nil, err
	}
	first := parts[0]
	r := &report.Report{
		Format: report.Format, Command: first.Command, Set: first.Set, Against: first.Against, Spec: first.Spec,
		Properties: first.Properties, Bounds: first.Bounds, Engine: first.Engine, Symmetry: first.Symmetry, Assumptions: []string{},
	}
	levels, gap := heldByAll(parts)
	for _, part := range parts {
		addLevels(r, part.Shard.Levels[:levels])
		addAssumptions(r, part.Assumptions)
		if part.Shard.OwnBound {
			r.Bounds = part.Bounds
		}
		if r.Exhaustive == nil || *r.Exhaustive {
			r.Exhaustive = cmp.Or(part.Exhaustive, r.Exhaustive)
		}
	}
	if r.Counterexample, err = smallestCounterexample(parts); err != nil {
		return nil, err
	}
	switch {
	case r.Counterexample != nil:
		r.Verdict, r.Summary, r.Assumptions = report.Fail, scopeOf(r).Smallest(), []string{}
		size := r.Counterexample.Updates
		if levels < size || slices.ContainsFunc(parts, func(part *report.Report) bool {
			return part.Verdict == report.Incomplete || min(part.Shard.ShortcutUpTo, size) != min(first.Shard.ShortcutUpTo, size)
		}) {
			r.Summary = words.UnevenShards
		}
	case gap == nil && r.Histories <= 1:
		r.Verdict, r.Summary = report.Incomplete, words.NoVerdict(model.NothingAccepted)
	case gap != nil:
		r.Verdict, r.Summary = report.Incomplete, words.NoVerdict(gap)+scopeOf(r).SoFar()
	default:
		r.Verdict, r.Summary = report.Pass, scopeOf(r).Combined(len(parts))
	}
	return r, nil
}

// sortedShards checks that the reports are distinct parts of one search.
func sortedShards(shards map[string]*report.Report) ([]*report.Report, error) {
	names := slices.Sorted(maps.Keys(shards))
	if len(names) == 0 {
		return nil, errors.New("there are no reports to combine")
	}
	var parts []*report.Report
	holder := map[int]string{}
	for _, name := range names {
		part := shards[name]
		if err := checkShard(part); err != nil {
			return nil, fmt.Errorf("%s %w", name, err)
		}
		want := identityOf(shards[names[0]])
		for i, got := range identityOf(part) {
			if got != want[i] {
				return nil, fmt.Errorf("%s and %s are from different searches: the %s is %s in one and %s in the other", names[0], name, got.what, want[i].value, got.value)
			}
		}
		if other, taken := holder[part.Shard.Index]; taken {
			return nil, fmt.Errorf("%s and %s are both shard %d of %d: a duplicate would be counted twice", other, name, part.Shard.Index, part.Shard.Count)
		}
		holder[part.Shard.Index], parts = name, append(parts, part)
	}
	slices.SortFunc(parts, func(a, b *report.Report) int { return cmp.Compare(a.Shard.Index, b.Shard.Index) })
	return parts, nil
}

func checkShard(r *report.Report) error {
	switch {
	case r == nil || r.Format == 0:
		return errors.New("is not a report")
	case r.Format != report.Format:
		return fmt.Errorf("has format %d, and this version reads format %d", r.Format, report.Format)
	case r.Verdict == report.Incomplete && r.Bounds == nil:
		return errors.New("is from a run that was stopped before its set had started, so it does not say which shard it is")
	case r.Shard == nil || r.Bounds == nil:
		return errors.New("is not the report of a shard: run check with --shard I/N and --json")
	}
	var histories uint64
	for _, level := range r.Shard.Levels {
		histories += level.Histories
	}
	whole := len(r.Shard.Levels) == r.Bounds.Ops+1
	sound := r.Verdict == report.Incomplete || r.Verdict == report.Pass && whole && r.Counterexample == nil || r.Verdict == report.Fail && r.Counterexample != nil
	if !sound || histories != r.Histories || r.Shard.Index < 0 || r.Shard.Index >= r.Shard.Count || r.Shard.Count > mostShards {
		return errors.New("is damaged: its verdict, its counts and its shard do not fit together")
	}
	return nil
}

type fact struct{ what, value string }

func identityOf(r *report.Report) []fact {
	b := *r.Bounds
	if r.Shard.OwnBound {
		b.Merges = 0
	}
	return []fact{
		{"set", history.Quote(r.Set)}, {"second set", history.Quote(r.Against)}, {"specification", history.Quote(r.Spec)},
		{"list of properties", fmt.Sprint(r.Properties)}, {"number of shards", strconv.Itoa(r.Shard.Count)},
		{"bound --replicas", strconv.Itoa(b.Replicas)}, {"bound --ops", strconv.Itoa(b.Ops)}, {"bound --elements", strconv.Itoa(b.Elements)},
		{"set of bounds", fmt.Sprintf("%+v", b)}, {"use of symmetry", strconv.FormatBool(r.Symmetry)}, {"build", r.Shard.Build},
	}
}

// heldByAll returns how many levels hold across all shards, and why the others may not.
func heldByAll(parts []*report.Report) (levels int, gap error) {
	if missing := parts[0].Shard.Count - len(parts); missing > 0 {
		lowest := 0
		for lowest < len(parts) && parts[lowest].Shard.Index == lowest {
			lowest++
		}
		return 0, words.MissingShards(missing, parts[0].Shard.Count, lowest)
	}
	levels = parts[0].Bounds.Ops + 1
	for _, part := range parts {
		if levels = min(levels, len(part.Shard.Levels)); part.Verdict != report.Pass {
			gap = words.IncompleteShard(part.Shard.Index)
		}
	}
	// A search that finds a clone or a dump wanting starts again, which the other shards have not done.
	for _, wary := range parts {
		for _, gaveUp := range wary.Shard.GaveUp {
			if i := slices.IndexFunc(parts, func(part *report.Report) bool { return !slices.Contains(part.Shard.GaveUp, gaveUp) }); i >= 0 {
				return 0, words.UnevenTrust(wary.Shard.Index, gaveUp, parts[i].Shard.Index)
			}
		}
	}
	// The shortcut rests on every smaller history, in every shard.
	byShortcut := func(a, b *report.Report) int { return cmp.Compare(a.Shard.ShortcutUpTo, b.Shard.ShortcutUpTo) }
	least, most := slices.MinFunc(parts, byShortcut).Shard, slices.MaxFunc(parts, byShortcut).Shard
	if least.ShortcutUpTo < most.ShortcutUpTo && least.ShortcutUpTo+1 < levels {
		return max(least.ShortcutUpTo+1, 0), words.UnevenShortcut(least.Index, max(least.ShortcutUpTo, 0), most.Index)
	}
	return levels, gap
}

func smallestCounterexample(parts []*report.Report) (smallest *report.Counterexample, err error) {
	var least *model.Finding
	for _, part := range parts {
		c := part.Counterexample
		if c == nil {
			continue
		}
		f := &model.Finding{}
		if f.Steps, err = parseSteps(c); err == nil && c.Against != nil {
			f.Against, err = parseSteps(c.Against)
		}
		if err != nil {
			return nil, fmt.Errorf("shard %d has a damaged counterexample: %w", part.Shard.Index, err)
		}
		for _, key := range datatype.KeysOf(f.Steps) {
			if at := slices.Index(part.Bounds.ElementNames, key); at >= 0 {
				f.Keys = append(f.Keys, at)
			}
		}
		if least == nil || f.Compare(least) < 0 {
			smallest, least = c, f
		}
	}
	return smallest, nil
}

// parseSteps restores the schedule of a counterexample that was read from JSON.
func parseSteps(c *report.Counterexample) (steps []history.Step, err error) {
	c.Schedule, err = history.ParseSchedule("schedule", strings.NewReader(c.Text))
	return c.Schedule.Steps[:min(len(c.Steps), len(c.Schedule.Steps))], err
}

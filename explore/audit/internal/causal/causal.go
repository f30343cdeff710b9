// Package causal holds the reads of a causal log to a specification.
package causal

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/causallog"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

type update = causallog.Update

// read is one read of the log, with the replica that made it.
type read struct {
	replica int
	*causallog.Read
}

// compareReads puts the read that has seen less first. The order does not
// depend on how the replicas' lines were interleaved.
func compareReads(a, b read) int {
	return cmp.Or(cmp.Compare(pastSize(a.Clock), pastSize(b.Clock)), slices.Compare(a.Clock, b.Clock),
		cmp.Compare(a.replica, b.replica), cmp.Compare(a.Line, b.Line))
}

func pastSize(clock []int) int { return history.Update{Clock: clock}.PastSize() }

// KindOf returns the function that maps a log's ops to the kinds of s.
func KindOf(s *spec.Spec) func(op string) (string, error) {
	return func(op string) (string, error) {
		for _, kind := range s.Kinds {
			if strings.EqualFold(kind, op) {
				return kind, nil
			}
		}
		// Convergence does not depend on what an update means.
		if lone := (spec.Spec{Name: spec.None, Kinds: []string{"add", op}}); s.Present == nil && lone.Validate() == nil {
			return op, nil
		}
		const longest = 60
		if len(op) > longest {
			op = op[:longest] + "..."
		}
		return "", fmt.Errorf("under the specification %s: %w", s.Name, history.Unknown("op", op, append([]string{"read"}, s.Kinds...)))
	}
}

// Check fills in r with the verdict on log. If ctx ends first, it returns ctx's error.
func Check(ctx context.Context, log *causallog.Log, s *spec.Spec, r *report.Report) error {
	r.Spec, r.Properties, r.Updates = s.Name, []string{"spec"}, tally(log)
	r.Assumptions = append(r.Assumptions,
		"The verdict is on this one recorded run, not on every run that the set allows.",
		"Each clock tells exactly which updates its replica had applied.")
	if s.Present == nil {
		r.Properties = []string{"convergence"}
		return checkConvergence(ctx, log, s, r)
	}
	if err := settleTimes(log, s, r); err != nil {
		return err
	}
	reads, updates, unseen := coverage(log)
	if reads == 0 {
		r.Verdict, r.Summary = report.Incomplete, fmt.Sprintf("The log has %s and no read, so nothing was checked.", words.Count(updates, "update"))
		return nil
	}
	o := newOracle(log, s)
	wrong, err := firstWrongRead(ctx, log, o)
	switch {
	case wrong != nil:
		explainWrongRead(ctx, log, o, wrong, r)
		return nil
	case err != nil:
		return err
	}
	r.Verdict, r.Summary = report.Pass, fmt.Sprintf("Every read meets %s: %s and %s at %s.",
		s.Name, words.Count(reads, "read"), words.Count(updates, "update"), words.Count(len(log.Replicas), "replica"))
	if unseen > 0 {
		r.Summary += fmt.Sprintf(" That leaves unchecked %s that no read has seen.", words.Count(unseen, "update"))
	}
	return nil
}

func tally(log *causallog.Log) map[string]report.Tally {
	byKind := map[string]report.Tally{}
	for _, replica := range log.Replicas {
		for i := range replica.Updates {
			kind := replica.Updates[i].Kind
			byKind[kind] = report.Tally{Accepted: byKind[kind].Accepted + 1}
		}
	}
	return byKind
}

// coverage counts the reads, the updates, and the updates that no read has seen.
func coverage(log *causallog.Log) (reads, updates, unseen int) {
	seen := make([]int, len(log.Replicas))
	for _, replica := range log.Replicas {
		reads, updates = reads+len(replica.Reads), updates+len(replica.Updates)
		if len(replica.Reads) > 0 {
			join(seen, replica.Reads[len(replica.Reads)-1].Clock)
		}
	}
	return reads, updates, updates - pastSize(seen)
}

func join(clock, other []int) {
	for i, count := range other {
		clock[i] = max(clock[i], count)
	}
}

// settleTimes gives updates their Lamport times, unless all have a time in the log.
func settleTimes(log *causallog.Log, s *spec.Spec, r *report.Report) error {
	switch {
	case log.Untimed == 0:
		return nil
	case lastWriterWins(s):
		return fmt.Errorf(`%s:%d: %s decides by time, so each update needs a field "time": a whole number from 0, below 2^62`, r.Set, log.Untimed, s.Name)
	case builtinName(s) != "":
		return nil
	}
	for _, u := range inCausalOrder(log) {
		latest := 0
		for i, count := range u.Clock {
			if i == u.Replica {
				count--
			}
			if count > 0 {
				latest = max(latest, log.Replicas[i].Updates[count-1].Time)
			}
		}
		u.Time = latest + 1
	}
	r.Assumptions = append(r.Assumptions, fmt.Sprintf("The update on line %d has no time, so the specification was given Lamport times.", log.Untimed))
	return nil
}

// inCausalOrder lists every update after all that it has seen.
func inCausalOrder(log *causallog.Log) []*update {
	// A counting sort: no past is larger than the log.
	_, updates, _ := coverage(log)
	starts := make([]int, updates+2)
	for _, replica := range log.Replicas {
		for i := range replica.Updates {
			starts[pastSize(replica.Updates[i].Clock)+1]++
		}
	}
	for size := 1; size < len(starts); size++ {
		starts[size] += starts[size-1]
	}
	ordered := make([]*update, updates)
	for _, replica := range log.Replicas {
		for i := range replica.Updates {
			size := pastSize(replica.Updates[i].Clock)
			ordered[starts[size]] = &replica.Updates[i]
			starts[size]++
		}
	}
	return ordered
}

// eachBetween calls visit with the updates that to has seen and from has not.
// A nil from has seen nothing.
func eachBetween(log *causallog.Log, from, to []int, visit func(*update)) {
	for i, count := range to {
		first := 0
		if from != nil {
			first = from[i]
		}
		for n := first; n < count; n++ {
			visit(&log.Replicas[i].Updates[n])
		}
	}
}

// seenOf lists the updates of one element that a clock has seen.
func seenOf(log *causallog.Log, element int32, clock []int) (seen []*update) {
	eachBetween(log, nil, clock, func(u *update) {
		if u.ElementID == element {
			seen = append(seen, u)
		}
	})
	return seen
}

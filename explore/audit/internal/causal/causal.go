// Package causal holds the reads of a causal log to a specification.
package causal

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/budget"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/causallog"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

type (
	update = causallog.Update
	read   = causallog.Read
)

// compareReads puts the read that has seen less first. The order does not
// depend on how the replicas' lines were interleaved.
func compareReads(a, b *read) int {
	return cmp.Or(cmp.Compare(a.Size(), b.Size()), a.Compare(b.Clock), cmp.Compare(a.Replica, b.Replica), cmp.Compare(a.Line, b.Line))
}

// expand gives u as a specification takes it, with the clock that is given.
func expand(log *causallog.Log, u *update, clock []int) history.Update {
	return history.Update{
		ID:   history.ID{Replica: int(u.Replica), Seq: int(u.Seq)},
		Kind: log.Kinds[u.Kind], Element: log.Elements[u.Element].Name, Time: u.Time, Clock: clock,
	}
}

// judgesNoRead goes by the functions, since users may give "none" one of their own.
func judgesNoRead(s *spec.Spec) bool { return s.Present == nil && s.Allows == nil }

// KindOf returns the function that maps a log's ops to the kinds of s.
func KindOf(s *spec.Spec) func(op string) (string, error) {
	return func(op string) (string, error) {
		for _, kind := range s.Kinds {
			if strings.EqualFold(kind, op) {
				return kind, nil
			}
		}
		// Convergence does not depend on what an update means.
		if lone := (spec.Spec{Name: spec.None, Kinds: []string{"add", op}}); judgesNoRead(s) && lone.Validate() == nil {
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
func Check(ctx context.Context, log *causallog.Log, s *spec.Spec, memory *budget.Budget, r *report.Report) error {
	r.Spec, r.Properties, r.Updates = s.Name, []string{"spec"}, tally(log)
	r.Assumptions = append(r.Assumptions,
		"The verdict is on this one recorded run, not on every run that the set allows.",
		"Each clock tells exactly which updates its replica had applied.")
	if judgesNoRead(s) {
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
	o := newOracle(log, s, memory)
	wrong, err := firstWrongRead(ctx, log, o)
	switch {
	case wrong != nil:
		explainWrongRead(ctx, log, o, wrong, r)
		return nil
	case err != nil:
		return fmt.Errorf("%s: %w", r.Set, err)
	}
	// Where several reads are allowed, replicas can meet the specification and still diverge.
	if s.Allows != nil {
		r.Properties = append(r.Properties, "convergence")
		if _, _, err := compareEqualClocks(ctx, log, s, r); err != nil || r.Verdict == report.Fail {
			return err
		}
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
			kind := log.Kinds[replica.Updates[i].Kind]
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
			for i, count := range replica.Reads[len(replica.Reads)-1].All() {
				seen[i] = max(seen[i], count)
			}
		}
	}
	return reads, updates, updates - history.Update{Clock: seen}.PastSize()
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
		for i, count := range u.All() {
			if i == int(u.Replica) {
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
			starts[replica.Updates[i].Size()+1]++
		}
	}
	for size := 1; size < len(starts); size++ {
		starts[size] += starts[size-1]
	}
	ordered := make([]*update, updates)
	for _, replica := range log.Replicas {
		for i := range replica.Updates {
			size := replica.Updates[i].Size()
			ordered[starts[size]] = &replica.Updates[i]
			starts[size]++
		}
	}
	return ordered
}

// eachBetween calls visit with the updates that to has seen and from has not.
func eachBetween(log *causallog.Log, from, to causallog.Clock, visit func(*update)) {
	for span := range to.Beyond(from) {
		for n := span.From; n < span.To; n++ {
			visit(&log.Replicas[span.Replica].Updates[n])
		}
	}
}

// seenOf lists the updates of one element that a clock has seen.
func seenOf(log *causallog.Log, element int32, clock causallog.Clock) (seen []*update) {
	eachBetween(log, causallog.Clock{}, clock, func(u *update) {
		if u.Element == element {
			seen = append(seen, u)
		}
	})
	return seen
}

// Package eventual checks the final reads of a Jepsen history. Such a history
// does not say which updates saw which, so only what is wrong under every
// conflict policy is flagged.
package eventual

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/jepsen"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
)

type operation = jepsen.Operation

// The kinds of anomaly, in the order of a report.
const (
	lost         = "lost"
	unexpected   = "unexpected"
	revived      = "revived"
	disagreement = "disagreement"
)

// mostListed bounds the anomalies of each kind in a report. All are counted.
const mostListed = 100

// Check fills in r with the verdict on h. If ctx ends first, it returns ctx's error.
func Check(ctx context.Context, h *jepsen.History, r *report.Report) error {
	finals, marked := finalReads(h)
	r.Assumptions = append(r.Assumptions,
		"Each final read has seen every update that took effect before it began.",
		"A process stays with one replica, and a remove cancels the adds that it has seen.",
		"Only final reads were judged, and only for what no conflict policy could explain.")
	if !marked {
		r.Assumptions = append(r.Assumptions, "No read is marked as final, so each process's last successful read counts as final if it began after the last update.")
	}
	if len(finals) == 0 {
		r.Verdict, r.Summary = report.Incomplete, "The history has no final read: no read that began after the last update succeeded."
		if marked {
			r.Summary = "The history has no final read: none of the reads that are marked as final succeeded."
		}
		return nil
	}
	elements := byElement(h)
	markCancelled(h, elements)
	f := findings{byKind: map[string][]report.Anomaly{}, counts: map[string]int{}}
	for _, e := range elements {
		if err := ctx.Err(); err != nil {
			return err
		}
		e.judge(finals, &f)
	}
	f.conclude(len(finals), len(elements), r)
	return nil
}

// finalReads gives the successful final reads in order of invocation, and
// whether the history marks them itself.
func finalReads(h *jepsen.History) (finals []*operation, marked bool) {
	marked = slices.ContainsFunc(h.Operations, func(op operation) bool { return op.Final })
	quietFrom := -1
	for _, op := range h.Operations {
		switch {
		case op.Function == jepsen.Read:
		case op.Outcome == jepsen.OK:
			quietFrom = max(quietFrom, op.Return)
		case op.Outcome == jepsen.Unknown:
			quietFrom = max(quietFrom, op.Call)
		}
	}
	taken := map[int]bool{}
	for i := len(h.Operations) - 1; i >= 0; i-- {
		op := &h.Operations[i]
		if op.Function == jepsen.Read && op.Outcome == jepsen.OK && (op.Final || !marked && op.Call > quietFrom && !taken[op.Process]) {
			finals, taken[op.Process] = append(finals, op), true
		}
	}
	slices.Reverse(finals)
	return finals, marked
}

// findings collects what judge finds.
type findings struct {
	byKind map[string][]report.Anomaly
	counts map[string]int
	// unsettled describes the first disagreement that an update still under way could explain.
	unsettled string
	// excused counts the elements that contradict their last update, as some policy may.
	excused int
}

func (f *findings) flag(kind string, e *element, what string, lines ...int) {
	if f.counts[kind]++; f.counts[kind] <= mostListed {
		slices.Sort(lines)
		f.byKind[kind] = append(f.byKind[kind], report.Anomaly{Kind: kind, Element: e.name, Lines: lines, Text: what})
	}
}

func (e *element) String() string { return history.Quote(e.name) }

func (f *findings) conclude(finals, elements int, r *report.Report) {
	var counts []string
	total := 0
	for _, kind := range []string{lost, unexpected, revived, disagreement} {
		if n := f.counts[kind]; n > 0 {
			r.Anomalies, total = append(r.Anomalies, f.byKind[kind]...), total+n
			if kind == disagreement {
				counts = append(counts, words.Count(n, kind))
			} else {
				counts = append(counts, words.Count(n, kind+" element"))
			}
		}
	}
	scope := fmt.Sprintf("%s in %s", words.Count(elements, "element"), words.Count(finals, "final read"))
	switch {
	case total > 0:
		r.Verdict, r.Summary = report.Fail, fmt.Sprintf("Checked %s and found %s.", scope, strings.Join(counts, ", "))
		if total > len(r.Anomalies) {
			r.Summary += fmt.Sprintf(" The first %d of each kind are listed.", mostListed)
		}
	case f.unsettled != "":
		r.Verdict, r.Summary = report.Incomplete, f.unsettled
	default:
		r.Verdict, r.Summary = report.Pass, fmt.Sprintf("Checked %s and found nothing wrong.", scope)
	}
	if finals == 1 {
		r.Assumptions = append(r.Assumptions, "There is one final read, so replicas were not compared.")
	}
	if f.excused > 0 {
		r.Assumptions = append(r.Assumptions, fmt.Sprintf(
			"For %s, a final read goes against the last acknowledged update. A conflict policy could explain that; a causal log would settle it.",
			words.Count(f.excused, "element")))
	}
}

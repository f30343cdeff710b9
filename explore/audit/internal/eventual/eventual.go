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
func Check(ctx context.Context, h *jepsen.History, finals jepsen.Finals, r *report.Report) error {
	r.Assumptions = append(r.Assumptions,
		"Each final read has seen every update that took effect before it began.",
		"A process stays with one replica, and a remove cancels the adds that it has seen.",
		"Final reads were judged only for what no conflict policy could explain, and other reads only for unexpected elements.")
	if !finals.Marked {
		r.Assumptions = append(r.Assumptions, "No read is marked as final, so a read counts as final if it is the last operation of its process and began after the last update, unless a crash or the nemesis came between it and the last read.")
	}
	elements := byElement(h)
	markCancelled(h, elements)
	f := findings{byKind: map[string][]report.Anomaly{}, counts: map[string]int{}}
	for _, e := range elements {
		if err := ctx.Err(); err != nil {
			return err
		}
		e.judge(finals.Reads, &f)
	}
	f.conclude(finals, len(elements), r)
	return nil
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
		f.byKind[kind] = append(f.byKind[kind], report.Anomaly{Kind: kind, Element: e.Name, Lines: lines, Text: what})
	}
}

func (f *findings) conclude(finals jepsen.Finals, elements int, r *report.Report) {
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
	scope := fmt.Sprintf("%s in %s", words.Count(elements, "element"), words.Count(len(finals.Reads), "final read"))
	switch {
	case total > 0:
		r.Verdict, r.Summary = report.Fail, fmt.Sprintf("Checked %s and found %s.", scope, strings.Join(counts, ", "))
		if total > len(r.Anomalies) {
			r.Summary += fmt.Sprintf(" The first %d of each kind are listed.", mostListed)
		}
	case finals.Reads == nil && finals.Marked:
		r.Verdict, r.Summary = report.Incomplete, "The history has no final read: none of the reads that are marked as final succeeded."
	case finals.Reads == nil:
		r.Verdict, r.Summary = report.Incomplete, "The history has no final read: no process ends with a successful read that began after the last update."
	case f.unsettled != "":
		r.Verdict, r.Summary = report.Incomplete, f.unsettled
	default:
		r.Verdict, r.Summary = report.Pass, fmt.Sprintf("Checked %s and found nothing wrong.", scope)
	}
	if len(finals.Reads) == 1 {
		r.Assumptions = append(r.Assumptions, "There is one final read, so replicas were not compared.")
	}
	if f.excused > 0 {
		r.Assumptions = append(r.Assumptions, fmt.Sprintf(
			"For %s, a final read goes against the last acknowledged update. A conflict policy could explain that; a causal log would settle it.",
			words.Count(f.excused, "element")))
	}
}

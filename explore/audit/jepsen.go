package audit

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/entry"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/eventual"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/jepsen"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/linear"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/timeline"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
)

func auditJepsen(ctx context.Context, from *entry.Reader, o Options, r *report.Report) error {
	if o.Spec != nil {
		return fmt.Errorf("%s is a Jepsen history, which has no clocks to hold to %s; choose the property %s or %s instead", r.Set, o.Spec.Name, Eventual, Linearizable)
	}
	sets, err := jepsen.Parse(from, o.Functions)
	if err != nil {
		return err
	}
	if err := from.Memory.Afford(reportCost(sets)); err != nil {
		return fmt.Errorf("%s: %w", r.Set, err)
	}
	if i := slices.IndexFunc(sets, func(h *jepsen.History) bool { return h.Repeats > 0 }); i >= 0 {
		noteRepeats(sets[i].Repeats, r)
	}
	r.Properties = []string{cmp.Or(o.Property, Eventual)}
	c := setChecker{linearizable: o.Property == Linearizable, memory: from.Memory.Left()}
	if sets[0].Key == nil {
		return c.check(ctx, sets[0], o.View, r)
	}
	return c.checkKeys(ctx, sets, o.View, r)
}

// reportCost is the memory that it takes to encode a report that lists every key and element.
func reportCost(sets []*jepsen.History) (bytes int64) {
	const copies = 10
	for _, h := range sets {
		if h.Key != nil {
			bytes += copies * int64(len(h.Key.Name))
		}
		for _, e := range h.Elements {
			bytes += copies * int64(len(e.Name))
		}
	}
	return bytes
}

// setChecker holds the history of one set to a property.
type setChecker struct {
	linearizable bool
	memory       int
}

func (c setChecker) check(ctx context.Context, h *jepsen.History, view io.Writer, r *report.Report) (err error) {
	survey, finals := timeline.Take(h), h.Finals()
	if !survey.Tested {
		view = nil
	}
	if c.linearizable {
		err = linear.Check(ctx, h, c.memory, view, r)
	} else {
		err = eventual.Check(ctx, h, finals, r)
	}
	switch {
	case err != nil:
		return err
	case r.Verdict == report.Fail:
	case !survey.Known:
		r.Verdict, r.Summary = report.Incomplete, "No add was acknowledged or seen by a read, so nothing was checked."
	case r.Verdict == report.Incomplete:
	case !survey.Tested:
		r.Verdict, r.Summary = report.Incomplete, "No successful read came after an acknowledged add, so nothing was checked."
	case survey.Missing != nil:
		r.Verdict, r.Summary = report.Incomplete, fmt.Sprintf(
			"The final reads show nothing wrong, but a later read, which is not final, lacks %s. The history does not show whether its replica caught up.", some(survey.Missing))
	}
	describeReads(survey, finals, r)
	return nil
}

// describeReads adds what bears on a verdict without being a violation.
func describeReads(survey timeline.Survey, finals jepsen.Finals, r *report.Report) {
	r.Reads = &report.Reads{
		Final: len(finals.Reads) + finals.Failed, FailedFinal: finals.Failed,
		NeverRead: names(survey.NeverRead), Stale: names(survey.Stale),
	}
	noteFailedFinals(finals.Failed, r.Reads.Final, r)
	if finals.Crashed > 0 {
		r.Summary += fmt.Sprintf(" %s crashed in a read after the last update, and made no final read.", words.Count(finals.Crashed, "client"))
	}
	if n := len(survey.NeverRead); n > 0 {
		r.Summary += fmt.Sprintf(" %s: %s.", words.Count(n, "never-read element"), some(survey.NeverRead))
	}
	if n := len(survey.Stale); n > 0 {
		r.Summary += fmt.Sprintf(" %s, which reads missed for a while: %s.", words.Count(n, "stale element"), some(survey.Stale))
	}
}

func noteFailedFinals(failed, finals int, r *report.Report) {
	if failed > 0 {
		r.Summary += fmt.Sprintf(" %s of %s failed.", words.Number(failed), words.Count(finals, "final read"))
	}
}

func names(elements []entry.Element) []string {
	all := make([]string, len(elements))
	for i, e := range elements {
		all[i] = e.Name
	}
	return all
}

// some lists the first few elements.
func some(elements []entry.Element) string {
	const mostNamed = 8
	var named []string
	for _, e := range elements[:min(len(elements), mostNamed)] {
		named = append(named, e.String())
	}
	if more := len(elements) - mostNamed; more > 0 {
		named = append(named, words.Number(more)+" more")
	}
	return words.List(named)
}

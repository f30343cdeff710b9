package audit

import (
	"context"
	"fmt"
	"io"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/entry"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/jepsen"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
)

// mostAnomalies bounds those that a report lists over all keys. Each key's summary counts its own.
const mostAnomalies = 1000

// checkKeys gives each key a verdict, and the history the worst of them. The
// view shows the first key that fails.
func (c setChecker) checkKeys(ctx context.Context, sets []*jepsen.History, view io.Writer, r *report.Report) error {
	byVerdict := map[report.Verdict][]entry.Element{}
	var assumptions []string
	assumedBy := map[string][]entry.Element{}
	for _, h := range sets {
		own := &report.Report{}
		// A failure stands, though time runs out for the other keys.
		if err := c.check(ctx, h, nil, own); err != nil && !stopped(ctx, err, own) {
			return err
		}
		if own.Verdict == report.Fail && byVerdict[report.Fail] == nil && view != nil && c.linearizable {
			if err := c.check(ctx, h, view, &report.Report{}); err != nil && ctx.Err() == nil {
				return err
			}
		}
		byVerdict[own.Verdict] = append(byVerdict[own.Verdict], *h.Key)
		addKey(*h.Key, own, r)
		for _, assumption := range own.Assumptions {
			if assumedBy[assumption] == nil {
				assumptions = append(assumptions, assumption)
			}
			assumedBy[assumption] = append(assumedBy[assumption], *h.Key)
		}
	}
	for _, assumption := range assumptions {
		if keys := assumedBy[assumption]; len(keys) < len(sets) {
			assumption = fmt.Sprintf("Key %s: %s", some(keys), assumption)
		}
		r.Assumptions = append(r.Assumptions, assumption)
	}
	concludeKeys(byVerdict, r)
	return nil
}

func concludeKeys(byVerdict map[report.Verdict][]entry.Element, r *report.Report) {
	r.Verdict = report.Pass
	r.Summary = fmt.Sprintf("The history has %s, one for each key, of which %s passed.", words.Count(len(r.Keys), "set"), words.Number(len(byVerdict[report.Pass])))
	if keys := byVerdict[report.Incomplete]; keys != nil {
		r.Verdict, r.Summary = report.Incomplete, r.Summary+fmt.Sprintf(" No verdict: %s.", some(keys))
	}
	if keys := byVerdict[report.Fail]; keys != nil {
		r.Verdict, r.Summary = report.Fail, r.Summary+fmt.Sprintf(" Failed: %s.", some(keys))
	}
	failed, finals := 0, 0
	for _, k := range r.Keys {
		if k.Reads != nil {
			failed, finals = failed+k.Reads.FailedFinal, finals+k.Reads.Final
		}
	}
	noteFailedFinals(failed, finals, r)
}

func addKey(key entry.Element, own, r *report.Report) {
	r.Keys = append(r.Keys, report.Key{Key: key.Name, Verdict: own.Verdict, Summary: own.Summary, Reads: own.Reads})
	for _, a := range own.Anomalies[:min(len(own.Anomalies), mostAnomalies-len(r.Anomalies))] {
		a.Key, a.Text = key.Name, fmt.Sprintf("Key %s: %s", key, a.Text)
		r.Anomalies = append(r.Anomalies, a)
	}
}

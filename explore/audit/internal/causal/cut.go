package causal

import (
	"context"
	"fmt"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/causallog"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
)

// mostTrimmed bounds the updates that cut tries to drop one by one, each try
// being a call of a Present that may be quadratic.
const mostTrimmed = 500

// cut picks, from the updates of one element that a wrong read has seen, those
// that explain why it is wrong.
//
// Any verdict is easy to reach by leaving out what speaks against it. So an
// update on the read's side (an add, if the read has the element) is left out
// only when a later one of its kind stands in for it.
func (o *oracle) cut(ctx context.Context, seen []*update, has bool) []*update {
	onReadsSide := func(u *update) bool { return history.Adds(o.log.Kinds[u.Kind]) == has }
	kept := keepEach(o.keep, seen)
	if o.chains != nil && len(kept) > 0 {
		// Every link of a chain counts, so none can go.
		chain := o.chains.updates(kept[0])
		for _, u := range keepEach(keepLatest, seen) {
			if onReadsSide(u) && !slices.Contains(chain, u) {
				chain = append(chain, u)
			}
		}
		return chain
	}
	if len(kept) > mostTrimmed {
		return kept
	}
	drop := func(may func(*update) bool) {
		for i := len(kept) - 1; i >= 0 && ctx.Err() == nil; i-- {
			if !may(kept[i]) {
				continue
			}
			rest := slices.Delete(slices.Clone(kept), i, i+1)
			if present, err := o.literal(rest, has); err == nil && present != has {
				kept = rest
			}
		}
	}
	drop(func(u *update) bool { return !onReadsSide(u) })
	if o.spec.LatestSuffice {
		drop(func(u *update) bool {
			return onReadsSide(u) && slices.ContainsFunc(kept, func(later *update) bool { return later.Kind == u.Kind && u.Before(later) })
		})
	}
	return kept
}

func explainWrongRead(ctx context.Context, log *causallog.Log, o *oracle, wrong *wrongRead, r *report.Report) {
	seen := seenOf(log, wrong.element, wrong.Clock)
	must := "present"
	if wrong.has {
		must = "absent"
	}
	element := log.Elements[wrong.element]
	failure{
		property: "spec", element: element, seen: len(seen),
		updates: o.cut(ctx, seen, wrong.has),
		reads:   []shownRead{{read: wrong.read, has: wrong.has, expected: !wrong.has}},
		summary: fmt.Sprintf("The read of %s on line %d %s %s, which under %s must be %s.",
			history.Quote(log.Replicas[wrong.Replica].Name), wrong.Line, words.Has(wrong.has), element, o.spec.Name, must),
	}.report(log, o.spec, r)
}

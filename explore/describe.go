package explore

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/english"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/sample"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

func (s *session) describeBounds() {
	b := &report.Bounds{Replicas: s.Replicas, Ops: s.Ops, Elements: s.Elements, ElementNames: s.ElementNames, Restarts: s.Restarts, Skew: s.Skew}
	var used []string
	for _, p := range s.sides {
		used = append(used, string(p.Network))
		b.Duplicates = b.Duplicates || p.Duplicates
		if b.Merges == 0 || p.Merges > 0 && p.Merges < b.Merges {
			b.Merges = p.Merges
		}
	}
	b.Network = strings.Join(slices.Compact(used), ",")
	s.report.Bounds = b
}

// histories words the histories of up to ops updates that a report counts.
func histories(r *report.Report, ops int) string {
	return fmt.Sprintf("%s of up to %s (%s) on %s and %s", english.Count(r.Histories, "history"), english.Count(ops, "update"),
		strings.Join(slices.Sorted(maps.Keys(r.Updates)), ", "), english.Count(r.Bounds.Replicas, "replica"), english.Count(r.Bounds.Elements, "element"))
}

// coverage says exactly what a pass covered.
func coverage(r *report.Report, sides ...*model.Problem) string {
	var traffic []string
	for _, p := range sides {
		traffic = append(traffic, describeTraffic(p))
	}
	return claimOf(r) + " " + strings.Join(slices.Compact(traffic), " ")
}

func claimOf(r *report.Report) string {
	which := "all"
	if r.Shard != nil && r.Shard.Count > 1 {
		which = "this shard's"
	}
	claim := fmt.Sprintf("Checked %s on %s %s.", english.List(r.Properties), which, histories(r, r.Bounds.Ops))
	if r.Against != "" {
		claim = fmt.Sprintf("The two read the same on %s %s that both accept; left out %s that one of them refused.",
			which, histories(r, r.Bounds.Ops), english.Count(r.LeftOut, "history"))
	}
	if which != "all" {
		claim += fmt.Sprintf(" It is shard %d of %d: only combine gives the verdict.", r.Shard.Index, r.Shard.Count)
	}
	return claim
}

func describeTraffic(p *model.Problem) string {
	if p.Thrift != nil {
		return fmt.Sprintf("On the %s network, but only on schedules with few merges and mostly no late states: see the assumptions.", p.Network)
	}
	var parts []string
	if p.Delivers() {
		order := map[model.Network]string{model.Causal: "every causal order", model.FIFO: "every order that keeps each sender's", model.Unordered: "every order"}
		times := "at most once"
		if p.Duplicates {
			times = "any number of times"
		}
		parts = append(parts, fmt.Sprintf("messages arrived in %s, each %s", order[p.Network], times))
	}
	if p.Joins() {
		parts = append(parts, "deltas also came joined")
	}
	if p.MergesLate() {
		parts = append(parts, "any state that a replica ever held was merged late, twice or never")
	} else if p.MergesStates() {
		parts = append(parts, "replicas merged each other's present states in every order")
	}
	if p.Restarts > 0 {
		parts = append(parts, "each replica restarted up to "+english.Count(p.Restarts, "time"))
	}
	if p.Skew > 0 {
		parts = append(parts, fmt.Sprintf("clocks ran up to %d ahead", p.Skew))
	}
	bound := "with no bound on merges"
	if p.Merges > 0 {
		bound = fmt.Sprintf("with at most %d merges or deliveries in all (--merges)", p.Merges)
	}
	return fmt.Sprintf("On the %s network, %s: %s.", p.Network, bound, strings.Join(parts, "; "))
}

func completedSoFar(r *report.Report) string {
	if r.CompletedOps < 0 {
		return "No bound was completed."
	}
	return fmt.Sprintf("The largest bound completed is --ops %d, with %s.", r.CompletedOps, histories(r, r.CompletedOps))
}

func smallestOf(r *report.Report) string {
	summary := "This is a smallest counterexample."
	if r.Shard != nil && r.Shard.Count > 1 {
		summary = "Another shard may have a smaller counterexample."
	} else if r.CompletedOps > 0 {
		summary = fmt.Sprintf("This is a smallest counterexample: all %s hold.", histories(r, r.CompletedOps))
	}
	if r.Bounds.Merges > 0 {
		summary += " That is within the bound on merges."
	}
	if r.Against != "" {
		summary += fmt.Sprintf(" Left out %s that one set refused.", english.Count(r.LeftOut, "smaller history"))
	}
	return summary
}

func mergeBound(p *model.Problem) string {
	if p.Thrift == nil {
		return fmt.Sprintf("No schedule had more than %d merges or deliveries (--merges).", p.Merges)
	}
	why := "The set draws random values and has no clone"
	if !p.Info.CanDump {
		why = "The set has no dump"
	}
	// upTo words the most updates at which late states were tried.
	upTo := func(replicas, elements int) string {
		sizes := p.Thrift[replicas][elements][:p.Ops+1]
		most := slices.IndexFunc(append(slices.Clone(sizes), model.Allowance{}), func(a model.Allowance) bool { return a.Detours == 0 }) - 1
		return fmt.Sprintf("%s on %s and %s", english.Count(max(most, 0), "update"), english.Count(replicas, "replica"), english.Count(elements, "element"))
	}
	late := slices.Compact([]string{upTo(p.Replicas, len(p.Elements)), upTo(min(p.Replicas, 2), 1)})
	restarts := ""
	if p.Restarts > 0 {
		restarts = fmt.Sprintf(" A schedule had at most %s in all.", english.Count(p.Restarts, "restart"))
	}
	return fmt.Sprintf("%s, so whole schedules ran on live replicas, the largest with at most %d merges or deliveries. "+
		"One late state or repeated update was tried only up to %s.%s --merges N tries all schedules with N, and the random command tries longer ones.",
		why, p.Merges, strings.Join(late, ", or "), restarts)
}

// assumptions lists what a pass of a search rests on.
func (s *session) assumptions() []string {
	var list []string
	if s.report.Symmetry {
		list = append(list, "Symmetry, as declared: renaming replicas or elements only renames the outcome (--symmetry=false checks every history).")
	}
	for _, p := range s.sides {
		for _, assumption := range assumptionsOf(p) {
			if !slices.Contains(list, assumption) {
				list = append(list, assumption)
			}
		}
	}
	return list
}

func assumptionsOf(p *model.Problem) (list []string) {
	if p.Merges > 0 {
		list = append(list, mergeBound(p))
	}
	if p.CanIntern() {
		where := "at one replica"
		if p.Info.Portable {
			where = "at any replica (the set is declared portable)"
		}
		list = append(list, "States with equal 128-bit hashes of their dumps behave alike "+where+".")
	}
	if p.Traits.Random {
		list = append(list, "The set draws random values; those drawn in this run stand for all.")
	} else {
		list = append(list, "The same call on the same state always has the same effect.")
	}
	runs := english.Count(sample.SharingRuns(p), "random run")
	if p.Traits.RefusalWrites {
		list = append(list, "A refused update changes the state, though not the read. What follows one was tried only in "+runs+".")
	}
	list = append(list, "Replicas share no memory: tested on short live runs and "+runs+", not on all.")
	return append(list, limitsOf(p)...)
}

// limitsOf lists what neither a search nor a sample of this problem says anything about.
func limitsOf(p *model.Problem) (list []string) {
	if p.NeedsTwins() {
		list = append(list, "A read changes the state. Replicas were read after every step, and also never, but not in any mix.")
	} else if p.Traits.ReadWrites || !p.Info.CanDump {
		list = append(list, "Replicas were read after every step, which would hide a fault that a read repairs.")
	}
	if p.NeedsRelay() {
		list = append(list, "The set's states cannot be copied, so a late state waited in an extra replica that made no updates.")
	}
	if p.Network.LeavesGaps() && p.CheckSpec {
		list = append(list, "The specification was applied only where nothing had arrived out of causal order; elsewhere only convergence can be.")
	}
	var untried []string
	for _, option := range []struct {
		off  bool
		what string
	}{
		{p.Network == model.Sync, "late states (--network async)"},
		{p.Network == model.Causal, "delivery out of causal order (--network fifo, unordered)"},
		{p.Network == model.FIFO, "delivery out of each sender's order (--network unordered)"},
		{!p.Delivers() && p.Info.Style == impls.Delta, "deltas (--network causal)"},
		{p.Restarts == 0, "restarts (--restarts)"},
		{p.Skew == 0, "clock skew (--skew)"},
		{p.Delivers() && !p.Duplicates, "repeated messages (--duplicates)"},
		{p.Delivers() && p.Info.Style == impls.Delta && !p.Joins(), "joined deltas (the set has no join)"},
	} {
		if option.off {
			untried = append(untried, option.what)
		}
	}
	if untried != nil {
		list = append(list, "Not tried: "+strings.Join(untried, ", ")+".")
	}
	return list
}

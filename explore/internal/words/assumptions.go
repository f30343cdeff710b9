package words

import (
	"fmt"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/impls"
)

// Symmetry is what a search assumes when it skips renamed histories.
const Symmetry = "Symmetry, as declared: renaming replicas or elements only renames the outcome (--symmetry=false checks every history)."

// Assumptions lists what a search of one set rests on, after so many random runs that looked for shared memory.
func Assumptions(p *model.Problem, sharingRuns int) []string {
	runs := either(sharingRuns > 0, Count(sharingRuns, "random run"), "the random runs")
	return append(those(
		when{p.CanIntern(), "States with equal 128-bit hashes of their dumps behave alike " +
			either(p.SharesStates(), "at any replica ("+either(p.Info.Portable, "the set is declared portable", "a dump holds every field")+").", "at one replica.")},
		when{p.CanIntern() && p.SortsDumps(), "The order of a map's or a set's entries does not matter. That was tested on a share of the routes to each state; the option ordered keeps it."},
		when{p.CanIntern() && p.Info.DumpedBy == "export", "The replicas hide their state, so their exports stood for dumps."},
		when{p.CanIntern() && !p.Traits.Random, "Each distinct state was also built on a replica that was never copied, and so was a share of the other routes to it."},
		when{p.CanIntern() && p.Info.CopiesByDefault, "Nothing depends on what the default copy and dump leave out: " +
			either(p.Info.Remote, "global and static variables, and fields that are ignored or skipped.", "package-level variables, ignored fields, the spare capacity of a slice.")},
		when{p.Covers(0, 0) && p.MergesStates() && !p.Traits.MergeWrites, "A merge changes nothing in its source that a read does not show."},
		when{p.Traits.Random, "The " + p.Type.Noun() + " draws random values; those drawn in this run stand for all."},
		when{!p.Traits.Random, "The same call on the same state always has the same effect."},
		when{p.Traits.RefusalWrites, "A refused update changes the state, though not the read. What follows one was tried only in " + runs + "."},
		when{!p.CanIntern() && p.Together() != nil, "Reads were held against each other only along each way to a view, not with all that other replicas could read meanwhile."},
		when{true, "Replicas share no memory: tested on short live runs and " + runs + ", not on all."},
	), Limits(p)...)
}

// MergeBound gives the bound on merges, if there is one.
func MergeBound(p *model.Problem) []string {
	if p.Budgets == nil {
		return those(when{p.Merges > 0, fmt.Sprintf("No schedule had more than %d merges or deliveries (--merges).", p.Merges)})
	}
	// upTo words the most updates at which late states were tried.
	upTo := func(replicas, keys int) string {
		sizes := append(slices.Clone(p.Budgets[replicas][keys][:p.Ops+1]), model.Budget{})
		most := slices.IndexFunc(sizes, func(b model.Budget) bool { return b.Stale == 0 }) - 1
		return Count(max(most, 0), "update") + " on " + onBounds(replicas, keys)
	}
	keys := p.Type.Alphabet().Keys
	why := "The " + p.Type.Noun() + those(when{p.Traits.NoMessageCopy, "'s messages cannot be copied"}, when{!p.CanCopy(), " draws random values and has no clone"},
		when{p.Traits.NoDump, " has no dump that can be trusted"}, when{true, " has no dump"})[0]
	var covered []string
	for k := min(keys, 1); k <= keys && p.Covers(0, 0); k++ {
		most := p.Ops
		for most > 0 && !p.Covers(most, k) {
			most--
		}
		if k == keys || !p.Covers(most, k+1) {
			covered = append(covered, Count(most, "update")+either(k > 0, " of "+Count(k, "element"), ""))
		}
	}
	return those(
		when{covered != nil, why + ", so one state stood for each view of each replica. Every merge and delivery between those was run" +
			either(p.Covers(p.Ops, keys) || p.Exhaustive(), ".", ", up to "+strings.Join(covered, ", or ")+" (--complete lifts that).")},
		when{true, fmt.Sprintf("%s whole schedules ran on live replicas, the largest with at most %d merges or deliveries. "+
			"In those, one late state or repeated update was tried only up to %s.%s --merges N tries all schedules with N, and the random command tries longer ones.",
			either(covered != nil, "For faults that need a second state at a view,", why+", so"), p.Merges,
			strings.Join(slices.Compact([]string{upTo(p.Replicas, keys), upTo(min(p.Replicas, 2), min(keys, 1))}), ", or "),
			either(p.Restarts > 0, " A schedule had at most "+Count(p.Restarts, "restart")+" in all.", ""))})
}

// NotTried begins the assumption that lists what was not switched on.
const NotTried = "Not tried: "

// Limits lists what neither a search nor a sample of this problem says anything about.
func Limits(p *model.Problem) []string {
	untried := those(
		when{p.Network == network.Sync, "late states (--network async)"},
		when{p.Network == network.Causal, "delivery out of causal order (--network fifo, unordered)"},
		when{p.Network == network.FIFO, "delivery out of each sender's order (--network unordered)"},
		when{!p.Delivers() && p.Style == impls.Delta, "deltas (--network causal)"},
		when{p.Setup.Steps != nil, "states and messages from before the end of the set-up"},
		when{p.Restarts == 0, "restarts (--restarts)"},
		when{p.Skew == 0, "clock skew (--skew)"},
		when{p.Delivers() && !p.Duplicates, "repeated messages (--duplicates)"},
		when{p.Network.LeavesGaps() && p.CheckSpec && !p.CheckGaps && p.CanJudgeGaps(), "reads while a message is missing (--property gaps)"},
		when{p.Network.LeavesGaps() && p.MergesStates() && p.OmitsParked, "merges of a state whose replica has parked a message that the receiver lacks"},
		when{p.Delivers() && p.Style == impls.Delta && !p.Joins() && !p.Flushes(), "joined deltas (there is no join)"})
	return those(
		when{p.Info.Clocked, "The " + p.Type.Noun() + " ran on the checker's clock, and with random numbers that repeat; those drawn stand for all."},
		when{p.RunsUnread(), "A read changes the state. Replicas were read after every step, and also never, but not in any mix."},
		when{!p.RunsUnread() && (p.Traits.ReadWrites || !p.Info.CanDump), "Replicas were read after every step, which would hide a fault that a read repairs."},
		when{p.NeedsSpare(), "The set's states cannot be copied, so a late state waited in an extra replica that made no updates."},
		when{p.Network.LeavesGaps() && p.CheckSpec, "The specification was applied only where nothing had arrived out of causal order; elsewhere only convergence can be."},
		when{p.CheckGaps && p.Ops > model.MaxOps, fmt.Sprintf("A read was not held to gaps while more than %d updates were early or missing.", model.MaxOps)},
		when{untried != nil, NotTried + strings.Join(untried, ", ") + "."})
}

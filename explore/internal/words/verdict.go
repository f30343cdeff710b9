package words

import (
	"fmt"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
)

// Scope is what a run was asked to cover, and how much of that held.
type Scope struct {
	Properties, Kinds           []string
	Network                     string
	Replicas, Ops, Keys, Merges int
	CompletedOps, Shard, Shards int
	Histories, LeftOut          uint64
	Compared                    bool
}

func (s Scope) bounds() string { return onBounds(s.Replicas, s.Keys) }

func onBounds(replicas, keys int) string {
	return Count(replicas, "replica") + " and " + Count(keys, "element")
}

func (s Scope) histories(ops int) string {
	return fmt.Sprintf("%s of up to %s (%s) on %s", Count(s.Histories, "history"), Count(ops, "update"), strings.Join(s.Kinds, ", "), s.bounds())
}

func (s Scope) claim() string {
	which := either(s.Shards > 1, "this shard's ", "all ") + s.histories(s.Ops)
	claim := fmt.Sprintf("Checked %s on %s.", List(s.Properties), which)
	if s.Compared {
		claim = fmt.Sprintf("The two read the same on %s that both accept; left out %s that one of them refused.", which, Count(s.LeftOut, "history"))
	}
	if s.Shards > 1 {
		claim += fmt.Sprintf(" It is shard %d of %d: only combine gives the verdict.", s.Shard, s.Shards)
	}
	return claim
}

// Searched says exactly what a search that passed has covered.
func (s Scope) Searched(sides []*model.Problem) string {
	parts := []string{s.claim()}
	for _, p := range sides {
		parts = append(parts, traffic(p))
	}
	return strings.Join(slices.Compact(parts), " ")
}

// Combined is Searched for the sum of some shards.
func (s Scope) Combined(shards int) string {
	return fmt.Sprintf("%s Combined from %s, on the %s network.", s.claim(), Count(shards, "shard"), s.Network)
}

// Sampled is Searched for random runs.
func (s Scope) Sampled(runs int) string {
	return fmt.Sprintf("Checked %s on %s of up to %s, %s, on the %s network. This is a sample, not a proof.",
		List(s.Properties), Count(runs, "random run"), Count(s.Ops, "update"), s.bounds(), s.Network)
}

// Replayed is the summary of a schedule that passed, or else failed after so many steps.
func (s Scope) Replayed(passed bool, taken, steps int) string {
	return either(passed, fmt.Sprintf("Checked %s on this one schedule of %s.", List(s.Properties), Count(steps, "step")),
		fmt.Sprintf("The schedule fails at step %d of %d.", taken, steps))
}

func traffic(p *model.Problem) string {
	if p.Budgets != nil {
		return fmt.Sprintf("On the %s network, but only on schedules with few merges and mostly no late states: see the assumptions.", p.Network)
	}
	order := map[network.Name]string{network.Causal: "every causal order", network.FIFO: "every order that keeps each sender's", network.Unordered: "every order"}
	parts := those(
		when{p.Delivers(), fmt.Sprintf("messages arrived in %s, each %s", order[p.Network], either(p.Duplicates, "any number of times", "at most once"))},
		when{p.Joins(), "deltas also came joined"},
		when{p.MergesLate(), "any state that a replica ever held was merged late, twice or never"},
		when{p.MergesStates() && !p.MergesLate(), "replicas merged each other's present states in every order"},
		when{p.Restarts > 0, "each replica restarted up to " + Count(p.Restarts, "time")},
		when{p.Skew > 0, fmt.Sprintf("clocks ran up to %d ahead", p.Skew)})
	bound := either(p.Merges > 0, fmt.Sprintf("with at most %d merges or deliveries in all (--merges)", p.Merges), "with no bound on merges")
	return fmt.Sprintf("On the %s network, %s: %s.", p.Network, bound, strings.Join(parts, "; "))
}

// when is a phrase that is said only if it applies.
type when struct {
	applies bool
	phrase  string
}

func those(phrases ...when) (said []string) {
	for _, p := range phrases {
		if p.applies {
			said = append(said, p.phrase)
		}
	}
	return said
}

// Smallest is the summary of a failure that no smaller one precedes.
func (s Scope) Smallest() string {
	return strings.Join(those(
		when{s.Shards > 1, "Another shard may have a smaller counterexample."},
		when{s.Shards <= 1, "This is a smallest counterexample" + either(s.CompletedOps > 0, ": all "+s.histories(s.CompletedOps)+" hold.", ".")},
		when{s.Merges > 0, "That is within the bound on merges."},
		when{s.Compared, fmt.Sprintf("Left out %s that one set refused.", Count(s.LeftOut, "smaller history"))}), " ")
}

// The summaries of other failures.
const (
	FailedAtOnce = "It failed on the very first update, so nothing more was tried."
	UnevenShards = "Not every shard was searched to this size, so there may be a smaller counterexample."
)

// EndedEarly is the summary of a failure whose search was stopped.
func EndedEarly(cause error) string {
	return fmt.Sprintf("The search ended early (%s), so there may be a smaller counterexample.", reason(cause))
}

// Listing says why a list of counterexamples ends.
func Listing(listed int, stopped error, full, sharesMemory bool) string {
	ending := either(full, "that is the limit (--limit)", either(sharesMemory, "shared memory hides any others", "there are no more within the bounds"))
	if stopped != nil {
		ending = reason(stopped)
	}
	return fmt.Sprintf(" Listing %s; %s.", Count(listed, "distinct counterexample"), ending)
}

// RunFailed is the summary of a random run that failed.
func RunFailed(run int, shrunk bool) string {
	return fmt.Sprintf("Run %d failed", run) + either(shrunk, ", and was shrunk until no single step can be dropped.",
		". It could not be shrunk to the end, so some of its steps may not be needed.")
}

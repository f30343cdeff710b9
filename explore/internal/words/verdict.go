package words

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/history"
)

// Scope is what a run was asked to cover, and how much of that held.
type Scope struct {
	Properties, Kinds           []string
	Network                     string
	Replicas, Ops, Keys, Merges int
	CompletedOps, Shard, Shards int
	Histories, LeftOut          uint64
	Compared, SetUp             bool
}

func (s Scope) bounds() string {
	return onBounds(s.Replicas, s.Keys) + either(s.SetUp, " after the set-up", "")
}

func onBounds(replicas, keys int) string {
	return Count(replicas, "replica") + either(keys > 0, " and "+Count(keys, "element"), "")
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
	if parts = slices.Compact(parts); sides[0].Info.Updates != nil {
		parts = append(parts, "No read broke an invariant.")
	}
	return strings.Join(parts, " ")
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
		return fmt.Sprintf("On the %s network, %s: see the assumptions.", p.Network, either(p.Exhaustive(),
			"every merge and delivery between two views was run once, late states included", either(p.Traits.Hides, "but not on every schedule, because the state holds more than its dump",
				"but larger histories got only schedules with few merges and mostly no late states")))
	}
	order := map[network.Name]string{network.Causal: "every causal order", network.FIFO: "every order that keeps each sender's", network.Unordered: "every order"}
	parts := those(
		when{p.Delivers(), fmt.Sprintf("messages arrived in %s, each %s", order[p.Network], either(p.Duplicates, "any number of times", "at most once"))},
		when{p.Flushes(), "a flush came at any point"},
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
		when{s.Compared, fmt.Sprintf("Left out %s that one of them refused.", Count(s.LeftOut, "smaller history"))}), " ")
}

// The summaries of other failures.
const (
	FailedAtOnce  = "It failed on the very first update, so nothing more was tried."
	FailedInSetup = "It failed in the set-up, so nothing more was tried."
	UnevenShards  = "Not every shard was searched to this size, so there may be a smaller counterexample."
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

// NoVerdict is the summary of an incomplete run.
func NoVerdict(cause error) string { return "No verdict: " + reason(cause) + "." }

var unfinished = map[model.Unfinished]string{
	model.NoFixedPoint: "the set's states have no fixed point: they keep changing under merges that bring no new update, " +
		"or depend on the order of arrival in too many ways. Bound the merges with --merges, or leave counters and order out of the dump",
	model.TooLarge: "the search over whole systems ran out of memory. Raise --memory or lower the bounds; " +
		"if the set's states keep changing under merges, bound those with --merges",
	model.Nondeterministic: "the set is nondeterministic: the same calls on fresh replicas do not give the same result",
	model.NothingAccepted:  "every update was refused, so nothing was checked",
	model.NothingShown:     "every read gave the same value, so nothing was compared. An update must change its replica in place, and a read must return the state",
	model.Upset:            "the shared memory upset it",
	model.Hung:             "a call into the set did not return",
	model.SlowCall:         "a call into the set took longer than --call-timeout, but no schedule repeats that; raise the timeout",
}

func reason(cause error) string {
	if errors.Is(cause, context.DeadlineExceeded) {
		return "the time ran out"
	} else if errors.Is(cause, context.Canceled) {
		return "the run was interrupted"
	} else if known, is := errors.AsType[model.Unfinished](cause); is {
		return unfinished[known]
	} else if f, is := errors.AsType[model.Unconfirmed](cause); is {
		return fmt.Sprintf("a schedule broke %s in the search, but not on fresh replicas. The set is nondeterministic, "+
			"or keeps state outside its replicas. The schedule: %s", f.Property, history.Schedule{Steps: f.Steps}.Inline())
	}
	return cause.Error()
}

// MissingShards is why some shards give no verdict.
func MissingShards(missing, shards, lowest int) error {
	return fmt.Errorf("%d of the %d shards missing, starting with shard %d", missing, shards, lowest)
}

// IncompleteShard is another reason.
func IncompleteShard(index int) error { return fmt.Errorf("shard %d is incomplete", index) }

// UnevenShortcut is the third.
func UnevenShortcut(wary, upTo, trusting int) error {
	return fmt.Errorf("shard %d could not rely on one state per view beyond %s, but shard %d did; run every shard with --full-closure", wary, Count(upTo, "update"), trusting)
}

// UnevenTrust is the fourth.
func UnevenTrust(wary int, gaveUp string, trusting int) error {
	return fmt.Errorf("shard %d could not rely on %s, but shard %d did; mend that, or run without shards", wary, gaveUp, trusting)
}

// GaveUp names what a search has found wanting in some sets.
func GaveUp(sides []*model.Problem) (all []string) {
	for _, p := range sides {
		t, of := p.Traits, " of "+p.Info.Name
		all = append(all, those(when{t.NoClone, "the clone" + of}, when{t.NoDump, "the dump" + of}, when{t.Ordered, "a sorted dump" + of},
			when{t.NoMessageCopy, "copied messages" + of})...)
	}
	return all
}

// SoFar follows NoVerdict for a search.
func (s Scope) SoFar() string {
	return either(s.CompletedOps < 0, " No bound was completed.",
		fmt.Sprintf(" The largest bound completed is --ops %d, with %s.", s.CompletedOps, s.histories(s.CompletedOps)))
}

// RunsSoFar follows NoVerdict for random runs.
func RunsSoFar(passed, runs int) string {
	return fmt.Sprintf(" Of the %s, %s had passed.", Count(runs, "run"), Number(passed))
}

// Stage says what a search is doing, and why that is slow if the user could help it.
func Stage(p *model.Problem, size int, closing bool) string {
	causes := those(when{!p.Info.CanDump, "no dump"}, when{p.Traits.Random, "random tags"}, when{closing, "unsorted dump?"}, when{!p.Info.CanClone, "no clone"})
	if causes == nil {
		return Count(size, "update")
	}
	return fmt.Sprintf("%s (slow: %s)", Count(size, "update"), causes[0])
}

// Resuming announces a checkpoint.
func Resuming(path string, histories uint64) string {
	return fmt.Sprintf("resuming from %s, with %s done", path, Count(histories, "history"))
}

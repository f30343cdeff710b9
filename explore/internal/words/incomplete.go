package words

import (
	"context"
	"errors"
	"fmt"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
)

// NoVerdict is the summary of an incomplete run.
func NoVerdict(cause error) string { return "No verdict: " + reason(cause) + "." }

var unfinished = map[model.Unfinished]string{
	model.NoFixedPoint: "the set's states have no fixed point: they keep changing under merges that bring no new update, " +
		"or depend on the order of arrival in too many ways. Bound the merges with --merges, or leave counters and order out of the dump",
	model.TooLarge: "the search over whole systems ran out of memory. Raise --memory or lower the bounds; " +
		"if the set's states keep changing under merges, bound those with --merges",
	model.Nondeterministic: "the set is nondeterministic: the same calls on fresh replicas do not give the same result",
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
		return fmt.Sprintf("a schedule broke %s in the search, but not on fresh replicas. Either the set is nondeterministic, "+
			"or its dump leaves out part of its state, or it is declared portable and is not. The schedule: %s", f.Property, history.Schedule{Steps: f.Steps}.Inline())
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

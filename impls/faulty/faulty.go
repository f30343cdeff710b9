// Package faulty holds sets with one seeded fault each, most of them of a kind
// that a real replicated set has shipped. They show what the checker can see.
package faulty

import (
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/design"
)

// Sets returns the faulty sets.
func Sets() []impls.Set {
	return []impls.Set{
		design.Named("faulty-dominant-clock", "merge takes the side whose clock is ahead, but a remove does not advance the clock", dominantClock()),
		design.Named("faulty-early-remove", "a remove that arrives before its add is dropped (try --network fifo)",
			design.Tolerating(design.BufferedORSet((*design.Buffered).Apply), "fifo")),
		design.Named("faulty-deferred-remove", "a remove that waits for its add is lost in a merge (try --network fifo)", design.Tolerating(deferredRemove(), "fifo")),
		design.Named("faulty-remove-context", "a remove's delta carries all that its sender has seen (try --network fifo)", design.Tolerating(removeContext(), "fifo")),
		design.Named("faulty-delta-gap", "a gap between deltas is taken for a remove (try --network unordered)", design.Tolerating(deltaGap(), "unordered")),
		design.Named("faulty-timestamp-tie", "on equal timestamps, the order of arrival decides", timestampTie()),
		design.Named("faulty-stuck-buffer", "an operation that has to wait is never released (try --network unordered)",
			design.Tolerating(design.BufferedORSet((*design.Buffered).Receive), "unordered")),
		design.Named("faulty-restart", "merge fails on a state that was saved and loaded (try --restarts 1)", lostOnRestart()),
		design.Named("faulty-shared-state", "merge keeps a part of the other replica instead of a copy", sharedState()),
		design.Named("faulty-join", "joined deltas keep an add that the later one removes", unionJoin()),
		design.Named("faulty-gather", "gathered deltas keep an add that a later one removes", unionGather()),
		design.Named("faulty-cleared-delta", "a merge clears the delta that has not been sent", clearedDelta()),
		design.Named("faulty-wrapping-counter", "a replica's 17th add reuses the tag of its first (try the random command)", wrappingCounter()),
	}
}

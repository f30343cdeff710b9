// Package classic holds correct sets: the well-known designs, one or more for
// each specification.
package classic

import (
	"math/rand/v2"

	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/design"
)

// Sets returns the classic sets.
func Sets() []impls.Set {
	return []impls.Set{
		design.Named("or-set", "the observed-remove set, with tombstones", design.ORSet().Type()),
		design.Named("or-set-optimized", "the observed-remove set, with a version vector", design.OptimizedORSet()),
		design.Named("or-set-delta", "the observed-remove set, with deltas that may come in any order", design.Tolerating(design.DeltaORSet(), "unordered", "duplicates")),
		design.Named("or-set-gathered", "the observed-remove set, with deltas that are gathered until a flush",
			design.Tolerating(design.GatheringORSet((*design.Dotted).Merge), "unordered", "duplicates")),
		design.Named("or-set-buffered", "an op-based observed-remove set that holds early operations back",
			design.Tolerating(design.BufferedORSet((*design.Buffered).Deliver), "unordered", "duplicates", "gaps")),
		design.Named("or-set-random-tags", "an observed-remove set that draws its tags at random", randomTags()),
		design.Named("remove-wins", "an add counts if it has seen every remove", removeWins()),
		design.Named("remove-wins-covered", "each add cancels the removes that it has seen", removeWinsCovered()),
		design.Named("two-phase", "a remove is for ever", twoPhase()),
		design.Named("grow-only", "adds alone", growOnly()),
		design.Named("lww-add", "the latest write decides, and add wins a tie", design.LastWriterWins("add").Type()),
		design.Named("lww-remove", "the latest write decides, and remove wins a tie", design.LastWriterWins("remove").Type()),
		design.Named("causal-length", "a counter for each element, odd while it is present", causalLength()),
		userStyle(),
		userStyleWithExport(),
	}
}

func randomTags() impls.Type[map[string]design.Observed] {
	set := design.ORSet().Type()
	update := set.Update
	set.Update = func(s map[string]design.Observed, u impls.Update) (any, error) {
		u.ID.Seq = rand.Int()
		return update(s, u)
	}
	return set
}

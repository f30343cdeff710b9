// Package lists holds the built-in lists: the published designs that tell the
// list specifications apart, and one with a seeded fault. All break ties by
// replica, so none is symmetric.
package lists

import (
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/design"
)

// Sets returns the lists, the weakest first.
func Sets() []impls.Set {
	return []impls.Set{
		named("jupiter", "weak-list", "operational transformation, with --replicas 2; more would need a server, and run rga instead", jupiter()),
		named("fractional", "strong-list", "each value has a position between its neighbours', as in Logoot", fractional().Type()),
		named("rga", "forward-non-interleaving", "the replicated growable array: each value follows its left origin, the newest first", rgaStates()),
		named("rga-delta", "forward-non-interleaving", "the same, with deltas that may be joined", design.Tolerating(rga().withDeltas(), "unordered", "duplicates")),
		named("fugue", "forward-non-interleaving", "a tree in which each value is a left or a right child", fugue(false).Type()),
		named("fugue-max", "maximal-non-interleaving", "fugue, with right siblings in the reverse order of their right origins", fugue(true).Type()),
		named("faulty-list-join", "strong-list", "joined deltas put their values one after another, wherever they were inserted", misorderingJoin()),
	}
}

func named[S any](name, claim, about string, t impls.Type[S]) impls.Set {
	t.Name, t.About, t.Spec, t.Kinds, t.Restart = name, about, claim, []string{"insert", "delete"}, design.ThroughJSON[S]
	return t
}

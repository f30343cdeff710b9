package causal

import (
	"slices"
	"sort"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/causallog"
	"github.com/crdtcheck/crdtcheck/history"
)

// chains holds, for each update of each replica, the longest chain of
// alternating adds and removes of its element that ends at it or in its past.
// That depends on no reader, so it is worked out once.
type chains [][]*link

// link is the last update of a chain. A nil link is the empty chain.
type link struct {
	update  *update
	earlier *link
	length  int
}

func (l *link) size() int {
	if l == nil {
		return 0
	}
	return l.length
}

func newChains(log *causallog.Log) chains {
	c := make(chains, len(log.Replicas))
	for i, replica := range log.Replicas {
		c[i] = make([]*link, len(replica.Updates))
	}
	// For each element, a list of its updates so far for each replica that has any.
	runs := make([][][]*update, len(log.Elements))
	for _, u := range inCausalOrder(log) {
		var longest *link
		own := runs[u.ElementID]
		for _, run := range own {
			// Chains only grow along a run, so its latest update in u's past has the longest.
			seen := sort.Search(len(run), func(i int) bool { return !run[i].Before(u.Update) })
			if seen > 0 && c.length(run[seen-1]) > longest.size() {
				longest = c.of(run[seen-1])
			}
		}
		if present := longest.size()%2 == 1; present != history.Adds(u.Kind) {
			longest = &link{u, longest, longest.size() + 1}
		}
		c[u.Replica][u.Seq-1] = longest
		if i := slices.IndexFunc(own, func(run []*update) bool { return run[0].Replica == u.Replica }); i >= 0 {
			own[i] = append(own[i], u)
		} else {
			runs[u.ElementID] = append(own, []*update{u})
		}
	}
	return c
}

func (c chains) of(u *update) *link { return c[u.Replica][u.Seq-1] }

func (c chains) length(u *update) int { return c.of(u).size() }

// keepLongest keeps one update, that with the longest chain.
func (c chains) keepLongest(kept []*update, u *update) []*update {
	if len(kept) == 0 || c.length(u) > c.length(kept[0]) {
		return append(kept[:0], u)
	}
	return kept
}

// updates lists the chain of u, from its end.
func (c chains) updates(u *update) (chain []*update) {
	for l := c.of(u); l != nil; l = l.earlier {
		chain = append(chain, l.update)
	}
	return chain
}

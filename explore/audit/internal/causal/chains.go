package causal

import (
	"sort"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/causallog"
	"github.com/crdtcheck/crdtcheck/history"
)

// chains holds, for each update of each replica, the longest chain of
// alternating adds and removes of its element that ends at it or in its past.
// That depends on no reader, so it is worked out once.
type chains [][]*link

// link is the last update of a chain. The zero link is the empty chain.
type link struct {
	update  *update
	earlier *link
	length  int
}

func newChains(log *causallog.Log) chains {
	c := make(chains, len(log.Replicas))
	byElement := make([][]*update, len(log.Elements)) // each by replica, then number
	for i, replica := range log.Replicas {
		c[i] = make([]*link, len(replica.Updates))
		for n := range replica.Updates {
			u := &replica.Updates[n]
			byElement[u.Element] = append(byElement[u.Element], u)
		}
	}
	empty := &link{}
	for _, u := range inCausalOrder(log) {
		longest := empty
		own := byElement[u.Element]
		for replica, count := range u.All() {
			if replica == int(u.Replica) {
				count--
			}
			// Chains only grow along a replica, so its latest update in u's past has the longest.
			seen := sort.Search(len(own), func(i int) bool {
				return int(own[i].Replica) > replica || int(own[i].Replica) == replica && int(own[i].Seq) > count
			})
			if seen > 0 && int(own[seen-1].Replica) == replica && c.length(own[seen-1]) > longest.length {
				longest = c.of(own[seen-1])
			}
		}
		if present := longest.length%2 == 1; present != history.Adds(log.Kinds[u.Kind]) {
			longest = &link{u, longest, longest.length + 1}
		}
		c[u.Replica][u.Seq-1] = longest
	}
	return c
}

func (c chains) of(u *update) *link { return c[u.Replica][u.Seq-1] }

func (c chains) length(u *update) int { return c.of(u).length }

// keepLongest keeps one update, that with the longest chain.
func (c chains) keepLongest(kept []*update, u *update) []*update {
	if len(kept) == 0 || c.length(u) > c.length(kept[0]) {
		return append(kept[:0], u)
	}
	return kept
}

// updates lists the chain of u, from its end.
func (c chains) updates(u *update) (chain []*update) {
	for l := c.of(u); l.length > 0; l = l.earlier {
		chain = append(chain, l.update)
	}
	return chain
}

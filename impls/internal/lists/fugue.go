package lists

import (
	"cmp"
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls/internal/tags"
)

// branch is a place in Fugue's tree, whose root is start.
type branch struct {
	Parent history.ID
	Left   bool
	// RightOrigin is kept only by a right child in FugueMax. Time is a Lamport time.
	RightOrigin history.ID
	Time        int
}

// fugue is Fugue or FugueMax, of Weidner and Kleppmann. The list is the tree, walked in order.
func fugue(maximal bool) sequence[branch] {
	return sequence[branch]{
		inOrder: walk,
		place: func(list []*node[branch], at int, _ history.ID) branch {
			left, right := idAt(list, at-1), idAt(list, at)
			b := branch{Parent: left}
			if slices.ContainsFunc(list, func(n *node[branch]) bool { return n.Place.Parent == left && !n.Place.Left }) {
				b = branch{Parent: right, Left: true}
			} else if maximal {
				b.RightOrigin = right
			}
			for _, n := range list {
				b.Time = max(b.Time, n.Place.Time+1)
			}
			return b
		},
	}
}

// walk grows the list from the oldest node on, so the origins of each are in it already.
func walk(s *nodes[branch]) (list []*node[branch]) {
	where := func(id history.ID) int {
		return slices.IndexFunc(list, func(n *node[branch]) bool { return n.ID == id })
	}
	// The end comes after all values.
	rank := func(n *node[branch]) uint { return uint(where(n.Place.RightOrigin)) }
	// edge is the first or the last place of a node's subtree.
	var edge func(at int, left bool) int
	edge = func(at int, left bool) int {
		outermost := at
		for i, n := range list {
			if n.Place.Parent == idAt(list, at) && n.Place.Left == left && (i < outermost) == left {
				outermost = i
			}
		}
		if outermost == at {
			return at
		}
		return edge(outermost, left)
	}
	for _, n := range sorted(s, func(a, b *node[branch]) int { return a.Place.Time - b.Place.Time }) {
		at := where(n.Place.Parent)
		if !n.Place.Left {
			at = edge(at, false) + 1
		}
		// It goes before the subtree of the first sibling that it precedes, or else after them all.
		for i, sibling := range list {
			if sibling.Place.Parent == n.Place.Parent && sibling.Place.Left == n.Place.Left &&
				cmp.Or(cmp.Compare(rank(sibling), rank(n)), tags.Compare(n.ID, sibling.ID)) < 0 {
				at = edge(i, true)
				break
			}
		}
		list = slices.Insert(list, at, n)
	}
	return list
}

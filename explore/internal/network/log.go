package network

import (
	"iter"

	"github.com/crdtcheck/crdtcheck/history"
)

// Update is one accepted update, with whatever an engine keeps about it.
type Update[T any] struct {
	ID history.ID
	// Bit is its place in a view.
	Bit int
	// Saw is what its replica had seen, and Needs what another must see before it.
	Saw, Needs View
	// Depth is its logical time: the length of the longest causal chain that ends in it.
	Depth int
	// Clock counts each replica's updates in its causal past, itself included.
	Clock []int
	// Closed: it was made from a closed view.
	Closed bool
	Data   T
}

// Log holds the updates of one run, in the order in which they were made.
type Log[T any] []Update[T]

// Next returns the update that a replica with this view would make.
func (l Log[T]) Next(r Rules, replica, replicas int, seen View, bit int) Update[T] {
	u := Update[T]{Bit: bit, Saw: seen, Depth: 1, Clock: make([]int, replicas), Closed: l.Closed(r, seen)}
	for earlier := range l.In(seen) {
		u.Depth = max(u.Depth, earlier.Depth+1)
		for q, count := range earlier.Clock {
			u.Clock[q] = max(u.Clock[q], count)
		}
		if r.Network == FIFO && earlier.ID.Replica == replica {
			u.Needs = u.Needs.Union(Only(earlier.Bit))
		}
	}
	if r.Network == Causal {
		u.Needs = seen
	}
	u.Clock[replica]++
	u.ID = history.ID{Replica: replica, Seq: u.Clock[replica]}
	return u
}

// In yields the updates in a view.
func (l Log[T]) In(view View) iter.Seq[*Update[T]] {
	return func(yield func(*Update[T]) bool) {
		for i := range l {
			if view.Has(l[i].Bit) && !yield(&l[i]) {
				return
			}
		}
	}
}

// Closed reports whether a view holds the past of all its updates, each of which
// was made from such a view. A specification speaks of no other.
func (l Log[T]) Closed(r Rules, view View) bool {
	if !r.Network.LeavesGaps() {
		return true
	}
	for u := range l.In(view) {
		if !u.Closed || !view.Covers(u.Saw) {
			return false
		}
	}
	return true
}

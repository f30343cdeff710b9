package network

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// Inbox is what has reached one replica.
type Inbox struct {
	// Seen holds what came by any way, and Delivered the messages that may not come again.
	Seen, Delivered View
}

// Receive returns the inbox after the messages of these updates have arrived.
func (r Rules) Receive(in Inbox, carried View) Inbox {
	if in.Seen = in.Seen.Union(carried); !r.Duplicates {
		in.Delivered = in.Delivered.Union(carried)
	}
	return in
}

// obstacle is what keeps a message from a replica.
type obstacle int

const (
	none obstacle = iota
	itsOwn
	repeated
	tooEarly
)

func (u *Update[T]) obstacle(to int, in Inbox) obstacle {
	switch {
	case u.ID.Replica == to:
		return itsOwn
	case in.Delivered.Has(u.Bit):
		return repeated
	case !in.Seen.Covers(u.Needs):
		return tooEarly
	}
	return none
}

// Deliveries yields each message that may reach a replica now, then that message
// joined with the next ones of its sender. The slice is good until the next.
func (l Log[T]) Deliveries(r Rules, to int, in Inbox) iter.Seq[[]*Update[T]] {
	return func(yield func([]*Update[T]) bool) {
		var joined []*Update[T]
		for first := 0; first < len(l) && r.Delivers(); first++ {
			joined = joined[:0]
			for i, in := first, in; i < len(l) && (len(joined) < l[first].Batch || r.Joins()); i++ {
				if l[i].ID.Replica != l[first].ID.Replica {
					continue
				}
				if l[i].obstacle(to, in) != none {
					break
				}
				if joined = append(joined, &l[i]); len(joined) >= l[first].Batch && !yield(joined) {
					return
				}
				in.Seen = in.Seen.Union(Only(l[i].Bit))
			}
		}
	}
}

// Delivery returns the updates with these tags, or why they cannot reach a replica now as one message.
func (l Log[T]) Delivery(r Rules, to int, in Inbox, tags []history.ID) (joined []*Update[T], err error) {
	switch {
	case r.Style == impls.State:
		return nil, errors.New(`a state-based set sends no messages; merge its states, as in "r2 merge r1"`)
	case !r.Delivers():
		return nil, fmt.Errorf("the %s network carries states only", r.Network)
	case len(tags) > 1 && !r.Joins() && !r.Flushes():
		return nil, errors.New("this set cannot join deltas")
	}
	name := history.ReplicaName
	for n, tag := range tags {
		u, made := l.find(tag)
		if u == nil {
			return nil, fmt.Errorf("%s was never sent: %s has had %d of its updates accepted so far", tag, name(tag.Replica), made)
		}
		switch obstacle := u.obstacle(to, in); {
		case obstacle == itsOwn:
			return nil, fmt.Errorf("%s is %s's own update, which it applied when it made it", tag, name(to))
		case tag != history.ID{Replica: tags[0].Replica, Seq: tags[0].Seq + n}:
			return nil, errors.New("only consecutive deltas of one replica can be joined")
		case u.Unsent:
			return nil, fmt.Errorf(`%s has not been sent: that takes "%s flush"`, tag, name(tag.Replica))
		case n == 0 && r.Flushes() && u.Batch != len(tags):
			return nil, fmt.Errorf("a message is all that one flush gathered, as in r1.1+r1.2, and %s does not begin one of this length", tag)
		case obstacle == repeated:
			return nil, fmt.Errorf(`%s was already delivered to %s; the header line "duplicates" allows that`, tag, name(to))
		case obstacle == tooEarly:
			missing := slices.IndexFunc(l, func(v Update[T]) bool { return u.Needs.Has(v.Bit) && !in.Seen.Has(v.Bit) })
			return nil, fmt.Errorf("the %s network cannot deliver %s to %s before %s", r.Network, tag, name(to), l[missing].ID)
		}
		joined, in.Seen = append(joined, u), in.Seen.Union(Only(u.Bit))
	}
	return joined, nil
}

// find returns the update with a tag, or else how many its replica has made.
func (l Log[T]) find(tag history.ID) (u *Update[T], made int) {
	for i := range l {
		if l[i].ID == tag {
			return &l[i], 0
		} else if l[i].ID.Replica == tag.Replica {
			made++
		}
	}
	return nil, made
}

// Carried is the view of the updates in a message.
func Carried[T any](joined []*Update[T]) (view View) {
	for _, u := range joined {
		view = view.Union(Only(u.Bit))
	}
	return view
}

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
	// Batch counts the updates in the message that begins with this one. It is 1 unless replicas flush.
	Batch int
	// Unsent: it waits for a flush.
	Unsent bool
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
	if u.Unsent = r.Flushes(); !u.Unsent {
		u.Batch = 1
	}
	u.Clock[replica]++
	u.ID = history.ID{Replica: replica, Seq: u.Clock[replica]}
	return u
}

// Flush makes one message of a replica's unsent updates, and returns the first of them, or nil.
func (l Log[T]) Flush(r Rules, replica int, seen View) (first *Update[T]) {
	var carried View
	for u := range l.In(seen) {
		if u.ID.Replica == replica && u.Unsent {
			first, carried = cmp.Or(first, u), carried.Union(Only(u.Bit))
			u.Unsent = false
			first.Batch++
		}
	}
	// The message is sent now, so it follows all that its sender has seen by now.
	if first != nil && r.Network == Causal {
		for bit := range seen.Except(carried) {
			first.Needs = first.Needs.Union(Only(bit))
		}
	}
	return first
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

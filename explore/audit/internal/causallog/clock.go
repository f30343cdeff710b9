package causallog

import (
	"cmp"
	"iter"
	"slices"
)

// Clock is the vector clock of a line. It costs memory only for the replicas
// that it has seen, and none while only its own replica's count rises.
type Clock struct {
	// Replica made the line, and Seq is its own count.
	Replica, Seq int32
	// counts is sorted by replica and has no zeros. So that lines can share it,
	// its count for Replica is at most 1, and Seq overrides that.
	counts []count
}

type count struct{ replica, n int32 }

func byReplica(a, b count) int { return cmp.Compare(a.replica, b.replica) }

func (c Clock) at(i int) count {
	if c.counts[i].replica == c.Replica {
		return count{c.Replica, c.Seq}
	}
	return c.counts[i]
}

// All yields, in order, each replica that c has seen, with its count.
func (c Clock) All() iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for i := range c.counts {
			if at := c.at(i); !yield(int(at.replica), int(at.n)) {
				return
			}
		}
	}
}

// Of counts the updates of one replica that c has seen.
func (c Clock) Of(replica int) int {
	i, found := slices.BinarySearchFunc(c.counts, count{replica: int32(replica)}, byReplica)
	if !found {
		return 0
	}
	return int(c.at(i).n)
}

// Size counts all the updates that c has seen.
func (c Clock) Size() (size int) {
	for _, n := range c.All() {
		size += n
	}
	return size
}

// Fill writes c into a slice of zeros, one for each replica.
func (c Clock) Fill(dense []int) {
	for _, at := range c.counts {
		dense[at.replica] = int(at.n)
	}
	dense[c.Replica] = int(c.Seq)
}

// Compare orders clocks as [slices.Compare] orders such slices.
func (c Clock) Compare(d Clock) int {
	for i := range min(len(c.counts), len(d.counts)) {
		if a, b := c.at(i), d.at(i); a != b {
			return cmp.Or(byReplica(b, a), cmp.Compare(a.n, b.n))
		}
	}
	return cmp.Compare(len(c.counts), len(d.counts))
}

// Span is a run of one replica's updates: those after the first From, up to To.
type Span struct{ Replica, From, To int }

// Beyond yields what c has seen and d has not.
func (c Clock) Beyond(d Clock) iter.Seq[Span] {
	return func(yield func(Span) bool) {
		j := 0
		for i, mine := range c.counts {
			for j < len(d.counts) && d.counts[j].replica < mine.replica {
				j++
			}
			var from int32
			if j < len(d.counts) && d.counts[j].replica == mine.replica {
				from = d.at(j).n
			}
			if to := c.at(i).n; from < to && !yield(Span{int(mine.replica), int(from), int(to)}) {
				return
			}
		}
	}
}

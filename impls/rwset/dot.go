package rwset

import "cmp"

// countBits leaves the top byte of a stamp for the rank.
const countBits = 56

// dot is a numbered update of one replica.
type dot struct {
	replica ReplicaID
	stamp   uint64
}

func newDot(replica ReplicaID, rank Rank, count uint64) dot {
	return dot{replica, uint64(rank)<<countBits | count}
}

func (d dot) rank() Rank { return Rank(d.stamp >> countBits) }

func (d dot) count() uint64 { return d.stamp & (1<<countBits - 1) }

// supersedes reports whether the add d makes an earlier add redundant, because
// any remove that defeats d defeats that one too.
func (d dot) supersedes(earlier dot) bool { return earlier.rank() <= d.rank() }

// sameCounter reports whether two removes advance the same counter.
func (d dot) sameCounter(other dot) bool {
	return d.replica == other.replica && d.rank() == other.rank()
}

// compareDots orders by replica, then rank, then count.
func compareDots(a, b dot) int {
	if a.replica != b.replica {
		return cmp.Compare(a.replica, b.replica)
	}
	return cmp.Compare(a.stamp, b.stamp)
}

// compareCounters orders dots by the counter that a remove advances.
func compareCounters(a, b dot) int {
	if a.replica != b.replica {
		return cmp.Compare(a.replica, b.replica)
	}
	return cmp.Compare(a.rank(), b.rank())
}

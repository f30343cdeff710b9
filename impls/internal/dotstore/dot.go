package dotstore

import (
	"cmp"
	"math"
)

// Rank orders conflicting updates. A counted remove defeats the concurrent dots
// of a lower rank.
type Rank uint8

// The ranks that have a name.
const (
	Plain   Rank = 0
	Wins    Rank = 1
	Highest Rank = math.MaxUint8
)

// countBits leaves the top byte of a stamp for the rank.
const countBits = 56

// dot is a numbered update of one replica.
type dot struct {
	replica uint64
	stamp   uint64
}

func newDot(replica uint64, rank Rank, count uint64) dot {
	return dot{replica, uint64(rank)<<countBits | count}
}

func (d dot) rank() Rank { return Rank(d.stamp >> countBits) }

func (d dot) count() uint64 { return d.stamp & (1<<countBits - 1) }

// counter names the counter that a remove advances.
func (d dot) counter() dot { return newDot(d.replica, d.rank(), 0) }

// compareDots orders by replica, then rank, then count.
func compareDots(a, b dot) int {
	if a.replica != b.replica {
		return cmp.Compare(a.replica, b.replica)
	}
	return cmp.Compare(a.stamp, b.stamp)
}

// compareCounters orders dots by the counter that a remove advances.
func compareCounters(a, b dot) int { return compareDots(a.counter(), b.counter()) }

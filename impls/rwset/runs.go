package rwset

import (
	"cmp"
	"slices"
)

// run is one replica's adds from first to last, both included.
type run struct {
	replica     ReplicaID
	first, last uint64
}

func compareRuns(a, b run) int {
	if a.replica != b.replica {
		return cmp.Compare(a.replica, b.replica)
	}
	return cmp.Compare(a.first, b.first)
}

// touches reports whether next, which does not sort before r, leaves no gap after it.
func (r run) touches(next run) bool {
	return r.replica == next.replica && next.first <= r.last+1
}

// runs is a set of adds, as sorted runs that do not touch. It is a version
// vector, one run per replica, except while deltas are missing.
type runs []run

// after returns how many runs begin at or before this add.
func (rs runs) after(replica ReplicaID, count uint64) int {
	low, high := 0, len(rs)
	for low < high {
		middle := int(uint(low+high) / 2)
		if r := &rs[middle]; r.replica < replica || r.replica == replica && r.first <= count {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

func (rs runs) contains(d dot) bool {
	i := rs.after(d.replica, d.count()) - 1
	return i >= 0 && rs[i].replica == d.replica && d.count() <= rs[i].last
}

// next numbers a new add of the replica, and records it.
func (rs *runs) next(replica ReplicaID) uint64 {
	i := rs.after(replica, ^uint64(0))
	if i == 0 || (*rs)[i-1].replica != replica {
		*rs = slices.Insert(*rs, i, run{replica: replica, first: 1, last: 1})
		return 1
	}
	(*rs)[i-1].last++
	return (*rs)[i-1].last
}

func (rs *runs) insert(d dot) {
	rs.union(runs{{replica: d.replica, first: d.count(), last: d.count()}})
}

func (rs *runs) union(other runs) {
	var scratch [scratchSize]run
	merged := scratch[:0]
	for a, b := *rs, other; len(a)+len(b) > 0; {
		var next run
		if len(b) == 0 || len(a) > 0 && compareRuns(a[0], b[0]) <= 0 {
			next, a = a[0], a[1:]
		} else {
			next, b = b[0], b[1:]
		}
		if end := len(merged) - 1; end >= 0 && merged[end].touches(next) {
			merged[end].last = max(merged[end].last, next.last)
		} else {
			merged = append(merged, next)
		}
	}
	*rs = append((*rs)[:0], merged...)
}

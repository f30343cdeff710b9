package dotstore

import "slices"

// run is one replica's dots from first to last, both included.
type run struct {
	replica     uint64
	first, last uint64
}

// compareRuns orders runs by where they begin.
func compareRuns(a, b run) int { return compareDots(dot{a.replica, a.first}, dot{b.replica, b.first}) }

// touches reports whether next, which does not sort before r, leaves no gap after it.
func (r run) touches(next run) bool {
	return r.replica == next.replica && next.first <= r.last+1
}

// runs is a set of dots, as sorted runs that do not touch. It is a version
// vector, one run per replica, except while deltas are missing.
type runs []run

// after returns how many runs begin at or before this dot. The search has no
// branch on the data, which a merge would mispredict for most dots.
func (rs runs) after(replica uint64, count uint64) int {
	low := 0
	for size := len(rs); size > 0; size /= 2 {
		r := &rs[low+size/2]
		begun := oneIf(r.replica < replica) | oneIf(r.replica == replica)&oneIf(r.first <= count)
		low += begun * (size - size/2)
	}
	return low
}

func (rs runs) contains(d dot) bool {
	i := rs.after(d.replica, d.count()) - 1
	return i >= 0 && rs[i].replica == d.replica && d.count() <= rs[i].last
}

// isLast reports whether i is the place of the replica's last run.
func (rs runs) isLast(i int, replica uint64) bool {
	return i < len(rs) && rs[i].replica == replica && (i+1 == len(rs) || rs[i+1].replica != replica)
}

// open returns the place of the replica's last run, for the caller to extend.
// If there is none, it makes an empty one.
func (rs *runs) open(replica uint64) int {
	i := rs.after(replica, ^uint64(0))
	if i > 0 && (*rs)[i-1].replica == replica {
		return i - 1
	}
	*rs = slices.Insert(*rs, i, run{replica: replica, first: 1})
	return i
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

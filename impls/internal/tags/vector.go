package tags

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
)

// Vector is a version vector: a count for each replica, with no zeros at the end.
type Vector []int

// At returns the replica's count.
func (v Vector) At(replica int) int {
	if replica < len(v) {
		return v[replica]
	}
	return 0
}

// Next returns the replica's first id that v does not cover.
func (v Vector) Next(replica int) history.ID {
	return history.ID{Replica: replica, Seq: v.At(replica) + 1}
}

// Covers reports whether v counts id.
func (v Vector) Covers(id history.ID) bool { return id.Seq <= v.At(id.Replica) }

// With returns v with id as its replica's latest.
func (v Vector) With(id history.ID) Vector {
	changed := make(Vector, max(len(v), id.Replica+1))
	copy(changed, v)
	changed[id.Replica] = id.Seq
	return changed
}

// Max returns the pointwise maximum.
func (v Vector) Max(other Vector) Vector {
	if len(v) < len(other) {
		v, other = other, v
	}
	highest := slices.Clone(v)
	for replica, count := range other {
		highest[replica] = max(highest[replica], count)
	}
	return highest
}

// Includes reports whether v covers all that other does.
func (v Vector) Includes(other Vector) bool {
	for replica, count := range other {
		if v.At(replica) < count {
			return false
		}
	}
	return true
}

// Package tags has the sets of unique ids and the version vectors that the
// built-in sets are made of.
//
// Equal values have one form, and no result shares memory with an argument, so
// a state's dump depends on its contents alone.
package tags

import (
	"cmp"
	"maps"
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
)

// Set is a sorted set of ids. The empty one is nil.
type Set []history.ID

// Compare orders ids by replica, then by number.
func Compare(a, b history.ID) int {
	return cmp.Or(cmp.Compare(a.Replica, b.Replica), cmp.Compare(a.Seq, b.Seq))
}

// Has reports whether id ∈ s.
func (s Set) Has(id history.ID) bool {
	_, found := slices.BinarySearchFunc(s, id, Compare)
	return found
}

// With returns s ∪ {id}.
func (s Set) With(id history.ID) Set { return s.Union(Set{id}) }

// Union returns s ∪ other.
func (s Set) Union(other Set) Set {
	if len(s)+len(other) == 0 {
		return nil
	}
	union := make(Set, 0, len(s)+len(other))
	for len(s) > 0 && len(other) > 0 {
		switch order := Compare(s[0], other[0]); {
		case order < 0:
			union, s = append(union, s[0]), s[1:]
		case order > 0:
			union, other = append(union, other[0]), other[1:]
		default:
			other = other[1:]
		}
	}
	return slices.Clip(append(append(union, s...), other...))
}

// Intersect returns s ∩ other.
func (s Set) Intersect(other Set) Set {
	return s.Except(func(id history.ID) bool { return !other.Has(id) })
}

// Minus returns s ∖ other.
func (s Set) Minus(other Set) Set { return s.Except(other.Has) }

// Except returns the ids for which drop is false.
func (s Set) Except(drop func(history.ID) bool) Set {
	var kept Set
	for _, id := range s {
		if !drop(id) {
			kept = append(kept, id)
		}
	}
	return kept
}

// Survivors merges two sides' ids without tombstones. An id stays if both
// sides hold it, or if the side that lacks it has never seen it.
func Survivors(x, y Set, xSaw, ySaw func(history.ID) bool) Set {
	return x.Intersect(y).Union(x.Except(ySaw)).Union(y.Except(xSaw))
}

// Map gives each element a set of ids. It holds no empty set.
type Map map[string]Set

// Put sets the element's ids.
func (m Map) Put(element string, ids Set) {
	if len(ids) == 0 {
		delete(m, element)
	} else {
		m[element] = ids
	}
}

// Elements lists the elements that have ids.
func (m Map) Elements() []string { return slices.Collect(maps.Keys(m)) }

// Domain lists the elements that have ids in either map.
func Domain(x, y Map) []string {
	elements := slices.AppendSeq(make([]string, 0, len(x)+len(y)), maps.Keys(x))
	for element := range y {
		if x[element] == nil {
			elements = append(elements, element)
		}
	}
	return elements
}

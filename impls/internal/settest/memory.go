package settest

import (
	"fmt"
	"slices"
	"testing"

	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

// sizes lie on both sides of the point at which a set gets an index.
var sizes = []int{1, 8, 9, 100}

// Loops changes sets while it ranges over them. filled has replica 1 add 0 to size-1.
func Loops[S, D any, PS Set[int, S, D]](t *testing.T, filled func(size int) PS) {
	for _, size := range sizes {
		t.Run(fmt.Sprint("may remove/", size), func(t *testing.T) {
			s, visits := filled(size), 0
			for e := range s.All() {
				s.Remove(e)
				visits++
			}
			if visits != size || s.Len() != 0 {
				t.Errorf("%d visits left %d elements", visits, s.Len())
			}
		})
		t.Run(fmt.Sprint("skips what it removed/", size), func(t *testing.T) {
			s, visits := filled(size), 0
			for range s.All() {
				for e := range size {
					s.RemoveWins(1, e)
				}
				visits++
			}
			if visits != 1 {
				t.Errorf("%d visits, want 1", visits)
			}
		})
		t.Run(fmt.Sprint("may add and stop/", size), func(t *testing.T) {
			s := filled(size)
			var old []int
			for e := range s.All() {
				if e >= 0 {
					old = append(old, e)
					s.Add(1, -1-e)
				}
				if len(old) == size {
					break
				}
			}
			slices.Sort(old)
			if want := slices.Sorted(filled(size).All()); !slices.Equal(old, want) {
				t.Errorf("visited %v, want %v", old, want)
			}
		})
	}
}

// NoMemoryIsShared changes all that was made from a set or a delta, and wants
// those two unchanged. addZero adds the element 0.
func NoMemoryIsShared[S, D any, PS Set[int, S, D], PD Delta[D]](t *testing.T, filled func(size int) PS, addZero func(PS, rwset.ReplicaID) PD) {
	for _, size := range sizes {
		source := filled(size)
		source.RemoveWins(1, 0)
		delta := addZero(source, 1)
		sourceBefore, deltaBefore := source.String(), delta.String()

		merged, applied, joined := PS(new(S)), PS(new(S)), PD(new(D))
		merged.Merge(source)
		applied.Apply(delta)
		joined.Join(delta)
		for _, s := range []PS{source.Clone(), merged, applied} {
			s.Add(1, 0)
			s.RemoveWins(1, 0)
			joined.Join(addZero(s, 2))
		}
		source.Merge(source)
		delta.Join(delta)

		if source.String() != sourceBefore || delta.String() != deltaBefore {
			t.Errorf("size %d: a copy, or a join with itself, changed the source:\n%v\n%v", size, source, delta)
		}
	}
}

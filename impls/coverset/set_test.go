package coverset_test

import (
	"testing"

	"github.com/crdtcheck/crdtcheck/impls/coverset"
	"github.com/crdtcheck/crdtcheck/impls/internal/settest"
)

func filled(size int) *coverset.Set[int] {
	s := new(coverset.Set[int])
	for e := range size {
		s.Add(1, e)
	}
	return s
}

func TestRandomRuns(t *testing.T) {
	settest.RandomRuns(t, settest.Policy[coverset.Set[string], coverset.Delta[string]]{
		Spec: "remove-add-wins-covered", HasMethods: true,
		WithDelta: func(s *coverset.Set[string], by coverset.ReplicaID, kind, e string) *coverset.Delta[string] {
			switch {
			case kind == "add":
				return s.AddDelta(by, e)
			case kind == "removeWins":
				return s.RemoveWinsDelta(by, e)
			case s.Contains(e):
				return s.RemoveDelta(e)
			}
			return nil
		},
	})
}

func TestLoops(t *testing.T) { settest.Loops(t, filled) }

func TestNoMemoryIsShared(t *testing.T) {
	settest.NoMemoryIsShared(t, filled, func(s *coverset.Set[int], by coverset.ReplicaID) *coverset.Delta[int] {
		return s.AddDelta(by, 0)
	})
}

func TestRemovingAnAbsentElementChangesNothing(t *testing.T) {
	var s, other coverset.Set[string]
	s.Add(1, "hidden")
	s.Apply(other.RemoveWinsDelta(2, "hidden"))
	before := s.Clone()
	for _, e := range []string{"hidden", "unknown"} {
		if s.Remove(e) {
			t.Errorf("%s was reported as present", e)
		}
		settest.RequireEqual(t, "the delta", s.RemoveDelta(e), new(coverset.Delta[string]))
		settest.RequireEqual(t, "the set", &s, before)
	}
}

func TestAnAddFreesTheRemoveWinsThatItCovers(t *testing.T) {
	s, other := filled(100), new(coverset.Set[int])
	expect := func(when string, want coverset.Stats) {
		t.Helper()
		if got := s.Stats(); got != want {
			t.Errorf("%s: got %+v, want %+v", when, got, want)
		}
	}
	for e := range 100 {
		other.RemoveWins(2, e)
		other.RemoveWins(2, e)
	}
	s.Merge(other)
	expect("hidden adds are kept, and one removeWins of two", coverset.Stats{Entries: 100, Remembered: 100, Adds: 100, Removes: 100, Runs: 2})
	for e := range 60 {
		s.RemoveWins(1, e)
	}
	expect("a removeWins replaces what it saw", coverset.Stats{Entries: 100, Remembered: 100, Adds: 40, Removes: 100, Runs: 2})
	for e := range 100 {
		s.Add(1, e)
	}
	expect("added again", coverset.Stats{Entries: 100, Adds: 100, Runs: 2})
	s.Merge(other)
	expect("an old state brings nothing back", coverset.Stats{Entries: 100, Adds: 100, Runs: 2})
	for e := range 100 {
		s.Remove(e)
	}
	other.Merge(s)
	s = other
	expect("nothing is left at the author of the removeWins", coverset.Stats{Runs: 2})
}

func TestString(t *testing.T) {
	var s, other coverset.Set[string]
	s.Add(1, "a\n")
	other.Add(2, "a\n")
	delta := other.RemoveWinsDelta(2, "a\n")
	s.Apply(delta)
	for value, want := range map[settest.Value]string{
		&s:    `"a\n" adds [r1:1] removeWins [r2:2]; seen [r1:1 r2:1-2]`,
		delta: `"a\n" removeWins [r2:2]; seen [r2:1-2]`,
	} {
		if value.String() != want {
			t.Errorf("got  %v\nwant %v", value, want)
		}
	}
}

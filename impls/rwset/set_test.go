package rwset_test

import (
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/impls/internal/settest"
	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

func filled(size int) *rwset.Set[int] {
	s := new(rwset.Set[int])
	for e := range size {
		s.Add(1, e)
	}
	return s
}

func TestLoops(t *testing.T) { settest.Loops(t, filled) }

func TestNoMemoryIsShared(t *testing.T) {
	settest.NoMemoryIsShared(t, filled, func(s *rwset.Set[int], by rwset.ReplicaID) *rwset.Delta[int] {
		return s.AddDelta(by, 0, rwset.Plain)
	})
}

func TestCountersOutgrowTheirColumns(t *testing.T) {
	const replicas, repeats = 12, 70_000
	var fast, plain rwset.Set[int]
	removeWins := func(by rwset.ReplicaID) {
		fast.RemoveWins(by, 0)
		plain.RemoveDelta(by, 0, rwset.Wins)
	}
	for range repeats {
		removeWins(replicas)
	}
	behind := fast.Clone()
	for by := range rwset.ReplicaID(replicas) {
		removeWins(by + 1)
	}
	settest.RequireEqual(t, "RemoveWins against RemoveDelta", &fast, &plain)
	if want := "r11:1 r12:70001]"; !strings.Contains(fast.String(), want) {
		t.Errorf("%v lacks %q", &fast, want)
	}
	behind.Add(99, 0)
	if behind.Merge(&fast); behind.Contains(0) {
		t.Errorf("an add survived concurrent removeWins: %v", behind)
	}
}

func TestStats(t *testing.T) {
	s, other := filled(100), new(rwset.Set[int])
	expect := func(when string, want rwset.Stats) {
		t.Helper()
		if got := s.Stats(); got != want {
			t.Errorf("%s: got %+v, want %+v", when, got, want)
		}
	}
	expect("filled", rwset.Stats{Entries: 100, Adds: 100, Runs: 1})
	for e := range 100 {
		s.Remove(e)
	}
	expect("a plain remove leaves nothing", rwset.Stats{Runs: 1})
	for range 50 {
		s.RemoveWins(1, 0)
		s.Add(1, 0)
	}
	expect("repeats take no room", rwset.Stats{Entries: 1, Remembered: 1, Adds: 1, Removes: 1, Runs: 1})

	s = new(rwset.Set[int])
	s.Apply(other.AddDelta(2, 1, rwset.Plain))
	late := other.AddDelta(2, 2, rwset.Plain)
	s.Apply(other.AddDelta(2, 3, rwset.Plain))
	expect("a missing delta leaves a gap", rwset.Stats{Entries: 2, Adds: 2, Runs: 2})
	s.Apply(late)
	expect("the gap closes", rwset.Stats{Entries: 3, Adds: 3, Runs: 1})
}

func TestString(t *testing.T) {
	var s rwset.Set[string]
	s.RemoveWins(2, "a\n")
	s.AddDelta(1, "a\n", 3)
	s.Add(1, "a\n")
	want := `"a\n" adds [r1:2 r1:1(rank 3)] removeWins [r2:1]; seen [r1:1-2]`
	if s.String() != want {
		t.Errorf("got  %v\nwant %v", &s, want)
	}
}

// BenchmarkCloneMergeEncode is what the checker does for each merge that it tries.
func BenchmarkCloneMergeEncode(b *testing.B) {
	var x, y rwset.Set[string]
	x.RemoveWins(1, "a")
	y.Merge(&x)
	x.Add(1, "a")
	y.Add(2, "a")
	y.Add(3, "a")
	var buf []byte
	b.ReportAllocs()
	for b.Loop() {
		merged := x.Clone()
		merged.Merge(&y)
		buf, _ = merged.AppendBinary(buf[:0])
	}
}

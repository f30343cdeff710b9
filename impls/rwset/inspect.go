package rwset

import (
	"fmt"
	"strings"
)

// Stats counts what a set stores, for watching its growth.
type Stats struct {
	// Entries counts the elements that are present or Remembered.
	Entries int
	// Remembered counts the elements, present or not, that ever had a remove
	// above [Plain]. It never falls.
	Remembered int
	// Adds counts the ids of live adds.
	Adds int
	// Removes counts the counters held for Remembered elements.
	Removes int
	// Runs counts the ranges of adds seen: one for each replica that ever
	// added, and one more for each gap that missing deltas leave.
	Runs int
}

// Stats visits every entry.
func (s *Set[E]) Stats() Stats {
	stats := Stats{Entries: s.entries.len(), Runs: len(s.seen)}
	var room scratch
	for i := range s.entries.all {
		en := s.entries.load(i, room.room())
		stats.Adds += len(en.adds)
		stats.Removes += len(en.removes)
		if len(en.removes) > 0 {
			stats.Remembered++
		}
	}
	return stats
}

// String shows the metadata, for debugging. Its form may change.
func (s *Set[E]) String() string { return s.describe() }

// String shows the metadata, for debugging. Its form may change.
func (d *Delta[E]) String() string { return d.describe() }

func (s *state[E]) describe() string {
	var parts []string
	for _, i := range s.entries.sorted(nil) {
		name, en := fmt.Sprint(s.entries.elements[i]), s.entries.load(i, entry{})
		if classOf[E]() == classString {
			name = fmt.Sprintf("%q", name)
		}
		parts = append(parts, name+describeDots("adds", en.adds, Plain)+describeDots("removeWins", en.removes, Wins))
	}
	seen := make([]string, len(s.seen))
	for i, r := range s.seen {
		seen[i] = fmt.Sprintf("r%d:%d", r.replica, r.first)
		if r.last > r.first {
			seen[i] += fmt.Sprintf("-%d", r.last)
		}
	}
	return strings.Join(append(parts, fmt.Sprint("seen ", seen)), "; ")
}

func describeDots(label string, dots []dot, usual Rank) string {
	if len(dots) == 0 {
		return ""
	}
	words := make([]string, len(dots))
	for i, d := range dots {
		words[i] = fmt.Sprintf("r%d:%d", d.replica, d.count())
		if d.rank() != usual {
			words[i] += fmt.Sprintf("(rank %d)", d.rank())
		}
	}
	return fmt.Sprintf(" %s %v", label, words)
}

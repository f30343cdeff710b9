package dotstore

import (
	"fmt"
	"strings"
)

// Census counts what a state stores.
type Census struct {
	Rows, Runs int
	// Live counts the live dots, and Ranked those of them above Plain.
	Live, Ranked int
	// Counters counts the counters of removes, and CountingRows the rows that have any.
	Counters, CountingRows int
}

// Census visits every row.
func (s *State[E]) Census() Census {
	c := Census{Rows: s.entries.len(), Runs: len(s.seen)}
	var room scratch
	for i := range s.entries.all {
		en := s.entries.load(i, room.room())
		c.Live += len(en.live)
		for _, d := range en.live {
			c.Ranked += oneIf(d.rank() > Plain)
		}
		c.Counters += len(en.removes)
		c.CountingRows += oneIf(len(en.removes) > 0)
	}
	return c
}

// Describe shows the metadata to people.
func (s *State[E]) Describe(f *Format) string {
	var parts []string
	for _, i := range s.entries.sorted(nil) {
		name, en := fmt.Sprint(s.entries.elements[i]), s.entries.load(i, entry{})
		if classOf[E]() == classString {
			name = fmt.Sprintf("%q", name)
		}
		adds, removeWins := []dot(nil), en.removes
		for _, d := range en.live {
			if f.counts || d.rank() == Plain {
				adds = append(adds, d)
			} else {
				removeWins = append(removeWins, d)
			}
		}
		parts = append(parts, name+describeDots("adds", adds, Plain)+describeDots("removeWins", removeWins, Wins))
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

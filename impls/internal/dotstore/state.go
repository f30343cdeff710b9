// Package dotstore is the storage, the join and the encoding that the libraries
// rwset and coverset share. Each of them says what its updates and reads mean.
//
// A dot is a numbered update, which is live until a later one overrides it.
// rwset gives dots to adds, and counts the removes above [Plain] for ever.
// coverset gives dots to adds and, at [Wins], to removeWins, and counts nothing.
package dotstore

import "cmp"

// State is a set or a delta. A dot that is in seen but in no entry has been
// overridden. The elements are strings or integers.
type State[E cmp.Ordered] struct {
	entries table[E]
	seen    runs
	// authorRun guesses where seen has the run of the next dot.
	authorRun int
}

// Find returns the row of e, if it has one.
func (s *State[E]) Find(e E) (row int, found bool) { return s.entries.find(e) }

// Rows yields each element with its row. The state may change meanwhile.
func (s *State[E]) Rows(yield func(e E, row int) bool) {
	for i := range s.entries.all {
		if !yield(s.entries.elements[i], i) {
			return
		}
	}
}

// HasLive reports whether the row has a live dot.
func (s *State[E]) HasLive(row int) bool { return s.entries.has(row, hasLive) }

// HasRanked reports whether the row has a live dot above Plain.
func (s *State[E]) HasRanked(row int) bool { return s.entries.has(row, hasRanked) }

// LiveRows counts the rows of which HasLive is true.
func (s *State[E]) LiveRows() int { return s.entries.liveRows }

// RankedRows counts the rows of which HasRanked is true.
func (s *State[E]) RankedRows() int { return s.entries.rankedRows }

// Room holds a tiny state, and enough to take a merge. Allocated beside the
// state, it makes a copy one block.
type Room[E cmp.Ordered] struct {
	elements  [2]E
	flags     [2]flags
	firstLive [2]dot
	columns   [2]column
	runs      [3]run
	moreLive  [1][]dot
	live      [2]dot
}

// CopyFrom fills an empty state, which keeps the room.
func (s *State[E]) CopyFrom(source *State[E], room *Room[E]) {
	s.entries.elements = room.elements[:0]
	s.entries.rows = rows{flags: room.flags[:0], firstLive: room.firstLive[:0], columns: room.columns[:0], moreLive: room.moreLive[:]}
	room.moreLive[0] = room.live[:0]
	s.entries.copyFrom(&source.entries)
	s.seen = append(room.runs[:0], source.seen...)
}

package coverset

import "github.com/crdtcheck/crdtcheck/impls/internal/dotstore"

// Stats counts what a set stores, for watching its growth.
type Stats struct {
	// Entries counts the elements that are present or Remembered.
	Entries int
	// Remembered counts the elements hidden by a removeWins that no add has covered.
	Remembered int
	// Adds counts the ids of live adds, hidden ones included.
	Adds int
	// Removes counts the ids of removeWins held for Remembered elements.
	Removes int
	// Runs counts the ranges of ids seen: one for each replica that ever made
	// an add or a removeWins, and one more for each gap that missing deltas leave.
	Runs int
}

// Stats visits every entry.
func (s *Set[E]) Stats() Stats {
	c := s.state.Census()
	return Stats{Entries: c.Rows, Remembered: s.state.RankedRows(), Adds: c.Live - c.Ranked, Removes: c.Ranked, Runs: c.Runs}
}

// String shows the metadata, for debugging. Its form may change.
func (s *Set[E]) String() string { return s.state.Describe(dotstore.CoverSet) }

// String shows the metadata, for debugging. Its form may change.
func (d *Delta[E]) String() string { return d.state.Describe(dotstore.CoverDelta) }

package rwset

import "github.com/crdtcheck/crdtcheck/impls/internal/dotstore"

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
	c := s.state.Census()
	return Stats{Entries: c.Rows, Remembered: c.CountingRows, Adds: c.Live, Removes: c.Counters, Runs: c.Runs}
}

// String shows the metadata, for debugging. Its form may change.
func (s *Set[E]) String() string { return s.state.Describe(dotstore.RWSet) }

// String shows the metadata, for debugging. Its form may change.
func (d *Delta[E]) String() string { return d.state.Describe(dotstore.RWDelta) }

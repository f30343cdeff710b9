package rwset

// state is what a Set and a Delta are both made of. An add that is in seen but
// in no entry has been overridden.
type state[E Element] struct {
	entries table[E]
	seen    runs
	length  int // entries with a live add
}

// emptyEntries says what becomes of an entry with nothing left in it. A Set
// forgets it; a Delta keeps it, to name the element whose adds it overrides.
type emptyEntries bool

const (
	dropEmpty emptyEntries = false
	keepEmpty emptyEntries = true
)

// join takes in other's entries and the adds that it has seen.
func (s *state[E]) join(other *state[E], empties emptyEntries) {
	for e, theirs := range other.entries.all {
		ours := s.entries.findOrInsert(e)
		s.joinEntry(ours, theirs, other.seen)
		if ours.empty() && empties == dropEmpty {
			s.entries.delete(e)
		}
	}
	s.seen.union(other.seen)
}

func (s *state[E]) joinEntry(ours, theirs *entry, theySaw runs) {
	if ours.present() {
		s.length--
	}
	ours.join(theirs, s.seen, theySaw)
	if ours.present() {
		s.length++
	}
}

package rwset

// state is what a Set and a Delta are both made of. An add that is in seen but
// in no entry has been overridden.
type state[E Element] struct {
	entries table[E]
	seen    runs
}

// emptyEntries says what becomes of an entry with nothing left in it. A Set
// forgets it; a Delta keeps it, to name the element whose adds it overrides.
type emptyEntries bool

const (
	dropEmpty emptyEntries = false
	keepEmpty emptyEntries = true
)

// joinDelta visits only the elements that the delta names.
func (s *state[E]) joinDelta(d *Delta[E], empties emptyEntries) {
	var room joinRoom
	for j := range d.entries.all {
		i := s.entries.findOrInsert(d.entries.elements[j])
		s.joinRow(i, d.entries.load(j, room.theirs.room()), d.seen, empties, &room)
	}
	s.seen.union(d.seen)
}

// joinRoom serves all the rows of one join.
type joinRoom struct{ ours, theirs, joined scratch }

func (s *state[E]) joinRow(i int, theirs entry, theySaw runs, empties emptyEntries, room *joinRoom) {
	s.entries.store(i, s.entries.load(i, room.ours.room()).join(theirs, s.seen, theySaw, room.joined.room()))
	if empties == dropEmpty {
		s.entries.deleteIfEmpty(i)
	}
}

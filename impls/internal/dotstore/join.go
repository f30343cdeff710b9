package dotstore

// emptyEntries says what becomes of an entry with nothing left in it. A set
// forgets it; a delta keeps it, to name the element whose dots it overrides.
type emptyEntries bool

const (
	dropEmpty emptyEntries = false
	keepEmpty emptyEntries = true
)

// noRow stands for an element of which the other side has no entry.
const noRow = -1

// join takes the rows of a set or a delta into another, one at a time.
type join struct {
	ours, theirs *rows
	we, they     side
	// aligned says that both sides have the same columns.
	aligned bool
	room    struct{ ours, theirs, joined [scratchSize]dot }
	// touched keeps the compiler from dropping the reads of readAhead.
	touched uint64
}

func (s *State[E]) startJoin(other *State[E]) join {
	return join{ours: &s.entries.rows, theirs: &other.entries.rows, we: side{seen: s.seen}, they: side{seen: other.seen}}
}

// Merge joins a set into a set, visiting every row. A set speaks of all
// elements: where it has no entry, it has overridden every dot that it has seen.
func (s *State[E]) Merge(other *State[E]) {
	// Pairing the rows first keeps the index and the rows from evicting each other.
	partners := make([]int, len(s.entries.elements)+other.entries.len())
	for j := range other.entries.all {
		partners[s.entries.findOrInsert(other.entries.elements[j])] = j + 1
	}
	join := s.startJoin(other)
	join.alignColumns()
	for i := range s.entries.all {
		if i%readAheadRows == 0 {
			join.readAhead(partners[i:min(i+readAheadRows, len(partners))])
		}
		join.rows(i, partners[i]-1)
		s.entries.deleteIfEmpty(s.entries.elements[i], i)
	}
	s.seen.union(other.seen)
}

// Apply joins a delta into a set.
func (s *State[E]) Apply(delta *State[E]) { s.joinDelta(delta, dropEmpty) }

// Join joins a delta into a delta.
func (s *State[E]) Join(delta *State[E]) { s.joinDelta(delta, keepEmpty) }

// joinDelta visits only the elements that the delta names.
func (s *State[E]) joinDelta(d *State[E], empties emptyEntries) {
	join := s.startJoin(d)
	for j := range d.entries.all {
		e := d.entries.elements[j]
		i := s.entries.findOrInsert(e)
		join.rows(i, j)
		if empties == dropEmpty {
			s.entries.deleteIfEmpty(e, i)
		}
	}
	s.seen.union(d.seen)
}

const readAheadRows = 32

// readAhead touches their dots in some rows, so that the cache misses overlap.
func (jn *join) readAhead(partners []int) {
	for _, partner := range partners {
		if j := partner - 1; j != noRow {
			jn.touched += jn.theirs.firstLive[j].stamp
			if jn.theirs.has(j, spillsLive) {
				jn.touched += jn.theirs.moreLive[j][0].stamp
			}
		}
	}
}

func (jn *join) alignColumns() {
	jn.aligned = true
	for _, col := range jn.theirs.columns {
		jn.aligned = jn.aligned && jn.ours.columnFor(col.counter) != nil
	}
	jn.aligned = jn.aligned && len(jn.ours.columns) == len(jn.theirs.columns)
}

// rows joins their row j into our row i.
func (jn *join) rows(i, j int) {
	var theirLive []dot
	jn.we.missed, jn.they.missed = Plain, Plain
	if j != noRow {
		if jn.aligned && !jn.ours.has(i, spillsCounts) && !jn.theirs.has(j, spillsCounts) {
			jn.packedRemoves(i, j)
		} else {
			jn.removes(i, j)
		}
		theirLive = jn.theirs.loadLive(j, jn.room.theirs[:0])
	}
	ourLive := jn.ours.loadLive(i, jn.room.ours[:0])
	jn.ours.storeLive(i, joinLive(ourLive, theirLive, jn.room.joined[:0], &jn.we, &jn.they))
}

func (jn *join) removes(i, j int) {
	ours, theirs := jn.ours.loadRemoves(i, jn.room.ours[:0]), jn.theirs.loadRemoves(j, jn.room.theirs[:0])
	latest, weMissed, theyMissed := joinRemoves(ours, theirs, jn.room.joined[:0])
	jn.ours.storeRemoves(i, latest)
	jn.we.missed, jn.they.missed = weMissed, theyMissed
}

// packedRemoves is removes without the unpacking, and without branches that
// would be mispredicted half the time.
func (jn *join) packedRemoves(i, j int) {
	var weMissed, theyMissed int
	for c := range jn.ours.columns {
		col := &jn.ours.columns[c]
		our, their, rank := col.counts[i], jn.theirs.columns[c].counts[j], int(col.counter.rank())
		weMissed = max(weMissed, rank*oneIf(their > our))
		theyMissed = max(theyMissed, rank*oneIf(our > their))
		col.counts[i] = max(our, their)
	}
	jn.ours.flags[i] |= jn.theirs.flags[j] & remembered
	jn.we.missed, jn.they.missed = Rank(weMissed), Rank(theyMissed)
}

func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}

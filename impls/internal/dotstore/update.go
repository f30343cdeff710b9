package dotstore

// Put gives e a new live dot, which overrides those ranked up to upTo.
func (s *State[E]) Put(by uint64, e E, rank, upTo Rank) {
	i, found := s.entries.find(e)
	if !found {
		i = s.entries.insert(e)
	}
	if !s.seen.isLast(s.authorRun, by) {
		s.authorRun = s.seen.open(by)
	}
	if put := s.nextDot(s.authorRun, rank); upTo == Highest || !s.entries.has(i, hasRanked) {
		s.entries.firstLive[i] = put
		s.entries.setLiveFlags(i, flagsOf(put))
	} else {
		s.entries.replaceLive(i, put, upTo)
	}
}

// PutDelta is Put that also writes the update into an empty delta.
func (s *State[E]) PutDelta(delta *State[E], by uint64, e E, rank, upTo Rank) {
	var room scratch
	i, put := s.entries.findOrInsert(e), s.nextDot(s.seen.open(by), rank)
	en := s.entries.load(i, room.room())
	delta.entries.store(delta.entries.insert(e), entry{live: []dot{put}, removes: en.removes})
	delta.seen.insert(put)
	for _, earlier := range en.live {
		if earlier.rank() <= upTo {
			delta.seen.insert(earlier)
		}
	}
	s.entries.replaceLive(i, put, upTo)
}

// nextDot numbers an update of the author of a run, and records it as seen.
func (s *State[E]) nextDot(authorRun int, rank Rank) dot {
	r := &s.seen[authorRun]
	r.last++
	return newDot(r.replica, rank, r.last)
}

// Clear overrides all the live dots in e's row, which it frees if it can.
func (s *State[E]) Clear(e E, row int) {
	s.entries.clearLive(row)
	s.entries.deleteIfEmpty(e, row)
}

// ClearAndCount overrides all the live dots of e, and counts a remove at Wins.
func (s *State[E]) ClearAndCount(by uint64, e E) {
	i := s.entries.findOrInsert(e)
	if s.entries.advanceInPlace(i, newDot(by, Wins, 0)) {
		s.entries.clearLive(i)
		return
	}
	var room scratch
	removed, _ := s.entries.load(i, room.room()).withRemove(by, Wins)
	s.entries.store(i, removed)
}

// ClearDelta overrides all the live dots of e, and writes that into an empty
// delta. Above Plain it also counts a remove by that replica.
func (s *State[E]) ClearDelta(delta *State[E], by uint64, e E, rank Rank) {
	var room scratch
	i := s.entries.findOrInsert(e)
	en := s.entries.load(i, room.room())
	for _, overridden := range en.live {
		delta.seen.insert(overridden)
	}
	var carried entry
	if en.live = nil; rank > Plain {
		var counter dot
		en, counter = en.withRemove(by, rank)
		carried.removes = []dot{counter}
	}
	delta.entries.store(delta.entries.insert(e), carried)
	s.entries.store(i, en)
	s.entries.deleteIfEmpty(e, i)
}

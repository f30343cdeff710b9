package dotstore

import (
	"math"
	"slices"
)

// flags sums up a row.
type flags uint8

const (
	hasLive      flags = 1 << iota // it has a live dot
	hasRanked                      // some live dot is above Plain
	spillsLive                     // it has more than one live dot
	remembered                     // it has counted a remove
	spillsCounts                   // some count does not fit in its columns
	used                           // it belongs to an element

	liveFlags = hasLive | hasRanked | spillsLive
)

// mostColumns bounds what a row costs when many replicas each remove a little.
const mostColumns = 8

// column is one counter of removes, across all rows.
type column struct {
	counter dot      // with count 0
	counts  []uint16 // 0 where there is none or it is spilled
}

// spill has a list for each row, as far as one is needed.
type spill [][]dot

func (s *spill) set(i int, dots []dot) {
	for len(*s) <= i {
		*s = append(*s, nil)
	}
	(*s)[i] = append((*s)[i][:0], dots...)
}

// rows packs entries into parallel arrays. Cache misses are most of the time of
// an update to a large set, and this way the usual one reads only its flags.
type rows struct {
	flags     []flags
	firstLive []dot
	// columns holds the first counters met, sorted.
	columns []column
	// These hold what does not fit above, and count only where the flags say so.
	moreLive, moreCounts spill
	// These count the rows with hasLive and with hasRanked.
	liveRows, rankedRows int
}

func (rs *rows) has(i int, some flags) bool { return rs.flags[i]&some != 0 }

func (rs *rows) grow() {
	rs.flags, rs.firstLive = append(rs.flags, 0), append(rs.firstLive, dot{})
	for c := range rs.columns {
		rs.columns[c].counts = append(rs.columns[c].counts, 0)
	}
}

// load unpacks a copy of an entry into room.
func (rs *rows) load(i int, room entry) entry {
	return entry{rs.loadLive(i, room.live), rs.loadRemoves(i, room.removes)}
}

func (rs *rows) loadLive(i int, live []dot) []dot {
	if rs.has(i, hasLive) {
		live = append(live, rs.firstLive[i])
	}
	if rs.has(i, spillsLive) {
		live = append(live, rs.moreLive[i]...)
	}
	return live
}

func (rs *rows) loadRemoves(i int, removes []dot) []dot {
	for c := range rs.columns {
		if col := &rs.columns[c]; col.counts[i] > 0 {
			removes = append(removes, dot{col.counter.replica, col.counter.stamp + uint64(col.counts[i])})
		}
	}
	if rs.has(i, spillsCounts) {
		removes = append(removes, rs.moreCounts[i]...)
		slices.SortFunc(removes, compareDots)
	}
	return removes
}

// store packs a copy of en into a row.
func (rs *rows) store(i int, en entry) {
	rs.storeLive(i, en.live)
	rs.storeRemoves(i, en.removes)
}

func (rs *rows) storeLive(i int, live []dot) {
	if len(live) == 0 {
		rs.clearLive(i)
		return
	}
	var summary flags
	for _, d := range live {
		summary |= flagsOf(d)
	}
	rs.firstLive[i] = live[0]
	if len(live) > 1 {
		rs.moreLive.set(i, live[1:])
		summary |= spillsLive
	}
	rs.setLiveFlags(i, summary)
}

func (rs *rows) storeRemoves(i int, removes []dot) {
	rs.flags[i] &^= remembered | spillsCounts
	for c := range rs.columns {
		rs.columns[c].counts[i] = 0
	}
	for _, remove := range removes {
		rs.storeCount(i, remove)
	}
}

func (rs *rows) storeCount(i int, remove dot) {
	rs.flags[i] |= remembered
	if counts := rs.columnFor(remove); counts != nil && remove.count() <= math.MaxUint16 {
		counts[i] = uint16(remove.count())
		return
	}
	if !rs.has(i, spillsCounts) {
		rs.moreCounts.set(i, nil)
		rs.flags[i] |= spillsCounts
	}
	rs.moreCounts[i] = append(rs.moreCounts[i], remove)
}

func (rs *rows) clearLive(i int) { rs.setLiveFlags(i, 0) }

// replaceLive stores put in place of the dots ranked up to upTo.
func (rs *rows) replaceLive(i int, put dot, upTo Rank) {
	var room [scratchSize]dot
	live := slices.DeleteFunc(rs.loadLive(i, room[:0]), func(d dot) bool { return d.rank() <= upTo })
	live = append(live, put)
	slices.SortFunc(live, compareDots)
	rs.storeLive(i, live)
}

func flagsOf(live dot) flags { return hasLive | hasRanked*flags(oneIf(live.rank() > Plain)) }

// setLiveFlags keeps the counts of rows without a branch, which would be mispredicted.
func (rs *rows) setLiveFlags(i int, now flags) {
	was := rs.flags[i]
	rs.flags[i] = was&^liveFlags | now
	rs.liveRows += int(now&hasLive) - int(was&hasLive)
	rs.rankedRows += int(now&hasRanked/hasRanked) - int(was&hasRanked/hasRanked)
}

// advanceInPlace advances a counter if it is in its column and stays there.
func (rs *rows) advanceInPlace(i int, counter dot) bool {
	counts := rs.columnFor(counter)
	if counts == nil || rs.has(i, spillsCounts) || counts[i] == math.MaxUint16 {
		return false
	}
	counts[i]++
	rs.flags[i] |= remembered
	return true
}

// columnFor finds or makes the column of a remove. It gives nil if all are taken.
func (rs *rows) columnFor(remove dot) []uint16 {
	counter := remove.counter()
	for c := range rs.columns {
		if rs.columns[c].counter == counter {
			return rs.columns[c].counts
		}
	}
	if len(rs.columns) == mostColumns {
		return nil
	}
	counts := make([]uint16, len(rs.flags))
	rs.columns = append(rs.columns, column{counter, counts})
	slices.SortFunc(rs.columns, func(a, b column) int { return compareDots(a.counter, b.counter) })
	return counts
}

func (rs *rows) copyFrom(source *rows) {
	rs.flags = append(rs.flags, source.flags...)
	rs.firstLive = append(rs.firstLive, source.firstLive...)
	counts := make([]uint16, len(source.columns)*len(source.flags))
	for _, col := range source.columns {
		n := copy(counts, col.counts)
		rs.columns, counts = append(rs.columns, column{col.counter, counts[:n:n]}), counts[n:]
	}
	rs.liveRows, rs.rankedRows = source.liveRows, source.rankedRows
	for i := range source.flags {
		if source.has(i, spillsLive) {
			rs.moreLive.set(i, source.moreLive[i])
		}
		if source.has(i, spillsCounts) {
			rs.moreCounts.set(i, source.moreCounts[i])
		}
	}
}

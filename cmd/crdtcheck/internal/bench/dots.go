package bench

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

type dot struct {
	client int32
	count  uint64
}

type vector []uint64

func (v vector) next(client rwset.ReplicaID) dot {
	v[client]++
	return dot{int32(client), v[client]}
}

func (v vector) contains(d dot) bool { return d.count <= v[d.client] }

func (v vector) raise(other vector) {
	for client, count := range other {
		v[client] = max(v[client], count)
	}
}

// dotMap has the layout of the libraries, so that the times compare designs and
// not containers: a map to the numbers of packed rows, which are reused, and a
// spill for the ids that do not fit.
type dotMap struct {
	index    map[uint64]int
	elements []uint64
	rows     []row
	spill    [][]dot
	free     []int
}

type row struct {
	count  uint64 // of the first id; 0 in a free row
	client int32
	more   bool
}

func newDotMap() *dotMap { return &dotMap{index: map[uint64]int{}} }

func (m *dotMap) findOrInsert(e uint64) (i int, found bool) {
	if i, found = m.index[e]; found {
		return i, true
	}
	i = len(m.rows)
	if last := len(m.free) - 1; last >= 0 {
		i, m.free = m.free[last], m.free[:last]
	} else {
		m.elements, m.rows, m.spill = append(m.elements, 0), append(m.rows, row{}), append(m.spill, nil)
	}
	m.index[e], m.elements[i] = i, e
	return i, false
}

// clear reports whether e had any id.
func (m *dotMap) clear(e uint64) bool {
	i, found := m.index[e]
	if found {
		delete(m.index, e)
		m.rows[i], m.free = row{}, append(m.free, i)
	}
	return found
}

// replace makes d the only id of e, and reports whether e had any.
func (m *dotMap) replace(e uint64, d dot) bool {
	i, found := m.findOrInsert(e)
	m.rows[i] = row{count: d.count, client: d.client}
	return found
}

func (m *dotMap) load(i int, dots []dot) []dot {
	r := m.rows[i]
	if r.count > 0 {
		dots = append(dots, dot{r.client, r.count})
	}
	if r.more {
		dots = append(dots, m.spill[i]...)
	}
	return dots
}

func (m *dotMap) store(i int, dots []dot) {
	m.rows[i] = row{count: dots[0].count, client: dots[0].client, more: len(dots) > 1}
	if len(dots) > 1 {
		m.spill[i] = append(m.spill[i][:0], dots[1:]...)
	}
}

// join keeps the ids that both sides hold, and those that the other side never saw.
func (m *dotMap) join(other *dotMap, weSaw, theySaw vector) {
	partners := make([]int, len(m.rows)+other.len())
	for j, e := range other.elements {
		if other.rows[j].count > 0 {
			i, _ := m.findOrInsert(e)
			partners[i] = j + 1
		}
	}
	var ourRoom, theirRoom [mostClients]dot
	for i, e := range m.elements {
		ours, theirs := m.load(i, ourRoom[:0]), theirRoom[:0]
		if j := partners[i] - 1; j >= 0 {
			theirs = other.load(j, theirs)
		}
		live := ours[:0]
		for _, d := range ours {
			if !theySaw.contains(d) || slices.Contains(theirs, d) {
				live = append(live, d)
			}
		}
		for _, d := range theirs {
			if !weSaw.contains(d) {
				live = append(live, d)
			}
		}
		if len(live) > 0 {
			m.store(i, live)
		} else if len(ours)+len(theirs) > 0 {
			m.clear(e)
		}
	}
}

func (m *dotMap) len() int { return len(m.index) }

func (m *dotMap) dots() (total int) {
	var room [mostClients]dot
	for i := range m.rows {
		total += len(m.load(i, room[:0]))
	}
	return total
}

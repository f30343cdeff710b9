package store

import "slices"

// Absorption is a group of merges that should each leave one state as it is,
// because it has seen all that they bring. Most merges of a search are such.
type Absorption struct {
	// Verb is Merge or MergeBoth, and the same in all that one machine is given.
	Verb Verb
	Into uint16
	From []uint16
}

// widestRow bounds the states that a row of bits covers. The states that get
// absorbed are those of smaller histories, which have the lower indices.
const widestRow = 1 << 14

// Check reports whether all the absorptions hold, and each edge gives what its
// slot holds. This is the search's inner loop. It keeps a bit for each
// absorption that held, which is several times cheaper to test than the table.
func (m *Machine) Check(absorptions []Absorption, edges []Edge, slots []Value) bool {
	m.unknown = m.unknown[:0]
	for i := range absorptions {
		a := &absorptions[i]
		if row := m.object(slots[a.Into]).absorbs; !hasAll(row, a.From, slots) {
			for i, from := range a.From {
				if !hasAll(row, a.From[i:i+1], slots) {
					m.unknown = append(m.unknown, Edge{a.Verb, a.Into, from, a.Into})
				}
			}
		}
	}
	m.missed, m.slots = m.missed[:0], m.slots[:0]
	if len(m.unknown) > 0 && !m.agreeWithCache(m.unknown, slots) || !m.agreeWithCache(edges, slots) {
		return false
	}
	if len(m.missed) > 0 {
		for i, result := range m.resolve(m.missed, m.slots) {
			if !m.same(result.Value, m.slots[i]) {
				return false
			}
		}
	}
	for _, e := range m.unknown {
		m.noteAbsorbed(slots[e.A], int(slots[e.B]))
	}
	return true
}

// hasAll reports whether a row has the bits of the states in some slots. Inlined, its loop would spill registers.
//
//go:noinline
func hasAll(row []uint64, some []uint16, slots []Value) bool {
	for _, slot := range some {
		if at := uint(slots[slot]); at/64 >= uint(len(row)) || row[at/64]>>(at%64)&1 == 0 {
			return false
		}
	}
	return true
}

// agreeWithCache reports whether no cached result contradicts an edge. It lists the calls that are not cached in m.missed.
func (m *Machine) agreeWithCache(edges []Edge, slots []Value) bool {
	calls := m.calls
	for _, e := range edges {
		call := e.Verb.Of(slots[e.A], slots[e.B])
		result, ok := calls.get(call)
		switch {
		case ok && result.Value != slots[e.To] && !m.same(result.Value, slots[e.To]):
			return false
		case ok:
		default:
			if at := slices.Index(m.missed, call); at < 0 {
				m.missed, m.slots = append(m.missed, call), append(m.slots, slots[e.To])
			} else if !m.same(m.slots[at], slots[e.To]) {
				return false
			}
		}
	}
	return true
}

// same compares states, or only their reads if states cannot be told apart.
func (m *Machine) same(a, b Value) bool {
	return a == b || !m.problem.Info.CanDump && a >= FirstValue && b >= FirstValue && m.Read(a) == m.Read(b)
}

func (m *Machine) noteAbsorbed(into Value, from int) {
	if from >= widestRow {
		return
	}
	o := m.object(into)
	if more := from/64 + 1 - len(o.absorbs); more > 0 {
		o.absorbs, m.unpaid = append(o.absorbs, make([]uint64, more)...), m.unpaid+16*more
	}
	o.absorbs[from/64] |= 1 << (from % 64)
	if m.unpaid > 1<<12 {
		m.gen.mu.Lock()
		defer m.gen.mu.Unlock()
		m.pay()
	}
}

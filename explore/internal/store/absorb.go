package store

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

// Absorbs reports whether all the merges give the state that they go into. It
// keeps a bit for each that did, which is several times cheaper to test than the table.
func (m *Machine) Absorbs(a *Absorption, slots []Value) bool {
	into := slots[a.Into]
	row := m.object(into).absorbs
	m.unknown = m.unknown[:0]
	for _, from := range a.From {
		if i := slots[from].index(); i/64 >= len(row) || row[i/64]>>(i%64)&1 == 0 {
			m.unknown = append(m.unknown, Edge{a.Verb, a.Into, from, a.Into})
		}
	}
	if len(m.unknown) == 0 {
		return true
	}
	if !m.Verify(m.unknown, slots) {
		return false
	}
	for _, e := range m.unknown {
		if i := slots[e.B].index(); i < widestRow {
			if more := i/64 + 1 - len(row); more > 0 {
				row, m.unpaid = append(row, make([]uint64, more)...), m.unpaid+16*more
			}
			row[i/64] |= 1 << (i % 64)
		}
	}
	m.object(into).absorbs = row
	if m.unpaid > 1<<12 {
		m.gen.mu.Lock()
		defer m.gen.mu.Unlock()
		m.pay()
	}
	return true
}

package store

import (
	"math/bits"
	"slices"
	"sort"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
)

// Most calls of a search are only checks: the state that each should give is known. The search
// takes them to hold and goes on, so that they can be run in large batches and in a cheaper way.

// Absorption is a group of merges that should each leave one state as it is,
// because it has seen all that they bring. Most merges of a search are such.
type Absorption struct {
	// Verb is Merge or MergeBoth, and the same in all that one machine is given.
	Verb Verb
	Into uint16
	From []uint16
}

const (
	// widestRow bounds the states that a row of bits covers. The states that get
	// absorbed are those of smaller histories, which have the lower indices.
	widestRow = 1 << 14
	// mostWaiting is how many calls may wait to be run.
	mostWaiting = 1 << 13
)

type expectation struct {
	call Call
	want Value
	// origin indexes the history that first expected it.
	origin int16
	// probes counts those that have yet to give it, and settled says that it needs no more.
	probes  uint8
	settled bool
}

type expectations struct {
	waiting []expectation
	origins []model.History
	// total counts all that have ever waited.
	total int
	// present is the history being checked, until it is among the origins.
	present *model.History
	// unknown and left are scratch for Expect.
	unknown, left []Edge
	// index finds a waiting call: it holds one more than its place, at the call's home or after it.
	index [4 * mostWaiting]uint16
	// disproved: a call has not given what it should, since Settle last said so.
	disproved bool
	// running is the origin of the call at an index of the driver's batch, while those calls run.
	running func(call int) int16
}

// Expect takes on that all the absorptions hold, and that each edge gives what its slot holds. It reports
// false if it already knows better. Nothing may rest on true until Settle has confirmed it.
//
// This is the search's inner loop. It keeps a bit for each absorption, which is several times cheaper to test than the table.
func (m *Machine) Expect(absorptions []Absorption, edges []Edge, slots []Value, h *model.History) bool {
	e := &m.expected
	e.present, e.unknown = h, e.unknown[:0]
	for i := range absorptions {
		a := &absorptions[i]
		if o := m.object(slots[a.Into]); !hasAll(o.absorbs, a.From, slots) {
			m.absorb(o, a, slots)
		} else {
			o.recent = true
		}
	}
	if len(e.unknown) > 0 {
		m.expectEdges(e.unknown, slots)
	}
	m.expectEdges(edges, slots)
	return !e.disproved
}

func (m *Machine) expectEdges(edges []Edge, slots []Value) {
	const few = 4
	if len(edges) > few {
		// The first looks go out together, so that their waits for memory overlap.
		merges, left, n := m.calls.merges, slices.Grow(m.expected.left[:0], len(edges))[:len(edges)], 0
		for _, e := range edges {
			key := mergeKey(e.Verb, slots[e.A], slots[e.B])
			differs := merges.entries[home(key, merges.shift)].Load() ^ (key<<valueBits | uint64(slots[e.To]))
			left[n] = e
			n += int(min(differs|uint64(e.Verb-Merge)>>1, 1))
		}
		m.expected.left, edges = left, left[:n]
	}
	for _, e := range edges {
		if got, ok := m.cached(e.Verb, slots[e.A], slots[e.B]); !ok {
			m.wait(e.Verb.Of(slots[e.A], slots[e.B]), slots[e.To])
		} else if got != slots[e.To] {
			m.compare(got, slots[e.To])
		}
	}
}

// hasAll reports whether a row has the bits of the states in some slots. Inlined, its loop would spill registers.
//
//go:noinline
func hasAll(row []uint64, some []uint16, slots []Value) bool {
	for _, slot := range some {
		if !has(row, slots[slot]) {
			return false
		}
	}
	return true
}

func has(row []uint64, state Value) bool {
	return int(state/64) < len(row) && row[state/64]>>(state%64)&1 != 0
}

// absorb sets the bits of an absorption, and lists the merges that had none. If one of them fails, compare clears the row.
func (m *Machine) absorb(o *object, a *Absorption, slots []Value) {
	for _, slot := range a.From {
		from := slots[slot]
		if has(o.absorbs, from) {
			continue
		}
		if m.expected.unknown = append(m.expected.unknown, Edge{a.Verb, a.Into, slot, a.Into}); from >= widestRow {
			continue
		}
		if more := int(from/64) + 1 - len(o.absorbs); more > 0 {
			o.absorbs, m.held = append(o.absorbs, make([]uint64, more)...), m.held+rowBytes*more
		}
		o.absorbs[from/64] |= 1 << (from % 64)
	}
	o.recent = true
}

// wait adds a call to those that are waiting.
func (m *Machine) wait(call Call, want Value) {
	e := &m.expected
	if call.verb() == MergeBoth && call.a() < call.b() {
		call = MergeBoth.Of(call.b(), call.a())
	}
	place := e.place(call)
	if *place != 0 && e.waiting[*place-1].want == want {
		return
	}
	if e.present != nil {
		e.origins, e.present = append(e.origins, *e.present), nil
	}
	e.waiting = append(e.waiting, expectation{call: call, want: want, origin: int16(len(e.origins) - 1)})
	// The first calls go one by one, so that a hang is met in the first history that has it.
	if *place, e.total = uint16(len(e.waiting)), e.total+1; len(e.waiting) >= min(e.total/2, mostWaiting) {
		m.settle()
	}
}

// place is where the index has a call, or would have it.
func (e *expectations) place(call Call) *uint16 {
	for i := home(uint64(call), uint8(64-bits.TrailingZeros(uint(len(e.index))))); ; i++ {
		if place := &e.index[i%len(e.index)]; *place == 0 || e.waiting[*place-1].call == call {
			return place
		}
	}
}

// compare holds a result to what was expected. If states cannot be told apart, it compares their reads.
func (m *Machine) compare(got, want Value) {
	if got == want || !m.problem.Info.CanDump && got >= FirstValue && want >= FirstValue && m.Read(got) == m.Read(want) {
		return
	}
	m.expected.disproved = true
	clear(m.object(want).absorbs)
}

// Settle runs the calls that are waiting, and reports whether all that was expected since the last Settle has held.
func (m *Machine) Settle() bool {
	m.settle()
	held := !m.expected.disproved
	m.expected.disproved = false
	return held
}

func (m *Machine) settle() {
	e := &m.expected
	if len(e.waiting) == 0 {
		return
	}
	// Backwards, so that no call is looked for behind a place that was emptied.
	for _, w := range slices.Backward(e.waiting) {
		*e.place(w.call) = 0
	}
	m.examineIfDue()
	m.evictIfDue()
	if rest := m.verify(e.waiting); len(rest) > 0 {
		m.missed = m.missed[:0]
		for _, w := range rest {
			m.missed = append(m.missed, w.call)
		}
		e.running = func(call int) int16 {
			next := sort.Search(len(m.jobs), func(i int) bool { return m.jobs[i].first > call })
			return rest[m.jobs[max(next-1, 0)].result].origin
		}
		// A state that is only compared is seldom needed again, unless a dump makes it one that is.
		for i, result := range m.resolve(m.missed, m.problem.Info.CanDump) {
			m.compare(result.Value, rest[i].want)
		}
	}
	// The last history may have more to come.
	e.waiting, e.origins, e.running = e.waiting[:0], append(e.origins[:0], e.origins[len(e.origins)-1]), nil
}

// Origin returns the history that an abandoned machine was running a call for, or nil if that is the present one.
func (m *Machine) Origin() *model.History {
	if e := &m.expected; e.running != nil {
		return &e.origins[e.running(m.driver.Running())]
	}
	return nil
}

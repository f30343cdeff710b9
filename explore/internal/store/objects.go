package store

import "github.com/crdtcheck/crdtcheck/explore/internal/model"

// object is what one worker holds of a state. All of it can be had again from the cache.
type object struct {
	// handle is a replica in that state, or 0. Nothing changes it: a call works on a copy.
	handle int
	read   model.Read
	// absorbs has a bit for each state expected to leave this one as it is when merged in.
	absorbs []uint64
	// audited is the last batch that checked the replica.
	audited uint32
	// recent: it has been used since objects were last evicted.
	recent bool
}

// rowBytes is what a word of absorbs takes, with its share of the spare capacity.
const rowBytes = 12

func (m *Machine) object(value Value) *object {
	for len(m.objects) <= int(value) {
		m.objects = append(m.objects, object{})
	}
	return &m.objects[value]
}

// objectOf returns the session's own replica in a state, building it if need be.
func (b *builder) objectOf(value Value) int {
	if o := b.object(value); o.handle != 0 {
		o.recent = true
		return o.handle
	}
	usual := *b
	usual.cloning = b.problem.Info.CanClone
	handle := usual.rebuild(value)
	b.keep(value, handle, b.states[value].bytes)
	return handle
}

func (m *Machine) keep(value Value, handle, bytes int) {
	o := m.object(value)
	o.handle, o.recent, m.held = handle, true, m.held+bytes
}

// evictIfDue lets go of objects once they outgrow the worker's share of the memory: first of those that have not
// been used lately. Most states belong to the largest histories, and each of those is needed for a short while only.
func (m *Machine) evictIfDue() {
	if m.held <= m.room {
		return
	}
	g, share := m.gen, int(m.cache.budget/5)/int(m.cache.machines.Load())
	g.mu.Lock()
	defer g.mu.Unlock()
	// With random values no state could be built again.
	if m.room < share || m.problem.Traits.Random {
		g.spend(m.held/8*9 - m.room)
		m.room = m.held / 8 * 9
		return
	}
	for value := len(m.objects) - 1; m.held > m.room/4*3; value = (value + len(m.objects) - 1) % len(m.objects) {
		o := &m.objects[value]
		if o.recent {
			o.recent = false
			continue
		}
		if m.held -= rowBytes * len(o.absorbs); o.handle != 0 {
			m.driver.Drop(o.handle)
			m.held -= g.states[value].bytes
		}
		*o = object{read: o.read}
	}
}

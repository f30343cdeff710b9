package store

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/live"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
)

// Machine is one worker's access to a cache, and to a session for the calls
// that the cache lacks.
type Machine struct {
	// Uncached makes Do run the set's code every time.
	Uncached bool

	problem *model.Problem
	driver  *driver.Driver
	cache   *Cache
	gen     *generation
	calls   table // gen.calls as last seen; read without the lock
	objects []object
	// opening has run the set-up, if there is one. All initial states come from that one run, so they share any random values.
	opening *live.Run
	// held is the rough size of the objects in bytes, and room is how much of it the cache has been charged for.
	held, room int

	// trials wait to be run on live replicas; see exam.go.
	trials    []trial
	examining bool
	// credit is the share of a trial that calls have earned.
	credit float64

	// expected holds the calls that wait to be run, and what each should give; see expect.go.
	expected expectations
	// shuffle is odd, and differs from machine to machine.
	shuffle Value

	// exports holds those of the cache that this worker has needed.
	exports map[Value]any

	// Scratch for one batch.
	missed  []Call
	planned []uint64
	probes  []probe
	merged  []Call
	results []Result
	jobs    []job
	audits  []audit
	batch   uint32
}

// NewMachine returns a machine for one goroutine.
func NewMachine(p *model.Problem, d *driver.Driver, cache *Cache) *Machine {
	m := &Machine{problem: p, driver: d, cache: cache, shuffle: Value(cache.machines.Add(1)*0x9e3779b9) | 1}
	if m.Renew(); p.Setup.Steps != nil {
		m.opening = live.Start(p.Unchecked(), d, live.Thorough)
		if m.opening.SetUp(); m.opening.Finish() != nil {
			driver.Abort(p.Unrepeatable()) // it passed in the self-test
		}
	}
	return m
}

// Poll aborts if the run was cancelled.
func (m *Machine) Poll() { m.driver.Poll() }

// Full reports whether the cache is full, so that Renew is due.
func (m *Machine) Full() bool { return m.gen.full.Load() }

// Renew moves to a cache with room. Values from before must not be used again.
func (m *Machine) Renew() {
	m.settle()
	m.Examine()
	if current := m.cache.current.Load(); current.full.Load() {
		m.cache.current.CompareAndSwap(current, newGeneration(m.cache.budget))
	}
	for _, o := range m.objects {
		if o.handle != 0 {
			m.driver.Drop(o.handle)
		}
	}
	m.objects, m.held, m.room, m.gen = nil, 0, 0, m.cache.current.Load()
	m.exports = map[Value]any{}
	m.gen.mu.Lock()
	defer m.gen.mu.Unlock()
	m.calls = m.gen.calls
}

// Do returns the result of one call.
func (m *Machine) Do(call Call) Result {
	if result, ok := m.calls.get(call); ok {
		return result
	}
	m.missed = append(m.missed[:0], call)
	return m.resolve(m.missed, true)[0]
}

// Read is what a replica in this state reads.
func (m *Machine) Read(state Value) model.Read {
	if int(state) < len(m.objects) && !m.objects[state].read.IsZero() {
		return m.objects[state].read
	}
	return m.fetchRead(state)
}

func (m *Machine) fetchRead(state Value) model.Read {
	m.gen.mu.Lock()
	defer m.gen.mu.Unlock()
	m.object(state).read = m.gen.states[state].read
	return m.gen.states[state].read
}

// Edge is a call on the values in two slots, and the slot that its result belongs in.
type Edge struct {
	Verb     Verb
	A, B, To uint16
}

// Define fills in each edge's slot, in order. It stops, and reports false, at a failure.
func (m *Machine) Define(edges []Edge, slots []Value) bool {
	for _, e := range edges {
		value, ok := m.cached(e.Verb, slots[e.A], slots[e.B])
		if !ok {
			value = m.Do(e.Verb.Of(slots[e.A], slots[e.B])).Value
		}
		if slots[e.To] = value; value == Failed {
			return false
		}
	}
	return true
}

func (m *Machine) cached(verb Verb, a, b Value) (Value, bool) {
	if verb.merges() {
		return m.calls.merge(mergeKey(verb, a, b))
	}
	result, ok := m.calls.other(verb.Of(a, b))
	return result.Value, ok
}

// Cached returns the result of a call if it has been run.
func (m *Machine) Cached(call Call) (Result, bool) { return m.calls.get(call) }

// Prefetch runs, as one batch, those of the calls that are not cached.
func (m *Machine) Prefetch(calls []Call) {
	m.missed = m.missed[:0]
	for _, call := range calls {
		if _, ok := m.calls.get(call); !ok {
			m.missed = append(m.missed, call)
		}
	}
	if len(m.missed) > 0 {
		slices.Sort(m.missed)
		m.resolve(slices.Compact(m.missed), true)
	}
}

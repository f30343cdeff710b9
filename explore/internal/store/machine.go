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
	// unpaid is memory that the cache has not been charged for yet.
	unpaid int

	// trials wait to be run on live replicas; see exam.go.
	trials    []trial
	examining bool
	// credit is the share of a trial that calls have earned.
	credit float64

	// Scratch for one batch.
	unknown []Edge
	ready   []Call
	missed  []Call
	slots   []Value
	results []Result
	jobs    []job
	audits  []audit
	batch   uint64
}

// NewMachine returns a machine for one goroutine.
func NewMachine(p *model.Problem, d *driver.Driver, cache *Cache) *Machine {
	m := &Machine{problem: p, driver: d, cache: cache}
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
	m.Examine()
	if current := m.cache.current.Load(); current.full.Load() {
		m.cache.current.CompareAndSwap(current, newGeneration(m.cache.budget))
	}
	for _, o := range m.objects {
		if o.handle != 0 {
			m.driver.Drop(o.handle)
		}
	}
	m.objects, m.unpaid, m.gen = nil, 0, m.cache.current.Load()
	m.gen.mu.Lock()
	defer m.gen.mu.Unlock()
	m.calls = m.gen.calls
}

// pay charges the cache for what the machine has built. It needs the lock.
func (m *Machine) pay() {
	m.gen.spend(m.unpaid)
	m.unpaid = 0
}

// Do returns the result of one call.
func (m *Machine) Do(call Call) Result {
	if result, ok := m.calls.get(call); ok {
		return result
	}
	m.missed = append(m.missed[:0], call)
	return m.resolve(m.missed, nil)[0]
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
	for i, e := range edges {
		call := e.Verb.Of(slots[e.A], slots[e.B])
		result, ok := m.calls.get(call)
		if !ok {
			if m.driver.Info.Remote {
				m.prefetchReady(edges[i:], slots)
			}
			result = m.Do(call)
		}
		if slots[e.To] = result.Value; result.Value == Failed {
			return false
		}
	}
	return true
}

// prefetchReady saves round trips by running, as one batch, the edges that wait for none of the others.
func (m *Machine) prefetchReady(edges []Edge, slots []Value) {
	m.ready = m.ready[:0]
	for i, e := range edges {
		if !slices.ContainsFunc(edges[:i], func(earlier Edge) bool { return earlier.To == e.A || earlier.To == e.B }) {
			m.ready = append(m.ready, e.Verb.Of(slots[e.A], slots[e.B]))
		}
	}
	m.Prefetch(m.ready)
}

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
		m.resolve(slices.Compact(m.missed), nil)
	}
}

package store

import (
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/impls"
)

// object is a state as this worker's session holds it. Nothing changes it: a
// call works on a copy.
type object struct {
	handle int
	// audited is the last batch that checked it.
	audited uint64
}

// job is one call of a batch, and where it lies among the driver's calls.
type job struct {
	call Call
	// result indexes the batch's results. The two jobs of a MergeBoth share one.
	result int
	// The calls from first up to action set the stage; a read and a dump follow action.
	first, action int
	handle        int
	dump          xxh3.Uint128
}

// audit is a dump that must show a known state.
type audit struct {
	state Value
	call  int
	// otherwise is what the checker has learnt if it does not.
	otherwise model.Traits
}

// resolve runs calls on the set and caches the results. They are good until the next batch.
func (m *Machine) resolve(calls []Call) []Result {
	m.driver.Reset()
	m.batch++
	m.jobs, m.audits = m.jobs[:0], m.audits[:0]
	m.results = slices.Grow(m.results[:0], len(calls))[:len(calls)]
	m.plan(calls)
	if len(m.jobs) == 0 {
		return m.results
	}
	m.driver.Flush()
	for i := range m.jobs {
		if j := &m.jobs[i]; j.call.verb() != Join {
			j.dump = xxh3.Hash128(m.driver.Calls[j.action+2].Dump)
		}
	}
	m.collect(calls)
	return m.results
}

// plan queues the work for each call that no other worker has cached meanwhile.
func (m *Machine) plan(calls []Call) {
	m.gen.mu.Lock()
	m.calls = m.gen.calls
	// Both only grow, so these views stay valid without the lock.
	states, messages := m.gen.states, m.gen.messages
	m.gen.mu.Unlock()

	b := builder{Machine: m, states: states, messages: messages}
	for i, call := range calls {
		var cached bool
		if m.results[i], cached = m.calls.get(call); cached {
			continue
		}
		if call.verb() != MergeBoth {
			b.queueJob(call, i)
			continue
		}
		b.queueJob(Merge.Of(call.a(), call.b()), i)
		if call.a().index() != call.b().index() {
			b.queueJob(Merge.Of(call.b(), call.a()), i)
		}
	}
	if m.problem.Traits.MergeWrites {
		return
	}
	for _, j := range m.jobs {
		if j.call.verb() != Merge {
			continue
		}
		if source := &m.objects[j.call.b().index()]; source.audited != m.batch {
			source.audited = m.batch
			b.queueAudit(j.call.b(), source.handle, model.Traits{MergeWrites: true})
		}
	}
}

// builder queues the calls of one batch.
type builder struct {
	*Machine
	states       []state
	messages     []any
	withinReplay bool
}

func (b *builder) queueJob(call Call, result int) {
	j := job{call: call, result: result, first: len(b.driver.Calls)}
	j.handle, j.action = b.queueCall(call)
	if call.verb() != Join {
		b.driver.Queue(impls.DoRead, j.handle)
		b.driver.Queue(impls.DoDump, j.handle)
	}
	b.jobs = append(b.jobs, j)
}

// queueCall queues call on a fresh copy. It returns the copy's handle, and the
// index of the driver's call that acts on it.
func (b *builder) queueCall(call Call) (handle, action int) {
	d := b.driver
	switch call.verb() {
	case New:
		handle = d.New(int(call.b()), b.problem.Replicas)
	case Update:
		handle = b.copyOf(call.a())
		d.Queue(impls.DoUpdate, handle).Update = call.b().update(b.problem)
	case Deliver:
		handle = b.copyOf(call.a())
		d.Queue(impls.DoDeliver, handle).Message = b.messages[call.b()]
	case Restart:
		handle = b.copyOf(call.a())
		d.Queue(impls.DoRestart, handle)
	case Join:
		join := d.Queue(impls.DoJoin, 0)
		join.Message, join.Next = b.messages[call.a()], b.messages[call.b()]
	default:
		source := b.objectOf
		if b.problem.Traits.MergeWrites {
			source = b.copyOf
		}
		from := source(call.b())
		handle = b.copyOf(call.a())
		d.Queue(impls.DoMerge, handle).From = from
	}
	return handle, d.Last()
}

// copyOf returns a handle on the state that the caller may change.
func (b *builder) copyOf(value Value) int {
	if b.driver.Info.CanClone {
		return b.driver.Clone(b.objectOf(value))
	}
	return b.rebuild(value)
}

// rebuild makes a state again from its recipe, and checks that it came out the same.
func (b *builder) rebuild(value Value) int {
	// Without clone, the states on the way need no check of their own.
	wasWithin := b.withinReplay
	b.withinReplay = !b.driver.Info.CanClone
	handle, action := b.queueCall(b.states[value.index()].recipe)
	b.dropSource(action)
	if b.withinReplay = wasWithin; !wasWithin {
		b.driver.Queue(impls.DoRead, handle) // as when it was first made
		b.queueAudit(value, handle, model.Traits{Random: true})
	}
	return handle
}

// dropSource releases the copy that a merge read from, if it had one.
func (m *Machine) dropSource(action int) {
	if call := &m.driver.Calls[action]; call.Do == impls.DoMerge && m.problem.Traits.MergeWrites {
		m.driver.Drop(call.From)
	}
}

// objectOf returns the session's own object for a state, building it if need be.
func (b *builder) objectOf(value Value) int {
	if handle := b.object(value).handle; handle != 0 {
		return handle
	}
	wasWithin := b.withinReplay
	b.withinReplay = false
	handle := b.rebuild(value)
	b.withinReplay, b.object(value).handle = wasWithin, handle
	b.built += b.states[value.index()].bytes
	return handle
}

func (m *Machine) object(value Value) *object {
	for len(m.objects) <= value.index() {
		m.objects = append(m.objects, object{})
	}
	return &m.objects[value.index()]
}

func (b *builder) queueAudit(value Value, handle int, otherwise model.Traits) {
	b.driver.Queue(impls.DoDump, handle)
	b.audits = append(b.audits, audit{value, b.driver.Last(), otherwise})
}

// collect interns the batch's results. It caches none unless all audits hold.
func (m *Machine) collect(calls []Call) {
	g := m.gen
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, a := range m.audits {
		call := &m.driver.Calls[a.call]
		if call.Err != nil || xxh3.Hash128(call.Dump) != g.states[a.state.index()].dump {
			driver.Abort(model.Learnt{Side: m.problem.Side, Traits: a.otherwise})
		}
	}
	g.spend(m.built)
	m.built = 0
	for i := range m.jobs {
		j := &m.jobs[i]
		result := m.resultOf(j)
		if i > 0 && m.jobs[i-1].result == j.result && m.results[j.result] != result {
			result = Result{}
		}
		m.results[j.result] = result
		m.dropSource(j.action)
		if j.handle != 0 {
			m.driver.Drop(j.handle)
		}
	}
	if !m.Uncached {
		for _, j := range m.jobs {
			g.remember(calls[j.result], m.results[j.result])
		}
		m.calls = g.calls
	}
}

// resultOf interns what a job gave. It takes over the job's handle if the session lacks that state.
func (m *Machine) resultOf(j *job) (result Result) {
	g, calls := m.gen, m.driver.Calls
	for i := j.first; i < j.action; i++ {
		switch {
		case calls[i].Do == impls.DoClone:
			m.driver.MustWork(&calls[i])
		case calls[i].Do == impls.DoDrop:
		case calls[i].Err != nil || calls[i].Refused:
			driver.Abort(m.problem.Unrepeatable()) // it worked the first time
		}
	}
	action := &calls[j.action]
	if action.Err != nil {
		return Result{}
	}
	if j.call.verb() == Join {
		return Result{Value: g.internMessage(action.Message, action.Dump)}
	}
	read, wellFormed := m.problem.ReadOf(calls[j.action+1].Elements)
	if calls[j.action+1].Err != nil || !wellFormed {
		return Result{}
	}
	dump := &calls[j.action+2]
	m.driver.MustWork(dump)

	id := identity{dump: j.dump, replica: uint8(j.call.b())}
	if j.call.verb() != New {
		id.replica = g.states[j.call.a()].replica
	}
	if action.Refused {
		if read != g.byDump[g.states[j.call.a()].identity].Read() {
			return Result{}
		}
		return Result{Value: Refused}
	}
	if m.problem.Info.Portable {
		id.replica = 0
	}
	if result.Value = g.internState(id, read, j.call, len(dump.Dump)); result.Value.Read() != read {
		m.driver.Broken("its dump is incomplete: two states that read differently both dump %.200q", dump.Dump)
	}
	if j.call.verb() == Update && m.problem.Delivers() {
		result.Message = g.internMessage(action.Message, action.Dump)
	}
	if o := m.object(result.Value); o.handle == 0 {
		o.handle, j.handle = j.handle, 0
		g.spend(g.states[result.Value.index()].bytes)
	}
	return result
}
